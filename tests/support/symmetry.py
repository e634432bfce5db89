"""Graphs with symmetry, and ways to reach the code that uses it."""

from dataclasses import replace
from itertools import permutations

import numpy as np

from mclique_gpu import Graph, read_graph
from mclique_gpu.algorithms import ALGORITHMS


def finished(instalments):
    """What a generator returns."""
    try:
        while True:
            next(instalments)
    except StopIteration as end:
        return end.value


def hasten(monkeypatch):
    """`auto` turns to symmetry at its first check."""
    auto = ALGORITHMS["auto"]
    monkeypatch.setitem(ALGORITHMS, "auto", replace(auto, symmetry_share=auto.symmetry_share._replace(wait=1)))


def nameless(name):
    """Return a built-in graph as a file would give it, so that its definition is not known."""
    graph = read_graph(name)
    return Graph._of(graph._adjacency, graph.vertices)


def shuffled(name, seed=0):
    held = read_graph(name)._adjacency
    return Graph._of(held.induced(np.random.default_rng(seed).permutation(held.vertex_count)), range(held.vertex_count))


def _quotients_in_a_group(dice):
    """For each two elements a and b of a random group, the number of a⁻¹b."""
    if dice.random() < 0.3:
        elements = np.array(list(permutations(range(4))))
        number = {tuple(each): place for place, each in enumerate(elements.tolist())}
        table = np.array([[number[tuple(np.argsort(a)[b])] for b in elements] for a in elements])
    else:
        table = np.zeros((1, 1), int)
    while len(table) < 30:
        order = int(dice.integers(2, 5))
        cyclic = (np.arange(order) - np.arange(order)[:, None]) % order
        table = (table[:, None, :, None] * order + cyclic[None, :, None, :]).reshape(len(table) * order, -1)
    return table


def cayley_graph(seed):
    """Its matrix, shuffled, and weights: none, some that keep a subgroup's symmetry, or some that break all."""
    dice = np.random.default_rng(seed)
    table = _quotients_in_a_group(dice)
    count, order = len(table), dice.permutation(len(table))
    adjacent = (dice.random(count) < dice.uniform(0.15, 0.5))[table]
    adjacent = (adjacent | adjacent.T) & ~np.eye(count, dtype=bool)
    weights = [np.ones(count, int), 2 + np.arange(count) % 2, dice.integers(1, 99, count)][seed % 3]
    return adjacent[np.ix_(order, order)], weights[order].tolist()


def rotating_graph(orbits, size, twins, seed, density=0.35, order=5):
    """A random graph with a rotation, and weights. Its planted clique has light vertices of low degree.

    Each duplicated vertex gives the group one more generator, so a few random elements may all lack the rotation.
    """
    dice, places = np.random.default_rng(seed), np.arange(orbits)
    by_shift = (dice.random((orbits, orbits, order)) < density) & (places[:, None] < places)[:, :, None]
    for member in range(size):
        by_shift[member, member + 1 : size, 0] = True
        outward = by_shift[member, size:]
        outward[tuple(dice.permutation(np.argwhere(outward))[: size * 2 // 3].T)] = False
    vertices = np.arange(orbits * order)
    adjacent = by_shift[vertices[:, None] // order, vertices // order, (vertices - vertices[:, None]) % order]
    originals = np.concatenate([vertices, vertices[len(vertices) - twins :]])
    weights = [size if vertex < size * order else size + 1 for vertex in originals]
    return (adjacent | adjacent.T)[np.ix_(originals, originals)], weights
