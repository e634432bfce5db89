"""Graphs on which a wrong pruning loses the best clique. Each comes as a matrix and a list of weights."""

import numpy as np

from tests.support import graphs
from tests.support.symmetry import cayley_graph, rotating_graph


def _shuffled(adjacent, weights, dice):
    order = dice.permutation(len(adjacent))
    return adjacent[np.ix_(order, order)], np.asarray(weights)[order].tolist()


def long_orbits(seed):
    """A few orbits of a rotation of high order. A mirror fixes two vertices of each, at most."""
    dice = np.random.default_rng(seed)
    order, orbits = int(dice.integers(41, 60)), 1 + seed % 2
    by_distance = dice.random((orbits, orbits, order)) < 0.55
    orbit, turn = np.divmod(np.arange(orbits * order), order)
    distance = np.minimum((turn - turn[:, None]) % order, (turn[:, None] - turn) % order)
    adjacent = np.triu(by_distance[np.minimum.outer(orbit, orbit), np.maximum.outer(orbit, orbit), distance], 1)
    return _shuffled(adjacent | adjacent.T, 2 + orbit * (seed % 4 == 1), dice)


def duplicated(seed):
    """Many vertices have twins, and some of those are adjacent to them or weigh more."""
    dice = np.random.default_rng(seed)
    originals = np.concatenate([np.arange(30), dice.integers(0, 30, 25)])
    adjacent = graphs.random_adjacency(30, 0.55, seed) | np.diag(dice.random(30) < 0.3)
    weights = dice.integers(1, 4, 30)[originals] + (dice.random(55) < 0.1) if seed % 2 else [1] * 55
    return _shuffled(adjacent[np.ix_(originals, originals)] & ~np.eye(55, dtype=bool), weights, dice)


def hidden(seed):
    """The best clique's vertices are lighter than the others, and have fewer neighbours."""
    return rotating_graph(14, 6, 10 + seed % 5 * 10, seed)


def nearly_partite(seed):
    """A clique may lack a class or two, so the filter by classes decides."""
    adjacent = graphs.partite_adjacency([6] * 9, 0.7, seed)[0] & graphs.random_adjacency(54, 0.97, seed + 1)
    return adjacent, [1] * 54


def product(seed):
    """The symmetries of one small graph, for each vertex of another. Many of them fix a whole path."""
    dice = np.random.default_rng(seed)
    outer, length = graphs.random_adjacency(9, 0.6, seed), 5 + seed % 3
    cycle = np.isin((np.arange(length) - np.arange(length)[:, None]) % length, [1, length - 1])
    adjacent = np.kron(outer, np.ones_like(cycle)) | np.kron(np.eye(9, dtype=bool), cycle)
    return _shuffled(adjacent, dice.integers(1, 2 + seed % 2 * 4, 9).repeat(length), dice)


TRAPS = {each.__name__: each for each in (long_orbits, duplicated, hidden, nearly_partite, product, cayley_graph)}
