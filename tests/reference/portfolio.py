"""The portfolio's searches, and its shift of effort."""

from statistics import pvariance

from tests.reference.dls import Dls
from tests.reference.drawing import in_draw_order
from tests.reference.walker import Walker

WALK, PENALTIES, REPAIR, GUIDED, ROAMING = range(5)
ORDER = PENALTIES, WALK, GUIDED, ROAMING, REPAIR


class Forcing(Walker):
    def __init__(self, non_neighbours, random, weights, draw_table):
        super().__init__(non_neighbours, random, weights)
        self.draw_table, self.weighted = draw_table, len(set(weights)) > 1

    def advance(self, until):
        while self.steps < until:
            self._act()
            self.keep_if_best()

    def _enter(self, vertex):
        for member in self.conflicts(vertex):
            self.drop(member)
        self.add(vertex)
        self.steps += 1

    def _best_of(self, vertices, gain, sample):
        ranked, start = in_draw_order(vertices), self.dice.below(len(vertices))
        return max((ranked[start:] + ranked[:start])[: sample if self.weighted else 1], key=gain)

    def _gain(self, vertex):
        return self.weights[vertex] - self.weigh(self.conflicts(vertex))

    def _outsider(self):
        if len(self.clique) == len(self.vertices):
            for member in self.vertices:
                self.drop(member)
        while (vertex := self.draw_table[self.dice.below(len(self.draw_table))]) in self.clique:
            pass
        return vertex


