"""Runs that are still to be made, and making them on this computer. A cluster takes the same."""

from collections.abc import Generator, Hashable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from mclique_gpu.devices import Device, cuda_setup
from mclique_gpu.engine.observer import Observer
from mclique_gpu.engine.placement import Company
from mclique_gpu.engine.solver import Results, Share, Solver, run_together
from mclique_gpu.engine.unprepared import Unprepared
from mclique_gpu.errors import InputError
from mclique_gpu.options import SearchOptions
from mclique_gpu.problems import Instance

_WINDOW_JOBS, _CARDS_WINDOW_JOBS = 64, 2048
_WINDOW_BYTES = 2**24
_BRIEF_STEPS = 2**22  # of all a job's runs: about a tenth of a second


@dataclass(eq=False)
class PendingRuns:
    """They differ only in their seeds."""

    options: SearchOptions
    seeds: np.ndarray
    key: Any  # by which the caller knows them
    name: str = ""  # for the log


Workload = Iterable[tuple[Instance, list[PendingRuns]]]
Outcome = tuple[PendingRuns, Results | InputError]


def _launch_key(solver: Solver, runs: int) -> Hashable:
    """Runs share a launch's seconds by their steps, which is fair only where those take equally long.

    A card's replicas keep in step. A CPU's do not, so only jobs too brief to time share its launches.
    """
    if not solver.device.works_alone and runs * solver.limits.steps > _BRIEF_STEPS:
        return solver
    return solver.device.name, solver.job.launch_key, solver.prepared.is_judged_on_the_host, solver.plan.ends_itself


class _Window:
    """The next jobs of a workload. They are so few that memory does not grow with it."""

    def __init__(self, jobs: Iterator[tuple[Instance, PendingRuns]], observer: Observer) -> None:
        self._observer = observer
        self._without_a_search: list[Outcome] = []
        self._launches: dict[Hashable, dict[Solver, PendingRuns]] = {}
        self._error: Exception | None = None  # that ended the workload. The jobs before it still run.
        self.is_last = False
        self.is_light = True  # The next window may be in memory beside it.
        self._preparation = self._preparing(jobs)

    def _reading(self, jobs: Iterator[tuple[Instance, PendingRuns]]) -> Iterator[tuple[Instance, PendingRuns]]:
        size, has_cupy = 0, cuda_setup.is_cupy_installed()
        try:
            for count, (instance, pending) in enumerate(jobs, 1):
                yield instance, pending
                size += instance.graph.vertex_count**2 // 8  # Preparing may make a matrix of any graph.
                self.is_light = size < _WINDOW_BYTES
                most_jobs = _CARDS_WINDOW_JOBS if has_cupy and pending.options.device != "cpu" else _WINDOW_JOBS
                if count >= most_jobs or not self.is_light:
                    return
        except Exception as error:
            self._error = error
        self.is_last = True

    def _preparing(self, jobs: Iterator[tuple[Instance, PendingRuns]]) -> Iterator[bool]:
        """Read the jobs and then prepare them, with a pause after each."""
        read = []
        for job in self._reading(jobs):
            read.append(job)
            yield True
        company = Company(sum(len(pending.seeds) for _, pending in read), many_jobs=len(read) > 1)
        for instance, pending in read:
            try:
                self._prepare(instance, pending, Share(len(pending.seeds), company, pending.name))
            except InputError as error:
                self._without_a_search.append((pending, error))
            yield True

    def _prepare(self, instance: Instance, pending: PendingRuns, share: Share) -> None:
        unprepared = Unprepared(instance, pending.options, self._observer, share)
        if solver := unprepared.solver_in_time():
            self._launches.setdefault(_launch_key(solver, share.runs), {})[solver] = pending
        else:
            self._without_a_search.append((pending, unprepared.results(pending.seeds.tolist())))

    def prepare_beside(self, device: Device) -> None:
        """Preparing takes one thread, so a card or the CPU's other threads may as well search meanwhile."""
        while device.busy and next(self._preparation, False):
            pass

    def run(self, following: "_Window") -> Iterator[Outcome]:
        for _ in self._preparation:
            pass
        yield from self._without_a_search
        while self._launches:
            first_key = next(iter(self._launches))
            yield from self._run_launches(self._launches.pop(first_key), following)
        if self._error:
            raise self._error

    def _run_launches(self, pending_of: dict[Solver, PendingRuns], following: "_Window") -> Iterator[Outcome]:
        runs_left = {solver: len(pending.seeds) for solver, pending in pending_of.items()}
        seeds_of = {solver: pending.seeds for solver, pending in pending_of.items()}
        first = next(iter(pending_of))
        try:
            for ended in run_together(seeds_of, self._observer):
                for solver, results in ended.items():
                    runs_left[solver] -= len(results.own)
                    yield pending_of[solver], results
                if self.is_light and not self.is_last:
                    following.prepare_beside(first.device)
        except InputError as error:
            yield from ((pending_of[solver], error) for solver, left in runs_left.items() if left)


def run_here(workload: Workload, observer: Observer) -> Generator[Outcome, None, None]:
    jobs = ((instance, pending) for instance, all_pending in workload for pending in all_pending)
    window = _Window(jobs, observer)
    while True:
        following = _Window(jobs, observer)
        yield from window.run(following)
        if window.is_last:
            return
        window = following
