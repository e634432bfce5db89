"""The exact check that a permutation must pass before a proof or a bound uses it."""

import numpy as np

from mclique_gpu.graph.adjacency import Complement, Matrix
from mclique_gpu.problems.symmetry.pairs import Pairs


class SymmetryCheck:
    def __init__(self, graph: Matrix | Complement, weights: np.ndarray) -> None:
        self._pairs, self._weights = Pairs.fewer_of(graph), weights

    def passes(self, images: np.ndarray) -> bool:
        """Tell whether these are a permutation that keeps the weights and the edges."""
        count = self._pairs.vertices
        if images.dtype != np.int32 or not np.array_equal(np.sort(images), np.arange(count)):
            return False
        return np.array_equal(self._weights[images], self._weights) and self._pairs.are_kept_by(images, 0, count)

    def passed(self, permutations: np.ndarray) -> np.ndarray:
        """Return only those that pass."""
        kept = [images for images in permutations if self.passes(images)]
        return np.array(kept, np.int32).reshape(-1, self._pairs.vertices)
