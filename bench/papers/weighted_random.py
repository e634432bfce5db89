"""Toranzo and Arzola's Table 3: how close LBS3 comes to the optimum on random graphs weighted 1 to 10.

Their graphs are not public, so these are new ones of the same kinds. The program `cliquer` proves the optima.
"""

import argparse
from statistics import mean

import numpy as np

from bench.papers.paper_table import read_table
from bench.peers import cliquer
from mclique_gpu import Graph, solve


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=20)
    seeds, shares = range(parser.parse_args().seeds), []
    print(f"{'vertices':>8}{'density':>9}{'optimum':>9}{'ours':>9}{'paper':>9}")
    for place, row in enumerate(read_table("toranzo_arzola_random")):
        dice, vertices = np.random.default_rng(place), int(row["vertices"])
        upper = np.triu(dice.random((vertices, vertices)) < float(row["density"]), 1)
        graph, weights = Graph.from_adjacency(upper | upper.T), dice.integers(1, 11, vertices).tolist()
        found = [
            solve(graph, "integration-of-variables", weights=weights, replicas=1, seed=seed).weight for seed in seeds
        ]
        best = cliquer.optimum(graph, weights)
        assert best is not None
        shares.append((mean(found) / best, float(row["LBS3 mean"]) / int(row["optimum"])))
        print(f"{vertices:>8}{row['density']:>9}{best:>9}{shares[-1][0]:>9.1%}{shares[-1][1]:>9.1%}", flush=True)
    for name, summary in ("mean", mean), ("least", min):
        print(f"{name:<26}" + "".join(f"{summary(column):>9.1%}" for column in zip(*shares, strict=True)))


if __name__ == "__main__":
    main()
