"""The proof's part of a study. A scout, which is a team with a fixed seed, gives it a clique to beat."""

from functools import partial

import numpy as np

from cpu_fallback.layout import TEAM_SIZE
from mclique_gpu.algorithms import portfolio
from mclique_gpu.algorithms.plan import ProofShare, Sizing
from mclique_gpu.devices import cpu_kernels
from mclique_gpu.engine.replicas import Replicas
from mclique_gpu.engine.study.knowledge import Knowledge, Part, Turn
from mclique_gpu.graph import bitsets
from mclique_gpu.graph.adjacency import Matrix
from mclique_gpu.problems import Answer, bounds, evidence, peeling
from mclique_gpu.problems.branch_and_bound import EPOCH, BranchAndBound, epoch_of, setup_effort
from mclique_gpu.problems.colouring import Colouring
from mclique_gpu.problems.roots import Roots, order_by_colour

# Effort is counted in the steps that a local search would make meanwhile: about ten million a second.
_TRIAL_EFFORT, _TRIAL_SHARE = 30_000, 1 / 4  # before its prospects are judged
_TRIAL_DEGREE = 256  # With a higher mean degree, a trial would end before its first neighbourhoods are built.
_PATIENCE = 100  # It is promising if it seems to need no more than this many times the run's effort so far.
_LONG_RUN, _NEAR, _NEAR_SHARE = 5_000_000, 16, 4  # After so many steps, a proof that seems this near gets more.
_FAR, _EAGER_SCOUT, _EAGER_STEPS_PER_VERTEX = 16, 1, 3000  # where the proof leads
_STEP_WORK = 100
_CLOSED_GAP = 3 / 4  # A colouring that closes this much of the greedy one's gap orders the vertices.
_TIGHTENING_SHARE = 1 / 32
_OPENING_EDGES = 3000
_PARTIAL_SHARE = 8  # where the replicas see only a part of the graph
_MOST_EPOCHS = 16  # in a turn
_FIRST_SCOUT_STEPS = 8192
_SCOUTS_FRESH_STEPS = 2**23  # of a run. After those a proof is unlikely, and the scout's share falls to an eighth.


