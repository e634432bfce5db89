"""`auto` on the graphs of applications/index.tsv, with two threads. It can race HiGHS and CHILS on the same graphs."""

import argparse
import math
import tempfile
import time
from fnmatch import fnmatch
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from bench.peers import general_solvers
from bench.support import graphs
from bench.support.journal import Journal
from mclique_gpu import Graph, read_graph, solve
from mclique_gpu.checker import check_proof
from mclique_gpu.problems.scaling import as_multiples, exact


def shuffled(graph: Graph, seed: int) -> Graph:
    order = np.random.default_rng(seed).permutation(graph.vertex_count)
    weights = graph.weights and tuple(graph.weights[vertex] for vertex in order.tolist())
    return Graph._of(graph._adjacency.induced(order), range(graph.vertex_count), weights=weights)


def our_seconds(row: dict[str, str], graph: Graph, seed: int, cap: float) -> dict[str, Any]:
    """They are infinite for a miss. A proof's run is made again with a file, which is checked."""
    best, proves = Fraction(row["best_known"]), row["goal"] == "prove"
    settings: dict[str, Any] = {"problem": row["problem"], "threads": 2, "seed": seed, "device": "cpu"}
    result = solve(graph, seconds=cap, target=None if proves else float(best), **settings)
    lead = (exact(result.weight) - best) * (-1 if row["problem"] == "vertex-cover" else 1)
    if result.optimal and proves:
        with tempfile.TemporaryDirectory() as folder:
            solve(graph, steps=result.steps + 1, proof=Path(folder, "proof"), **settings)
            assert check_proof(Path(folder, "proof"), graph, row["problem"], graph.weights).bound == best
    is_met = lead >= 0 and (result.optimal or not proves)
    return {"seconds": result.seconds if is_met else math.inf, "lead": float(lead)}


def peers_seconds(row: dict[str, str], graph: Graph, seed: int, options: argparse.Namespace) -> list[float]:
    """Return HiGHS's seconds to the row's goal, and those of CHILS to its answer, since that proves nothing."""
    held, proves = graph._adjacency, row["goal"] == "prove"
    conflicts = held.as_matrix().complement().as_lists() if row["problem"] == "clique" else held.as_lists()
    weights, fraction = as_multiples(graph.weights or (1,) * graph.vertex_count)
    target = int(Fraction(row["best_known"]) / fraction)
    target = int(weights.sum()) - target if row["problem"] == "vertex-cover" else target
    of_highs = general_solvers.highs(conflicts, weights, options.seconds, None if proves else target)
    of_chils = general_solvers.chils(options.chils, conflicts, weights, options.seconds, seed)
    is_met = of_highs.weight >= target and (of_highs.is_proven or not proves)
    return [of_highs.seconds if is_met else math.inf, of_chils.seconds if of_chils.weight >= target else math.inf]


def cubic_graph(seconds: float) -> None:
    count = 10**6
    graph = Graph(np.random.default_rng(1).permutation(np.arange(3 * count) // 3).reshape(-1, 2))
    for seed in range(4):  # The first loads the kernels.
        began = time.perf_counter()
        result = solve(graph, problem="independent-set", seconds=seconds, threads=2, seed=seed, device="cpu")
        print(f"{result.size:,} vertices, after {time.perf_counter() - began:.2f} s for the whole call")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--graphs", default="*", help="a pattern for their files")
    parser.add_argument(
        "--seeds", type=int, default=3, help="the first has the file's order, and the others shuffle it"
    )
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--chils", type=Path, help="its program; it and HiGHS then get the last seed's graph")
    parser.add_argument("--cubic", action="store_true", help="only a random cubic graph of a million vertices")
    parser.add_argument("--journal", type=Path, help="keep the runs in this file, and go on from it")
    options = parser.parse_args()
    if options.cubic:
        return cubic_graph(options.seconds)
    journal, met = Journal(options.journal), 0
    rows = [row for row in graphs.table("applications/index.tsv") if fnmatch(row["path"], options.graphs)]
    print(f"{'graph':<22}{'goal':<7}{'met':>4}{'least lead':>12}{'median':>8}{'slowest':>9}{'HiGHS':>8}{'CHILS':>8}")
    for row in rows:
        given, name = read_graph(graphs.folder() / "applications" / row["path"]), row["path"].partition(".")[0]
        forms = [shuffled(given, seed) if seed else given for seed in range(options.seeds)]
        runs = [
            journal.recall(f"{name} {seed}", partial(our_seconds, row, graph, seed, options.seconds))
            for seed, graph in enumerate(forms)
        ]
        theirs = [math.nan] * 2
        if options.chils:
            theirs = journal.recall(f"{name} peers", partial(peers_seconds, row, forms[-1], len(forms), options))
        seconds = np.array([run["seconds"] for run in runs])
        met += np.isfinite(seconds).all()
        print(
            f"{name:<22.21}{row['goal']:<7}{np.isfinite(seconds).sum():>4}{min(run['lead'] for run in runs):>12.6g}"
            f"{np.median(seconds):>8.2f}{seconds.max():>9.2f}{theirs[0]:>8.2f}{theirs[1]:>8.2f}",
            flush=True,
        )
    print(f"{met} of {len(rows)} graphs meet their goal with every seed.")


if __name__ == "__main__":
    main()
