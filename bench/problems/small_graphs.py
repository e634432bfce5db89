"""A warm `solve()` of small random graphs as NumPy matrices, proof included, beside igraph's `clique_number`."""

import argparse
import time
from statistics import median

import igraph
import numpy as np

from mclique_gpu import solve


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--vertices", type=int, default=100)
    parser.add_argument("--density", type=float, default=0.5)
    parser.add_argument("--graphs", type=int, default=200)
    options, dice, times = parser.parse_args(), np.random.default_rng(0), []
    for _ in range(options.graphs):
        upper = np.triu(dice.random((options.vertices,) * 2) < options.density, 1)
        matrix, theirs = upper | upper.T, igraph.Graph(options.vertices, np.argwhere(upper).tolist())
        began = time.perf_counter()
        result = solve(matrix)
        between = time.perf_counter()
        size = theirs.clique_number()
        ended = time.perf_counter()
        assert (result.size, result.optimal) == (size, True)
        times.append((between - began, ended - between))
    our_time, their_time = map(median, zip(*times, strict=True))
    print(f"solve {1000 * our_time:.2f} ms, igraph {1000 * their_time:.2f} ms: {their_time / our_time:.1f}x")


if __name__ == "__main__":
    main()
