"""Seconds for `exact` to prove an optimum on one thread, beside CliSAT and MoMC on the same shuffled file."""

import argparse
import math
import tempfile
from functools import partial
from pathlib import Path
from statistics import geometric_mean, median

from bench.peers import exact_solvers
from bench.searches import fresh_graphs
from bench.searches.time_to_target import FRESH_SEED, shuffled
from bench.support import graphs
from bench.support.cases import Case
from bench.support.journal import Journal
from mclique_gpu import Graph, solve
from mclique_gpu.devices import host
from mclique_gpu.formats import dimacs_text

PUBLIC = [
    "brock200_1",
    "sanr200_0.9",
    "p_hat500-3",
    "MANN_a45",
    "keller5",
    "gen400_p0.9_55",
    "frb30-15-1",
    "frb35-17-1",
]
NAMES = PUBLIC + fresh_graphs.PROVABLE_NAMES


def shuffled_graph(name: str) -> Graph:
    graph = graphs.load(name) if name in PUBLIC else fresh_graphs.make(name, FRESH_SEED).graph()
    return shuffled(Case(name, graph, 0), 0)


def peers_seconds(options: argparse.Namespace, file: Path, size: int) -> list[float]:
    """CliSAT's better ordering counts. A peer is stopped once it is well behind another."""
    clisat = math.inf
    for ordering in (2, 1) if options.clisat else ():
        clisat = min(
            clisat, exact_solvers.clisat_seconds(options.clisat, file, size, min(options.cap, clisat), ordering)
        )
    cap = min(options.cap, max(clisat, 10))
    return [clisat, exact_solvers.momc_seconds(options.momc, file, size, cap) if options.momc else math.inf]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--clisat", type=Path, help="its program")
    parser.add_argument("--momc", type=Path, help="its program")
    parser.add_argument("--graphs", nargs="+", default=NAMES, choices=NAMES)
    parser.add_argument("--seeds", type=int, default=3, help="ours, of which the median counts")
    parser.add_argument("--cap", type=float, default=60, help="seconds, which a miss counts as")
    parser.add_argument("--journal", type=Path, help="keep the peers' runs in this file, and go on from it")
    options = parser.parse_args()
    journal, ratios = Journal(options.journal), dict[str, float]()
    solve("keller4", "exact", threads=1)  # The first call in a process also imports.
    print(host.processor_name())
    print(f"{'graph':<24}{'ours':>9}{'CliSAT':>9}{'MoMC':>9}{'ratio':>8}")
    for name in options.graphs:
        graph = shuffled_graph(name)
        results = [solve(graph, "exact", threads=1, seed=seed, seconds=options.cap) for seed in range(options.seeds)]
        (size,) = {result.size for result in results}
        with tempfile.TemporaryDirectory() as folder:
            with (file := Path(folder, "graph.clq")).open("wb") as output:
                dimacs_text.write(graph, output, name)
            theirs = journal.recall(name, partial(peers_seconds, options, file, size))
        ours = median(result.seconds for result in results)
        ratios[name] = min(*theirs, options.cap) / ours
        print(f"{name:<24}{ours:>9.3f}{theirs[0]:>9.3f}{theirs[1]:>9.3f}{ratios[name]:>8.1f}", flush=True)
    for kind, names in ("public", PUBLIC), ("fresh", fresh_graphs.PROVABLE_NAMES):
        if of_the_kind := [ratios[name] for name in names if name in ratios]:
            print(f"On the {kind} graphs, the geometric mean of the ratios is {geometric_mean(of_the_kind):.1f}.")


if __name__ == "__main__":
    main()
