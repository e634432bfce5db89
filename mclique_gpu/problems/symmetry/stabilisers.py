"""The symmetries that fix a root of the exact search. Each is a product of factors that were checked exactly."""

from typing import NamedTuple

import numpy as np

from cpu_fallback.layout import MOST_FACTORS, MOST_SYMMETRIES_OF_A_ROOT, NO_FACTOR
from mclique_gpu.problems.symmetry.checking import SymmetryCheck
from mclique_gpu.problems.symmetry.groups import Group

_MOST_IMAGES, _DOUBLING_TRIES = 2**22, 3


class Stabilisers(NamedTuple):
    images: np.ndarray  # a row for each symmetry
    starts: np.ndarray  # by vertex: where the symmetries that fix it begin
    factors: np.ndarray  # a row for each. The group's generators come first.
    products: np.ndarray  # a row for each symmetry: its last factor, and the symmetry that acts before that

    @classmethod
    def none(cls, vertices: int) -> "Stabilisers":
        nothing = np.zeros((0, vertices), np.int32)
        return cls(nothing, np.zeros(vertices + 1, np.int64), nothing, np.zeros((0, 2), np.int64))


class _Products:
    """Each new factor may double a root's symmetries."""

    def __init__(self, generators: np.ndarray, check: SymmetryCheck, most_of_a_root: int) -> None:
        self._whole, self._check, self._most = Group(generators), check, most_of_a_root
        self._dice = np.random.default_rng(0)
        self._identity = np.arange(generators.shape[1], dtype=np.int32)
        self.factors = list(generators)
        self.products: list[tuple[int, int]] = []

    def fixing(self, root: int) -> np.ndarray:
        """Most likely all the symmetries that do, unless they are too many."""
        guessed = self._whole.stabiliser(root, self._dice)
        found, first = self._identity[None], len(self.products)
        self.products.append((NO_FACTOR, first))
        # Equal hashes only lose a symmetry.
        codes = self._dice.integers(2**63, size=len(self._identity))
        hashes = {int(self._identity @ codes)}
        misses, most_factors = 0, len(self.factors) + MOST_FACTORS
        while len(found) < self._most and misses < _DOUBLING_TRIES and len(self.factors) < most_factors:
            factor = guessed.random(self._dice)
            followed = factor.take(found)
            new_hashes = (followed @ codes).tolist()
            extended = [place for place, each in enumerate(new_hashes) if each not in hashes][: self._most - len(found)]
            if extended and factor[root] == root and self._check.passes(factor):
                self.products += [(len(self.factors), first + earlier) for earlier in extended]
                self.factors.append(factor)
                found = np.concatenate([found, followed[extended]])
                hashes.update(new_hashes)
            else:
                misses += 1
        return found


def stabilisers_of(roots: list[int], generators: np.ndarray, check: SymmetryCheck) -> Stabilisers:
    """The roots are in ascending order, and the generators have passed the check."""
    vertices = generators.shape[1]
    made = _Products(generators, check, min(_MOST_IMAGES // (vertices * len(roots)), MOST_SYMMETRIES_OF_A_ROOT))
    found = [made.fixing(root) for root in roots]
    counts = np.zeros(vertices + 1, np.int64)
    counts[np.add(roots, 1)] = list(map(len, found))
    return Stabilisers(np.concatenate(found), counts.cumsum(), np.array(made.factors), np.array(made.products))
