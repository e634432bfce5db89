"""The bounds that follow from a family's definition. Each is a chain of the rules in `docs/proofs.md`."""

from functools import lru_cache
from math import comb
from typing import NamedTuple

from mclique_gpu.graph.rules import Rule
from mclique_gpu.graph.words import WordSpace

Chain = tuple[tuple[str, int | None], "Chain | None"]  # a line's letter and number, and the lines after it


class Bound(NamedTuple):
    """No code has more words."""

    words: int
    chain: Chain

    def lines(self) -> list[tuple[str, int | None]]:
        found, chain = list[tuple[str, int | None]](), self.chain
        while True:
            found.append(chain[0])
            if chain[1] is None:
                return found
            chain = chain[1]


def _last(letter: str, words: int, number: int | None = None) -> Bound:
    return Bound(words, ((letter, number), None))


def _from(letter: str, smaller: Bound, factor: int = 1, divisor: int = 1) -> Bound:
    return Bound(smaller.words * factor // divisor, ((letter, None), smaller.chain))


def _least(bounds: list[Bound]) -> Bound:
    return min(bounds, key=lambda bound: bound.words)


def _is_too_crowded(words: int, points: int, size: int, most_shared: int) -> bool:
    """However evenly so many words use the points, some two share too many."""
    each, more = divmod(words * size, points)
    return points * each * (each - 1) + 2 * each * more > most_shared * words * (words - 1)


def _by_crowding(points: int, size: int, apart: int) -> list[Bound]:
    """This is Johnson's second bound. For words with a point in each place, it is Plotkin's."""
    most_shared = size - apart
    if (excess := size**2 - most_shared * points) <= 0:
        return []
    words = points * apart // excess
    while _is_too_crowded(words, points, size, most_shared):
        words -= 1
    return [_last("q", words, words + 1)]


def _of_constant_weight(places: int, weight: int, apart: int) -> Bound:
    known: dict[tuple[int, int], Bound] = {}  # by the counts of ones and zeros
    for ones in range(min(apart - 1, weight), weight + 1):
        for zeros in range(min(apart - 1, places - weight), places - weight + 1):
            if min(ones, zeros) < apart:
                known[ones, zeros] = _last("i", 1)
                continue
            by_ones = _from("j", known[ones - 1, zeros], ones + zeros, ones)
            by_zeros = _from("k", known[ones, zeros - 1], ones + zeros, zeros)
            known[ones, zeros] = _least([by_ones, by_zeros, *_by_crowding(ones + zeros, ones, apart)])
    return known[weight, places - weight]


def _by_spheres(places: int, symbols: int, apart: int) -> Bound:
    """An even distance is first made odd by puncturing."""
    if apart % 2 == 0:
        return _from("y", _by_spheres(places - 1, symbols, apart - 1))
    sphere = sum(comb(places, each) * (symbols - 1) ** each for each in range(apart // 2 + 1))
    return _last("w", symbols**places // sphere)


def _of_any_weight(places: int, symbols: int, apart: int) -> Bound:
    bound = _last("i", 1)
    for length in range(apart, places + 1):
        shortened = _from("j", bound, symbols)
        bound = _least([_by_spheres(length, symbols, apart), *_by_crowding(length * symbols, length, apart), shortened])
    if symbols == 2 and apart % 2:
        return _least([bound, _from("a", _of_any_weight(places + 1, symbols, apart + 1))])
    return bound


@lru_cache(256)
def bound_of(space: WordSpace) -> Bound:
    if space.needs_opposites:
        return _last("h", 2**space.places)
    if space.has_constant_weight:
        return _of_constant_weight(space.places, space.size, space.apart)
    return _of_any_weight(space.places, space.symbols, space.apart)


def clique_bound(rule: Rule) -> int:
    """No clique of the graph has more vertices."""
    return bound_of(rule.space).words - len(rule.implied)
