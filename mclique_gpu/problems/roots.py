"""The exact search's roots: their order, and what symmetry makes needless among and below them."""

from typing import NamedTuple

import numpy as np

from mclique_gpu.graph import bitsets
from mclique_gpu.graph.adjacency import Matrix
from mclique_gpu.problems.peeling import Peeling
from mclique_gpu.problems.prepared import PreparedInstance
from mclique_gpu.problems.symmetry.checking import SymmetryCheck
from mclique_gpu.problems.symmetry.groups import orbits_of
from mclique_gpu.problems.symmetry.stabilisers import Stabilisers, stabilisers_of

_MOST_SYMMETRIC_ROOTS = 64


class Roots(NamedTuple):
    peeling: Peeling
    by_colour: bool = False  # The order runs through the classes of a colouring.
    generators: np.ndarray | None = None  # said to be symmetries

    def checked_symmetry(self, prepared: PreparedInstance) -> tuple[np.ndarray, Stabilisers]:
        """Return where each root is settled, and some symmetries that fix each of the first roots.

        The first is by place in the order: the place of the first vertex of that one's orbit, which stands for all.
        """
        order, graph = self.peeling.order, prepared.graph
        if self.generators is not None and isinstance(graph, Matrix):
            check = SymmetryCheck(graph, prepared.weights)
            if len(generators := check.passed(self.generators)):
                orbit_of = orbits_of(generators).orbit_of[order]
                settled_at = np.unique(orbit_of, return_index=True)[1][orbit_of]
                roots = np.sort(order[np.unique(settled_at)[:_MOST_SYMMETRIC_ROOTS]])
                return settled_at, stabilisers_of(roots.tolist(), generators, check)
        return np.arange(len(order)), Stabilisers.none(len(order))


def order_by_colour(classes: np.ndarray) -> np.ndarray:
    """Put the smallest classes first, so that the search branches on those."""
    listed = bitsets.columns_of(classes[np.argsort(-bitsets.row_sizes(classes), kind="stable")])
    return listed[np.sort(np.unique(listed, return_index=True)[1])[::-1]]
