"""The breakout method that fills classes, and Sinkhorn's scaling that prices them."""

import math

from tests.reference.drawing import Dice


class Breakout:
    def __init__(self, lists, classes, random, plain_worth):
        self.lists, self.classes, self.dice, self.plain_worth = lists, classes, Dice(random), plain_worth
        self.own = [[number for number, each in enumerate(classes) if vertex in each] for vertex in range(len(lists))]
        self.members, self.empty = set(), list(range(len(classes)))
        self.bonuses, self.favoured, self.left_at, self.now = [0] * len(classes), [], [-3] * len(lists), 0

    def _worth(self, vertex):
        return self.plain_worth + sum(self.bonuses[number] for number in self.own[vertex])

    def _gain(self, vertex):
        return self._worth(vertex) - sum(map(self._worth, self.members.intersection(self.lists[vertex])))

    def _enter(self, vertex):
        for evicted in (each for each in self.lists[vertex] if each in self.members):
            self.members.remove(evicted)
            self.empty += self.own[evicted]
            self.left_at[evicted] = self.now
        self.members.add(vertex)
        for number in self.own[vertex]:
            _take_out(self.empty, number)

    def move(self):
        number = self.empty[self.dice.below(len(self.empty))]
        free = [each for each in self.classes[number] if self.now - self.left_at[each] > 2]
        entering = max(free, key=lambda each: (self._gain(each), -self.left_at[each]), default=None)
        gain = self._gain(entering) if free else -math.inf
        if gain <= 0:
            self.bonuses[number] += 1
            if number not in self.favoured:
                self.favoured.append(number)
        if 2 * gain > -self.plain_worth:
            self._enter(entering)
        if self.now % 2 and self.favoured:
            lowered = self.favoured[self.dice.below(len(self.favoured))]
            self.bonuses[lowered] -= 1
            if not self.bonuses[lowered]:
                _take_out(self.favoured, lowered)
        self.now += 1


def _take_out(numbers, number):
    numbers[numbers.index(number)] = numbers[-1]
    numbers.pop()


def scaled_prices(classes, weights, temperature, sweeps):
    """In floats, with true powers and logarithms."""
    prices, left = [0.0] * len(classes), list(map(float, weights))
    for _ in range(sweeps):
        for number, members in enumerate(classes):
            total = 2 ** (-prices[number] / temperature) + sum(2 ** (left[each] / temperature) for each in members)
            rise = temperature * math.log2(total)
            prices[number] += rise
            for each in members:
                left[each] -= rise
    return prices
