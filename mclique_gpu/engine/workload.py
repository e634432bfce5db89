"""Runs that are still to be made, and making them on this computer. A cluster takes the same."""

from collections.abc import Generator, Hashable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from mclique_gpu.devices import cuda_setup
from mclique_gpu.engine.known_answer import require_known_answer
from mclique_gpu.engine.observer import Observer
from mclique_gpu.engine.solver import Results, Share, Solver, run_together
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


def _windows(workload: Workload) -> Iterator[list[tuple[Instance, PendingRuns]]]:
    """Read ahead, but only so far that memory does not grow with the workload."""
    window: list[tuple[Instance, PendingRuns]] = []
    size, has_cupy = 0, cuda_setup.is_cupy_installed()
    for instance, all_pending in workload:
        for pending in all_pending:
            window.append((instance, pending))
            size += instance.graph.vertex_count**2 // 8  # Preparing may make a matrix of any graph.
            most_jobs = _CARDS_WINDOW_JOBS if has_cupy and pending.options.device != "cpu" else _WINDOW_JOBS
            if size >= _WINDOW_BYTES or len(window) >= most_jobs:
                yield window
                window, size = [], 0
    if window:
        yield window


def _launch_key(solver: Solver, runs: int) -> Hashable:
    """Runs share a launch's seconds by their steps, which is fair only where those take equally long.

    A card's replicas keep in step. A CPU's do not, so only jobs too brief to time share its launches.
    """
    if not solver.device.works_alone and runs * solver.limits.steps > _BRIEF_STEPS:
        return solver
    return solver.device.name, solver.job.launch_key, solver.prepared.is_judged_on_the_host, solver.plan.ends_itself


def _run_window(window: list[tuple[Instance, PendingRuns]], observer: Observer) -> Iterator[Outcome]:
    runs_at_hand = sum(len(pending.seeds) for _, pending in window)
    launches: dict[Hashable, dict[Solver, PendingRuns]] = {}
    for instance, pending in window:
        try:
            solver = Solver(instance, pending.options, observer, Share(len(pending.seeds), runs_at_hand, pending.name))
        except InputError as error:
            yield pending, error
        else:
            launches.setdefault(_launch_key(solver, len(pending.seeds)), {})[solver] = pending
    while launches:
        yield from _run_launches(launches.pop(next(iter(launches))), observer)


def _run_launches(pending_of: dict[Solver, PendingRuns], observer: Observer) -> Iterator[Outcome]:
    runs_left = {solver: len(pending.seeds) for solver, pending in pending_of.items()}
    try:
        if len(pending_of) > 1 and (first := next(iter(pending_of))).device.works_alone:
            require_known_answer(first.prepared, first.plan, first.device, jobs=2)
        for solver, results in run_together({each: pending.seeds for each, pending in pending_of.items()}, observer):
            runs_left[solver] -= len(results.own)
            yield pending_of[solver], results
    except InputError as error:
        yield from ((pending_of[solver], error) for solver, left in runs_left.items() if left)


def run_here(workload: Workload, observer: Observer) -> Generator[Outcome, None, None]:
    for window in _windows(workload):
        yield from _run_window(window, observer)
