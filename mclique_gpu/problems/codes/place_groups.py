"""Random small groups that permute the places of a word.

Random permutations nearly always generate a group that is far too large, so each kind starts from some structure.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from mclique_gpu.graph.words import POINT
from mclique_gpu.problems.codes import classical
from mclique_gpu.problems.codes.classical import POOL_SIZE, Entry, Parent
from mclique_gpu.problems.codes.groups import GroupMaker, Orders, WordGroup
from mclique_gpu.problems.symmetry.subgroups import Dice, pick

_MOST_LEFT_OVER = 4  # places that a parent's copies do not cover
_WORK_FOR_AN_IMAGE = 12  # of the largest group that is allowed. It pays for about that many failures.
_LEAST_WORK = 50_000
_ABSTRACT_POINTS = 64  # of a group that will act on other points
_ACTIONS_TRIED = 3

Kind = Callable[[GroupMaker, int, Orders], np.ndarray]  # It returns generators on so many places.


def growing_work(points: int, orders: Orders) -> int:
    return _LEAST_WORK + _WORK_FOR_AN_IMAGE * points * min(orders.most, 1024)


def least_moved(places: int) -> int:
    """An element that moves few places spoils nearly every orbit. Those of an affine space may move only half."""
    return (places - _MOST_LEFT_OVER + 1) // 2


def _padded(permutations: np.ndarray, places: int) -> np.ndarray:
    padded = np.tile(np.arange(places, dtype=POINT), (len(permutations), 1))
    padded[:, : permutations.shape[1]] = permutations
    return padded


def _on_copies(inner: np.ndarray, outer: np.ndarray) -> np.ndarray:
    """Combine permutations `[element, copy, point]` within the copies with those that move the copies."""
    return (outer[:, :, None] * inner.shape[2] + inner).reshape(len(inner), outer.shape[1] * inner.shape[2])


def _diagonal(parent: Parent, copies: int) -> Parent:
    return Parent(*(_on_copies(each[:, None], np.arange(copies, dtype=POINT)[None]) for each in parent))


@cache
def _covering(places: int, families: tuple[str, ...]) -> tuple[list[Entry], np.ndarray]:
    """Return the parents whose copies nearly cover the places, and running totals of their chances."""
    entries = [each for each in classical.catalogue(places) if each.family in families and each.degree > 1]
    entries = [each for each in entries if places % each.degree <= _MOST_LEFT_OVER] or classical.catalogue(places)
    chances = np.cumsum([each.degree**0.75 / (1 + places % each.degree) ** 0.5 for each in entries])
    return entries, chances / chances[-1]


def _covering_parent(places: int, dice: Dice, *families: str) -> Parent:
    entries, chances = _covering(places, families or ("residues", "affine", "projective"))
    return entries[chances.searchsorted(dice.random())].built()


@cache
def _of_degree(degree: int) -> list[Entry]:
    return [each for each in classical.catalogue(degree) if each.degree == degree]


def _any_pool(degree: int, dice: Dice) -> np.ndarray:
    return dice.permutation(pick(_of_degree(degree), dice).built().pool)


def _subgroup(maker: GroupMaker, parent: Parent, places: int, orders: Orders) -> np.ndarray:
    """Half of the subgroups hold all the translations. The places that are left over may be moved too."""
    dice, pool, left_over = maker.dice, _padded(parent.pool, places), places - parent.degree
    if left_over > 1 and dice.integers(2):
        pool[:, parent.degree :] = parent.degree + _any_pool(left_over, dice)
    given = _padded(parent.translations[: None if dice.integers(2) else 0], places)
    limits = orders, least_moved(places), growing_work(places, orders)
    group = maker.within(pool, given, *limits) or maker.within(pool, given[:0], *limits)
    assert group
    return group.generators


def affine(maker: GroupMaker, places: int, orders: Orders) -> np.ndarray:
    parent = _covering_parent(places, maker.dice, "residues", "affine")
    return _subgroup(maker, _diagonal(parent, places // parent.degree), places, orders)


def projective(maker: GroupMaker, places: int, orders: Orders) -> np.ndarray:
    parent = _covering_parent(places, maker.dice, "projective")
    return _subgroup(maker, _diagonal(parent, places // parent.degree), places, orders)


def direct_product(maker: GroupMaker, places: int, orders: Orders) -> np.ndarray:
    """One parent acts alike on all its copies, and another moves the copies, or all but one of them."""
    dice = maker.dice
    inner = _covering_parent(places, dice)
    copies = places // inner.degree
    outer = _padded(_any_pool(copies - 1 if copies > 2 and dice.integers(4) == 0 else copies, dice), copies)
    parent = Parent(_on_copies(inner.pool[:, None], outer), _diagonal(inner, copies).translations)
    return _subgroup(maker, parent, places, orders)


def wreath_product(maker: GroupMaker, places: int, orders: Orders) -> np.ndarray:
    """One parent acts on each copy by itself, and another moves the copies."""
    dice = maker.dice
    inner = _covering_parent(places, dice)
    copies = places // inner.degree
    pool = _on_copies(inner.pool[dice.integers(POOL_SIZE, size=(POOL_SIZE, copies))], _any_pool(copies, dice))
    return _subgroup(maker, Parent(pool, _diagonal(inner, copies).translations), places, orders)


def cyclic(maker: GroupMaker, places: int, orders: Orders) -> np.ndarray:
    """Return one rotation of equal cycles, with shorter ones that divide them on most of the other places."""
    dice, images, first = maker.dice, np.arange(places, dtype=POINT), 0
    length = round(2 * max(min(places, orders.most) / 2, 1) ** dice.random())
    for cycle in range(length, 1, -1):
        while length % cycle == 0 and first + cycle <= places and (2 * first < places or dice.integers(5)):
            images[first : first + cycle] = np.roll(images[first : first + cycle], 1)
            first += cycle
    return images[None]


def acting_anew(maker: GroupMaker, group: WordGroup, places: int) -> np.ndarray:
    """Return generators of the same abstract group, or of an image of it, with other orbits."""
    for _ in range(_ACTIONS_TRIED):
        generators, moved = maker.on_cosets(group, places)
        if places - moved <= _MOST_LEFT_OVER:
            break
    return generators


def on_cosets(maker: GroupMaker, places: int, orders: Orders) -> np.ndarray:
    """Draw a group on any number of points, and let it act on the cosets of its subgroups."""
    dice = maker.dice
    degree = int(dice.integers(3, max(min(places + places // 4, orders.most, _ABSTRACT_POINTS), 3) + 1))
    kind = pick([affine, affine, projective, direct_product, direct_product, wreath_product], dice)
    group = maker.generated(kind(maker, degree, orders), orders.most)
    assert group
    return acting_anew(maker, group, places)


KINDS: dict[str, Kind] = {
    "affine": affine,
    "projective": projective,
    "direct product": direct_product,
    "wreath product": wreath_product,
    "cyclic": cyclic,
    "on cosets": on_cosets,
}
