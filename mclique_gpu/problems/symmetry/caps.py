"""Graphs that state a covering of triples by points, and the symmetric caps that give their large cliques.

In the complement of such a graph each triple is a triangle, whose *corners* are joined to its three points. A *cap* is
a set of points that holds no whole triple. With one corner of each triangle, it makes a clique.
"""

from typing import NamedTuple

import numpy as np

from cpu_fallback import layout
from mclique_gpu.devices import cpu_kernels
from mclique_gpu.graph.adjacency import Complement
from mclique_gpu.problems.symmetry.groups import Orbits, new_tally
from mclique_gpu.problems.symmetry.subgroups import Dice


class Cap(NamedTuple):
    points: np.ndarray  # as flags
    size: int
    work: int  # of its search


class TripleSystem:
    def __init__(self, points: np.ndarray, corners: np.ndarray, triples: np.ndarray) -> None:
        """`points` and `corners` are vertices. Each row of `triples` has the places in `points` of a triangle's."""
        self.points, self._corners, self.triples = points, corners, triples
        order = np.argsort(triples.ravel(), kind="stable")
        firsts, seconds = (np.roll(triples, shift, axis=1).ravel()[order].astype(np.int32) for shift in (1, 2))
        offsets = triples.ravel()[order].searchsorted(np.arange(len(points) + 1)).astype(np.int64)
        self._partners: dict[str, np.ndarray] = {"firsts": firsts, "seconds": seconds, "offsets": offsets}

    def on_points(self, generators: np.ndarray) -> np.ndarray:
        """Return how some symmetries of the graph move the points."""
        return self.points.searchsorted(generators[:, self.points]).astype(np.int32)

    def symmetric_cap(self, orbits: Orbits, steps: int, dice: Dice) -> Cap:
        """Search among the caps that are made of these orbits of a group on the points."""
        count, sizes = len(orbits.ends), np.diff(orbits.ends, prepend=0).astype(np.int64)
        leaders = orbits.members[orbits.ends - sizes]
        walk: dict[str, np.ndarray] = {
            "orbit_of": orbits.orbit_of,
            "leaders": leaders,
            "sizes": sizes,
            "tally": new_tally(dice),
        }
        walk |= {name: np.zeros(count + 1, np.int64) for name in ("ends", "costs", "free_at", "chosen", "best")}
        walk["partners"] = np.empty(2 * np.diff(self._partners["offsets"])[leaders].sum(), np.int32)
        size = cpu_kernels.run("symmetry.caps.search_caps", **walk, **self._partners, count=count, steps=steps)
        return Cap(walk["best"][orbits.orbit_of] > 0, size, int(walk["tally"][layout.TALLY_WORK]))

    def clique_of(self, cap: np.ndarray) -> np.ndarray:
        free_corners = np.take_along_axis(self._corners, cap[self.triples].argmin(axis=1)[:, None], axis=1)
        return np.sort(np.append(self.points[cap], free_corners))


def triple_system_of(graph: Complement) -> TripleSystem | None:
    """Return None unless the whole graph has that form, and each point is in more than three triples."""
    lists = graph.non_neighbours
    is_corner = lists.degrees == 3
    corners, points = np.flatnonzero(is_corner), np.flatnonzero(lists.degrees > 3)
    if len(corners) + len(points) < graph.vertex_count or not 0 < len(corners) == lists.degrees[points].sum():
        return None
    neighbours = lists.listed[lists.offsets[corners, None] + np.arange(3)]
    are_corners = is_corner[neighbours]
    if (are_corners.sum(axis=1) != 2).any():
        return None
    triangles = np.sort(np.column_stack([corners, neighbours[are_corners].reshape(-1, 2)]))
    if (triangles[corners.searchsorted(triangles[:, 0])] != triangles).any():
        return None
    triangles = triangles[triangles[:, 0] == corners]
    triples = points.searchsorted(neighbours[~are_corners])[corners.searchsorted(triangles)]
    if 3 * len(triangles) != len(corners) or (triples == np.roll(triples, 1, axis=1)).any():
        return None
    return TripleSystem(points, triangles, triples)
