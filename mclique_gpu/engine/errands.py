"""Errands: the short runs that a part needs for a turn. Those of many parts and runs share the device's launches."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from cpu_fallback import layout
from mclique_gpu.devices import Device, Epoch, clock
from mclique_gpu.engine import replica_states
from mclique_gpu.engine.known_answer import require_known_answer
from mclique_gpu.engine.replicas import Job, Meanwhile, Replicas
from mclique_gpu.graph import bitsets
from mclique_gpu.support.named_arrays import Arrays

_BRIEF_STEPS, _BRIEF_SECONDS = 2**19, 0.05  # A CPU makes those steps in about that time.
_CARDS_PACE = 16  # Each of a card's replicas makes about this share of a CPU's steps.
_MOST_JOBS = 128  # that wait or are under way. Each has a graph in memory.


@dataclass(eq=False)
class Errand:
    """A run of some job up to a position. It begins afresh, from a clique, or where an earlier errand ended."""

    job: Job
    position: int
    streams: np.ndarray | None  # a random state for each replica, unless it has a state
    first_clique: np.ndarray | None = None  # as flags
    state: Arrays | None = None  # of its slot. Once it is done, this is where it ended.
    keeps_state: bool = False  # Otherwise only its best clique is fetched.
    on_the_host: bool = False  # A CPU runs it beside the run's card, because its replicas are few.
    done: bool = False
    best: int = 0
    best_row: np.ndarray | None = None  # as bits

    def cliques(self) -> np.ndarray:
        """Return each replica's best clique as a row of flags."""
        assert self.state
        rows = self.state["sets"][:, :, layout.BEST]
        return bitsets.unpack(np.ascontiguousarray(rows).reshape(len(rows), -1), self.job.searched.graph.vertex_count)

    def best_clique(self) -> np.ndarray:
        assert self.best_row is not None
        return bitsets.unpack(self.best_row, self.job.searched.graph.vertex_count)

    @property
    def launch_key(self) -> Hashable:
        """The host gives cliques and states to the replicas of only one job at a time."""
        if self.state is None and self.first_clique is None:
            return self.job.launch_key
        return self.job, self.state is None


Charge = Callable[[float, bool], None]  # It hears of an errand's seconds, and whether the run went on meanwhile.


