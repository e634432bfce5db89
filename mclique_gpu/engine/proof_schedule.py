"""The exact search's turns in a run. It earns effort as the replicas make steps, and spends it in rounds."""

import numpy as np

from mclique_gpu.algorithms.plan import ProofShare
from mclique_gpu.devices import Cpu, cpu_kernels
from mclique_gpu.engine.run import Run
from mclique_gpu.graph.adjacency import Complement
from mclique_gpu.problems.branch_and_bound import EPOCH, BranchAndBound, setup_effort
from mclique_gpu.problems.peeling import Peeling

# Effort is counted in the steps that a local search would make meanwhile: about ten million a second.
_TRIAL_EFFORT, _TRIAL_SHARE = 30_000, 1 / 4  # before its prospects are judged
_TRIAL_DEGREE = 256  # With a higher mean degree, a trial would end before its first neighbourhoods are built.
_PATIENCE = 100  # It is promising if it seems to need no more than this many times the run's effort so far.
_OPENING_EDGES = 3000
_PARTIAL_SHARE = 8  # where the replicas see only a part of the graph
_MOST_EXPLORERS, _MOST_EPOCHS = 256, 16  # in a round


class ProofSchedule:
    def __init__(self, run: Run, share: ProofShare, replicas: int) -> None:
        self._run, self._share = run, share
        # Only so many replicas earn effort, or a GPU would wait for the CPU's rounds.
        self._explorers = min(replicas, _MOST_EXPLORERS if share.hopeless > 1 else 32)
        self.search: BranchAndBound | None = None
        opens = share.opens and run.prepared.graph.edge_count <= _OPENING_EDGES
        self.credit = _TRIAL_EFFORT if opens else -setup_effort(run.prepared)

    @staticmethod
    def applies(run: Run) -> bool:
        return not isinstance(run.prepared.graph, Complement)

    def earn(self, steps_each: int, all_steps_each: int) -> None:
        share = self._share.hopeless
        if self._run.prepared.partial:
            share = max(share, _PARTIAL_SHARE)
        elif self.search is None or self.search.effort < _TRIAL_EFFORT:
            graph = self._run.prepared.graph
            share = max(share, _TRIAL_SHARE * (2 * graph.edge_count <= _TRIAL_DEGREE * graph.vertex_count))
        elif self.search.could_end_within(_PATIENCE * (all_steps_each * self._explorers + self.search.effort)):
            share = self._share.promising
        self.credit += int(share * steps_each * self._explorers)

    @property
    def due(self) -> bool:
        return self.credit >= EPOCH.steps * (self.search.explorer_count if self.search else self._explorers)

    def started(self, peeling: Peeling | None = None, finished_roots: np.ndarray | None = None) -> BranchAndBound:
        self.search = self.search or BranchAndBound(self._run.prepared, self._explorers, peeling, finished_roots)
        return self.search

    def take_turn(self, cpu: Cpu) -> None:
        """A round is never paused. It begins if its first step is within the limit, and its finds date from then."""
        run, progress, began = self._run, self._run.progress, cpu_kernels.clock()
        search, first_step = self.started(), run.steps + 1
        epochs, before = min(self.credit // (EPOCH.steps * search.explorer_count), _MOST_EPOCHS), search.steps
        found = search.advance(cpu, epochs, progress.score, run.wants_ties)
        self.credit -= epochs * EPOCH.steps * search.explorer_count
        progress.proof_steps += max(search.steps - before, 1)
        progress.seconds += cpu_kernels.clock() - began
        for clique in sorted(found, key=run.prepared.score, reverse=True):
            run.offer(clique, first_step)
        if search.finished:
            progress.bound, progress.exhausted = progress.score, True
        run.decide(at_check=True)
