"""A clique that moves, and remembers its best."""

from collections import Counter

from tests.reference.drawing import Dice


class Walker:
    def __init__(self, strangers, random):
        self.strangers = strangers  # for each vertex, the set of those it is not adjacent to
        self.vertices = range(len(strangers))
        self.dice = Dice(random)
        self.clique, self.barred, self.best, self.epoch_best = set(), set(), set(), set()
        self.misses = Counter()
        self.steps = self.best_step = 0

    def add(self, vertex):
        self.clique.add(vertex)
        self.misses.update(self.strangers[vertex])

    def drop(self, vertex):
        self.clique.remove(vertex)
        self.misses.subtract(self.strangers[vertex])

    def conflicts(self, vertex):
        return self.clique & self.strangers[vertex]

    def missing(self, count):
        """The free vertices that miss exactly `count` members."""
        return {vertex for vertex in self.vertices if self.misses[vertex] == count} - self.clique - self.barred

    def keep_if_best(self):
        if len(self.clique) > len(self.epoch_best):
            self.epoch_best = set(self.clique)
        if len(self.clique) <= len(self.best):
            return False
        self.best, self.best_step = set(self.clique), self.steps
        return True
