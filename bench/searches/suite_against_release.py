"""Seconds for `auto` to reach a suite's targets, here and in another checkout. Both make each run in turn."""

import argparse
import pickle
import tempfile
from functools import partial
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any

from bench.searches.against_release import ask, both_servers
from bench.searches.time_to_target import Case, cases, shuffled
from bench.support.journal import Journal
from mclique_gpu.devices import host


def race(servers: list[Any], case: Case, seconds: float, seed: int) -> list[tuple[float, bool]]:
    """Return each side's seconds, and whether it reached the target."""
    settings = {"target": case.target, "problem": case.problem, "seconds": seconds, "seed": seed}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "graph.pickle")
        path.write_bytes(pickle.dumps(shuffled(case, seed)))
        runs = [ask(server, str(path), settings | {"threads": 2, "device": "cpu"}) for server in servers]
    return [(run["seconds"], run["weight"] >= case.target) for run in runs]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkout", type=Path, help="the other one")
    parser.add_argument("suite", choices=["dimacs", "bhoslib", "codes", "weighted", "mod200", "families", "fresh"])
    parser.add_argument("--graphs", nargs="+", default=["*"], help="only the names that fit these patterns")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--journal", type=Path, help="keep the runs in this file, and go on from it")
    options, medians = parser.parse_args(), []
    journal = Journal(options.journal)
    print(f"{host.processor_name()}\n{'graph':<24}{'ours':>9}{'theirs':>9}  seeds that reached the target")
    with both_servers(options.checkout) as servers:
        for case in cases(options.suite, options.graphs, journal):
            key, one_race = (
                f"{options.suite} {case.name} {options.seconds}",
                partial(race, servers, case, options.seconds),
            )
            races = [journal.recall(f"{key} {seed}", partial(one_race, seed)) for seed in range(options.seeds)]
            sides = list(zip(*races, strict=True))
            medians.append([median(seconds for seconds, _ in side) for side in sides])
            reached = " and ".join(str(sum(reached for _, reached in side)) for side in sides)
            print(f"{case.name:<24}{medians[-1][0]:>9.4f}{medians[-1][1]:>9.4f}  {reached}", flush=True)
    ours, theirs = map(sum, zip(*medians, strict=True))
    print(f"The medians sum to {ours:.2f} s and {theirs:.2f} s, which is {ours / theirs:.2f} times.")
    print(f"The geometric mean of their ratios is {geometric_mean(one / other for one, other in medians):.2f}.")


if __name__ == "__main__":
    main()
