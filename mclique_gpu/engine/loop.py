"""The search loop.

All replicas keep the same step count. At *checks*, which fall on fixed step counts, a run may stop
for its target or a proof. Time slices only pause the replicas between checks.
"""

from collections.abc import Sequence
from time import perf_counter

import numpy as np

from mclique_gpu.algorithms import Plan
from mclique_gpu.devices import Device
from mclique_gpu.engine.batch import Batch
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


def _advance_until_stopped(instance: Instance, batch: Batch, runs: Sequence[Run], observer: Observer) -> None:
    plan, began = batch.plan, perf_counter()
    scores = [0] * len(runs)  # each run's best in the kernels' own units
    budgets = [run.limits.most_steps for run in runs]
    batch.set_budgets(budgets)
    last_check, check = 0, next_check(0, plan.replicas)
    slice_steps = check
    going = dict(enumerate(runs))
    while going:
        start, started = batch.steps_each, perf_counter()
        batch.advance(min(start + slice_steps, check, -(-max(budgets) // plan.replicas)))
        standings, now = batch.standings(), perf_counter()
        for index, run in list(going.items()):
            run.steps, run.seconds = min(batch.steps_each * plan.replicas, budgets[index]), now - began
            score, steps_to_best = standings[index]
            if score > scores[index]:
                scores[index] = score
                run.improve(instance.answer(batch.best_clique(index)), steps_to_best, last_check * plan.replicas)
            run.stopped_by = run.reason_to_stop(batch.steps_each == check)
            if run.stopped_by:
                budgets[index] = going.pop(index).steps
        if going and len(going) < len(runs):
            batch.set_budgets(budgets)
        if batch.steps_each == check:
            last_check, check = check, next_check(check, plan.replicas)
        time_left = [run.limits.seconds - run.seconds for run in going.values() if run.limits.seconds]
        pace = (batch.steps_each - start) / max(now - started, 1e-9)
        slice_steps = int(pace * min([SLICE_SECONDS, *time_left])) + 1
        observer.progress(runs)
