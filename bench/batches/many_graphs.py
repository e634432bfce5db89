"""A batch of many small graphs with one run each, beside as many runs on one of them."""

import argparse
import tempfile
import time
from statistics import median
from typing import Any

import numpy as np

from mclique_gpu import Graph, batch
from mclique_gpu.devices import host


def random_graphs(count: int) -> list[Graph]:
    dice = np.random.default_rng(0)
    halves = (np.triu(dice.random((size, size)) < 0.75, 1) for size in dice.integers(250, 301, count))
    return [Graph.from_adjacency(half | half.T) for half in halves]


def seconds_of(graphs: list[Graph], runs: int, in_a_folder: bool, **settings: Any) -> float:
    with tempfile.TemporaryDirectory() as folder:
        named = {f"graph {place}": graph for place, graph in enumerate(graphs)}
        began = time.perf_counter()
        summary = batch(named, "dls", runs=runs, seed=1, out=folder if in_a_folder else None, **settings)
        seconds = time.perf_counter() - began
    assert sum(row["runs"] for row in summary.rows) == runs * len(graphs)
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--graphs", type=int, default=500)
    parser.add_argument("--steps", type=int, default=100_000)
    parser.add_argument("--rounds", type=int, default=7)
    parser.add_argument("--threads", type=int)
    parser.add_argument("--device", default="cpu")
    options = parser.parse_args()
    settings = {"steps": options.steps, "threads": options.threads, "device": options.device}
    seconds_of(random_graphs(2), 1, True, **settings)
    print(f"{host.processor_name()}. Medians of {options.rounds} rounds. The goal is a ratio of at most 1.3.")
    for in_a_folder in True, False:
        rounds = []
        for _ in range(options.rounds):
            graphs = random_graphs(options.graphs)  # anew, so that nothing is cached in them
            many = seconds_of(graphs, 1, in_a_folder, **settings)
            rounds.append((many, seconds_of(graphs[:1], options.graphs, in_a_folder, **settings)))
        many, one = map(median, zip(*rounds, strict=True))
        ratio = median(many / one for many, one in rounds)
        where = "in a folder" if in_a_folder else "in memory"
        print(f"{where}: many graphs {many:.2f} s, one {one:.2f} s, ratio {ratio:.2f}")


if __name__ == "__main__":
    main()
