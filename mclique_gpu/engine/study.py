"""The proof, which is a fact about the graph: it is made once, on the CPU, for all the runs of a batch.

It takes turns at the runs' checks, with effort that their steps earn. It depends on no run's seed or answers, so it
can work ahead of them. A scout, which is a team with a fixed seed, gives it a clique to beat.
"""

from array import array
from bisect import bisect_left, bisect_right
from typing import NamedTuple

import numpy as np

from cpu_fallback.checks import check_after
from cpu_fallback.layout import TEAM_SIZE
from mclique_gpu.algorithms import portfolio
from mclique_gpu.algorithms.plan import ProofShare, Sizing
from mclique_gpu.devices import Cpu, cpu_kernels
from mclique_gpu.devices.interface import ENDLESS
from mclique_gpu.engine.limits import Limits
from mclique_gpu.engine.replicas import Replicas
from mclique_gpu.graph import bitsets
from mclique_gpu.graph.adjacency import Complement
from mclique_gpu.problems import Answer, PreparedInstance
from mclique_gpu.problems.branch_and_bound import EPOCH, BranchAndBound, setup_effort

# Effort is counted in the steps that a local search would make meanwhile: about ten million a second.
_TRIAL_EFFORT, _TRIAL_SHARE = 30_000, 1 / 4  # before its prospects are judged
_TRIAL_DEGREE = 256  # With a higher mean degree, a trial would end before its first neighbourhoods are built.
_PATIENCE = 100  # It is promising if it seems to need no more than this many times the run's effort so far.
_OPENING_EDGES = 3000
_PARTIAL_SHARE = 8  # where the replicas see only a part of the graph
_MOST_EXPLORERS, _MOST_EXPLORERS_ON_THE_SIDE = 256, 32
_MOST_EPOCHS = 16  # in a turn
_CARDS_REPLICAS, _CARDS_EARNERS = 1024, 8  # Of so many replicas only a few earn, or a card would outrun the CPU.
_FIRST_SCOUT_STEPS = 8192
_SCOUTS_FRESH_STEPS = 2**23  # of a run. After those a proof is unlikely, and the scout's share falls to an eighth.


class Find(NamedTuple):
    """An answer that the runs get."""

    position: int
    step: int  # of all a run's steps: the first of the turn
    seconds: float  # of the study
    answer: Answer


