"""A warm `solve()` of small random graphs as NumPy matrices, proof included, beside igraph's `clique_number`.

In a loop, each solves many graphs in a row. In turn, each of igraph's calls pushes our code out of the caches.
"""

import argparse
import time
from collections.abc import Callable
from functools import partial
from statistics import median
from typing import Any

import igraph
import numpy as np

from mclique_gpu import solve
from mclique_gpu.devices import host


def timed(call: Callable[[], Any]) -> tuple[Any, float]:
    began = time.perf_counter()
    return call(), time.perf_counter() - began


def race(matrices: list[np.ndarray], in_a_row: int) -> tuple[float, float]:
    """Return the median seconds of each side."""
    theirs = [igraph.Graph(len(matrix), np.argwhere(np.triu(matrix)).tolist()) for matrix in matrices]
    results, sizes = [], []
    for first in range(0, len(matrices), in_a_row):
        results += [timed(partial(solve, matrix)) for matrix in matrices[first : first + in_a_row]]
        sizes += [timed(graph.clique_number) for graph in theirs[first : first + in_a_row]]
    assert [(result.size, result.optimal) for result, _ in results] == [(size, True) for size, _ in sizes]
    return median(seconds for _, seconds in results), median(seconds for _, seconds in sizes)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--vertices", type=int, default=100)
    parser.add_argument("--density", type=float, default=0.5)
    parser.add_argument("--graphs", type=int, default=200)
    options = parser.parse_args()
    pairs = np.random.default_rng(0).random((options.graphs, options.vertices, options.vertices)) < options.density
    matrices = [upper | upper.T for upper in np.triu(pairs, 1)]
    print(host.processor_name())
    for name, in_a_row in ("in a loop", 25), ("in turn", 1):
        ours, theirs = race(matrices, in_a_row)
        print(f"{name}: solve {1000 * ours:.2f} ms, igraph {1000 * theirs:.2f} ms, {theirs / ours:.1f} times")


if __name__ == "__main__":
    main()
