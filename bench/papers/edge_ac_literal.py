"""Edge-AC exactly as Solnon and Fenet's text has it, in floating point, to tell our faults from the paper's gaps."""

import argparse
from statistics import mean, stdev

import numba
import numpy as np

from bench.support import graphs
from mclique_gpu.graph import bitsets


@numba.njit(fastmath=True)
def build_clique(adjacent: np.ndarray, trails: np.ndarray, factors: np.ndarray, allowed: np.ndarray) -> list[int]:
    clique = [np.random.randint(len(adjacent))]
    factors[:], allowed[:] = 0, 1
    while True:
        row, neighbours, total = trails[clique[-1]], adjacent[clique[-1]], np.float32(0)
        for vertex in range(len(row)):
            allowed[vertex] *= neighbours[vertex]
            factors[vertex] = (factors[vertex] + row[vertex]) * allowed[vertex]
            total += factors[vertex]
        if total == 0:
            return clique
        amount, chosen = np.random.random() * total, 0
        while chosen + 32 < len(row):
            part = factors[chosen : chosen + 32].sum()
            if amount < part:
                break
            amount, chosen = amount - part, chosen + 32
        while chosen < len(row) and amount >= factors[chosen]:
            amount, chosen = amount - factors[chosen], chosen + 1
        clique.append(chosen if chosen < len(row) else int(np.argmax(factors)))


@numba.njit(fastmath=True)
def run(adjacent: np.ndarray, seed: int) -> int:
    np.random.seed(seed)
    trails, best = np.full(adjacent.shape, 6, np.float32), 0
    factors, allowed = np.zeros(len(adjacent), np.float32), np.zeros(len(adjacent), np.float32)
    for _ in range(5000):
        cliques = [build_clique(adjacent, trails, factors, allowed) for _ in range(30)]
        winner = cliques[np.argmax(np.array([len(clique) for clique in cliques]))]
        best = max(best, len(winner))
        trails *= np.float32(0.99)
        for one in winner:
            for other in winner:
                trails[one, other] += 1 / (1 + best - len(winner))
        np.clip(trails, np.float32(0.01), np.float32(6), trails)
    return best


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("graph")
    parser.add_argument("--seeds", type=int, default=10)
    options = parser.parse_args()
    graph = graphs.load(options.graph)
    adjacent = bitsets.unpack(graph._adjacency.as_matrix().rows, graph.vertex_count).astype(np.uint8)
    sizes = [run(adjacent, seed) for seed in range(options.seeds)]
    print(f"{options.graph}: mean {mean(sizes):.2f}, deviation {stdev(sizes):.2f}, of {sizes}")


if __name__ == "__main__":
    main()
