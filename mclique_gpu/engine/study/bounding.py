"""The parts of a study that lower the bound with no proof: by a better colouring, and by symmetry."""

from functools import cached_property

import numpy as np

from mclique_gpu.devices import cpu_kernels
from mclique_gpu.engine.study.knowledge import Knowledge, Part, Turn, step_work
from mclique_gpu.graph import bitsets
from mclique_gpu.graph.adjacency import Matrix, stretch_sums
from mclique_gpu.problems import PreparedInstance, averaging, evidence
from mclique_gpu.problems.colouring import Colouring, IndependentSets, recoloured
from mclique_gpu.problems.symmetry.checking import SymmetryCheck
from mclique_gpu.problems.symmetry.groups import Orbits, orbits_of

_MOST_VERTICES, _MOST_WEIGHTED_VERTICES = 16_384, 4096
_FIRST_STEPS, _DOUBLINGS = 64, 7  # for each class, in an attempt
_MOST_WORK, _TURN_WORK = 5 * 10**7, 300_000  # of a turn
_RATE, _HOPEFUL_RATE, _AVERAGING_RATE = 1 / 128, 1 / 8, 1 / 32  # It has one thread, so these cost more than they seem.
_FIRST_RATE, _FIRST_RATE_BESIDE_A_PROOF = 1 / 20, 2  # The partite search waits for the first attempt.
_HOPEFUL_ATTEMPTS = 24  # since the last gain
_MOST_ORBITS, _MOST_SETS = 64, 100
_PRICING_ROUNDS, _PRICINGS, _PRICING_STEPS = 16, 4, 2000  # A pricing seeks the independent set that is worth most.
_DEAREST = 1000  # the highest price, as a whole weight


def can_colour(prepared: PreparedInstance) -> bool:
    """Only a colouring of all that could hold a better clique bounds it."""
    most = _MOST_WEIGHTED_VERTICES if prepared.weighted else _MOST_VERTICES
    whole = isinstance(prepared.searched, Matrix) and not prepared.partial
    summable = not prepared.weights.dtype.hasobject  # A poor colouring may weigh as much as all the vertices.
    return whole and summable and prepared.searched.edge_count > 0 and len(prepared.window) <= most


class _OnIndependentSets(Part):
    beside_searches = True

    def __init__(self, known: Knowledge) -> None:
        assert isinstance(known.prepared.searched, Matrix)
        self._known, self._graph, self._step_work = known, known.prepared.searched, step_work(known.prepared.searched)

    @cached_property
    def _sets(self) -> IndependentSets:
        return IndependentSets(self._graph)