class TabuWalk(Forcing):
    sample, jumps, tenure, promise_weight, comparisons = 16, 30, 4, 0, 0
    checks_configurations = False

    def with_manner(self, manner):
        self.jumps, self.tenure, self.checks_configurations = manner.jumps, manner.tenure, not self.weighted
        typical = min(self.weights[len(self.weights) // 2], 2**50)
        self.promise_weight = manner.promise_percent and max(typical * manner.promise_percent // 100, 1)
        return self

    def _near_ones_apart_from(self, vertex):
        near = {each for count in range(4) for each in self.missing(count)}
        return len({(each // 64 % 8, each % 32) for each in near & self.non_neighbours[vertex]})

    def _worth(self, vertex):
        (leaving,) = self.conflicts(vertex)
        promise = self._near_ones_apart_from(leaving) - self._near_ones_apart_from(vertex)
        return self._gain(vertex) + self.promise_weight * promise

    def _member_to_drop(self):
        if self.promise_weight:
            return max(self.clique)
        return self._best_of(self.clique, lambda member: -self.weights[member], self.sample)

    def _choose_swap(self, level):
        if not self.promise_weight or len(level) > 16:
            return self._best_of(level, self._gain, self.sample)
        salt = self.dice.below(2**32)
        self.comparisons += len(level) if len(level) > 1 else 0
        return max(level, key=lambda vertex: (self._worth(vertex), vertex ^ salt))

    def _bring_in(self, vertex):
        if self.checks_configurations:
            self.barred &= self.non_neighbours[vertex]
        self._enter(vertex)

    def _act(self):
        if self.comparisons >= 4:
            self.comparisons -= 4
            self.steps += 1
            return None
        if addable := self.missing(0):
            return self._bring_in(self._best_of(addable, self._gain, self.sample))
        roll = self.dice.below(1200)
        if swaps := roll > self.jumps and (level := self.missing(1)):
            entering = self._choose_swap(level)
            if self._gain(entering) < 0 and len(self.clique) > 1:
                lightest = self._member_to_drop()
                if -self.weights[lightest] > self._gain(entering):
                    self.barred.add(lightest)
                    return self.drop(lightest)
        elif roll and (two_short := self.missing(2)):
            entering = self.dice.draw(two_short)
        else:
            entering = self._outsider()
        self.barred = (self.barred if self.dice.below(self.tenure) else set()) | self.conflicts(entering)
        (self._enter if swaps else self._bring_in)(entering)


class QuotientWalk(TabuWalk):
    sample, jumps = 3, 100

    def take_first_clique(self, clique):
        self.weighted = True
        while left := clique - self.clique:
            self.add(self.dice.draw(left))
        self.keep_if_best()


class ForceAndRepair(Forcing):
    saved, forced = frozenset(), 0

    def _act(self):
        if addable := self.missing(0):
            return self._enter(self._best_of(addable, self._gain, 4))
        if self.weighted and (level := self.missing(1)):
            entering = self._best_of(level, self._gain, 16)
            if self._gain(entering) > 0 and self.conflicts(entering) != {self.forced}:
                return self._enter(entering)
        if self.weigh(self.clique) >= self.weigh(self.saved) or self.dice.below(300) == 0:
            self.saved = set(self.clique)
        for member in self.clique - self.saved:
            self.drop(member)
        for member in self.saved - self.clique:
            self.add(member)
        self.forced = self._outsider()
        self._enter(self.forced)


class Team:
    def __init__(self, non_neighbours, randoms, weights, draw_table, tuning):
        self.non_neighbours, self.weights, self.draw_table, self.tuning = non_neighbours, weights, draw_table, tuning
        self.weighted = weighted = weights is not None and len(set(weights)) > 1
        walks = tuning.weighted_walks if weighted else tuning.walks
        self.manners = {WALK: walks.plain, GUIDED: walks.guided, ROAMING: walks.roaming}
        count = len(non_neighbours)
        self.dls_wait, non_degrees = count**3 // 32_000, list(map(len, non_neighbours))
        density = sum(non_degrees) / count**2
        seems_random = 0 < density < 1 and 1 / 2 <= pvariance(non_degrees) / (count * density * (1 - density)) <= 2
        bet = tuning.on_weights if weighted else tuning.on_random if seems_random else tuning.on_others
        shares, self.granted = tuning.on_dense if density < 1 / 64 else bet
        if density >= 1 / 64 and count < 505:
            shares = tuning.small_random_shares if seems_random and not weighted else tuning.small_shares
        self.searches = [search for search, share in zip(ORDER, shares, strict=True) for _ in range(share)]
        self.walkers = [self._walker(search, random) for search, random in zip(self.searches, randoms, strict=True)]
        self.scores, self.wins, self.trials = [0] * 5, [0] * 5, [0] * 5

    def _walker(self, search, random):
        if search == PENALTIES:
            goal = max(int(0.85 * len(self.non_neighbours)), 1)
            return Dls(self.non_neighbours, random, 2, weights=self.weights, penalised_goal=goal)
        if search == REPAIR:
            return ForceAndRepair(self.non_neighbours, random, self.weights, self.draw_table)
        return TabuWalk(self.non_neighbours, random, self.weights, self.draw_table).with_manner(self.manners[search])

    def _judge(self):
        bests = [walker.weigh(walker.epoch_best) for walker in self.walkers]
        top = max(best for best, search in zip(bests, self.searches, strict=True) if search != PENALTIES)
        self.wins = [each - each // self.tuning.memory for each in self.wins]
        self.trials = [each - each // self.tuning.memory for each in self.trials]
        for search, best, walker in zip(self.searches, bests, self.walkers, strict=True):
            self.scores[search] = max(self.scores[search], best)
            self.wins[search] += 1024 * (best == top)
            self.trials[search] += 1024
            walker.epoch_best = set()

    def _dls_share(self):
        steps = self.walkers[0].steps
        if self.scores[PENALTIES] + 1 < max(self.scores) or steps < self.dls_wait:
            return 1
        return ((3, 5) if len(self.non_neighbours) > 1024 else (7, 10))[steps >= 2 * self.dls_wait]

    def shift_effort(self):
        def hope(search):
            wins = self.wins[search] + 1024 * self.granted[ORDER.index(search)]
            return 1024 * wins // (self.trials[search] + 1024 * (wanted.count(search) + 1))

        self._judge()
        repair_leads = self.weighted and self.scores[REPAIR] == max(self.scores)
        wanted = [PENALTIES] * self._dls_share() + [REPAIR] * (4 if repair_leads else 1)
        while len(wanted) < 16:
            wanted.append(max(WALK, REPAIR, GUIDED, ROAMING, key=hope))
        for place, (old, search) in enumerate(zip(self.walkers, sorted(wanted, key=ORDER.index), strict=True)):
            if {search, self.searches[place]} <= {WALK, GUIDED, ROAMING}:
                old.with_manner(self.manners[search])
            elif search != self.searches[place]:
                new = self.walkers[place] = self._walker(search, old.dice.state)
                new.steps, new.best, new.best_step = old.steps, old.best, old.best_step
            self.searches[place] = search
