"""Colour refinement. No symmetry maps a vertex to one of another colour, so most graphs are soon seen to have none."""

from collections.abc import Generator

import numpy as np

from mclique_gpu.devices import cpu_kernels
from mclique_gpu.graph import bitsets
from mclique_gpu.problems.symmetry.pairs import Pairs

_MASKS, _MOST_ROUNDS = 8, 12


def colours_of(*values: np.ndarray) -> np.ndarray:
    """The colours count from 0. Two vertices have the same colour if they agree in all the values."""
    colours = np.zeros(len(values[0]), np.int64)
    for each in values:
        colours = np.unique(colours * len(colours) + np.unique(each, return_inverse=True)[1], return_inverse=True)[1]
    return colours


def _neighbours_hashes(pairs: Pairs, colours: np.ndarray, dice: np.random.Generator) -> np.ndarray:
    """Hashes that collide only leave the colours coarser."""
    codes, hashes = dice.integers(2**63, size=colours.max() + 1)[colours], np.zeros(len(colours), np.int64)
    if pairs.row_words:
        masks = bitsets.pack(codes >> np.arange(_MASKS)[:, None] & 1 > 0).view(np.int64)
        cpu_kernels.run("symmetry.invariants.hash_neighbours", masks, _MASKS, hashes, **pairs.record)
        return hashes
    return pairs.as_lists().sums(codes)


def refined(pairs: Pairs, colours: np.ndarray) -> Generator[int, None, np.ndarray]:
    """Split the colours by those of each vertex's neighbours. It yields its work."""
    dice, count = np.random.default_rng(0), pairs.vertices
    for _ in range(_MOST_ROUNDS):
        if colours.max() in (0, count - 1):
            break
        coarser, colours = colours, colours_of(colours, _neighbours_hashes(pairs, colours, dice))
        yield count * (300 + 3 * pairs.row_words) + 20 * pairs.count * (not pairs.row_words)
        if colours.max() == coarser.max():
            break
    return colours
