"""Code graphs, groups and orbits, in plain Python. A word is a text, or a set of points where a group acts on it."""

import re
from functools import cache
from itertools import combinations, product


@cache
def definition(name):
    """Return a built-in graph's words in their order, and its test of adjacency."""
    family, numbers = re.match("[a-z]+", name)[0], list(map(int, re.findall("[0-9]+", name)))
    length = numbers[0]
    symbols = 4 if family == "keller" else numbers[2] if "q" in name else 2
    distance = 2 if family == "keller" else numbers[2 if family == "johnson" else 1]

    def adjacent(first, second):
        differences = [abs(int(a, 36) - int(b, 36)) for a, b in zip(first, second, strict=True) if a != b]
        return len(differences) >= distance and (family != "keller" or 2 in differences)

    words = list(map("".join, product("0123456789abcdefghijklmnopqrstuvwxyz"[:symbols], repeat=length)))
    if family == "johnson":
        words = [word for word in words if word.count("1") == numbers[1]]
    if family == "keller":
        words = [word for word in words if adjacent(word, "0" * length)]
    return words, adjacent


def least_distance(numbers):
    """Return the least distance between binary words."""
    return min((first ^ second).bit_count() for first, second in combinations(numbers, 2))


def words_of(space):
    if space.symbols == 1:
        return list(map(frozenset, combinations(range(space.places), space.size)))
    choices = [range(place * space.symbols, (place + 1) * space.symbols) for place in range(space.places)]
    return list(map(frozenset, product(*choices)))


def fit(space, first, second):
    is_opposed = not space.needs_opposites or any(point ^ 2 in second for point in first)
    return len(first - second) >= space.apart and is_opposed


def is_a_code(space, words):
    return all(fit(space, *pair) for pair in combinations(map(frozenset, words), 2))


def closure(generators, points):
    elements = [tuple(range(points))]
    known = set(elements)
    for element in elements:
        for generator in generators:
            if (moved := tuple(generator[image] for image in element)) not in known:
                known.add(moved)
                elements.append(moved)
    return known


def orbit_of(elements, word):
    return frozenset(frozenset(element[point] for point in word) for element in elements)


def good_orbits(space, elements):
    orbits, left = set(), set(words_of(space))
    while left:
        orbits.add(orbit := orbit_of(elements, left.pop()))
        left -= orbit
    return {orbit for orbit in orbits if is_a_code(space, orbit)}


def largest_cap(triples, orbits):
    """Return the most points in some of the orbits that hold no whole triple."""
    caps = [frozenset()]
    for orbit in orbits:
        caps += [cap | orbit for cap in caps if not any(triple <= cap | orbit for triple in triples)]
    return max(map(len, caps))
