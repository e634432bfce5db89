"""The exact search's turns in a run. It earns effort as the replicas make steps, and spends it in rounds."""

from mclique_gpu.algorithms.plan import ProofShare
from mclique_gpu.devices import Cpu, cpu_kernels
from mclique_gpu.engine.run import Run
from mclique_gpu.graph.adjacency import Complement
from mclique_gpu.problems.branch_and_bound import EPOCH, Prover, setup_effort

# Effort is counted in the steps that a local search would make meanwhile: about ten million a second.
_TRIAL_EFFORT, _TRIAL_SHARE = 30_000, 1 / 4  # before its prospects are judged
_TRIAL_DEGREE = 256  # With a higher mean degree, a trial would end before its first neighbourhoods are built.
_PATIENCE = 100  # It is promising if it seems to need no more than this many times the run's effort so far.
_OPENING_EDGES = 3000
_PARTIAL_SHARE = 8  # where the replicas see only a part of the graph
_MOST_WORKERS, _MOST_EPOCHS = 256, 16  # in a round


class Proof:
    def __init__(self, run: Run, share: ProofShare, replicas: int) -> None:
        self._run, self._share = run, share
        # Only so many replicas earn effort, or a GPU would wait for the CPU's rounds.
        self._workers = min(replicas, _MOST_WORKERS if share.hopeless > 1 else 32)
        self.prover: Prover | None = None
        opens = share.opens and run.instance.whole.edge_count <= _OPENING_EDGES
        self.credit = _TRIAL_EFFORT if opens else -setup_effort(run.instance)

    @staticmethod
    def applies(run: Run) -> bool:
        return not isinstance(run.instance.whole, Complement)

    def earn(self, steps_each: int, all_steps_each: int) -> None:
        share = self._share.hopeless
        if self._run.instance.partial:
            share = max(share, _PARTIAL_SHARE)
        elif self.prover is None or self.prover.effort < _TRIAL_EFFORT:
            whole = self._run.instance.whole
            share = max(share, _TRIAL_SHARE * (2 * whole.edge_count <= _TRIAL_DEGREE * whole.vertex_count))
        elif self.prover.could_end_within(_PATIENCE * (all_steps_each * self._workers + self.prover.effort)):
            share = self._share.promising
        self.credit += int(share * steps_each * self._workers)

    @property
    def due(self) -> bool:
        return self.credit >= EPOCH.steps * (self.prover.worker_count if self.prover else self._workers)

    def started(self) -> Prover:
        self.prover = self.prover or Prover(self._run.instance, self._workers)
        return self.prover

    def take_turn(self, cpu: Cpu) -> None:
        """A round is never paused. It begins if its first step is within the limit, and its finds date from then."""
        run, progress, began = self._run, self._run.progress, cpu_kernels.clock()
        prover, first_step = self.started(), run.steps + 1
        epochs, before = min(self.credit // (EPOCH.steps * prover.worker_count), _MOST_EPOCHS), prover.steps
        found = prover.advance(cpu, epochs, run.best, run.wants_ties)
        self.credit -= epochs * EPOCH.steps * prover.worker_count
        progress.proof_steps += max(prover.steps - before, 1)
        progress.seconds += cpu_kernels.clock() - began
        for clique in sorted(found, key=run.instance.score, reverse=True):
            run.offer(clique, first_step)
        if prover.finished:
            progress.bound, progress.exhausted = progress.score, True
        run.decide(at_check=True)
