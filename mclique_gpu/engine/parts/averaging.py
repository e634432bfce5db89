"""The part that lowers the bound by symmetry: the images of a few independent sets cover each orbit evenly."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mclique_gpu.engine.parts.colouring import OnIndependentSets
from mclique_gpu.engine.parts.knowledge import Knowledge
from mclique_gpu.engine.parts.part import PartState, Setting, Turn
from mclique_gpu.graph import bitsets
from mclique_gpu.graph.adjacency import stretch_sums
from mclique_gpu.problems import averaging, evidence
from mclique_gpu.problems.colouring import Colouring
from mclique_gpu.problems.symmetry.checking import SymmetryCheck
from mclique_gpu.problems.symmetry.groups import Orbits, orbits_of
from mclique_gpu.support.declarations import tuned


@dataclass(frozen=True)
class Tuning:
    rate: float = tuned(1 / 32, "share of work", "It has one thread, so its share costs more than it seems.")
    most_orbits: int = tuned(64, "orbits", "With more, the linear program is slow and gains little on a colouring.")
    first_sets: int = tuned(100, "classes", "The largest classes of the colouring are a good start.")
    rounds: int = tuned(16, "turns", "The bound has stopped falling by then.")
    pricings: int = tuned(4, "searches in a turn", "Each seeks the independent set that is worth most.")
    pricing_steps: int = tuned(2000, "steps", "A good set comes early in a search, or not at all.")
    pricing_work: int = tuned(3 * 10**6, "work", "The linear program of a pricing takes about this long.")
    weighted_step: int = tuned(4, "plain steps", "A step with weights takes about this long.")
    dearest: int = tuned(1000, "whole weight", "Prices become whole weights, and three digits are enough.")


TUNING = Tuning()


class AveragingOverOrbits(OnIndependentSets):
    name = "averaging"
    counters = "credit", "rounds"

    def __init__(self, setting: Setting, known: Knowledge) -> None:
        super().__init__(setting, known)
        self.credit = 1  # Its first round follows as soon as it can.
        self.rounds = 0
        self._independent_sets = np.zeros((0, self.graph.rows.shape[1] // 8), np.int64)  # as rows of bits
        self._counts: list[list[int]] = []  # of each set's members, by orbit

    @property
    def done(self) -> bool:
        return self.rounds >= TUNING.rounds or bool(self.known.symmetries and self.known.symmetries.lack)

    @property
    def due(self) -> bool:
        return bool(self.known.symmetries and self.known.colouring) and super().due

    def earn(self, work: int) -> None:
        if self.rounds:
            self.credit += int(TUNING.rate * work)

    @property
    def _weights(self) -> np.ndarray:
        return self.prepared.for_replicas.weights

    @cached_property
    def _generators(self) -> np.ndarray:
        assert self.known.symmetries
        return SymmetryCheck(self.graph, self._weights).passed(self.known.symmetries.generators)

    @cached_property
    def _orbits(self) -> Orbits:
        return orbits_of(self._generators)

    @cached_property
    def _demands(self) -> np.ndarray:
        """Return each orbit's whole weight."""
        return stretch_sums(self._weights[self._orbits.members], np.append(0, self._orbits.ends))

    def _add_sets(self, sets: np.ndarray) -> None:
        """Add them all, unless one of them is not independent."""
        if Colouring(sets, np.zeros(len(sets), np.int64)).holds_for(self.graph, np.zeros_like(self._weights)):
            self._independent_sets = np.concatenate([self._independent_sets, sets])
            orbit_of, orbits = self._orbits.orbit_of, len(self._demands)
            self._counts += [np.bincount(orbit_of[bitsets.members(row)], minlength=orbits).tolist() for row in sets]

    def _add_first_sets(self, colouring: Colouring) -> None:
        """Single vertices make sure that every orbit can be covered."""
        self._add_sets(colouring.classes[: TUNING.first_sets])
        one_of_each = self._orbits.members[self._orbits.ends - 1]
        self._add_sets(bitsets.pack(one_of_each[:, None] == np.arange(self.graph.vertex_count)).view(np.int64))

    def _prices(self) -> np.ndarray:
        """Return each vertex's price as a whole weight."""
        prices = averaging.best_mix(np.unique(self._counts, axis=0), self._demands.astype(float))[1]
        return (prices / prices.max() * TUNING.dearest).astype(np.int64)[self._orbits.orbit_of] + 1

    def _tighten(self) -> None:
        """Lower the bound by the best mix of the sets so far."""
        if not self._counts:
            return
        counts, places = np.unique(self._counts, axis=0, return_index=True)
        shares = averaging.best_mix(counts, self._demands.astype(float))[0]
        if mix := averaging.exact_mix(shares, counts, self._demands):
            weights, denominator = mix
            used = np.flatnonzero(weights)
            fractional = Colouring(self._independent_sets[places[used]], weights[used])
            bound = self.prepared.score_of(fractional.total // denominator)
            self.known.tighten(bound, "orbits", evidence.by_colouring(fractional, denominator, self._generators))

    def take_turn(self) -> Turn:
        assert self.known.colouring
        self.rounds += 1
        if len(self._orbits.ends) > TUNING.most_orbits:
            self.rounds = TUNING.rounds
            return Turn(news=f"gave up, since there are {len(self._orbits.ends):,} orbits")
        if not self._counts:
            self._add_first_sets(self.known.colouring)
        made = 0
        for pricing in range(TUNING.pricings):
            seed = self.rounds * TUNING.pricings + pricing
            found, steps = self.sets.take_out(1, TUNING.pricing_steps, seed, self._prices())
            self._add_sets(found)
            made += steps
        self._tighten()
        self.credit -= TUNING.pricings * TUNING.pricing_work + made * TUNING.weighted_step * self.setting.step_work
        return Turn(made)

    def saved(self) -> PartState:
        return super().saved()._replace(lasting={"sets": self._independent_sets} if self._counts else {})

    def restore(self, state: PartState) -> None:
        if self.known.colouring and self.known.symmetries and not self.done:
            if state.lasting:
                self._add_sets(state.lasting["sets"])
                self._tighten()
            # Release 0.2.0 kept only the sets' sizes, so the same rounds find them again.
            while not state.lasting and self.rounds < state.counters.get("rounds", 0) and not self.done:
                self.take_turn()
        super().restore(state)
