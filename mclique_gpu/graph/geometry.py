"""The edges between points whose distance lies within bounds. A k-d tree finds the near pairs."""

import math

import numpy as np

from mclique_gpu.errors import InputError, missing_extra
from mclique_gpu.graph.adjacency import Adjacency, Complement, Matrix, collect, fitted, require_size
from mclique_gpu.support import memory

EARTH_KILOMETRES = 6371.0088  # its mean radius

_SLACK = 1 + 1e-9  # The tree's own rounding must lose no pair.
_SAMPLED_POINTS, _BYTES_FOR_A_PAIR, _PAIRS_AT_ONCE = 1000, 80, 2**20


def _on_the_globe(degrees: np.ndarray) -> np.ndarray:
    latitudes, longitudes = np.radians(degrees).T
    across = np.cos(latitudes)
    return EARTH_KILOMETRES * np.column_stack(
        [across * np.cos(longitudes), across * np.sin(longitudes), np.sin(latitudes)]
    )


def _chord(kilometres: float) -> float:
    """Return the straight distance through the earth."""
    angle = kilometres / EARTH_KILOMETRES
    return 2 * EARTH_KILOMETRES * math.sin(angle / 2) if abs(angle) <= math.pi else kilometres


def _near_pairs(points: np.ndarray, radius: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the pairs that are at most about so far apart, and their distances."""
    try:
        from scipy.spatial import KDTree
    except ImportError:
        raise missing_extra("joining points", "scipy", "files") from None
    tree, radius, step = KDTree(points), max(radius, 0) * _SLACK, len(points) // _SAMPLED_POINTS + 1
    expected = int(tree.query_ball_point(points[::step], radius, return_length=True).sum()) * step // 2
    require_size(len(points), expected)
    if _BYTES_FOR_A_PAIR * expected > memory.free_bytes():
        raise InputError(f"about {expected:,} pairs of points are so near, which is too many for the free memory")
    pairs = tree.query_pairs(radius, output_type="ndarray")
    pieces = np.array_split(pairs, len(pairs) // _PAIRS_AT_ONCE + 1)
    return pairs, np.concatenate([np.linalg.norm(points[each[:, 0]] - points[each[:, 1]], axis=1) for each in pieces])


def by_distance(points: np.ndarray, above: float | None, below: float | None, great_circle: bool) -> Adjacency:
    """On a `great_circle`, the points are latitudes and longitudes, and the bounds are kilometres."""
    least, most = -math.inf if above is None else above, math.inf if below is None else below
    if great_circle:
        points, least, most = _on_the_globe(points), _chord(least), _chord(most)
    pairs, distances = _near_pairs(points, least if below is None else most)
    if below is not None:
        return collect(len(points), [pairs[(least < distances) & (distances < most)]]).adjacency
    non_edges = collect(len(points), [pairs[distances <= least]]).adjacency
    return fitted(non_edges.complement() if isinstance(non_edges, Matrix) else Complement(non_edges.as_lists()))
