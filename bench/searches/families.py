"""The records on large built-in graphs, shuffled or by name: what a search reaches in its time, and how soon."""

import argparse
from functools import partial
from pathlib import Path
from statistics import median_high, median_low

from bench.searches.time_to_target import Case, shuffled
from bench.support import graphs
from bench.support.journal import Journal
from mclique_gpu import read_graph, solve


def run(case: Case, options: argparse.Namespace, seed: int) -> tuple[int, float, bool]:
    limits = {"target": case.target, "seconds": options.seconds, "threads": options.threads}
    graph = case.name if options.built_in else shuffled(case, seed)
    result = solve(graph, options.algorithm, device="cpu", seed=seed, **limits)
    return result.size, result.seconds_to_best, result.by_symmetry


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--graphs", nargs="+", help="only these rows of families.tsv")
    parser.add_argument("--built-in", action="store_true", help="give the names, so that the definitions are used")
    parser.add_argument("--algorithm", default="auto")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--journal", type=Path, help="keep the runs in this file, and go on from it")
    options = parser.parse_args()
    journal, records = Journal(options.journal), {row["name"]: row for row in graphs.table("families.tsv")}
    print(f"{'graph':<16}{'record':>8}{'median':>8}{'after s':>9}  each seed (* by symmetry)")
    for name in options.graphs or records:
        case = Case(name, read_graph(name), int(records[name]["best_known"]))
        key = f"{name} {options.algorithm} {options.threads} {options.seconds}{' built in' * options.built_in}"
        runs = [journal.recall(f"{key} {seed}", partial(run, case, options, seed)) for seed in range(options.seeds)]
        size = median_low(size for size, _, _ in runs)
        seconds = median_high([seconds if reached >= size else options.seconds for reached, seconds, _ in runs])
        each = ", ".join(f"{size}{'*' * symmetric} at {seconds:.1f}" for size, seconds, symmetric in runs)
        print(f"{name:<16}{case.target:>8}{size:>8}{seconds:>9.1f}  {each}", flush=True)


if __name__ == "__main__":
    main()
