"""Whole commands on large files: power-law edge lists beside igraph's reading of them, and a dense binary file."""

import argparse
import json
import multiprocessing
import tempfile
from collections.abc import Callable
from itertools import combinations
from pathlib import Path

import numpy as np

from bench.support.processes import measure

PLANTED = 40
IGRAPH = """import igraph, sys, time
began = time.perf_counter()
igraph.Graph.Read_Edgelist(sys.argv[1], directed=False).simplify()
print(time.perf_counter() - began)"""


def write_power_law(path: Path, vertices: int) -> None:
    """Chung and Lu's model, with exponent 2.5 and ten edges for each vertex, and a clique among random vertices."""
    dice = np.random.default_rng(vertices)
    chances = np.cumsum((np.arange(vertices) + 10.0) ** (-1 / 1.5))
    ends = dice.permutation(vertices)[np.searchsorted(chances, dice.random((10 * vertices, 2)) * chances[-1])]
    edges = np.vstack([ends, list(combinations(dice.choice(vertices, PLANTED, replace=False), 2))])
    with path.open("w") as file:
        for piece in np.array_split(dice.permutation(len(edges)), 100):
            file.write("%d %d\n" * len(piece) % tuple(edges[piece].ravel().tolist()))


def write_dense(path: Path, vertices: int) -> None:
    dice, preamble = np.random.default_rng(0), b"p edge %d\n" % vertices
    path.write_bytes(b"%d\n%s%s" % (len(preamble), preamble, dice.bytes(sum(row // 8 + 1 for row in range(vertices)))))


def made(path: Path, write: Callable[[Path, int], None], vertices: int) -> str:
    """In another process, because a child's peak memory starts at its parent's."""
    if not path.exists():
        with multiprocessing.Pool(1) as pool:
            pool.apply(write, (path, vertices))
    return str(path)


def report(path: str, *options: str) -> None:
    cost = measure("-m", "mclique_gpu", "solve", path, "--json", "--seed", "1", *options)
    result = json.loads(cost.output)
    print(
        f"{result['graph_vertices']:,} vertices, {result['graph_edges']:,} edges: size {result['size']}, "
        f"by {result['stopped_by']}, in {cost.seconds:.2f} s ({result['seconds']:.2f} of search) "
        f"and {cost.megabytes:.0f} MB",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folder", type=Path, help="keep the generated files here")
    with tempfile.TemporaryDirectory() as scratch:
        folder = parser.parse_args().folder or Path(scratch)
        for vertices in 100_000, 1_000_000:
            path = made(folder / f"power-law-{vertices}.txt", write_power_law, vertices)
            if vertices == 100_000:
                measure("-m", "mclique_gpu", "solve", path)  # compiles the kernels
            report(path, "--seconds", "100")
            theirs = measure("-c", IGRAPH, path)
            print(f"  igraph reads and simplifies it in {float(theirs.output):.2f} s and {theirs.megabytes:.0f} MB")
        report(made(folder / "dense.clq.b", write_dense, 20_000), "--seconds", "5")


if __name__ == "__main__":
    main()
