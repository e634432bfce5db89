"""Seconds for `exact` to prove an optimum, beside cliquer's on one thread."""

import argparse
import time
from functools import partial
from pathlib import Path
from statistics import geometric_mean, median

from bench.peers import cliquer
from bench.support import graphs
from bench.support.journal import Journal
from mclique_gpu import Graph, solve

GRAPHS = ["brock200_1", "p_hat300-3", "MANN_a27", "p_hat700-2", "sanr200_0.9", "keller4", "DSJC500.5"]
CAP = 60.0


def cliquers_seconds(graph: Graph, size: int) -> float:
    began = time.perf_counter()
    assert cliquer.optimum(graph, seconds=CAP) in (size, None)
    return min(time.perf_counter() - began, CAP)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--graphs", nargs="+", default=GRAPHS)
    parser.add_argument("--seeds", type=int, default=3, help="of which the median counts")
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--alone", action="store_true", help="leave out cliquer")
    parser.add_argument("--journal", type=Path, help="keep cliquer's runs in this file, and go on from it")
    options = parser.parse_args()
    journal, ratios = Journal(options.journal), []
    print(f"{'graph':<14}{'size':>6}{'steps':>12}{'our s':>9}{'cliquer s':>11}{'ratio':>8}")
    for name in options.graphs:
        graph = graphs.load(name)
        results = [solve(graph, "exact", threads=options.threads, seed=seed) for seed in range(options.seeds)]
        assert all(result.optimal for result in results)
        ours = median(result.seconds for result in results)
        line = f"{name:<14}{results[0].size:>6}{results[0].steps:>12,}{ours:>9.3f}"
        if not options.alone:
            theirs = journal.recall(name, partial(cliquers_seconds, graph, results[0].size))
            ratios.append(theirs / ours)
            line += f"{theirs:>11.2f}{ratios[-1]:>8.1f}"
        print(line, flush=True)
    if ratios:
        print(f"The geometric mean of the ratios is {geometric_mean(ratios):.1f}.")


if __name__ == "__main__":
    main()
