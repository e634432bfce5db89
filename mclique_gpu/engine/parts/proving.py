"""The part that runs the exact search. A scout, which is a team with a fixed seed, gives it a clique to beat.

The exact search counts *effort*: the steps that a local search would make meanwhile.
"""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from cpu_fallback.layout import TEAM_SIZE
from mclique_gpu.algorithms import portfolio
from mclique_gpu.algorithms.plan import Sizing
from mclique_gpu.devices import cpu_kernels
from mclique_gpu.engine import replica_states
from mclique_gpu.engine.parts.knowledge import Knowledge
from mclique_gpu.engine.parts.part import FactPart, PartState, Setting, Turn
from mclique_gpu.engine.replicas import Job, Replicas
from mclique_gpu.graph import bitsets
from mclique_gpu.graph.adjacency import Lists, Matrix
from mclique_gpu.problems import Answer, bounds, evidence, peeling
from mclique_gpu.problems.branch_and_bound import EPOCH, BranchAndBound, epoch_of, setup_effort
from mclique_gpu.problems.colouring import Colouring
from mclique_gpu.problems.roots import Roots, order_by_colour
from mclique_gpu.support.declarations import tuned
from mclique_gpu.support.named_arrays import Damaged, under, within


@dataclass(frozen=True)
class Tuning:
    effort_work: int = tuned(100, "work", "One unit of effort takes about this long.")
    opening_edges: int = tuned(3000, "edges", "A graph this small is usually proven before replicas could be set up.")
    trial_effort: int = tuned(30_000, "effort", "Its prospects cannot be judged from less.")
    trial_rate: float = tuned(1 / 4, "share of work", "An easy proof should end a run soon.")
    trial_degree: int = tuned(256, "mean degree", "Above it, a trial would end before it had built a neighbourhood.")
    partial_rate: float = tuned(8, "share of work", "The replicas see only a part of such a graph, and it sees all.")
    patience: int = tuned(100, "times the effort so far", "A proof that seems to need no more than this is promising.")
    long_run: int = tuned(5_000_000, "effort", "By then the replicas have usually found their best.")
    near: int = tuned(16, "times the effort so far", "In a long run, a proof that seems this near its end gets more.")
    near_rate: float = tuned(4, "share of work", "Ending the proof is then the quickest way to end the run.")
    most_epochs: int = tuned(16, "epochs in a turn", "A turn cannot be paused, and the clock must be heeded.")
    cards_epochs: int = tuned(
        4, "epochs in a turn", "A card's checks are close, and one epoch is mostly Python's time."
    )
    turn_growth: float = tuned(1 / 4, "share of its epochs so far", "The other parts should have early turns too.")
    closed_gap: float = tuned(3 / 4, "share of the first gap", "A colouring that closes so much orders the vertices.")
    restart_setups: int = tuned(4, "set-ups", "Beginning again in another order takes about this long.")
    tightening_rate: float = tuned(1 / 32, "share of effort", "A lower bound alone does not shorten the proof.")
    first_scout_steps: int = tuned(8192, "steps", "They find a good clique in most graphs.")
    fresh_scout: int = tuned(2**23, "effort", "After so long a proof is unlikely, and the scout gets less.")
    stale_scout_share: float = tuned(1 / 8, "share of its rate", "A better clique may still help a little.")
    far: int = tuned(16, "times its effort", "Where it leads and needs more than this, a better clique may help most.")
    eager_scout_rate: float = tuned(1, "share of its effort", "The scout then gets as much as the proof.")
    scout_rate_per_member: float = tuned(1 / 1024, "share of its effort", "A large clique takes longer to find.")
    eager_scout_steps: int = tuned(3000, "steps for each vertex", "By then the scout has usually found its best.")


TUNING = Tuning()


def opens(setting: Setting) -> bool:
    """Tell whether the exact search has its trial before the replicas begin."""
    share = setting.algorithm.proof_share
    return bool(share and share.opens) and setting.prepared.graph.edge_count <= TUNING.opening_edges


