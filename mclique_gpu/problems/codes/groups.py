"""Small groups of symmetries of words, with all their elements listed."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np

from cpu_fallback import layout
from mclique_gpu.devices import cpu_kernels
from mclique_gpu.graph.words import POINT, WordSpace
from mclique_gpu.problems.symmetry.groups import new_tally
from mclique_gpu.problems.symmetry.subgroups import Dice

CALL_WORK = 80_000  # that Python takes for one routine

_MOST_GENERATORS = 24  # Each one at least doubles the order.
_LARGEST_ORDER = 2**15
_MOST_IMAGE_WORDS = 2**22  # in the table of the points' images as bits, which listing the orbits needs
_NO_LOCALS = np.zeros((1, 1), POINT)


class WordGroup(NamedTuple):
    generators: np.ndarray
    elements: np.ndarray  # The first is the identity.

    @property
    def order(self) -> int:
        return len(self.elements)

    @classmethod
    def trivial(cls, points: int) -> "WordGroup":
        return cls(np.zeros((0, points), POINT), np.arange(points, dtype=POINT)[None])


class Orders(NamedTuple):
    """A group is grown until it has the least order, and never beyond the most."""

    least: int
    most: int


def largest_order(space: WordSpace) -> int:
    return min(_LARGEST_ORDER, _MOST_IMAGE_WORDS // (space.points * -(-space.points // 64)))


@cache
def _hash_keys(points: int) -> np.ndarray:
    return np.random.default_rng(points).integers(-(2**63), 2**63, points)


class GroupMaker:
    """It makes groups with one stream of random numbers, and counts its work."""

    def __init__(self, dice: Dice) -> None:
        self.dice, self.work = dice, 0

    def _record(self, given: np.ndarray, most_order: int, least_moved: int) -> dict[str, Any]:
        points, slot_count = given.shape[1], 2 ** (2 * most_order).bit_length()
        return {
            **{"points": points, "most_order": most_order, "least_moved": least_moved},
            **{"given": np.ascontiguousarray(given, POINT), "given_count": len(given)},
            "elements": np.empty((most_order + 1, points), POINT),
            "generators": np.empty((_MOST_GENERATORS, points), POINT),
            **{"slots": np.full(slot_count, -1, np.int32), "slot_mask": slot_count - 1},
            **{"hashes": np.empty(most_order + 1, np.int64), "keys": _hash_keys(points), "tally": new_tally(self.dice)},
        }

    def _run(self, routine: str, record: dict[str, Any]) -> int:
        outcome = cpu_kernels.run(routine, **record)
        self.work += CALL_WORK + int(record["tally"][layout.TALLY_WORK])
        return outcome

    def _grown(
        self, given: np.ndarray, orders: Orders, least_moved: int, pool: np.ndarray, local: np.ndarray, work: int
    ) -> WordGroup | None:
        record = self._record(given, orders.most, least_moved)
        scratch = np.empty((2 + _MOST_GENERATORS, given.shape[1]), POINT)
        record |= {"least_order": orders.least, "most_work": work, "pool": pool, "pool_size": len(pool)}
        record |= {"locals": local, "local_count": len(local), "symbols": local.shape[1]}
        record |= {"marks": scratch[0], "queue": scratch[1], "conjugates": scratch[2:]}
        if not (order := self._run("codes.growing.grow", record)):
            return None
        count = record["tally"][layout.TALLY_GENERATORS]
        return WordGroup(record["generators"][:count].copy(), record["elements"][:order])

    def generated(self, generators: np.ndarray, most_order: int, least_moved: int = 0) -> WordGroup | None:
        """Return None if it is too large, or if some element moves too few points."""
        return self._grown(generators, Orders(0, most_order), least_moved, np.zeros(0, POINT), _NO_LOCALS, 0)

    def within(
        self, pool: np.ndarray, given: np.ndarray, orders: Orders, least_moved: int, work: int
    ) -> WordGroup | None:
        """Grow the given generators by products of the pool's elements, for at most so much work."""
        return self._grown(given, orders, least_moved, np.ascontiguousarray(pool, POINT), _NO_LOCALS, work)

    def above(
        self, space: WordSpace, given: np.ndarray, orders: Orders, least_moved: int, work: int
    ) -> WordGroup | None:
        """Grow the given generators by symmetries that normalise their group, for at most so much work."""
        return self._grown(given, orders, least_moved, np.zeros(0, POINT), space.local_symmetries, work)

    def of_elements(self, elements: np.ndarray) -> WordGroup:
        """Find a few generators for a group whose elements are listed."""
        group = self.generated(self.dice.permutation(elements), len(elements))
        assert group
        return group

    def on_cosets(self, group: WordGroup, degree: int) -> tuple[np.ndarray, int]:
        """Return generators of some action of a group on so many points, and how many of those they move."""
        record = self._record(group.generators, group.order, 0)
        actions = np.tile(np.arange(degree, dtype=POINT), (len(group.generators), 1))
        record |= {"actions": actions, "degree": degree, "leaders": np.empty(degree, np.int32)}
        record |= {name: np.empty(group.order, np.int32) for name in ("coset_of", "members")}
        record |= {name: np.zeros(layout.COSET_GENERATORS, np.int32) for name in ("trial", "subgroup")}
        return actions, self._run("codes.cosets.act_on_cosets", record)
