"""Rerun Castillo and Flores's Table I or II beside their published means."""

import argparse
import csv
from functools import partial
from pathlib import Path
from statistics import mean, pstdev

from bench import graphs
from bench.journal import Journal
from mclique_gpu import Graph, solve

PAPERS_REPLICAS = {"dls": 1, "collaborative-dls": 8, "dynamic-ant-clique": 30}


def best_size(graph: Graph, row: dict[str, str], options: argparse.Namespace, seed: int) -> int:
    return solve(
        graph,
        options.algorithm,
        device="cpu",
        penalty_delay=graphs.papers_delay(row["graph"]),
        replicas=PAPERS_REPLICAS[options.algorithm],
        steps=options.steps,
        target=int(row["best_known"]),
        threads=options.threads,
        seed=seed,
    ).size


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("algorithm", choices=PAPERS_REPLICAS)
    parser.add_argument("--steps", type=int, default=64_000_000)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--threads", type=int)
    parser.add_argument("--graphs", nargs="+", help="only these rows")
    parser.add_argument("--journal", type=Path, help="keep the runs in this file, and go on from it")
    options = parser.parse_args()
    journal = Journal(options.journal)
    with Path(__file__).with_name("castillo_flores_means.tsv").open() as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if row["graph"] in (options.graphs or row["graph"])]

    print(f"{'graph':<16}{'known':>6}{'best':>6}{'mean':>9}{'sd':>6}{'paper':>9}")
    level = 0
    for row in rows:
        graph = graphs.load(row["graph"])
        key = f"{options.algorithm} {options.steps} {row['graph']}"
        sizes = [
            journal.recall(f"{key} {seed}", partial(best_size, graph, row, options, seed))
            for seed in range(1, options.seeds + 1)
        ]
        published = float(row[options.algorithm])
        level += mean(sizes) >= published
        figures = f"{row['best_known']:>6}{max(sizes):>6}{mean(sizes):>9.2f}{pstdev(sizes):>6.2f}{published:>9.2f}"
        print(f"{row['graph']:<16}{figures}{'  below' * (mean(sizes) < published)}", flush=True)
    print(f"At least the paper's mean on {level} of {len(rows)} graphs.")


if __name__ == "__main__":
    main()