class Proving(FactPart):
    name = "proof"
    epochs = EPOCH, epoch_of(logs=True), portfolio.EPOCH
    counters = "credit", "earned", "scout_credit", "scout_steps", "colours", "by_orbits", "next_tightening"

    @classmethod
    def applies(cls, setting: Setting) -> bool:
        return setting.algorithm.proof_share is not None and isinstance(setting.prepared.graph, Matrix | Lists)

    def __init__(self, setting: Setting, known: Knowledge) -> None:
        super().__init__(setting, known)
        assert setting.algorithm.proof_share
        self._share = setting.algorithm.proof_share
        self.search: BranchAndBound | None = None
        self.scout: Replicas | None = None
        self.credit = self._work_of(TUNING.trial_effort if opens(setting) else -setup_effort(self.prepared))
        self.earned = 0  # all the work that it has earned by
        self.scout_credit = self._work_of(TUNING.first_scout_steps)
        self.scout_steps = 0
        self.colours = 0  # the total of the colouring that orders its roots
        self.by_orbits = False
        self.next_tightening = TUNING.trial_effort

    def _work_of(self, effort: float) -> int:
        return int(effort * self.setting.step_work)

    @property
    def _epoch_effort(self) -> int:
        return EPOCH.steps * (self.search.explorer_count if self.search else self.setting.explorers)

    @property
    def due(self) -> bool:
        is_past_its_trial = self.search is not None and self.search.effort >= TUNING.trial_effort
        epochs = TUNING.cards_epochs if self.setting.is_card_sized and is_past_its_trial else 1
        return self.credit >= self._work_of(epochs * self._epoch_effort)

    def _rate(self) -> float:
        graph, share, search = self.prepared.graph, self._share, self.search
        if self.prepared.partial:
            return max(share.hopeless, TUNING.partial_rate)
        if search is None or search.effort < TUNING.trial_effort:
            is_narrow = 2 * graph.edge_count <= TUNING.trial_degree * graph.vertex_count
            return max(share.hopeless, TUNING.trial_rate) if is_narrow else share.hopeless
        others_effort = self.earned // self.setting.step_work
        so_far = others_effort + search.effort
        if others_effort > TUNING.long_run and search.could_end_within(TUNING.near * so_far):
            return max(share.promising, TUNING.near_rate)
        return share.promising if search.could_end_within(TUNING.patience * so_far) else share.hopeless

    def earn(self, work: int) -> None:
        self.earned += work
        self.credit += int(self._rate() * work)
        if not self._share.leads:
            is_fresh = self.earned <= self._work_of(TUNING.fresh_scout)
            self.scout_credit += int(self._share.scout * work * (1 if is_fresh else TUNING.stale_scout_share))

    @property
    def is_promising(self) -> bool:
        return self._rate() >= self._share.promising

    def precompile(self) -> None:
        graph = self.prepared.graph
        mean_degree = 2 * graph.edge_count // max(graph.vertex_count, 1)  # It stands in for the degeneracy.
        epoch = epoch_of(self.known.log is not None)
        cpu_kernels.precompile(cpu_kernels.kernels_of(epoch, bitsets.block_count(mean_degree)).all)

    def _pay_the_leaders_scout(self, search: BranchAndBound, effort: int) -> None:
        is_fresh = self.scout_steps < TUNING.eager_scout_steps * len(self.prepared.window)
        is_eager = is_fresh and not search.could_end_within(TUNING.far * search.effort + TUNING.long_run)
        rate = TUNING.eager_scout_rate if is_eager else self._share.scout / self._share.promising
        if is_fresh and (best := self.known.incumbents.answers):
            rate = max(rate, min(len(best[0].numbers) * TUNING.scout_rate_per_member, TUNING.eager_scout_rate))
        self.scout_credit += self._work_of(rate * effort)

    @cached_property
    def _scouts_job(self) -> Job:
        sizing = Sizing(len(self.prepared.window), TEAM_SIZE, TEAM_SIZE, weighted=self.prepared.weighted)
        return Job(self.prepared.for_replicas, portfolio.plan({}, sizing))

    def _send_the_scout(self) -> Answer | None:
        steps_each, self.scout_credit = divmod(self.scout_credit, self._work_of(TEAM_SIZE))
        if not steps_each:
            return None
        if self.scout is None:
            self.scout = Replicas([self._scouts_job], 1, self.setting.cpu.spare()).start(np.zeros(1, np.uint64))
        self.scout_steps += steps_each * TEAM_SIZE
        found = self.scout.advance_to(int(self.scout.fetch("runs")["position"][0]) + steps_each)
        return None if found is None else self.known.keep(self.prepared.window[bitsets.members(found)])

    def _roots_in(self, order: np.ndarray) -> Roots:
        """They use the colours and the orbits if it last chose to."""
        generators, window = None, self.prepared.window
        if self.by_orbits and self.known.symmetries:
            renumbered = window[self.known.symmetries.generators][:, np.argsort(window)]
            generators = np.ascontiguousarray(renumbered, np.int32)
        return Roots(peeling.in_order(self.prepared.graph, order), bool(self.colours), generators)

    def _ordering_colouring(self) -> Colouring | None:
        """A colouring orders the roots if it closes most of the gap, or if a better clique needs all its classes."""
        colouring, score = self.known.colouring, self.known.score
        widest_gap = (1 - TUNING.closed_gap) * (self.prepared.bound - score)
        if not self.prepared.weighted:
            widest_gap = max(widest_gap, self.prepared.score_of(1))
        return colouring if colouring and self.prepared.score_of(colouring.total) - score <= widest_gap else None

    def _begin_again_if_better(self, search: BranchAndBound) -> str:
        """Use a colouring or symmetries that have come since, and keep the finished roots. Returns news of that."""
        known, prepared, colouring = self.known, self.prepared, self._ordering_colouring()
        colours = colouring.total if colouring else 0
        # Orbits would hide the ties that a count of answers wants.
        by_orbits = bool(known.symmetries and not known.symmetries.lack) and prepared.wanted == 1
        if not isinstance(prepared.graph, Matrix) or (colours, by_orbits) == (self.colours, self.by_orbits):
            return ""
        restart_effort = TUNING.restart_setups * setup_effort(prepared)
        if search.could_end_within(2 * (search.effort + restart_effort)):
            return ""
        self.colours, self.by_orbits = colours, by_orbits
        self.credit -= self._work_of(restart_effort)
        order = prepared.window[order_by_colour(colouring.classes)] if colouring else prepared.peeling.order
        left = np.isin(order, search.vertices_left())
        roots = self._roots_in(np.concatenate([order[~left], order[left]]))
        if known.log:
            known.log.end_search(search.first_unfinished)
        self.search = BranchAndBound(prepared, self.setting.explorers, roots, np.sort(left) == 0, known.log)
        self.next_tightening = 0
        return f"began again {'with' if colours else 'without'} a colouring, and {'with' if by_orbits else 'no'} orbits"

    def _tighten(self, search: BranchAndBound) -> None:
        """Lower the bound to that of the vertices that a better clique could still have."""
        known, prepared, left = self.known, self.prepared, search.vertices_left()
        pause = max(int(setup_effort(prepared) / TUNING.tightening_rate), TUNING.trial_effort, len(prepared.weights))
        self.next_tightening = search.effort + pause
        if prepared.rounded or len(left) == len(prepared.weights):
            return
        if prepared.partial:  # The other roots need no lines, because their later neighbours are too light.
            bound = bounds.by_degeneracy(search.roots.peeling, prepared.weights, left)
            known.tighten(bound, "search", evidence.by_finished_roots(len(search.order)))
            return
        among = np.isin(prepared.window, left)
        after_the_roots = partial(evidence.by_finished_roots, search.first_unfinished)
        bound = prepared.score(prepared.window[bounds.colour_leaders(prepared.searched, among)])
        known.tighten(bound, "search", after_the_roots(evidence.by_greedy_colouring(among)))
        if known.colouring:
            classes, weights = known.colouring
            met = (classes & bitsets.pack(among).view(np.int64)).any(axis=1)
            of_the_rest = Colouring(classes[met], weights[met])
            bound = prepared.score_of(of_the_rest.total)
            known.tighten(bound, "search", after_the_roots(evidence.by_colouring(of_the_rest)))

    def _epochs_due(self, search: BranchAndBound) -> int:
        paid = max(self.credit // self._work_of(self._epoch_effort), 1)
        most = 1 + int(TUNING.turn_growth * search.epochs) if self._share.leads else TUNING.most_epochs
        return min(paid, most, TUNING.most_epochs)

    def take_turn(self) -> Turn:
        known, scout_steps = self.known, self.scout_steps
        scouted = self._send_the_scout() if self.earned else None  # So an easy graph needs no local search.
        news = self._begin_again_if_better(self.search) if self.search else ""
        if self.search is None:
            self.search = BranchAndBound(self.prepared, self.setting.explorers, log=known.log)
        search, steps = self.search, self.search.steps
        epochs = self._epochs_due(search)
        effort = epochs * self._epoch_effort
        found = search.advance(self.setting.cpu, epochs, known.score, known.incumbents.wants_ties)
        self.credit -= self._work_of(effort)
        answers = list(map(known.keep, sorted(found, key=self.prepared.score, reverse=True)))
        if self._share.leads:  # Elsewhere the scout's luck would be the same in every run, and bend their statistics.
            answers.insert(0, scouted)
            self._pay_the_leaders_scout(search, effort)
        if search.finished:
            known.exhaust()
            news = f"finished, after {search.steps:,} steps"
        elif search.effort >= self.next_tightening:
            self._tighten(search)
        work = (effort + self.scout_steps - scout_steps) * TUNING.effort_work
        return Turn(max(search.steps - steps, 1), list(filter(None, answers)), work, news)

    def saved(self) -> PartState:
        state = super().saved()
        if self.search:
            state.lasting["order"] = self.prepared.numbers[self.search.order]
            state.lasting["finished_roots"] = self.search.finished_roots()
            state.raw.update(under("search", self.search.state()))
        if self.scout:
            state.raw.update(under("scout", replica_states.saved_run(self.scout)))
        return state

    def restore(self, state: PartState) -> None:
        super().restore(state)
        if scout := within("scout", state.raw):
            self.scout = replica_states.restored_run(self._scouts_job, scout, self.setting.cpu.spare())
        if not state.lasting:
            self.colours, self.by_orbits, self.next_tightening = 0, False, TUNING.trial_effort
            return
        order, numbers = state.lasting["order"], self.prepared.numbers
        if not np.array_equal(np.sort(order), numbers):
            raise Damaged("its proof's order does not have each vertex once")
        roots = self._roots_in(np.searchsorted(numbers, order))
        explorers = len(state.raw.get("search/record/steps", ())) or self.setting.explorers  # Releases differ in it.
        self.search = BranchAndBound(self.prepared, explorers, roots, state.lasting["finished_roots"])
        if state.raw:
            self.search.restore(within("search", state.raw))

    def describe_restart(self, state: PartState) -> str:
        finished = int(state.lasting["finished_roots"].sum()) if state.lasting else 0
        return f"the proof goes on from its {finished:,} finished roots" if finished else "the proof starts again"
