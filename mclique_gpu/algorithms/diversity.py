"""Solnon and Fenet's two measures of how widely a colony searches."""

import numpy as np

from mclique_gpu.graph import bitsets
from mclique_gpu.result import Diversity

WINDOW_CYCLES = 50


def _similarity(cliques: np.ndarray) -> float:
    """Return the vertices that two cliques share, over the size of one, on average."""
    visits = bitsets.unpack(cliques, 64 * cliques.shape[1]).sum(axis=0)
    return float((visits * (visits - 1)).sum() / ((len(cliques) - 1) * visits.sum()))


def ratios(cliques: np.ndarray, ants: int) -> list[Diversity]:
    """From `cliques[colony, turn]`, in rows of words: the colonies' means after each whole window."""
    window = WINDOW_CYCLES * ants
    ends = range(window, cliques.shape[1] + 1, window)
    distinct = np.zeros(len(ends))
    for colony in cliques if ends else ():
        firsts = np.unique(np.ascontiguousarray(colony).view(f"V{colony[0].nbytes}"), return_index=True)[1]
        distinct += np.searchsorted(np.sort(firsts), ends) / len(cliques)
    return [
        Diversity(
            cycle=end // ants,
            resampling=float(1 - count / end),
            similarity=float(np.mean([_similarity(colony[end - window : end]) for colony in cliques])),
        )
        for end, count in zip(ends, distinct, strict=True)
    ]
