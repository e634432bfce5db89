"""The focused Metropolis search that fills a colouring's classes."""

from tests.reference.drawing import Dice


class Filling:
    def __init__(self, lists, classes, random, chance):
        self.lists, self.classes, self.dice, self.chance = lists, classes, Dice(random), chance
        self.colours = {vertex: colour for colour, members in enumerate(classes) for vertex in members}
        self.members, self.empty = set(), list(range(len(classes)))

    def _switch(self, vertex):
        self.members ^= {vertex}
        if vertex in self.members:
            self.empty[self.empty.index(self.colours[vertex])] = self.empty[-1]
            self.empty.pop()
        else:
            self.empty.append(self.colours[vertex])
        return vertex

    def move(self):
        before, own = len(self.empty), self.classes[self.empty[self.dice.below(len(self.empty))]]
        forced = own[self.dice.below(len(own))]
        evicted = [each for each in self.lists[forced] if each in self.members]
        changes = list(map(self._switch, [*evicted, forced]))
        for members in (self.classes[self.colours[each]] for each in evicted):
            first = self.dice.below(len(members))
            free = [each for each in members[first:] + members[:first] if self.members.isdisjoint(self.lists[each])]
            changes += map(self._switch, free[:1])
        draws = [self.dice.below(100) for _ in range(len(self.empty) - before)]
        if any(draw >= self.chance for draw in draws):
            for vertex in changes[::-1]:
                self._switch(vertex)
