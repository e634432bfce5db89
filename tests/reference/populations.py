"""Colonies and populations. Each `work_items` is a generator that pauses before every work item."""

from itertools import count

from tests.reference.dls import ONE, Colony
from tests.reference.drawing import in_draw_order
from tests.reference.walker import Walker


class Population(Walker):
    """`begun` counts the steps of whole work items."""

    begun, finished = 0, False

    def __init__(self, non_neighbours, random, settings, weights=None):
        super().__init__(non_neighbours, random, weights)
        self.settings = settings
        self._work_items = self.work_items()
        next(self._work_items)

    def advance(self, until):
        while not self.finished and self.begun < until:
            self.steps = self.begun + 1
            self.finished = next(self._work_items, True) is True
        self.steps = min(self.begun, until)

    def become(self, clique):
        for member in self.clique - clique:
            self.drop(member)
        for member in clique - self.clique:
            self.add(member)

    def enter(self, vertex):
        self.become(self.clique - self.non_neighbours[vertex] | {vertex})
        self.begun += 1


class VertexAc(Population):
    def work_items(self):
        settings, self.built = self.settings, []
        trail = [settings[key] for key in ("alpha", "rho", "tau_min", "tau_max")]
        self.colony = Colony(len(self.non_neighbours), *trail, self.ceiling())
        for _ in range(settings["cycles"]):
            for first in range(0, settings["ants"], 32 if settings["parallel_ants"] else 1):
                yield
                self.wave(min(settings["ants"] - first, 32)) if settings["parallel_ants"] else self.construct()
                self.keep_if_best()
            if settings["local_search"]:
                self.exchange()
            self.update_pheromone()

    def construct(self):
        self.become(set())
        self.enter(self.dice.below(len(self.non_neighbours)))
        while candidates := self.missing(0):
            self.enter(self.choose(candidates))
        self.built.append(frozenset(self.clique))

    def wave(self, ants):
        colonys = self.dice
        for ant in range(ants):
            self.dice = colonys.of_ant(ant)
            self.construct()
        self.dice = colonys
        self.dice.below(1)
        self.become(max(self.built[-ants:], key=len))

    def ceiling(self):
        return max(self.settings["tau_max"], 0 if self.settings["capped"] else 1 / (1 - self.settings["rho"]))

    def choose(self, candidates):
        return self.dice.draw_by_weight(candidates, self.colony.attraction)

    def update_pheromone(self):
        self.colony.update_pheromone([self])

    def exchange(self):
        self.become(self.epoch_best)
        while True:
            level = in_draw_order(self.missing(1))
            pairs = (
                one
                for one in level
                for other in level
                if other not in self.non_neighbours[one] | {one} and self.conflicts(one) == self.conflicts(other)
            )
            if addable := self.missing(0):
                self.enter(self.dice.draw(addable))
            elif (entering := next(pairs, None)) is not None:
                self.enter(entering)
            else:
                return self.keep_if_best()


