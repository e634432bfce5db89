"""The part that anneals a large graph whose conflicts are few, and combines what it finds.

A *cooling* is long, and each is twice as long as the last. That suits a graph like a random one. A *sample* is short,
and many are combined. That suits a graph like a map, where each of them is right in some other places. A sample is a
*reheat* of the best answer, or is *fresh*. Fresh ones first build up a *challenger*, which owes nothing to the best.
"""

from collections.abc import Generator
from dataclasses import dataclass
from functools import partial
from itertools import cycle, islice
from typing import NamedTuple

import numpy as np

from cpu_fallback import layout
from mclique_gpu.algorithms import annealing
from mclique_gpu.devices import Epoch
from mclique_gpu.engine import replica_states
from mclique_gpu.engine.errands import Errand
from mclique_gpu.engine.parts.conflicts import has_few_conflicts, require_independent, walker_count
from mclique_gpu.engine.parts.part import OwnTurn, PartState, Pause, RunPart, RunView, Setting, Turn
from mclique_gpu.engine.replicas import Job
from mclique_gpu.engine.streams import streams_of
from mclique_gpu.graph import bitsets
from mclique_gpu.graph.adjacency import Complement, Lists
from mclique_gpu.problems import greedy
from mclique_gpu.problems.combining import combined
from mclique_gpu.problems.prepared import Searched
from mclique_gpu.problems.scaling import plain
from mclique_gpu.support.declarations import tuned
from mclique_gpu.support.named_arrays import Arrays


@dataclass(frozen=True)
class Tuning:
    step_work: int = tuned(75, "work", "One of its steps takes about this long.")
    effort_work: int = tuned(4, "work", "Combining takes about this long for a unit of its effort.")
    turn_work: int = tuned(10**6, "work", "Python takes about this long for a turn.")
    wait: int = tuned(10**7, "work", "The portfolio should first have its chance on a matrix.")
    ahead_rate: float = tuned(32, "share of work", "Replicas that it beats seldom catch up.")
    stale_rate: float = tuned(1, "share of work", "It leads, but has long gained nothing, or the graph is symmetric.")
    level_rate: float = tuned(1 / 16, "share of work", "Level with another search, it is the worse bet on a matrix.")
    behind_rate: float = tuned(1 / 32, "share of work", "A longer cooling may still catch up.")
    most_on_a_card: float = tuned(4, "share of work", "A host of a few cores does no more while the card keeps busy.")
    patience: int = tuned(8, "times the work to its best", "Three longer coolings should have gained by then.")
    least_patience: int = tuned(10**10, "work", "Reheats gain at any time, and cost little.")
    first_cooling: int = tuned(1, "steps for each vertex", "That already beats a greedy choice by far.")
    longest_cooling: int = tuned(2**31, "steps", "Longer ones gain next to nothing.")
    cooling_temperatures: tuple[float, ...] = tuned((0.2, 0.28), "mean weights", "Large gains freeze below these.")
    piece_steps: int = tuned(2**20, "steps of a turn", "A target should be noticed soon.")
    vertex_piece_steps: int = tuned(16, "steps of a turn for each vertex", "Each turn copies all the losses.")
    reheat_temperatures: tuple[float, ...] = tuned((0.25, 0.8, 0.4, 1.6), "mean weights", "Each melts other patches.")
    reheat_steps: int = tuned(2, "steps for each vertex", "Many short ones combine best.")
    fresh_temperatures: tuple[float, ...] = tuned((0.22,), "mean weights", "A hotter start would waste its few steps.")
    fresh_steps: int = tuned(5, "steps for each vertex", "With fewer, no patch is large enough to be of use.")
    fresh_turns: int = tuned(7, "of 8 turns of samples", "With equal weights, reheats soon have nothing left to mend.")
    weighted_fresh_turns: int = tuned(1, "of 8 turns of samples", "With weights, reheats go on gaining.")
    sampled_vertices: int = tuned(2**17, "vertices", "An annealer's samples of one turn have about so many together.")
    most_samples: int = tuned(16, "samples of an annealer", "Later reheats would start from too old an answer.")
    wide_front: float = tuned(1 / 12, "share of the vertices", "A breadth-first front so wide shows a random graph.")
    most_random_vertices: int = tuned(
        2**16, "vertices", "On a larger random graph, combining is slow and gains little."
    )
    most_tilt: int = tuned(4, "doublings", "Neither coolings nor samples should get less than this of the other.")
    maps_least_tilt: int = tuned(3, "doublings", "On a map, long coolings add little even once samples gain seldom.")


TUNING = Tuning()


class _Annealed(NamedTuple):
    """The graph in the annealers' own numbering."""

    order: np.ndarray  # of the searched vertices
    vertices: np.ndarray  # their numbers in the prepared graph
    conflicts: Lists
    searched: Searched
    coolings: annealing.Coolings
    is_like_a_random_one: bool


