"""Why Castillo and Flores's MANN sizes are above ours: a few rounds of DLS under two ways to break ties.

Their sizes came at once and had almost no spread, which suggests ties that follow the file's numbering.
"""

import numpy as np

from bench.support import graphs
from mclique_gpu import Graph
from mclique_gpu.graph import bitsets

ROUNDS = 6


def short_dls(graph: Graph, ties_by_number: bool, seed: int) -> int:
    size, dice = graph.vertex_count, np.random.default_rng(seed)
    non_neighbours = bitsets.unpack(bitsets.complement(graph._adjacency.as_matrix().rows), size)
    penalties, entering, best = np.zeros(size, int), int(dice.integers(size)), 0
    for round_number in range(1, ROUNDS + 1):
        clique, used, misses = np.zeros(size, bool), np.zeros(size, bool), np.zeros(size, int)
        while True:
            for member in np.flatnonzero(clique & non_neighbours[entering]):
                clique[member], misses = False, misses - non_neighbours[member]
            clique[entering], used[entering], misses = True, True, misses + non_neighbours[entering]
            best = max(best, int(clique.sum()))
            candidates = np.flatnonzero(~used & (misses == (0 if (~used & (misses == 0)).any() else 1)))
            if not len(candidates):
                break
            ties = candidates[penalties[candidates] == penalties[candidates].min()]
            entering = ties[-1] if ties_by_number else dice.choice(ties)
        penalties = np.maximum(penalties + clique - (round_number % 3 == 0), 0)
    return best


def main() -> None:
    print(f"{'graph':<10}{'paper':>8}{'last tie':>10}{'drawn tie':>11}{'last tie, shuffled':>20}")
    for name, published in {"MANN_a27": 125.17, "MANN_a45": 342, "MANN_a81": 1096}.items():
        graph = graphs.load(name)
        order = np.random.default_rng(1).permutation(graph.vertex_count)
        shuffled = Graph._of(graph._adjacency.induced(order), graph.vertices)
        trials = (graph, True), (graph, False), (shuffled, True)
        means = [np.mean([short_dls(*trial, seed) for seed in range(5)]) for trial in trials]
        print(f"{name:<10}{published:>8}{means[0]:>10.1f}{means[1]:>11.1f}{means[2]:>20.1f}")


if __name__ == "__main__":
    main()