class EdgeAc(VertexAc):
    """`trails` has the kernel's growing unit. `plain_trails` are the paper's, in floating point."""

    def work_items(self):
        self.top, self.base = 2**26, round(2**26 * self.settings["tau_max"] / self.ceiling())
        self.trails = [[0] * len(self.non_neighbours) for _ in self.non_neighbours]
        self.plain_trails = [[self.settings["tau_max"]] * len(self.non_neighbours) for _ in self.non_neighbours]
        return super().work_items()

    def choose(self, candidates):
        factors = {
            each: sum(max(self.trails[member][each], self.base) for member in self.clique) for each in candidates
        }
        if self.settings["alpha"] != 1:
            excess = max((len(self.clique) * self.top).bit_length() - 30, 0)
            factors = {each: self.colony.power(factor >> excess) for each, factor in factors.items()}
        return self.dice.draw_by_weight(candidates, factors, by_rejection=False)

    def update_pheromone(self):
        colony, settings, gap = self.colony, self.settings, 1 + len(self.best) - len(self.epoch_best)
        if self.top <= colony.persistence:
            self.top = self.top * ONE // colony.persistence
        else:
            ratio = colony.persistence * 2**26 // self.top
            self.trails = [[trail * ratio // ONE for trail in row] for row in self.trails]
            self.top, self.base = 2**26, self.base * ratio // ONE
        amount = min(colony.deposit // gap, ONE) * self.top // ONE
        for one in self.epoch_best:
            for other in self.epoch_best:
                self.trails[one][other] = min(max(self.trails[one][other], self.base) + amount, self.top)
        self.base = max(self.base, colony.least * self.top // ONE, 1)
        for one, row in enumerate(self.plain_trails if len(self.non_neighbours) < 100 else []):
            for other, trail in enumerate(row):
                raised = trail * settings["rho"] + ({one, other} <= self.epoch_best) / gap
                row[other] = min(max(raised, settings["tau_min"]), settings["tau_max"])
        self.epoch_best = set()


class IntegrationOfVariables(Population):
    def work_items(self):
        settings, size = self.settings, len(self.non_neighbours)
        patience = next(bits for bits in count() if 2**bits >= size) if settings["stop_rule"] == "LBS2" else size
        members = [set() for _ in range(settings["population"])]
        self.heaviest_at = {}  # by iteration, over all members
        done, horizon = 0, patience
        while done < horizon:
            for place, member in enumerate(members):
                yield
                self.become(member)
                for iteration in range(done + 1, horizon + 1):
                    self.apply_operator()
                    self.heaviest_at[iteration] = max(self.heaviest_at.get(iteration, 0), self.weigh(self.clique))
                members[place] = set(self.clique)
            done = horizon
            if settings["stop_rule"] != "LBS1":
                horizon = max(sorted(self.heaviest_at), key=self.heaviest_at.get) + patience

    def apply_operator(self):
        wants_to_add = self.dice.below(ONE) < round(self.settings["add_probability"] * ONE)
        if (free := self.missing(0)) and (wants_to_add or not self.clique):
            self.enter(self.dice.draw(free))
            self.keep_if_best()
        else:
            self.drop(self.dice.draw(self.clique))


class Cph(Population):
    def work_items(self):
        settings, size = self.settings, len(self.non_neighbours)
        self.degrees = [max(size - 1 - len(non_neighbours), 1) for non_neighbours in self.non_neighbours]
        self.rest = [1 + len(non_neighbours) for non_neighbours in self.non_neighbours]
        self.completions, members = [], []
        for cooled in range(settings["temperature"]):
            while len(members) < settings["population"]:
                yield
                self.take(set(), [])
                self.fill()
                self.keep_if_best()
                members.append(set(self.clique))
            tabu_lists = [[] for _ in members]
            for _ in range(settings["iterations"] + cooled * settings["iteration_increase"]):
                for place, tabu in enumerate(tabu_lists):
                    yield from self.turn(members[place], tabu, cooled)
                    self.keep_if_best()
                    members[place] = set(self.clique)
            members = [set(self.best)]

    def turn(self, member, tabu, cooled):
        yield
        self.take(member, tabu)
        self.remove()
        extension = yield from self.complete()
        if len(self.clique) + len(extension) <= len(member):
            tabu += [vertex for vertex in extension if vertex not in member]
            self.take(member, tabu)
            if level := self.missing(1):
                self.enter(self.dice.draw_by_weight(level, self.degrees))
            self.remove()
            if self.dice.below(self.settings["temperature"]) >= cooled:
                return self.fill()
            extension = yield from self.complete()
        self.become(self.clique | set(extension))

    def take(self, member, tabu):
        self.become(member)
        self.barred = set(tabu[::-1][: self.settings["tabu_length"]])

    def remove(self):
        if self.clique:
            self.drop(self.dice.draw_by_weight(self.clique, self.rest))

    def fill(self):
        while addable := self.missing(0):
            self.enter(self.dice.draw_by_weight(addable, self.degrees))

    def complete(self):
        """Carraghan and Pardalos. A work item is 256 looks at a node."""
        best, looks = [], count()

        def expand(branch, candidates):
            nonlocal best
            while True:
                if next(looks) % 256 == 0:
                    yield
                if len(branch) + len(candidates) <= len(best):
                    return
                vertex, *candidates = candidates
                self.begun += 1
                best = max(best, [*branch, vertex], key=len)
                yield from expand(
                    [*branch, vertex], [each for each in candidates if each not in self.non_neighbours[vertex]]
                )

        yield from expand([], in_draw_order(self.missing(0)))
        self.completions.append((self.missing(0), best))
        return best