class ColouringBetter(_OnIndependentSets):
    """Its attempts take turns: one starts afresh with ever longer searches, and one goes on from the best."""

    SAVED = "credit", "attempts", "last_gain"

    def __init__(self, known: Knowledge, beside_a_proof: bool) -> None:
        super().__init__(known)
        prepared, hasty = known.prepared, _FIRST_RATE_BESIDE_A_PROOF if beside_a_proof else _FIRST_RATE
        self._first_rate = _RATE if prepared.weighted else hasty
        self.attempts = self.last_gain = 0
        self._classes = min(prepared.bound // int(prepared.weights.max()) + 1, self._graph.vertex_count)  # roughly
        self.credit = -_TURN_WORK - 2 * _FIRST_STEPS * self._classes * self._step_work

    def earn(self, steps: int) -> None:
        known, fruitless = self._known, self.attempts - self.last_gain
        gap, first_gap = known.bound - known.score, known.prepared.bound - known.score
        closing = 4 * gap <= first_gap if known.score else 3 * gap <= 2 * first_gap
        rate = _HOPEFUL_RATE if closing and fruitless < _HOPEFUL_ATTEMPTS else _RATE
        self.credit += int((rate if self.attempts else self._first_rate) * steps * self._step_work)

    def foresee(self) -> None:
        nothing = Colouring(np.zeros((0, self._graph.rows.shape[1] // 8), np.int64), np.zeros(0, np.int64))
        cpu_kernels.foresee_routines(self._sets.take_out, 1, 0, 0)
        cpu_kernels.foresee_routines(recoloured, self._graph, np.ones(1, np.int64), nothing, True, 0, 0, 0)

    def take_turn(self) -> Turn:
        known, prepared, count = self._known, self._known.prepared, self._graph.vertex_count
        weights, best, seed = prepared.for_replicas.weights, known.colouring, self.attempts
        steps = min(_FIRST_STEPS << seed // 2 % _DOUBLINGS, _MOST_WORK // (self._classes * self._step_work) + 16)
        work, made = steps * self._classes * self._step_work, 0
        if best is None or seed % 2 == 0:
            classes, made = self._sets.take_out(count, steps, seed)
            start = Colouring(classes, np.ones(len(classes), np.int64))
        elif prepared.weighted and seed == 1:  # One class of all, which puts the heaviest first.
            start = Colouring(bitsets.pack(np.ones((1, count), bool)).view(np.int64), np.ones(1, np.int64))
        else:
            start = best
        pass_work = count * (40 + len(start.classes) * (4 if prepared.weighted else 1) + self._graph.rows.shape[1] // 8)
        enough = prepared.kernel_score(known.score)
        found, passes = recoloured(self._graph, weights, start, start is not best, work // pass_work + 1, enough, seed)
        self.attempts += 1
        self.credit = min(self.credit, 0) - _TURN_WORK - made * self._step_work - passes * pass_work
        if (best is None or found.total < best.total) and known.take_colouring(found):
            self.last_gain = self.attempts
        return Turn(made + passes)


class AveragingOverOrbits(_OnIndependentSets):
    SAVED = "credit", "rounds"

    def __init__(self, known: Knowledge) -> None:
        super().__init__(known)
        self.credit, self.rounds = 1, 0
        self._weights = known.prepared.for_replicas.weights
        self.independent_sets = np.zeros((0, self._graph.rows.shape[1] // 8), np.int64)  # as rows of bits
        self._counts: list[list[int]] = []  # of each set's members, by orbit

    @property
    def done(self) -> bool:
        return self.rounds >= _PRICING_ROUNDS or bool(self._known.symmetries and self._known.symmetries.lack)

    @property
    def due(self) -> bool:
        return bool(self._known.symmetries and self._known.colouring) and super().due

    def earn(self, steps: int) -> None:
        self.credit += int(_AVERAGING_RATE * steps * self._step_work) * bool(self.rounds)

    @cached_property
    def _generators(self) -> np.ndarray:
        assert self._known.symmetries
        return SymmetryCheck(self._graph, self._weights).passed(self._known.symmetries.generators)

    @cached_property
    def _orbits(self) -> Orbits:
        return orbits_of(self._generators)

    @cached_property
    def _demands(self) -> np.ndarray:
        """Each orbit's whole weight."""
        return stretch_sums(self._weights[self._orbits.members], np.append(0, self._orbits.ends))

    def add_sets(self, sets: np.ndarray) -> None:
        """Unless one of them is not independent."""
        if Colouring(sets, np.zeros(len(sets), np.int64)).holds_for(self._graph, np.zeros_like(self._weights)):
            self.independent_sets = np.concatenate([self.independent_sets, sets])
            orbit_of, orbits = self._orbits.orbit_of, len(self._demands)
            self._counts += [np.bincount(orbit_of[bitsets.members(row)], minlength=orbits).tolist() for row in sets]

    def _add_first_sets(self, colouring: Colouring) -> None:
        """Single vertices make sure that every orbit can be covered."""
        self.add_sets(colouring.classes[:_MOST_SETS])
        one_of_each = self._orbits.members[self._orbits.ends - 1]
        self.add_sets(bitsets.pack(one_of_each[:, None] == np.arange(self._graph.vertex_count)).view(np.int64))

    def _prices(self) -> np.ndarray:
        """By vertex, as whole weights."""
        prices = averaging.best_mix(np.unique(self._counts, axis=0), self._demands.astype(float))[1]
        return (prices / prices.max() * _DEAREST).astype(np.int64)[self._orbits.orbit_of] + 1

    def tighten(self) -> None:
        """By the best mix of the sets so far."""
        if not self._counts:
            return
        counts, places = np.unique(self._counts, axis=0, return_index=True)
        shares = averaging.best_mix(counts, self._demands.astype(float))[0]
        if mix := averaging.exact_mix(shares, counts, self._demands):
            weights, denominator = mix
            used = np.flatnonzero(weights)
            fractional = Colouring(self.independent_sets[places[used]], weights[used])
            bound = self._known.prepared.score_of(fractional.total // denominator)
            self._known.tighten(bound, "orbits", evidence.by_colouring(fractional, denominator, self._generators))

    def take_turn(self) -> Turn:
        assert self._known.colouring
        self.rounds, made = self.rounds + 1, 0
        if len(self._orbits.ends) > _MOST_ORBITS:
            self.rounds = _PRICING_ROUNDS
            return Turn()
        if not self._counts:
            self._add_first_sets(self._known.colouring)
        for pricing in range(_PRICINGS):
            found, steps = self._sets.take_out(1, _PRICING_STEPS, self.rounds * _PRICINGS + pricing, self._prices())
            self.add_sets(found)
            made += steps
        self.tighten()
        self.credit -= 10 * _TURN_WORK * _PRICINGS + 4 * made * self._step_work
        return Turn(made)
