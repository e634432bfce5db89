"""Lets a group act on other points: on the cosets of some random subgroups."""

from typing import Any

from cpu_fallback.codes.elements import Group, element_of, generate, generator_of, number_of_product
from cpu_fallback.core.randomness import random_below
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.layout import COSET_GENERATORS, TALLY_GENERATORS, TALLY_ORDER

_TRIES = 12  # of subgroups for one orbit


@inlined
def label_coset(group: Group, subgroup: Any, leader: int, label: int) -> int:
    """Label the coset of an element, and return its size. The subgroup is given by its generators' numbers."""
    group.coset_of[leader], group.members[0] = label, leader
    at, size = 0, 1
    while at < size:
        for place in range(COSET_GENERATORS):
            if subgroup[place]:
                first, second = element_of(group, subgroup[place]), element_of(group, group.members[at])
                member = number_of_product(group, first, second)
                if group.coset_of[member] < 0:
                    group.coset_of[member], group.members[size] = label, member
                    size += 1
        at += 1
    return size


@inlined
def forget_labels(group: Group) -> None:
    for number in range(group.tally[TALLY_ORDER]):
        group.coset_of[number] = -1


@inlined
def random_element(group: Group) -> int:
    """Return its number. Powers are common, since they generate the smaller subgroups."""
    first = power = random_below(group.tally, group.tally[TALLY_ORDER])
    for _ in range(random_below(group.tally, 4)):
        power = number_of_product(group, element_of(group, power), element_of(group, first))
    return power


@inlined
def choose_subgroup(group: Group, most_cosets: int) -> int:
    """Of a few random subgroups, choose the one with the most cosets up to that limit. Return their count."""
    best = tried = 0
    wanted = 1 + random_below(group.tally, 5)
    for _ in range(_TRIES):
        count = random_below(group.tally, COSET_GENERATORS + 1)
        for place in range(COSET_GENERATORS):
            group.trial[place] = random_element(group) if place < count else 0
        forget_labels(group)
        cosets = group.tally[TALLY_ORDER] // label_coset(group, group.trial, 0, 0)
        if 1 < cosets <= most_cosets:
            tried += 1
            for place in range(COSET_GENERATORS if cosets > best else 0):
                group.subgroup[place] = group.trial[place]
            best = max(best, cosets)
        if tried == wanted or best == most_cosets:
            break
    return best


@inlined
def add_orbit(group: Group, first: int) -> None:
    """Write how each generator moves the chosen subgroup's cosets, which become the points from `first` on."""
    forget_labels(group)
    point = first
    for number in range(group.tally[TALLY_ORDER]):
        if group.coset_of[number] < 0:
            label_coset(group, group.subgroup, number, point)
            group.leaders[point] = number
            point += 1
    for number in range(group.tally[TALLY_GENERATORS]):
        for coset in range(first, point):
            image = number_of_product(group, element_of(group, group.leaders[coset]), generator_of(group, number))
            group.actions[number * group.degree + coset] = group.coset_of[image]


def act_on_cosets(group: Group) -> int:
    """Fill `actions`, whose rows start as identities of `degree` points. Return how many points are moved."""
    moved = 0
    cosets = choose_subgroup(group, group.degree) if generate(group) else 0
    while cosets:
        add_orbit(group, moved)
        moved += cosets
        if moved + cosets > group.degree or random_below(group.tally, 3) == 0:
            cosets = choose_subgroup(group, group.degree - moved) if moved + 1 < group.degree else 0
    return moved
