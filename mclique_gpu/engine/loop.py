"""The search loop.

All replicas keep the same step count. At *checks*, which fall on fixed step counts, a run may stop
for its target or a proof, and its exact search takes its turns. Time slices only pause the replicas between checks.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property

from mclique_gpu.algorithms import Plan
from mclique_gpu.algorithms.plan import ProofShare
from mclique_gpu.devices import Cpu, Device, cpu_kernels
from mclique_gpu.engine.proof_schedule import ProofSchedule
from mclique_gpu.engine.replicas import Replicas, Standing
from mclique_gpu.engine.run import Run

SLICE_SECONDS = 0.05


def next_check(steps_each: int, replicas: int) -> int:
    """Checks are close at first, so that an easy target returns at once, and then grow apart."""
    shortest, longest = max(2**12 // replicas, 16), max(2**19 // replicas, 512)
    return steps_each + min(max(steps_each // 8, min(steps_each, 4 * shortest), shortest), longest)


class Loop:
    """Some runs of one instance and one plan. While they share a slice, each is charged an equal part of its time."""

    def __init__(self, plan: Plan, share: ProofShare | None, runs: Sequence[Run], device: Device, cpu: Cpu) -> None:
        self.plan, self.runs, self._device, self._cpu = plan, runs, device, cpu
        self.proofs = {
            run: ProofSchedule(run, share, plan.replicas) for run in runs if share and ProofSchedule.applies(run)
        }
        self.steps_each, self.last_check = 0, 0
        self._slice_steps = 1 if plan.epoch.search.populations else next_check(0, plan.replicas)
        self._budgets = [0] * len(runs)  # as the device has them
        self._raises = [0] * len(runs)  # see `_advance`

    @cached_property
    def replicas(self) -> Replicas:
        """An easy proof never needs it."""
        return Replicas(self.runs[0].prepared, self.plan, [run.seed for run in self.runs], self._device)

    @property
    def started(self) -> bool:
        return "replicas" in vars(self)

    def slices(self) -> Iterator[list[Run]]:
        """Work until all runs have stopped. After each short while, yield those that just did."""
        going = dict(enumerate(self.runs))
        for run in self.runs:
            run.decide(at_check=run.progress.steps == run.progress.settled_steps)
        while True:
            stopped = [index for index, run in going.items() if run.stopped_by]
            yield [self._closed(index, going.pop(index)) for index in stopped]
            if not going:
                return
            due = [proof for run in going.values() if (proof := self.proofs.get(run)) and proof.due]
            for proof in due:
                proof.take_turn(self._cpu)
            if not due:
                self._slice(going)

    def interrupt(self) -> None:
        for index, run in enumerate(self.runs):
            if not run.stopped_by:
                self._closed(index, run).stopped_by = "interrupt"

    def _closed(self, index: int, run: Run) -> Run:
        run.diversity = self.replicas.diversity(index) if self.plan.diversity and self.started else None
        return run

    def _advance(self, going: dict[int, Run], stop: int) -> list[Standing]:
        """A budget is shared evenly among a run's replicas, so it is raised by what the finished ones leave unspent."""
        reach, self.replicas.steps_each = stop * self.plan.replicas, self.steps_each
        while True:
            budgets = [
                run.most_steps - run.progress.proof_steps + self._raises[index] if index in going else 0
                for index, run in enumerate(self.runs)
            ]
            if budgets != self._budgets:
                self._budgets = budgets
                self.replicas.set_budgets(budgets)
            self.replicas.advance(stop)
            standings, raised = self.replicas.standings(), False
            for index, run in going.items():
                left = run.most_steps - run.progress.proof_steps - standings[index].steps
                if budgets[index] < reach and left > 0 and standings[index].unfinished:
                    self._raises[index], raised = self._raises[index] + left, True
            if not raised:
                return standings

    def _slice(self, going: dict[int, Run]) -> None:
        replicas, _ = self.plan.replicas, self.replicas  # Laying them out is set-up, and not search time.
        check, began = next_check(self.last_check, replicas), cpu_kernels.clock()
        start, stop = self.steps_each, min(self.steps_each + self._slice_steps, check)
        standings = self._advance(going, stop)
        seconds = cpu_kernels.clock() - began
        for index, run in going.items():
            run.progress.seconds += seconds / len(going)
            at_check = stop == check and self._budgets[index] >= check * replicas
            self._take_stock(index, standings[index], at_check)
            if at_check and (proof := self.proofs.get(run)):
                proof.earn(check - self.last_check, check)
        # A limit can end the last runs short of `stop`. A checkpoint must say where, in case the limit is raised.
        self.steps_each = max(min(stop, max(self._budgets) // replicas), start)
        self.last_check = check if self.steps_each == check else self.last_check
        self._size_next_slice(going, (stop - start) / max(seconds, 1e-9))

    def _take_stock(self, index: int, standing: Standing, at_check: bool) -> None:
        run, finished = self.runs[index], not standing.unfinished
        progress, window = run.progress, run.prepared.window
        progress.search_steps = standing.steps
        if standing.best > progress.kernel_score:
            progress.kernel_score = standing.best
            run.offer(window[self.replicas.best_clique(index)], standing.steps_to_best + progress.proof_steps)
        if (at_check or finished) and run.wants_ties and standing.best == progress.kernel_score:
            for clique in self.replicas.take_ties(index, standing.best):
                run.offer(window[clique], run.steps)
        run.decide(at_check, finished)

    def _size_next_slice(self, going: dict[int, Run], pace: float) -> None:
        shares_left = [run.most_seconds - run.progress.seconds for run in going.values() if run.most_seconds]
        seconds = min([SLICE_SECONDS, *(max(share, 0) * len(going) for share in shares_left)])
        # A slice can be misleadingly quick when it falls within work already done, so they grow by degrees.
        self._slice_steps = min(int(pace * seconds) + 1, 4 * self._slice_steps)
