"""Random groups of symmetries of a space of words: new ones, and those near a group that did well."""

from collections.abc import Callable

import numpy as np

from mclique_gpu.graph.words import WordSpace
from mclique_gpu.problems.codes import linear, place_groups
from mclique_gpu.problems.codes.groups import GroupMaker, Orders, WordGroup, largest_order
from mclique_gpu.problems.codes.place_groups import Kind, growing_work

_SPREAD = 4  # A drawn group's order is up to so many times the least that is wanted.
_MOST_INDEX = 8  # of a group in the next one above it

Lift = Callable[[GroupMaker, WordSpace, Kind, Orders], np.ndarray]  # It returns generators on the points.


def _least_moved(space: WordSpace) -> int:
    """An element that moves fewer points takes no word far enough from itself."""
    by_places = place_groups.least_moved(space.places) if space.has_constant_weight else 0
    return max(2 * space.apart, by_places)


def _some_of(orders: Orders, maker: GroupMaker, space: WordSpace) -> Orders:
    """Return the orders for the part of a group that moves the places."""
    least = round(min(orders.least, 8 * space.places) ** maker.dice.random())
    return Orders(max(least, 2), max(least, 2) * _SPREAD)


def _plain(maker: GroupMaker, space: WordSpace, kind: Kind, orders: Orders) -> np.ndarray:
    return space.symmetries(kind(maker, space.places, orders))


def _twisted(maker: GroupMaker, space: WordSpace, kind: Kind, orders: Orders) -> np.ndarray:
    """The generators rename symbols too: each in all places alike, or the first alone in each place by itself."""
    dice, local = maker.dice, space.local_symmetries
    on_places = kind(maker, space.places, _some_of(orders, maker, space))
    if dice.integers(3) == 0:
        return space.symmetries(on_places, local[dice.integers(len(local), size=(len(on_places), 1))])
    return space.symmetries(on_places[:1], local[dice.integers(len(local), size=space.places)])


def _with_an_invariant_code(maker: GroupMaker, space: WordSpace, kind: Kind, orders: Orders) -> np.ndarray:
    on_places = maker.generated(kind(maker, space.places, some := _some_of(orders, maker, space)), some.most)
    return linear.with_an_invariant_code(maker, space, on_places or WordGroup.trivial(space.places), orders)


def _linear(maker: GroupMaker, space: WordSpace, _: Kind, orders: Orders) -> np.ndarray:
    return linear.random_subcode(maker, space, orders)


def lifts_for(space: WordSpace) -> list[Lift]:
    """Return the ways from a kind of group of the places to a group of the points."""
    if space.has_constant_weight:
        return [_plain]
    return [_plain, _twisted, _with_an_invariant_code, *([_linear] if space.symbols % 2 == 0 else [])]


def _grown(maker: GroupMaker, space: WordSpace, generators: np.ndarray, orders: Orders) -> WordGroup | None:
    orders = Orders(orders.least, min(orders.most, largest_order(space)))
    return maker.above(space, generators, orders, _least_moved(space), growing_work(space.points, orders))


def drawn(maker: GroupMaker, space: WordSpace, kind: Kind, lift: Lift, least_order: int) -> WordGroup | None:
    """Return a new group. If its kind gives one that is too small, it grows within its normaliser."""
    orders = Orders(least_order, min(_SPREAD * least_order, largest_order(space)))
    group = _grown(maker, space, lift(maker, space, kind, orders), orders)
    return group if group and 2 * group.order > least_order else None


def below(maker: GroupMaker, group: WordGroup, index: float) -> WordGroup:
    """Return a proper subgroup of about that index, or of a larger one."""
    orders = Orders(int(group.order / index), max(group.order // 2, 1))
    subgroup = maker.within(
        group.elements, group.generators[:0], orders, 0, growing_work(group.elements.shape[1], orders)
    )
    assert subgroup
    return subgroup


def within(maker: GroupMaker, _: WordSpace, group: WordGroup) -> WordGroup:
    """Return a large subgroup."""
    return below(maker, group, 2 * 2 ** maker.dice.random())


def above(maker: GroupMaker, space: WordSpace, group: WordGroup) -> WordGroup | None:
    """Return a larger group in which this one is normal."""
    larger = _grown(maker, space, group.generators, Orders(group.order + 1, _MOST_INDEX * group.order))
    return larger if larger and larger.order > group.order else None


def beside(maker: GroupMaker, space: WordSpace, group: WordGroup) -> WordGroup | None:
    """Return a group of about the same order, which shares a subgroup with this one."""
    subgroup = below(maker, group, 2 * 3 ** maker.dice.random())
    return _grown(maker, space, subgroup.generators, Orders(2 * group.order // 3 + 1, 2 * group.order))


def acting_anew(maker: GroupMaker, space: WordSpace, group: WordGroup) -> WordGroup | None:
    """Return the same abstract group, with other orbits on the places."""
    generators = space.symmetries(place_groups.acting_anew(maker, group, space.places))
    return _grown(maker, space, generators, Orders(group.order, 2 * group.order))
