"""A clique that moves, and remembers its best."""

from collections import Counter

from tests.reference.drawing import Dice


class Walker:
    def __init__(self, non_neighbours, random, weights=None):
        self.non_neighbours = non_neighbours  # for each vertex, the set of those it is not adjacent to
        self.vertices = range(len(non_neighbours))
        self.weights = weights or [1] * len(non_neighbours)
        self.dice = Dice(random)
        self.clique, self.barred, self.best, self.epoch_best = set(), set(), set(), set()
        self.misses = Counter()
        self.steps = self.best_step = 0

    def add(self, vertex):
        self.clique.add(vertex)
        self.misses.update(self.non_neighbours[vertex])

    def drop(self, vertex):
        self.clique.remove(vertex)
        self.misses.subtract(self.non_neighbours[vertex])

    def conflicts(self, vertex):
        return self.clique & self.non_neighbours[vertex]

    def missing(self, count):
        """The free vertices that miss exactly `count` members."""
        return {vertex for vertex in self.vertices if self.misses[vertex] == count} - self.clique - self.barred

    def weigh(self, vertices):
        return sum(self.weights[vertex] for vertex in vertices)

    def keep_if_best(self):
        if self.weigh(self.clique) > self.weigh(self.epoch_best):
            self.epoch_best = set(self.clique)
        if self.weigh(self.clique) <= self.weigh(self.best):
            return False
        self.best, self.best_step = set(self.clique), self.steps
        return True
