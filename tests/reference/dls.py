"""Dynamic Local Search, penalty consolidation and the pheromone update."""

from fractions import Fraction
from math import floor

from tests.reference.walker import Walker

MOST_PENALTY = 4095
ONE = 2**30


class Dls(Walker):
    def __init__(self, non_neighbours, random, delay, colony=None, weights=None, penalised_goal=0):
        super().__init__(non_neighbours, random, weights)
        self.delay, self.colony, self.penalised_goal = delay, colony, penalised_goal
        self.penalties = [0] * len(non_neighbours)
        self.rounds = self.stagnant_rounds = 0
        self._walk = self._steps()

    def advance(self, until):
        if not self.clique:
            next(self._walk)
        self.keep_if_best()
        while self.steps < until:
            next(self._walk)

    def keep_if_best(self):
        if super().keep_if_best():
            self.stagnant_rounds = 0

    def _least_penalised(self, vertices):
        return self.dice.draw_least(vertices, self.penalties.__getitem__)

    def _step(self, vertex):
        for member in self.conflicts(vertex):
            self.drop(member)
        self.add(vertex)
        self.barred.add(vertex)
        self.last_added = vertex
        self.steps += 1
        self.keep_if_best()

    def _steps(self):
        """Pauses before each step."""
        while True:
            self._perturb()
            while True:
                while addable := self.missing(0):
                    yield
                    by_pheromone = self.colony and self.dice.draw_by_weight(addable, self.colony.attraction)
                    self._step(by_pheromone if self.colony else self._least_penalised(addable))
                first_members = set(self.clique)
                while first_members and not self.missing(0) and (level := self.missing(1)):
                    yield
                    self._step(self._least_penalised(level))
                    first_members &= self.clique
                if not self.missing(0):
                    break
            self._update_penalties()

    def _update_penalties(self):
        for member in self.clique:
            self.penalties[member] = min(self.penalties[member] + 1, MOST_PENALTY)
        self.rounds += 1
        if self.rounds == self.delay:
            self.penalties, self.rounds = [max(penalty - 1, 0) for penalty in self.penalties], 0
            if self.penalised_goal:
                self.delay = max(self.penalised_goal // len(self.clique), 2)

    def _perturb(self):
        if self.delay == 1 and 0 < len(self.clique) < len(self.vertices):
            while (vertex := self.dice.below(len(self.vertices))) in self.clique:
                pass
            self.last_added, leaving = vertex, self.conflicts(vertex)
        else:
            self.stagnant_rounds += 1
            if not self.clique or self.stagnant_rounds >= 64:
                self.last_added, self.stagnant_rounds = self.dice.below(len(self.vertices)), 0
            leaving = set(self.clique)
        for member in leaving:
            self.drop(member)
        self.add(self.last_added)
        self.barred = set()
        self.keep_if_best()


def consolidate_penalties(team):
    total_weight = sum(len(member.best) for member in team)
    sums = [sum(len(member.best) * member.penalties[vertex] for member in team) for vertex in team[0].vertices]
    means = [floor(Fraction(weighted, total_weight) + Fraction(1, 2)) for weighted in sums]
    for member in team:
        member.penalties = list(means)


class Colony:
    def __init__(self, vertex_count, alpha, rho, tau_min, tau_max, ceiling=None):
        ceiling = ceiling or tau_max
        self.alpha, self.persistence = alpha, round(rho * ONE)
        self.deposit, self.least = round(ONE / ceiling), round(ONE * tau_min / ceiling)
        self.pheromone, self.attraction = [round(ONE * tau_max / ceiling)] * vertex_count, [ONE] * vertex_count

    def power(self, pheromone):
        dropped = max(pheromone.bit_length() - 9, 0)
        return max(round(((pheromone >> dropped << dropped) / ONE) ** self.alpha * ONE), 1)

    def update_pheromone(self, ants):
        rewarded = max((ant.epoch_best for ant in ants), key=len)
        reward = self.deposit // (1 + max(len(ant.best) for ant in ants) - len(rewarded))
        evaporated = [(pheromone * self.persistence + ONE // 2) // ONE for pheromone in self.pheromone]
        raised = [pheromone + reward * (vertex in rewarded) for vertex, pheromone in enumerate(evaporated)]
        self.pheromone = [min(max(pheromone, self.least), ONE) for pheromone in raised]
        self.attraction = [self.power(pheromone) for pheromone in self.pheromone]
        for ant in ants:
            ant.epoch_best = set()
