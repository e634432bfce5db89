"""Spaces with nearby parameters, whose codes give codes of this space by shortening, puncturing or lengthening."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mclique_gpu.graph.words import POINT, WordSpace
from mclique_gpu.problems.symmetry.subgroups import Dice

_MOST_WORDS = 2**26  # of a relative


class Symmetric(NamedTuple):
    """These are the words of a code, and all the elements of a group that keeps it."""

    space: WordSpace
    words: np.ndarray
    elements: np.ndarray


Step = Callable[[Symmetric, Dice], Symmetric]


def _without_place(code: Symmetric, place: int, words: np.ndarray, elements: np.ndarray, apart: int) -> Symmetric:
    """Delete a place, which those elements fix. Either all of those words have a point there, or none has."""
    space = code.space
    place_of = np.arange(space.points) // space.symbols
    renumbered = (np.arange(space.points) - space.symbols * (place_of > place)).astype(POINT)
    left = renumbered[words[place_of[words] != place]].reshape(len(words), -1)
    smaller = replace(space, places=space.places - 1, size=left.shape[1], apart=apart)
    return Symmetric(smaller, left, renumbered[elements[:, place_of != place]])


def _shortened(code: Symmetric, dice: Dice, keeps_holders: bool) -> Symmetric:
    holders = np.bincount(code.words.ravel(), minlength=code.space.points) + dice.random(code.space.points)
    point = int(holders.argmax() if keeps_holders else holders.argmin())
    words = code.words[(code.words == point).any(axis=1) == keeps_holders]
    elements = code.elements[code.elements[:, point] == point]
    return _without_place(code, point // code.space.symbols, words, elements, code.space.apart)


def keep_holders(code: Symmetric, dice: Dice) -> Symmetric:
    """Shorten the code to the words that have its commonest point."""
    return _shortened(code, dice, True)


def drop_holders(code: Symmetric, dice: Dice) -> Symmetric:
    """Shorten a code of constant weight to the words that lack its rarest point."""
    return _shortened(code, dice, False)


def puncture(code: Symmetric, dice: Dice) -> Symmetric:
    space = code.space
    place = int(dice.integers(space.places))
    elements = code.elements[code.elements[:, place * space.symbols] // space.symbols == place]
    return _without_place(code, place, code.words, elements, space.apart - 1)


def add_place(code: Symmetric, _: Dice) -> Symmetric:
    """Lengthen the code by a place in which no word has a point."""
    space = replace(code.space, places=code.space.places + 1)
    new_points = np.tile(np.arange(code.space.points, space.points, dtype=POINT), (len(code.elements), 1))
    return Symmetric(space, code.words, np.hstack([code.elements, new_points]))


def add_point(code: Symmetric, dice: Dice) -> Symmetric:
    """Lengthen the code by a place in which all words have the same point."""
    space, words, elements = add_place(code, dice)
    words = np.hstack([words, np.full((len(words), 1), code.space.points, POINT)])
    return Symmetric(replace(space, size=space.size + 1), words, elements)


def add_parity(code: Symmetric, dice: Dice) -> Symmetric:
    """Lengthen a binary code of odd distance by a parity bit, which makes the distance even."""
    space, words, elements = add_point(code, dice)
    words[:, -1] += code.words.sum(axis=1) % 2
    elements[:, -2:] ^= (code.elements[:, ::2].sum(axis=1) % 2)[:, None]
    return Symmetric(replace(space, apart=space.apart + 1), words, elements)


class Relative(NamedTuple):
    space: WordSpace
    steps: tuple[Step, ...]  # from there to here
    share: float  # of a code's words, which at least are left after those steps

    def brought_home(self, words: np.ndarray, elements: np.ndarray, dice: Dice) -> Symmetric:
        code = Symmetric(self.space, words, elements)
        for step in self.steps:
            code = step(code, dice)
        return code


def _of_constant_weight(home: WordSpace) -> list[Relative]:
    places, size = home.places, home.size

    def near(more_places: int, more_ones: int, share: float, *steps: Step) -> Relative:
        return Relative(replace(home, places=places + more_places, size=size + more_ones), steps, share)

    without, having = (places + 1 - size) / (places + 1), (size + 1) / (places + 1)
    return [
        near(1, 0, without, drop_holders),
        near(1, 1, having, keep_holders),
        near(2, 0, without * (places + 2 - size) / (places + 2), drop_holders, drop_holders),
        near(2, 1, having * (places + 1 - size) / (places + 2), drop_holders, keep_holders),
        near(-1, 0, 1, add_place),
        near(-2, 0, 1, add_place, add_place),
        near(-1, -1, 1, add_point),
    ]


def _of_any_weight(home: WordSpace) -> list[Relative]:
    def near(more_places: int, more_apart: int, share: float, *steps: Step) -> Relative:
        places = home.places + more_places
        return Relative(replace(home, places=places, size=places, apart=home.apart + more_apart), steps, share)

    found = [near(1, 0, 1 / home.symbols, keep_holders), near(-1, 0, 1, add_point)]
    if home.symbols == 2 and home.apart % 2 == 0:
        return [near(-1, -1, 1, add_parity), *found]
    return [near(1, 1, 1, puncture), *found]


def relatives_of(home: WordSpace) -> list[Relative]:
    """The first is the space itself. Keller's rule has no others, since his cliques do not shorten."""
    if home.needs_opposites:
        found = []
    else:
        found = _of_constant_weight(home) if home.has_constant_weight else _of_any_weight(home)
    fit = [each for each in found if 1 < each.space.apart <= each.space.size <= each.space.points - each.space.apart]
    return [Relative(home, (), 1), *(each for each in fit if each.space.word_count <= _MOST_WORDS)]