class _Launch:
    """Errands side by side, each in a slot."""

    def __init__(self, charged: Sequence[tuple[Errand, Charge]], idle: Replicas | None, device: Device) -> None:
        self._errands, self._charges = zip(*charged, strict=True)
        self._idle, self._device = idle, device
        self.jobs = list(dict.fromkeys(errand.job for errand in self._errands))
        self.replicas: Replicas | None = None
        # On the lists of a large graph, a step can take ten times as long as usual.
        self._brief_steps = _BRIEF_STEPS // (8 if self.jobs[0].plan.epoch.search.populations else 1)

    @property
    def done(self) -> bool:
        return all(errand.done for errand in self._errands)

    def _started(self) -> Replicas:
        errands, idle = self._errands, self._idle
        states = [errand.state for errand in errands if errand.state]
        require_known_answer(self.jobs[0], self._device, len(self.jobs) > 1)
        fits = idle and (idle.jobs, idle.slots) == (self.jobs, len(errands))
        replicas = idle if idle and fits and states else Replicas(self.jobs, len(errands), self._device.spare())
        if len(states) == 1:
            return replicas.load(states[0])
        if states:
            return replicas.load({name: np.concatenate([state[name] for state in states]) for name in states[0]})
        job_numbers = np.array([self.jobs.index(errand.job) for errand in errands])
        replicas.start_streams(np.array([errand.streams for errand in errands]), job_numbers)
        if errands[0].first_clique is not None:
            replica_states.begin_with(replicas, np.array([errand.first_clique for errand in errands]))
        return replicas

    def _finish(self, replicas: Replicas, slots: list[int]) -> None:
        errands = [self._errands[slot] for slot in slots]
        states = replicas.states_of(slots) if any(errand.keeps_state for errand in errands) else [None] * len(slots)
        for errand, state, best in zip(errands, states, replicas.best_of(slots), strict=True):
            errand.state, (errand.best, errand.best_row) = state, best
            errand.done = True

    def _share_of_the_card(self, steps: np.ndarray) -> float:
        """Return the share of the card that a launch fills, if the slots make those steps."""
        if not (self._device.works_alone and steps.any()):
            return 0.0
        job = self.jobs[0]
        to_fill = self._device.replicas_to_fill(job.blocks, job.searched.weighted, job.plan.epoch, len(self.jobs) > 1)
        return min(float(steps.sum() / steps.max()) * job.plan.replicas / to_fill, 1.0)

    def advance(self, is_beside_the_runs: bool, meanwhile: Meanwhile) -> float:
        """Take the errands a brief while further. They share its seconds by their steps.

        Returns the seconds for which that work would have filled a card.
        """
        began = clock.now()
        self.replicas = replicas = self.replicas or self._started()
        before = replicas.fetch("runs")["position"]
        ends = np.array([0 if errand.done else errand.position for errand in self._errands])
        at_once = _CARDS_PACE if self._device.works_alone else np.count_nonzero(ends) * replicas.plan.replicas
        stops = np.minimum(ends, before + self._brief_steps // max(at_once, 1) + 1)
        earlier_seconds = replicas.seconds
        replicas.advance_to(stops, meanwhile)
        if arrived := np.flatnonzero((stops == ends) & (ends > 0)).tolist():
            self._finish(replicas, arrived)
        is_slow = replicas.seconds - earlier_seconds > _BRIEF_SECONDS
        self._brief_steps = self._brief_steps // 2 + 1 if is_slow else min(2 * self._brief_steps, _BRIEF_STEPS)
        steps = np.maximum(stops - before, 0)
        shares = (clock.now() - began) * steps / max(steps.sum(), 1)
        for slot in np.flatnonzero(steps).tolist():
            self._charges[slot](float(shares[slot]), is_beside_the_runs)
        return (replicas.seconds - earlier_seconds) * self._share_of_the_card(steps)


class Errands:
    """The errands of one device. Their outcomes depend neither on their neighbours nor on where they pause."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self._waiting = defaultdict[Hashable, list[tuple[Errand, Charge]]](list)
        self._waiting_jobs: set[Job] = set()
        self._launches: list[_Launch] = []
        self._idle: dict[Epoch, Replicas] = {}  # A search that goes on turn after turn reuses its memory.
        self.full_seconds = 0.0  # for which their work would have filled a card

    @property
    def are_full(self) -> bool:
        return len(self._waiting_jobs) + sum(len(launch.jobs) for launch in self._launches) >= _MOST_JOBS

    @property
    def are_pending(self) -> bool:
        return bool(self._waiting or self._launches)

    def add(self, errands: Sequence[Errand], charge: Charge) -> None:
        for errand in errands:
            self._waiting[errand.launch_key].append((errand, charge))
            self._waiting_jobs.add(errand.job)

    def advance(self, seconds: float, is_beside_the_runs: bool = False, meanwhile: Meanwhile = None) -> None:
        """Work for about so long, or until all are done."""
        while self._waiting:
            _, charged = self._waiting.popitem()
            idle = self._idle.pop(charged[0][0].job.plan.epoch, None)
            self._launches.append(_Launch(charged, idle, self._device))
        self._waiting_jobs.clear()
        end = clock.now() + seconds
        while self._launches:
            launch = self._launches[0]
            self.full_seconds += launch.advance(is_beside_the_runs, meanwhile)
            if launch.done and launch.replicas:
                self._idle[launch.replicas.plan.epoch] = launch.replicas
                del self._launches[0]
            if clock.now() >= end:
                return