class Proving(Part):
    SAVED = "credit", "scout_credit", "scout_steps", "earned", "colours", "by_orbits", "next_tightening"

    def __init__(self, known: Knowledge, share: ProofShare, explorers: int) -> None:
        self._known, self._prepared, self._share, self.explorers = known, known.prepared, share, explorers
        self.proof: BranchAndBound | None = None
        self.scout: Replicas | None = None
        opens = share.opens and known.prepared.graph.edge_count <= _OPENING_EDGES
        self.credit = _TRIAL_EFFORT if opens else -setup_effort(known.prepared)
        self.scout_credit, self.earned, self.next_tightening = _FIRST_SCOUT_STEPS, 0, _TRIAL_EFFORT
        self.colours, self.by_orbits = 0, False  # the total of the colouring that orders its roots, and if orbits do
        self.scout_steps = 0
        self.beside_searches = not share.leads

    @property
    def due(self) -> bool:
        return self.credit >= EPOCH.steps * (self.proof.explorer_count if self.proof else self.explorers)

    def earn(self, steps: int) -> None:
        graph, share, proof = self._prepared.graph, self._share, self.proof
        self.earned = total = self.earned + steps
        rate = share.hopeless
        if self._prepared.partial:
            rate = max(rate, _PARTIAL_SHARE)
        elif proof is None or proof.effort < _TRIAL_EFFORT:
            rate = max(rate, _TRIAL_SHARE * (2 * graph.edge_count <= _TRIAL_DEGREE * graph.vertex_count))
        elif proof.could_end_within(_PATIENCE * (total + proof.effort)):
            near = total > _LONG_RUN and proof.could_end_within(_NEAR * (total + proof.effort))
            rate = max(share.promising, _NEAR_SHARE * near)
        self.credit += int(rate * steps)
        if not share.leads:
            self.scout_credit += int(share.scout * steps) // (8 if total > _SCOUTS_FRESH_STEPS else 1)

    def foresee(self) -> None:
        graph = self._prepared.graph
        mean_degree = 2 * graph.edge_count // max(graph.vertex_count, 1)  # It stands in for the degeneracy.
        epoch = epoch_of(self._known.log is not None)
        cpu_kernels.foresee(cpu_kernels.kernels_of(epoch, bitsets.block_count(mean_degree)).all)

    def _pay_the_leaders_scout(self, proof: BranchAndBound, effort: int) -> None:
        """While the end is far off, a better clique may be the quickest way there."""
        eager = self.scout_steps < _EAGER_STEPS_PER_VERTEX * len(self._prepared.window)
        eager = eager and not proof.could_end_within(_FAR * proof.effort + _LONG_RUN)
        self.scout_credit += int(effort * (_EAGER_SCOUT if eager else self._share.scout / self._share.promising))

    def started_scout(self) -> Replicas:
        if self.scout is None:
            plan = portfolio.plan({}, Sizing(len(self._prepared.window), TEAM_SIZE, TEAM_SIZE))
            self.scout = Replicas(self._prepared.for_replicas, plan, 1, self._known.cpu.spare())
            self.scout.start(np.zeros(1, np.uint64))
        return self.scout

    def _send_the_scout(self) -> list[Answer | None]:
        steps, self.scout_credit = divmod(self.scout_credit, TEAM_SIZE)
        if not steps:
            return []
        scout, self.scout_steps = self.started_scout(), self.scout_steps + steps * TEAM_SIZE
        found = scout.advance_to(int(scout.fetch("runs")["position"][0]) + steps)
        if found is None:
            return []
        self._known.scouted = self._prepared.score(clique := self._prepared.window[bitsets.members(found)])
        return [self._known.keep(clique)]

    def forget_the_search(self) -> None:
        """Its next turn begins a new one."""
        self.proof, self.colours, self.by_orbits, self.next_tightening = None, 0, False, _TRIAL_EFFORT

    def roots_in(self, order: np.ndarray) -> Roots:
        """With what it last chose to use."""
        generators, window = None, self._prepared.window
        if self.by_orbits and self._known.symmetries:
            renumbered = window[self._known.symmetries.generators][:, np.argsort(window)]
            generators = np.ascontiguousarray(renumbered, np.int32)
        return Roots(peeling.in_order(self._prepared.graph, order), bool(self.colours), generators)

    def _begin_again_if_better(self, proof: BranchAndBound) -> None:
        """With a colouring or with symmetries that have come since. It keeps the first roots, which are finished."""
        known, prepared, colouring = self._known, self._prepared, self._known.colouring
        gap = prepared.bound - known.score
        tight = colouring and prepared.score_of(colouring.total) - known.score <= (1 - _CLOSED_GAP) * gap
        colours = colouring.total if colouring and tight else 0
        # Orbits would hide the ties that a count of answers wants.
        by_orbits = bool(known.symmetries and not known.symmetries.lack) and prepared.wanted == 1
        changed = isinstance(prepared.graph, Matrix) and (colours, by_orbits) != (self.colours, self.by_orbits)
        if not changed or proof.could_end_within(2 * proof.effort + 8 * setup_effort(prepared)):
            return
        self.colours, self.by_orbits, self.credit = colours, by_orbits, self.credit - 4 * setup_effort(prepared)
        order = prepared.window[order_by_colour(colouring.classes)] if colouring and colours else prepared.peeling.order
        left = np.isin(order, proof.vertices_left())
        roots = self.roots_in(np.concatenate([order[~left], order[left]]))
        if known.log:
            known.log.end_search(proof.first_unfinished)
        self.proof = BranchAndBound(prepared, self.explorers, roots, np.sort(left) == 0, known.log)
        self.next_tightening = 0

    def _tighten(self, proof: BranchAndBound) -> None:
        """By the vertices that a better clique could still have."""
        known, prepared, left = self._known, self._prepared, proof.vertices_left()
        pause = max(int(setup_effort(prepared) / _TIGHTENING_SHARE), _TRIAL_EFFORT, len(prepared.weights))
        self.next_tightening = proof.effort + pause
        if prepared.rounded or len(left) == len(prepared.weights):
            return
        if prepared.partial:  # The other roots need no lines, because their later neighbours are too light.
            bound = bounds.by_degeneracy(proof.roots.peeling, prepared.weights, left)
            return known.tighten(bound, "search", evidence.by_finished_roots(len(proof.order)))
        among, after_the_roots = (
            np.isin(prepared.window, left),
            partial(evidence.by_finished_roots, proof.first_unfinished),
        )
        bound = prepared.score(prepared.window[bounds.colour_leaders(prepared.searched, among)])
        known.tighten(bound, "search", after_the_roots(evidence.by_greedy_colouring(among)))
        if known.colouring:
            classes, weights = known.colouring
            met = (classes & bitsets.pack(among).view(np.int64)).any(axis=1)
            of_the_rest = Colouring(classes[met], weights[met])
            bound = prepared.score_of(of_the_rest.total)
            known.tighten(bound, "search", after_the_roots(evidence.by_colouring(of_the_rest)))

    def take_turn(self) -> Turn:
        known, scout_steps = self._known, self.scout_steps
        scouted = self._send_the_scout() if self.earned else []  # So an easy graph needs no local search.
        if self.proof:
            self._begin_again_if_better(self.proof)
        self.proof = proof = self.proof or BranchAndBound(self._prepared, self.explorers, log=known.log)
        epochs = min(max(self.credit // (EPOCH.steps * proof.explorer_count), 1), _MOST_EPOCHS)
        if self._share.leads:  # The other parts should have their first turns soon.
            epochs = min(epochs, 1 + proof.epochs // 4)
        before, effort = proof.steps, epochs * EPOCH.steps * proof.explorer_count
        found = proof.advance(known.cpu, epochs, known.score, known.wants_ties)
        self.credit -= effort
        if self._share.leads:
            self._pay_the_leaders_scout(proof, effort)
        answers = list(map(known.keep, sorted(found, key=self._prepared.score, reverse=True)))
        if proof.finished:
            known.exhaust()
        elif proof.effort >= self.next_tightening:
            self._tighten(proof)
        work = (effort + self.scout_steps - scout_steps) * _STEP_WORK
        # The scout's luck would be the same in every run, and would bend their statistics.
        return Turn(max(proof.steps - before, 1), scouted * self._share.leads + answers, work)