class Study:
    def __init__(
        self, prepared: PreparedInstance, share: ProofShare | None, replicas: int, limits: Limits, threads: int | None
    ) -> None:
        graph, self.prepared, self.limits = prepared.graph, prepared, limits
        self.share = None if isinstance(graph, Complement) else share
        self._replicas, self._threads, self._cpu = replicas, threads, Cpu(threads)
        leading = bool(share and share.leads)
        self.explorers = min(replicas, _MOST_EXPLORERS if leading else _MOST_EXPLORERS_ON_THE_SIDE)
        self._earners = self.explorers if leading or replicas < _CARDS_REPLICAS else _CARDS_EARNERS
        self.proof: BranchAndBound | None = None
        self.scout: Replicas | None = None
        # For each position that had turns: the steps and seconds of all turns up to there.
        self.positions, self.steps, self.seconds = array("q", [-1]), array("q", [0]), array("d", [0])
        self.finds = [Find(-1, 0, 0.0, prepared.answer(np.sort(clique))) for clique in prepared.first_cliques]
        self.answers = {find.answer.numbers.tobytes(): find.answer for find in self.finds}  # its best, the scout's too
        self.bound, self.proved_at = prepared.bound, None if graph.edge_count else self.finds[0]
        self.position = 0  # of its next turn
        opens = share and share.opens and graph.edge_count <= _OPENING_EDGES
        self.credit = _TRIAL_EFFORT if opens else -setup_effort(prepared)
        self.scout_credit = _FIRST_SCOUT_STEPS

    @property
    def score(self) -> int:
        return next(iter(self.answers.values())).score

    def through(self, search_steps: int, inclusive: bool) -> int:
        """The last entry of `positions` that a run with so many steps of its own has passed, or stands at."""
        return (bisect_right if inclusive else bisect_left)(self.positions, search_steps, key=self._own_steps) - 1

    def passed_by(self, search_steps: np.ndarray) -> np.ndarray:
        """The same for many runs, with no turn at their own positions."""
        return np.searchsorted(self.positions, -(-search_steps // self._replicas)) - 1

    def _own_steps(self, position: int) -> int:
        return position * self._replicas

    def allowance(self) -> tuple[int, int]:
        """The steps that a run's replicas may make in all, and the position where they must wait for a turn."""
        limit, entries = self.limits.steps, range(len(self.steps))
        last = bisect_left(entries, limit, key=lambda at: self._own_steps(self.positions[at]) + self.steps[at])
        steps = limit - self.steps[max(last - 1, 0)]
        ends = [self.positions[last]] if 0 < last < len(entries) else []
        ends += [self.proved_at.position] if self.proved_at else []
        if self.prepared.wanted == 1:
            goal = self.limits.goal(self.bound)
            ends += [find.position for find in self.finds if find.answer.score >= goal][:1]
        if ends:
            return max(min(steps, self._own_steps(min(ends))), 0), ENDLESS
        if self.share is None:
            return max(steps, 0), ENDLESS
        self._earn_a_turn()
        return max(steps, 0), self.position if self._own_steps(self.position) < steps else ENDLESS

    def _promising(self) -> bool:
        proof = self.proof
        return bool(proof and proof.could_end_within(_PATIENCE * (self.position * self._earners + proof.effort)))

    def _earn_a_turn(self) -> None:
        """Go on to the check where the next one is due."""
        assert self.share
        graph, share = self.prepared.graph, self.share
        while self.credit < EPOCH.steps * (self.proof.explorer_count if self.proof else self.explorers):
            earlier, self.position = self.position, check_after(self.position, self._replicas)
            rate = share.hopeless
            if self.prepared.partial:
                rate = max(rate, _PARTIAL_SHARE)
            elif self.proof is None or self.proof.effort < _TRIAL_EFFORT:
                rate = max(rate, _TRIAL_SHARE * (2 * graph.edge_count <= _TRIAL_DEGREE * graph.vertex_count))
            elif self._promising():
                rate = share.promising
            earned = (self.position - earlier) * self._earners
            self.credit += int(rate * earned)
            tired = not share.leads and self.position * self._earners > _SCOUTS_FRESH_STEPS
            self.scout_credit += int(share.scout * earned) // (8 if tired else 1)

    def started_scout(self) -> Replicas:
        if self.scout is None:
            plan = portfolio.plan({}, Sizing(len(self.prepared.window), TEAM_SIZE, TEAM_SIZE))
            self.scout = Replicas(self.prepared, plan, 1, Cpu(self._threads)).start(np.zeros(1, np.uint64))
        return self.scout

    def _keep(self, clique: np.ndarray) -> Answer | None:
        score = self.prepared.score(clique)
        if score < self.score or (score == self.score and len(self.answers) >= self.prepared.wanted):
            return None
        answer, kept = self.prepared.answer(np.sort(clique)), self.answers if score == self.score else {}
        self.answers = kept | {answer.numbers.tobytes(): answer}
        return answer

    def _send_the_scout(self) -> list[Answer | None]:
        """The opening turn has none, so that an easy graph needs no local search."""
        steps, self.scout_credit = divmod(self.scout_credit, TEAM_SIZE) if self.position else (0, self.scout_credit)
        if not steps:
            return []
        scout = self.started_scout()
        found = scout.advance_to(int(scout.fetch("runs")["position"][0]) + steps)
        return [] if found is None else [self._keep(self.prepared.window[bitsets.members(found)])]

    def take_turn(self, charged: bool = True) -> float:
        """A turn is never paused. Returns its seconds, which count for the runs if it is `charged`."""
        assert self.share
        began, first_step = cpu_kernels.clock(), self._own_steps(self.position) + self.steps[-1] + 1
        scouted = self._send_the_scout()
        self.proof = proof = self.proof or BranchAndBound(self.prepared, self.explorers)
        epochs, before = min(self.credit // (EPOCH.steps * proof.explorer_count), _MOST_EPOCHS), proof.steps
        found = proof.advance(self._cpu, epochs, self.score, len(self.answers) < self.prepared.wanted)
        self.credit -= epochs * EPOCH.steps * proof.explorer_count
        # The scout's luck would be the same in every run, and would bend their statistics.
        answers = scouted * self.share.leads + list(
            map(self._keep, sorted(found, key=self.prepared.score, reverse=True))
        )
        proved = proof.finished or (self.score >= self.bound and len(self.answers) >= self.prepared.wanted)
        seconds = cpu_kernels.clock() - began
        if self.positions[-1] < self.position:
            self.positions.append(self.position)
            self.steps.append(self.steps[-1])
            self.seconds.append(self.seconds[-1])
        self.steps[-1] += max(proof.steps - before, 1)
        self.seconds[-1] += seconds * charged
        given = sorted(filter(None, self.answers.values() if proved else answers), key=lambda answer: -answer.score)
        self.finds += [Find(self.position, first_step, self.seconds[-1], answer) for answer in given]
        self.proved_at = self.finds[-1] if proved else None
        return seconds
