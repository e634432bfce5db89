"""Annealing on lists, with each loss worked out anew."""

from tests.reference.walker import Walker


class Annealer(Walker):
    def __init__(self, lists, random, weights, coarse_weights, first_temperature, cooling_steps):
        super().__init__(list(map(set, lists)), random, weights)
        self.coarse_weights, self.first_temperature, self.cooling_steps = (
            coarse_weights,
            first_temperature,
            cooling_steps,
        )
        self.thresholds, self.first_of_the_word = [0] * 320, 0

    def _passes(self, vertex, threshold):
        if vertex in self.clique or vertex not in self.vertices:
            return False
        return (
            sum(self.coarse_weights[each] for each in self.conflicts(vertex)) - self.coarse_weights[vertex] <= threshold
        )

    def _threshold(self, temperature):
        bits = self.dice.below(2**32) | 1
        whole = bits.bit_length() - 1
        logarithm = (32 - whole) * 4096 - (bits - 2**whole) * 4096 // 2**whole
        return -1 if self.dice.below(4) == 0 else min(temperature * logarithm // 4096, 2**28)

    def _offer_word(self, temperature):
        threshold = self._threshold(temperature)
        self.thresholds[self.dice.below(320)] = threshold
        offers = enumerate(self.thresholds[self.dice.below(256) :][:64], self.first_of_the_word)
        entries = 16
        for vertex, threshold in [offer for offer in offers if self._passes(*offer)]:
            if self._passes(vertex, threshold):
                moved = self.conflicts(vertex) | {vertex}
                self.clique ^= moved
                entries += 16 + sum(len(self.non_neighbours[each]) for each in moved)
        return entries

    def work_item(self):
        left = max(self.cooling_steps - self.steps, 0) * 4096 // self.cooling_steps
        temperature, entries = self.first_temperature * min(4096 + 2 * left, 16 * left) // (3 * 4096), 0
        for _ in range(16):
            entries += self._offer_word(temperature)
            self.first_of_the_word += 64
            if self.first_of_the_word >= len(self.vertices):
                self.first_of_the_word = 0
                self.keep_if_best()
        self.steps += entries // 80
