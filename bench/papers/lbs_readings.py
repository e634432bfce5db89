"""Why LBS1 and LBS3 beat Toranzo and Arzola's means on large cliques: other readings of their algorithm, on lists."""

import argparse
from statistics import mean

import numba
import numpy as np

from bench.papers.paper_table import read_table
from bench.support import graphs
from mclique_gpu.graph import bitsets

GRAPHS = ["hamming6-2", "hamming8-2", "san200_0.9_1", "san200_0.9_2", "sanr200_0.9", "p_hat300-3", "brock200_1"]
AS_WRITTEN, NO_OPPOSITE, MORE_DROPS, SKIPS_AFTER_ERASING = range(4)
READINGS = ["as written", "no opposite", "adds 70%", "erase skips"]


@numba.njit
def erase(vertices: np.ndarray, count: int, place: int) -> int:
    vertices[place] = vertices[count - 1]
    return count - 1


@numba.njit
def run(adjacent: np.ndarray, reading: int, until_stagnant: bool, seed: int) -> int:
    np.random.seed(seed)
    size = len(adjacent)
    free, blocked, clique = [np.empty((size, size), np.int64) for _ in range(3)]
    free[:] = np.arange(size)
    counts = np.zeros((size, 3), np.int64)
    counts[:, 0] = size
    best = iteration = improved_at = 0
    while iteration < size + improved_at * until_stagnant:
        iteration += 1
        for member in range(size):
            frees, blocks, members = counts[member]
            adding = np.random.random() < (0.7 if reading == MORE_DROPS else 0.95) or members == 0
            if adding and frees:
                place = np.random.randint(frees)
                vertex = clique[member, members] = free[member, place]
                frees, members = erase(free[member], frees, place), members + 1
                for place in range(frees - 1, -1, -1):
                    if not adjacent[vertex, free[member, place]]:
                        blocked[member, blocks], blocks = free[member, place], blocks + 1
                        frees = erase(free[member], frees, place)
            elif not (adding and reading == NO_OPPOSITE):
                place = np.random.randint(members)
                vertex = free[member, frees] = clique[member, place]
                frees, members, place = frees + 1, erase(clique[member], members, place), 0
                while place < blocks:
                    other = blocked[member, place]
                    if not adjacent[vertex, other] and adjacent[other][clique[member, :members]].all():
                        free[member, frees], frees = other, frees + 1
                        blocked[member, place : blocks - 1] = blocked[member, place + 1 : blocks].copy()
                        blocks -= 1
                        place -= reading != SKIPS_AFTER_ERASING
                    place += 1
            counts[member] = frees, blocks, members
            if members > best:
                best, improved_at = members, iteration
    return best


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=12)
    seeds = range(parser.parse_args().seeds)
    published = {row["graph"]: row for row in read_table("toranzo_arzola")}
    print(f"{'':<20}{'paper':>8}", *(f"{reading:>12}" for reading in READINGS))
    for rule in ("LBS1", "LBS3"):
        for name in GRAPHS:
            graph = graphs.load(name)
            adjacent = bitsets.unpack(graph._adjacency.as_matrix().rows, graph.vertex_count)
            means = [mean(run(adjacent, reading, rule == "LBS3", seed) for seed in seeds) for reading in range(4)]
            print(f"{rule} {name:<15}{published[name][f'{rule} mean']:>8}", *(f"{each:>12.2f}" for each in means))


if __name__ == "__main__":
    main()
