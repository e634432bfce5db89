"""Permutation groups, known only by generators and random elements. A permutation lists each vertex's image."""

import math
from collections.abc import Iterable
from functools import reduce
from typing import NamedTuple

import numpy as np

from cpu_fallback import layout
from mclique_gpu.devices import cpu_kernels

_SMALLEST_POOL, _FIRST_MIXES = 5, 3  # for each member of the pool
_SUBGROUPS_GENERATORS, _INVOLUTION_TRIES, _DEEPEST_TREE = 4, 6, 40


def new_tally(dice: np.random.Generator) -> np.ndarray:
    """Return the array in which a routine keeps its random state and its counts."""
    tally = np.zeros(layout.TALLY_SIZE, np.int64)
    tally[layout.TALLY_RANDOM] = dice.bit_generator.random_raw() >> 1
    return tally


def _multiplied(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    cpu_kernels.run("symmetry.permutations.multiply", first, second, len(first), both := np.empty_like(first))
    return both


def product(*permutations: np.ndarray) -> np.ndarray:
    """The first acts first."""
    return reduce(_multiplied, permutations)


def inverse(permutation: np.ndarray) -> np.ndarray:
    cpu_kernels.run(
        "symmetry.permutations.invert", permutation, len(permutation), undoing := np.empty_like(permutation)
    )
    return undoing


class Cycles:
    """Of one permutation."""

    def __init__(self, permutation: np.ndarray) -> None:
        count = len(permutation)
        self._members, lengths = np.empty(count, np.int32), np.empty(count + 1, np.int32)
        arguments = permutation, count, np.zeros(count, np.int8), self._members, lengths
        self._lengths = lengths[: cpu_kernels.run("symmetry.permutations.list_cycles", *arguments)]
        self._counts = np.bincount(self._lengths)
        self._distinct = np.flatnonzero(self._counts).tolist()
        self.order = math.lcm(*self._distinct)

    def prime_powers(self) -> list[list[int]]:
        """For each prime that divides the order, give its powers that do."""
        left, found, prime = self.order, [], 1
        while left > 1:
            prime, powers = prime + 1, [1]
            while left % prime == 0:
                left //= prime
                powers.append(powers[-1] * prime)
            found += [powers[1:]] if powers[1:] else []
        return found

    def power(self, exponent: int) -> np.ndarray:
        shifts, power = np.zeros(self._distinct[-1] + 1, np.int32), np.empty_like(self._members)
        shifts[self._distinct] = [exponent % length for length in self._distinct]
        arguments = self._members, self._lengths, len(self._lengths), shifts, power
        cpu_kernels.run("symmetry.permutations.turn_cycles", *arguments)
        return power

    def fixed_by_power_of_order(self, order: int) -> int:
        """Return how many vertices that power leaves where they are."""
        return sum(length * int(self._counts[length]) for length in self._distinct if self.order // order % length == 0)

    def power_of_order(self, order: int) -> np.ndarray:
        return self.power(self.order // order)


class Orbits(NamedTuple):
    orbit_of: np.ndarray  # by vertex
    members: np.ndarray  # one orbit's after another's
    ends: np.ndarray  # of each orbit in `members`


def orbits_of(generators: np.ndarray) -> Orbits:
    count, vertices = generators.shape
    orbit_of, members, ends = (
        np.full(vertices, -1, np.int32),
        np.empty(vertices, np.int32),
        np.empty(vertices, np.int32),
    )
    orbits = cpu_kernels.run("symmetry.permutations.list_orbits", generators, count, vertices, orbit_of, members, ends)
    return Orbits(orbit_of, members, ends[:orbits])


class Group:
    """Its subgroups come from random elements, so they may differ from what their names say."""

    def __init__(self, generators: Iterable[np.ndarray], mixed: bool = False) -> None:
        """Generators are `mixed` if they are random elements already."""
        self.pool = list(generators)
        self._mixes = 0 if mixed else _FIRST_MIXES * max(len(self.pool), _SMALLEST_POOL)
        self.pool += [self.pool[at % len(self.pool)] for at in range(_SMALLEST_POOL - len(self.pool))]
        self.products = 0  # a measure of its work

    def copy(self) -> "Group":
        """Make a copy for another thread."""
        return Group(self.pool, mixed=True)

    def random(self, dice: np.random.Generator) -> np.ndarray:
        """Draw an element by product replacement. The pool always generates the group."""
        pool, mixes, self._mixes = self.pool, self._mixes + 2, 0
        for draw in dice.integers(len(pool) * (len(pool) - 1), size=mixes).tolist():
            step, place = divmod(draw, len(pool))
            pool[place] = product(pool[place], pool[(place + 1 + step) % len(pool)])
        self.products += mixes
        return pool[place]

    def cycles(self, dice: np.random.Generator) -> Cycles:
        """Return the cycles of a random element."""
        self.products += 6
        return Cycles(self.random(dice))

    def involution(self, dice: np.random.Generator) -> np.ndarray | None:
        for _ in range(_INVOLUTION_TRIES):
            if (cycles := self.cycles(dice)).order % 2 == 0:
                return cycles.power_of_order(2)
        return None

    def centraliser(self, involution: np.ndarray, dice: np.random.Generator) -> "Group":
        """Return the elements that commute with an involution, by Bray's method."""
        found = []
        for _ in range(_SUBGROUPS_GENERATORS):
            element = self.random(dice)
            commutator = Cycles(product(involution, inverse(element), involution, element))
            half = commutator.power(commutator.order // 2)
            found.append(product(element, half) if commutator.order % 2 else half)
            self.products += 11
        return Group([involution, *found])

    def stabiliser(self, vertex: int, dice: np.random.Generator) -> "Group":
        """Most likely the elements that fix a vertex, by Schreier's lemma. A proof must check each one."""
        self.random(dice)
        generators, count = np.array(self.pool[: 2 * _SMALLEST_POOL]), len(self.pool[0])
        parents, found = np.full(count, -1, np.int32), []
        arguments = generators, len(generators), count, vertex, parents, np.empty(count, np.int32)
        cpu_kernels.run("symmetry.permutations.grow_tree", *arguments)
        for _ in range(_SUBGROUPS_GENERATORS):
            element, path = self.random(dice), list[np.ndarray]()
            image = int(element[vertex])
            while image != vertex and parents[image] >= 0 and len(path) < _DEEPEST_TREE:
                generator, image = divmod(int(parents[image]), count)
                path.append(generators[generator])
            found.append(product(element, inverse(product(*path[::-1]))) if path else element)
            self.products += len(path) + 6
        return Group(found, mixed=True)
