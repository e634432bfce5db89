"""Random subgroups that are small enough to be of use.

Two random symmetries nearly always generate a group that is far too large. So subgroups are drawn from a *parent*,
which is the whole group, or a stabiliser or a centraliser within it.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from mclique_gpu.problems.symmetry.groups import Cycles, Group

Dice = np.random.Generator
Item = TypeVar("Item")

_MOST_GENERATORS = 5


class Subgroup(NamedTuple):
    generators: np.ndarray
    parent: np.ndarray  # its generators


def pick(items: Sequence[Item], dice: Dice) -> Item:
    return items[int(dice.integers(len(items)))]


def _of_any_order(group: Group, dice: Dice) -> np.ndarray:
    cycles, order = group.cycles(dice), 1
    for powers in cycles.prime_powers():
        order *= pick([1, *powers, powers[-1]], dice)
    return cycles.power_of_order(order if order > 1 else cycles.order)


def _of_prime_power_order(group: Group, dice: Dice) -> np.ndarray:
    cycles = group.cycles(dice)
    return cycles.power_of_order(pick(pick(cycles.prime_powers() or [[1]], dice), dice))


def _of_prime_order(group: Group, dice: Dice) -> np.ndarray:
    cycles = group.cycles(dice)
    return cycles.power_of_order(pick(cycles.prime_powers() or [[1]], dice)[0])


def _of_order_two(group: Group, dice: Dice) -> np.ndarray:
    return group.random(dice) if (involution := group.involution(dice)) is None else involution


# The steps from the whole group to a parent: "s" to a vertex's stabiliser, and "c" to an involution's centraliser.
DESCENTS = "", "s", "ss", "sss", "c", "cc", "ccc", "cs", "sc"
# What makes each generator.
RECIPES: dict[str, tuple[Callable[[Group, Dice], np.ndarray], ...]] = {
    "cyclic": (_of_any_order,),
    "prime power": (_of_prime_power_order,),
    "dihedral": (_of_order_two,) * 2,
    "two generators": (_of_any_order, _of_prime_order),
    "three generators": (_of_prime_order,) * 3,
    "whole parent": (Group.random,) * 3,
}
CHANGES = "shrink", "grow", "grow in a centraliser", "exchange"


def drawn(whole: Group, descent: str, recipes: Sequence[str], dice: Dice) -> tuple[list[Subgroup], int]:
    """Draw a subgroup by each recipe, from one parent. Also the count of products."""
    parent, products, central = whole.copy(), 0, list[np.ndarray]()
    for step in descent:
        involution, larger = parent.involution(dice) if step == "c" else None, parent
        if involution is None:
            parent = parent.stabiliser(int(dice.integers(len(parent.pool[0]))), dice)
        else:
            parent, central = parent.centraliser(involution, dice), [*central, involution]
        products += larger.products
    found = []
    for recipe in recipes:  # Involutions that commute with the rest keep a subgroup small.
        generators = [
            *(make(parent, dice) for make in RECIPES[recipe]),
            *(each for each in central if dice.integers(2)),
        ]
        found.append(Subgroup(np.array(generators), np.array(parent.pool[:_MOST_GENERATORS])))
    return found, products + parent.products


def of_prime_orders(whole: Group, elements: int, dice: Dice) -> tuple[list[Subgroup], int]:
    """One for each order and count of fixed vertices that so many elements show. Also the count of products.

    A clique with any symmetry has one of prime order, and there are few kinds of those.
    """
    whole, found = whole.copy(), dict[tuple[int, int], Subgroup]()
    involution = whole.involution(dice)  # Rare kinds of involution are common in a centraliser.
    parents = [whole] if involution is None else [whole, whole.centraliser(involution, dice)]
    for parent in parents:
        for _ in range(elements // len(parents)):
            cycles = parent.cycles(dice)
            for prime, *_ in cycles.prime_powers():
                if (kind := (prime, cycles.fixed_by_power_of_order(prime))) not in found:
                    generators = cycles.power_of_order(prime)[None]
                    found[kind] = Subgroup(generators, np.array(parent.pool[:_MOST_GENERATORS]))
    return list(found.values()), sum(parent.products for parent in parents)


def changed(whole: Group, subgroup: Subgroup, change: str, dice: Dice) -> tuple[Subgroup, int]:
    """It also returns the count of products."""
    whole, own, parent = whole.copy(), Group(subgroup.generators), Group(subgroup.parent, mixed=True)
    generators = list(subgroup.generators)
    if change in ("shrink", "exchange") and len(generators) == 1:
        cycles = Cycles(generators[0])
        generators = [cycles.power(pick(cycles.prime_powers() or [[1]], dice)[0])]
    elif change in ("shrink", "exchange"):
        generators = [_of_any_order(own, dice) for _ in range(dice.integers(1, len(generators)))]
    elif len(generators) >= _MOST_GENERATORS:
        generators = [own.random(dice) for _ in range(_MOST_GENERATORS - 1)]
    if change == "grow in a centraliser" and (involution := own.involution(dice)) is not None:
        parent = whole.centraliser(involution, dice)
    if change != "shrink":
        generators.append(_of_prime_order(parent, dice))
    found = Subgroup(np.array(generators), np.array(parent.pool[:_MOST_GENERATORS]))
    return found, own.products + parent.products + whole.products