def _annealed(setting: Setting) -> _Annealed:
    """A map with equal weights is swept breadth first, since even swaps then carry a flaw far in one sweep."""
    conflicts, (_, weights, weighted) = setting.conflicts, setting.prepared.for_replicas
    order, widest = greedy.breadth_first(conflicts)
    is_like_a_random_one = widest > TUNING.wide_front * len(order)
    if is_like_a_random_one or weighted:
        order = np.arange(len(order))
    else:
        conflicts, weights = conflicts.induced(order), weights[order]
    searched, coolings = Searched(Complement(conflicts), weights, weighted), annealing.Coolings(conflicts, weights)
    return _Annealed(order, setting.prepared.window[order], conflicts, searched, coolings, is_like_a_random_one)


class _Outcome(NamedTuple):
    best: np.ndarray  # a row of bits
    steps: int
    work: int


def _rows_of(errand: Errand, set_id: int) -> np.ndarray:
    assert errand.state
    return replica_states.rows_of(errand.state["sets"], range(set_id, set_id + 1))[:, 0]


class Annealing(RunPart):
    name = "annealing"
    revision = 2
    epochs = (Epoch(annealing.SEARCH),)
    counters = (
        *("credit", "turns", "work", "work_to_best", "best", "coolings", "tilt"),
        *("sampling_turns", "sampling_credit", "samples_gained", "generation", "challengers_age"),
    )
    works_ahead = True

    @classmethod
    def applies(cls, setting: Setting) -> bool:
        return has_few_conflicts(setting)

    def __init__(self, setting: Setting, run: RunView) -> None:
        super().__init__(setting, run)
        self._count, self._annealers = len(self.prepared.window), walker_count(setting)
        self._is_on_lists = isinstance(self.prepared.searched, Complement)
        self.credit = 0 if self._is_on_lists else -TUNING.wait
        self.turns = self.work = self.work_to_best = self.best = 0
        self.coolings = 0  # that are finished
        self.tilt = 0  # Samples get 2 to this power times the work of coolings.
        self.sampling_turns = self.sampling_credit = 0
        self.samples_gained = False  # since the last cooling ended
        self.generation, self.challengers_age = 1, 0
        self._challengers: list[np.ndarray] = []  # one for each annealer
        self._best_row: np.ndarray | None = None
        if self.prepared.start_flags.any():
            self._best_row = bitsets.pack(self.prepared.start_flags[self._graph.order]).view(np.int64)
        self._state: Arrays | None = None  # of the cooling that is under way

    def _rate(self) -> float:
        run = self.run
        rival = max(run.findings.score, self.prepared.score_of(run.replicas_best))
        if self.best < max(rival, run.incumbents.score) or not self.turns:
            return TUNING.behind_rate
        if self.best == rival:
            return TUNING.stale_rate if self._is_on_lists else TUNING.level_rate
        is_stale = self.work > TUNING.patience * self.work_to_best + TUNING.least_patience
        is_symmetric = run.findings.symmetries is not None and not run.findings.symmetries.lack
        return TUNING.stale_rate if is_stale or is_symmetric else TUNING.ahead_rate

    def earn(self, work: int) -> None:
        rate = self._rate()
        self.credit += int((min(rate, TUNING.most_on_a_card) if self.setting.is_card_sized else rate) * work)

    @property
    def _graph(self) -> _Annealed:
        return self.setting.shared(_Annealed, partial(_annealed, self.setting))

    @property
    def _combines(self) -> bool:
        return self._count <= TUNING.most_random_vertices or not self._graph.is_like_a_random_one

    def _job(self, steps: int, temperatures: tuple[float, ...], replicas: int) -> Job:
        def build() -> Job:
            plan = self._graph.coolings.plan(steps, list(islice(cycle(temperatures), replicas)))
            return Job(self._graph.searched, plan)

        return self.setting.shared((_Annealed, steps, temperatures), build)

    @property
    def _cooling_steps(self) -> int:
        return min(TUNING.first_cooling * self._count << self.coolings, TUNING.longest_cooling)

    def _cooling_job(self) -> Job:
        return self._job(self._cooling_steps, TUNING.cooling_temperatures, self._annealers)

    def _errand(self, job: Job, position: int, start: np.ndarray | None, state: Arrays | None = None) -> Errand:
        """With no state, it starts from a row of bits or from nothing."""
        errand = Errand(job, position, None, state=state, keeps_state=True, on_the_host=self.setting.is_card_sized)
        if state is None:
            errand.streams = streams_of([self.run.seed, self.turns], job.plan.replicas)
            errand.first_clique = None if start is None else bitsets.unpack(start, self._count)
        return errand

    def _combined(self, groups: list[list[np.ndarray]]) -> tuple[list[np.ndarray], int]:
        """Return what each group of rows combines to, and the work."""
        combine = partial(combined, self._graph.conflicts, self._graph.searched.weights)
        # A flow that takes too long leaves the first row as it is.
        ordered = [np.array(sorted(group, key=self._score_of, reverse=True)) for group in groups]
        found = self.setting.cpu.map(combine, ordered)
        return [row for row, _ in found], TUNING.effort_work * sum(effort for _, effort in found)

    def _score_of(self, row: np.ndarray) -> int:
        return self.prepared.score(self._graph.vertices[bitsets.members(row)])

    def _sample(self) -> Generator[Pause, None, _Outcome]:
        assert self._best_row is not None
        fresh_turns = TUNING.weighted_fresh_turns if self.prepared.weighted else TUNING.fresh_turns
        is_fresh = self.sampling_turns % 8 >= 8 - fresh_turns
        steps_each = (TUNING.fresh_steps if is_fresh else TUNING.reheat_steps) * self._count
        replicas = self._annealers * min(max(TUNING.sampled_vertices // self._count, 1), TUNING.most_samples)
        job = self._job(steps_each, TUNING.fresh_temperatures if is_fresh else TUNING.reheat_temperatures, replicas)
        errand = self._errand(job, steps_each, None if is_fresh else self._best_row)
        yield [errand]
        groups = list(map(list, np.array_split(_rows_of(errand, layout.CLIQUE), self._annealers)))
        earlier = self._challengers if is_fresh else [self._best_row] * len(groups)
        for group, row in zip(groups, earlier, strict=False):
            group.insert(0, row)
        found, work = self._combined(groups)
        (best,), last_work = self._combined([[self._best_row, *found]])
        yield None

        work += last_work + steps_each * replicas * TUNING.step_work
        self.sampling_turns += 1
        self.sampling_credit -= work
        self.samples_gained |= self._score_of(best) > self.best
        if is_fresh:
            self._age_the_challengers(found)
        return _Outcome(best, steps_each * replicas, work)

    def _age_the_challengers(self, challengers: list[np.ndarray]) -> None:
        """Their lives are 2, 4, 2, 8, 2, 4, 2, 16 turns and so on, since no one length suits all graphs."""
        self._challengers = challengers
        self.challengers_age += 1
        if self.challengers_age >= 2 * (self.generation & -self.generation):
            self._challengers, self.challengers_age = [], 0
            self.generation += 1

    def _cool(self) -> Generator[Pause, None, _Outcome]:
        """Take the cooling a piece further. Its answers are combined at its end, or if they are good enough before."""
        position, best = int(self._state["runs"]["position"][0]) if self._state else 0, self._best_row
        end = min(position + max(TUNING.piece_steps, TUNING.vertex_piece_steps * self._count), self._cooling_steps)
        errand = self._errand(self._cooling_job(), end, best, self._state)
        yield [errand]
        is_over, wins, work = end == self._cooling_steps, errand.best > self.prepared.kernel_score(self.best), 0
        if self._combines and best is not None and (wins or is_over):
            (best,), work = self._combined([[best, *_rows_of(errand, layout.BEST if wins else layout.CLIQUE)]])
        elif wins or best is None:
            best = errand.best_row
        assert best is not None
        yield None

        steps = (end - position) * self._annealers
        work += steps * TUNING.step_work
        self._state = None if is_over else errand.state
        if is_over:
            self._tilt_toward_samples(self.samples_gained and not wins)
            self.coolings, self.samples_gained = self.coolings + 1, False
        self.sampling_credit += int(2.0**self.tilt * work)
        return _Outcome(best, steps, work)

    def _tilt_toward_samples(self, they_paid: bool) -> None:
        least = -TUNING.most_tilt if self._graph.is_like_a_random_one else TUNING.maps_least_tilt
        self.tilt = min(max(self.tilt + (1 if they_paid else -1), least), TUNING.most_tilt)

    def take_turn(self) -> OwnTurn:
        samples = self.sampling_credit > 0 and self._combines
        self._best_row, steps, work = yield from self._sample() if samples else self._cool()
        work += TUNING.turn_work
        self.turns += 1
        self.credit -= work
        self.work += work
        if (score := self._score_of(self._best_row)) <= self.best:
            return Turn(steps, work=work)
        self.best, self.work_to_best = score, self.work
        answer = self.prepared.answer(np.sort(self._graph.vertices[bitsets.members(self._best_row)]))
        means = "samples" if samples else f"cooling {self.coolings + bool(self._state)}"
        return Turn(steps, [answer], work, f"found an answer of weight {plain(answer.weight)}, by {means}")

    def saved(self) -> PartState:
        """Its answers last in the searched graph's numbering, so a later release may sweep in another order."""
        state = super().saved()
        if self._best_row is not None:
            flags = bitsets.unpack(np.array([self._best_row, *self._challengers]), self._count)
            state.lasting["answers"] = bitsets.pack(flags[:, np.argsort(self._graph.order)])
        if self._state:
            state.raw.update(replica_states.saved_errand(self._cooling_job(), self._state, self.setting.cpu))
        return state

    def restore(self, state: PartState) -> None:
        super().restore(state)
        if "answers" in state.lasting:
            flags = bitsets.unpack(state.lasting["answers"], self._count)
            require_independent(self.setting, flags, "the annealing")
            self._best_row, *self._challengers = bitsets.pack(flags[:, self._graph.order]).view(np.int64)
        if state.raw:
            self._state = replica_states.restored_errand(self._cooling_job(), state.raw, self.setting.cpu)
