"""The search loop.

All replicas keep the same step count. At *checks*, which fall on fixed step counts, a run may stop
for its target or a proof. Time slices only pause the replicas between checks.
"""

from collections.abc import Sequence
from time import perf_counter

import numpy as np

from mclique_gpu.algorithms import Plan
from mclique_gpu.devices import Device
from mclique_gpu.engine.batch import Batch, Standing
from mclique_gpu.engine.run import Run
from mclique_gpu.graph import Graph
from mclique_gpu.instance import Instance

SLICE_SECONDS = 0.05


class Observer:
    """Hears how a search is going. This one tells nobody."""

    def graph_read(self, graph: Graph) -> None:
        pass

    def note(self, text: str) -> None:
        pass

    def compiling(self) -> None:
        self.note("compiling kernels; later runs reuse them")

    def progress(self, runs: Sequence[Run]) -> None:
        pass


def next_check(steps_each: int, replicas: int) -> int:
    """Checks are close at first, so that an easy target returns at once, and then grow apart."""
    shortest, longest = max(2**12 // replicas, 16), max(2**19 // replicas, 512)
    return steps_each + min(max(steps_each // 8, shortest), longest)


def search(instance: Instance, plan: Plan, runs: Sequence[Run], device: Device, observer: Observer) -> None:
    """Fill in each run. Ctrl-C stops them all, and is raised only if they have nothing to show."""
    for run in runs:
        run.bound = instance.bound
    if instance.graph.edge_count == 0:
        for run in runs:
            heaviest = np.arange(min(instance.graph.vertex_count, 1))
            run.improve(instance.answer(heaviest), 0, 0)
            run.stopped_by = "proof"
        return
    batch = Batch(instance, plan, [run.seed for run in runs], device)
    try:
        _advance_until_stopped(instance, batch, runs, observer)
    except KeyboardInterrupt:
        if not any(run.history for run in runs):
            raise
        for run in runs:
            run.stopped_by = run.stopped_by or "interrupt"
    for index, run in enumerate(runs):
        run.diversity = batch.diversity(index)


def _advance_within_limits(batch: Batch, going: dict[int, Run], budgets: list[int], stop: int) -> list[Standing]:
    """A budget is shared evenly among a run's replicas, so it grows by what the finished ones leave unspent."""
    while True:
        batch.advance(stop)
        standings, reach, raised = batch.standings(), stop * batch.plan.replicas, False
        for index, run in going.items():
            left = run.limits.most_steps - standings[index].steps
            if budgets[index] < reach and left and standings[index].unfinished:
                budgets[index], raised = budgets[index] + left, True
        if not raised:
            return standings
        batch.set_budgets(budgets)


def _advance_until_stopped(instance: Instance, batch: Batch, runs: Sequence[Run], observer: Observer) -> None:
    replicas, began = batch.plan.replicas, perf_counter()
    scores = [0] * len(runs)  # each run's best in the kernels' own units
    checked_steps = [0] * len(runs)  # and its steps at the last check
    budgets = [run.limits.most_steps for run in runs]
    batch.set_budgets(budgets)
    check = next_check(0, replicas)
    slice_steps = 1 if batch.plan.epoch.populations else check
    going = dict(enumerate(runs))
    while going:
        start, started, runs_going = batch.steps_each, perf_counter(), len(going)
        stop = min(start + slice_steps, check)
        standings, now = _advance_within_limits(batch, going, budgets, stop), perf_counter()
        for index, run in list(going.items()):
            score, steps_to_best, steps, unfinished = standings[index]
            run.steps, run.seconds = steps, now - began
            if score > scores[index]:
                scores[index] = score
                run.improve(instance.answer(batch.best_clique(index)), steps_to_best, checked_steps[index])
            run.stopped_by = run.reason_to_stop(stop == check, not unfinished)
            if run.stopped_by:
                budgets[index] = min(budgets[index], stop * replicas)
                del going[index]
        if 0 < len(going) < runs_going:
            batch.set_budgets(budgets)
        if stop == check:
            checked_steps, check = [run.steps for run in runs], next_check(check, replicas)
        time_left = [run.limits.seconds - run.seconds for run in going.values() if run.limits.seconds]
        pace = (stop - start) / max(now - started, 1e-9)
        # A slice can be misleadingly quick when it falls within work already done, so they grow by degrees.
        slice_steps = min(int(pace * min([SLICE_SECONDS, *time_left])) + 1, 4 * slice_steps)
        observer.progress(runs)
