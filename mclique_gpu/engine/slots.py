"""The runs that are on a device, as rows: their terms, their seconds, and the queue of those that wait.

A device numbers the runs of all cohorts in one row, one cohort after another.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cpu_fallback import layout
from mclique_gpu.devices import Device
from mclique_gpu.devices.interface import ENDLESS
from mclique_gpu.engine.cohort import Cohort, Events
from mclique_gpu.engine.course import Course
from mclique_gpu.engine.replicas import Replicas
from mclique_gpu.engine.streams import random_streams

_QUEUE_STREAMS = 2**18  # It has to last for one launch.


class SlotsTerms(NamedTuple):
    """The `Terms` of each slot's course."""

    limit: np.ndarray
    goal: np.ndarray
    horizon: np.ndarray


class Slots:
    def __init__(self, cohorts: Sequence[Cohort], device: Device, count: int) -> None:
        self.cohorts = cohorts
        self._seeds = cohorts[0].seeds if len(cohorts) == 1 else np.concatenate([each.seeds for each in cohorts])
        self._first_numbers = np.cumsum([0, *(len(each.seeds) for each in cohorts[:-1])])
        self._first_seconds = np.array([each.first_seconds for each in cohorts])
        count, run_size = min(count, len(self._seeds)), cohorts[0].job.plan.replicas
        self._longest_queue = min(max(_QUEUE_STREAMS // run_size, count), len(self._seeds))
        self.replicas = Replicas([each.job for each in cohorts], count, device, self._longest_queue)
        self._streams = np.zeros((0, run_size), np.int64)  # of the runs from number `started` on
        self.host_checks = any(each.prepared.is_judged_on_the_host for each in cohorts)
        self._first_runs = np.zeros(len(cohorts), layout.RUN)
        # Such a run keeps its slot at its end, until the host has read its memory.
        self._first_runs["keeps_slot"] = [self.host_checks or bool(each.job.plan.diversity) for each in cohorts]
        self.rows = np.zeros(count, layout.RUN)
        self.seconds = np.full(count, cohorts[0].first_seconds)
        self.started = 0
        self.has_a_time_limit = any(each.limits.seconds for each in cohorts)
        self._jobs_terms = np.zeros((len(cohorts), len(SlotsTerms._fields)), np.int64)
        self._open_jobs = list(range(len(cohorts)))  # Their terms may still change.

    @property
    def has_forks(self) -> bool:
        return any(self.cohorts[job].forks for job in self._open_jobs)

    @property
    def going(self) -> np.ndarray:
        return self.rows["status"] == layout.GOING

    @property
    def waiting(self) -> int:
        return len(self._seeds) - self.started

    def run_in(self, slot: int) -> tuple[Cohort, int]:
        """Return its cohort, and its number there."""
        job = self.rows["job"][slot]
        return self.cohorts[job], int(self.rows["number"][slot] - self._first_numbers[job])

    def course_in(self, slot: int) -> Course:
        cohort, number = self.run_in(slot)
        return cohort.course_of(number)

    def _jobs_of(self, numbers: np.ndarray) -> np.ndarray:
        return np.searchsorted(self._first_numbers, numbers, "right") - 1

    def _first_terms(self) -> np.ndarray:
        """A launch may have thousands of jobs, and most courses soon have no turn left."""
        if jobs := self._open_jobs:
            self._jobs_terms[jobs] = terms = [self.cohorts[job].course.terms for job in jobs]
            if len(self.cohorts) > 1:
                self._open_jobs = [job for job, each in zip(jobs, terms, strict=True) if each.horizon < ENDLESS]
        return self._jobs_terms

    def terms(self) -> SlotsTerms:
        by_slot = self._first_terms()[self.rows["job"]]
        if self.has_forks:
            for slot in np.flatnonzero(self.going).tolist():
                by_slot[slot] = self.course_in(slot).terms
        return SlotsTerms(*by_slot.T)

    def prepare_streams(self, count: int) -> None:
        """Make the streams for that many of the runs that wait. It is best done while the device works."""
        first, end = self.started + len(self._streams), self.started + min(count, self._longest_queue)
        if len(seeds := self._seeds[first:end]):
            self._streams = np.concatenate([self._streams, random_streams(seeds, self._streams.shape[1])])

    def send(self) -> None:
        """Write the rows and the queue. If that has ended a run or freed a slot, the device sees to it at once."""
        rows, first, terms = self.rows, self._first_runs, self.terms()
        changed = rows["limit"] != terms.limit
        rows["limit"][changed] = rows["budget"][changed] = np.maximum(rows["steps"], terms.limit)[changed]
        rows["goal"], rows["horizon"] = terms.goal, terms.horizon
        first["limit"], first["goal"], first["horizon"] = self._first_terms().T
        if self.host_checks:
            first["horizon"] = 0
            rows["horizon"] = np.minimum(rows["next_check"], terms.horizon)
        self._write()
        if (self.waiting and not self.going.all()) or (self.going & (rows["steps"] >= terms.limit)).any():
            self.replicas.device.take_stock()

    def _write(self) -> None:
        self.prepare_streams(2 * len(self.rows))
        streams = self._streams[: self._longest_queue]
        self.replicas.write("runs", self.rows)
        self.replicas.write("first_run", self._first_runs)
        self.replicas.set_queue(self.started, streams, self._jobs_of(self.started + np.arange(len(streams))))

    def start_the_one_run(self) -> None:
        """Start it with no step, so that its replicas can be given a state."""
        self._first_runs["limit"] = -1  # The next `send` sets its budget.
        self._write()
        self.replicas.device.take_stock()
        self.collect(0.0)

    def collect(self, seconds: float) -> tuple[Events, int]:
        """Read the outcome of a launch, whose runs share its seconds by their steps. Also returns those steps."""
        log, started = self.replicas.take_log()
        before, rows = self.rows, self.replicas.fetch("runs")
        # The events come first, and then the rows.
        slots = np.concatenate([log.events["slot"], np.arange(len(rows))])
        numbers = np.concatenate([log.events["number"], rows["number"]])
        steps = np.concatenate([log.events["steps"], rows["steps"]])
        is_held = (rows["status"] == layout.GOING) | (rows["status"] == layout.ENDED)
        is_a_runs_last = np.concatenate([log.events["ended"] > 0, is_held])
        began_earlier = self.going[slots] & (before["number"][slots] == numbers)
        made = steps - before["steps"][slots] * began_earlier
        total = int(made[is_a_runs_last].sum())
        earlier_seconds = np.where(began_earlier, self.seconds[slots], self._first_seconds[self._jobs_of(numbers)])
        times = earlier_seconds + made * seconds / max(total, 1)
        self._streams = self._streams[started - self.started :]
        self.rows, self.seconds, self.started = rows, times[len(log.events) :], started
        return Events(log.events, log.cliques, times[: len(log.events)]), total

    def by_cohort(self, events: Events) -> Iterator[tuple[Cohort, Events]]:
        """Split the events, and number the runs within their cohorts."""
        if len(self.cohorts) == 1:
            yield self.cohorts[0], events
            return
        jobs = self._jobs_of(events.rows["number"])
        events = events._replace(rows=events.rows.copy())
        events.rows["number"] -= self._first_numbers[jobs]
        order = np.argsort(jobs, kind="stable")
        present, counts = np.unique(jobs, return_counts=True)
        for job, end, count in zip(present.tolist(), counts.cumsum().tolist(), counts.tolist(), strict=True):
            yield self.cohorts[job], events.at(order[end - count : end])
