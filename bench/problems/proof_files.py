"""What a proof's file costs to write and to check, and the time with no file beside another checkout's."""

import argparse
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from statistics import median
from typing import Any

from bench.searches.against_release import ask, both_servers
from bench.support import graphs
from mclique_gpu.checker import check_proof
from mclique_gpu.devices import host
from mclique_gpu.options import InstanceOptions

QUESTIONS: dict[str, dict[str, str]] = {
    **{name: {} for name in ("brock200_1", "keller4", "p_hat300-3", "MANN_a27", "frb35-17-1", "gen400_p0.9_55")},
    "sanr200_0.9": {"weights": "mod200"},
    "Email-Enron": {"problem": "vertex-cover"},
    "cond-mat-2005": {"problem": "vertex-cover", "weights": "mod200"},
    **{name: {} for name in ("MANN_a45", "keller5")},
}
GOALS = "The goals are at most 1.03 of the other, 2 with a file, and 60 s to check any but keller5."


def source_of(name: str) -> str:
    return str(next((path.resolve() for path in sorted(graphs.folder().rglob(f"{name}.*"))), name))


def rounds_of(calls: Sequence[tuple[Any, str, dict[str, Any]]], seconds: float) -> list[list[float]]:
    """Each call's seconds in each round, after one that warms them up. Their order turns round by round."""
    for call in calls:
        assert ask(*call)["optimal"]
    rounds, end = list[list[float]](), time.perf_counter() + seconds
    while len(rounds) < 2 * len(calls) or time.perf_counter() < end:
        places = [(place + len(rounds)) % len(calls) for place in range(len(calls))]
        timed = {place: ask(*calls[place])["call_seconds"] for place in places}
        rounds.append([timed[place] for place in range(len(calls))])
    return rounds


def checking_seconds(proof: Path, source: str, question: dict[str, str]) -> float:
    instance = InstanceOptions.checked(question).instance_of(source)
    began = time.perf_counter()
    check_proof(proof, instance.graph, instance.problem, instance.weights)
    return time.perf_counter() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--graphs", nargs="+", default=list(QUESTIONS))
    parser.add_argument("--against", type=Path, help="the other checkout; by default this one, which shows the noise")
    parser.add_argument("--seconds", type=float, default=15, help="of timing, for each graph")
    parser.add_argument("--threads", type=int)
    options = parser.parse_args()
    print(f"{host.processor_name()}. The ratios are medians over rounds of whole calls, on a graph that is read.")
    print(GOALS)
    print(f"{'graph':<16}{'rounds':>7}{'no file s':>11}{'of other':>10}{'with file':>11}{'kB':>9}{'check s':>9}")
    other = options.against or Path(__file__).parents[2]
    with both_servers(other) as (ours, theirs), tempfile.TemporaryDirectory() as folder:
        for name in options.graphs:
            source, question, proof = source_of(name), QUESTIONS.get(name, {}), Path(folder, "proof")
            settings = {"algorithm": "exact", "seed": 1, "threads": options.threads, "device": "cpu"} | question
            plain = rounds_of([(ours, source, settings), (theirs, source, settings)], options.seconds * 2 / 3)
            with_file = settings | {"proof": str(proof)}
            logged = rounds_of([(ours, source, with_file), (ours, source, settings)], options.seconds / 3)
            of_other, of_plain = (median(one / other for one, other in rounds) for rounds in (plain, logged))
            times = f"{len(plain):>7}{median(each[0] for each in plain):>11.4f}{of_other:>10.3f}{of_plain:>11.2f}"
            file = f"{proof.stat().st_size / 1000:>9,.0f}{checking_seconds(proof, source, question):>9.2f}"
            print(f"{name:<16}{times}{file}", flush=True)


if __name__ == "__main__":
    main()
