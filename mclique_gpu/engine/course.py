"""A run's course: when the facts' turns reach it, and when its own searches have theirs.

Until its first own turn, a run's course owes nothing to luck. So all runs of a job share one *common* course up to
there, and each then forks its own.
"""

from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import replace
from typing import NamedTuple

from cpu_fallback.checks import check_after
from mclique_gpu.devices import clock
from mclique_gpu.devices.interface import ENDLESS
from mclique_gpu.engine.errands import Charge, Errand
from mclique_gpu.engine.facts import Facts, FactTurn
from mclique_gpu.engine.limits import Limits
from mclique_gpu.engine.parts import PARTS
from mclique_gpu.engine.parts.knowledge import Incumbents
from mclique_gpu.engine.parts.part import TUNING, OwnTurn, RunPart, RunView, Turn
from mclique_gpu.engine.timeline import OPENING, Moment, Timeline
from mclique_gpu.problems import Answer
from mclique_gpu.problems.scaling import LARGEST


class Terms(NamedTuple):
    """What a device needs to know of a course."""

    limit: int  # on the steps of all the run's replicas
    goal: int  # the best that ends it, in the kernels' weights
    horizon: int  # the position where it must wait for a turn


class Standing(NamedTuple):
    """Of a run's replicas."""

    best: int
    gained_at: int


Send = Callable[[Sequence[Errand], Charge], None]


class Course:
    def __init__(self, facts: Facts, limits: Limits, seed: int | None) -> None:
        """With no seed it is a common course. The facts must not have had a turn yet."""
        self.facts, self.setting, self.is_common = facts, facts.setting, seed is None
        self.passed = opening = facts.latest  # the last of the facts' turns that it has
        self.view = RunView(seed or 0, opening.findings, Incumbents(self.setting.prepared.wanted, opening.answers))
        kinds = [kind for kind in PARTS if issubclass(kind, RunPart) and kind.applies(self.setting)]
        self.parts = [kind(self.setting, self.view) for kind in kinds]
        self.timeline = Timeline(self.setting.replicas, limits, opening.findings.bound, opening.findings.bound_by)
        self.timeline.add_answers(OPENING, opening.answers)
        self.timeline.proved_at = OPENING if opening.proved else None
        self.position = 0  # of its next turn
        self.own_work = 0
        self._own_turn: OwnTurn | None = None
        self._errands: Sequence[Errand] = ()
        self._awaits_the_run = False
        self.facts_passed = 0  # turns
        self._earn_a_turn()

    def fork(self, seed: int) -> "Course":
        own = copy(self)
        own.is_common = False
        own.timeline = self.timeline.copy()
        own.view = replace(self.view, seed=seed, incumbents=self.view.incumbents.copy())
        own.parts = [copy(part) for part in self.parts]
        for part in own.parts:
            part.run = own.view
        own._earn_a_turn()
        return own

    def resume(self, clock: int, position: int, own_work: int) -> None:
        """Go on from a checkpoint, whose knowledge, parts and timeline have been put in place."""
        self.passed = self.facts.resume(clock, proved=self.timeline.proved_at is not None)
        self.view.findings = self.passed.findings
        self.position, self.own_work = position, own_work
        self._earn_a_turn()

    @property
    def _clock(self) -> int:
        """The facts get their share of all a run's searching.

        But a proof that leads sets their pace itself, and beside a card they get all the host's spare time.
        """
        if self.setting.proof_leads or self.setting.is_card_sized:
            return self.position
        return self.position + self.own_work // self.setting.position_work

    @property
    def _facts_are_due(self) -> bool:
        return self.facts.clock_after(self.passed) <= self._clock

    @property
    def _is_over(self) -> bool:
        facts_are_over = self.facts.clock_after(self.passed) == ENDLESS
        return self.timeline.proved_at is not None or (facts_are_over and all(part.done for part in self.parts))

    def _next_own_part(self) -> RunPart | None:
        """Return the part whose turn is next, if it is the run's own. A proof that leads would never give way."""
        if self._facts_are_due and not self.setting.proof_leads:
            return None
        return next((part for part in self.parts if part.due), None)

    def _earn(self, work: int) -> None:
        for part in self.parts:
            part.earn(work)

    def _earn_a_turn(self) -> None:
        """Move on to the check where the next turn is due, and set the terms up to there."""
        while not (self._is_over or self._facts_are_due or self._next_own_part()):
            later = check_after(self.position, self.setting.replicas)
            self._earn((later - self.position) * self.setting.position_work)
            self.position = later
        self.next_own_part = self._next_own_part()
        self.terms = self._terms()

    def _terms(self) -> Terms:
        prepared, timeline = self.setting.prepared, self.timeline
        limit = timeline.search_limit(stops_at_the_goal=prepared.wanted == 1)
        reaches_a_turn = not self._is_over and self.position * self.setting.replicas < limit
        if prepared.is_judged_on_the_host or not prepared.graph.edge_count:
            goal = LARGEST
        else:
            goal = prepared.kernel_goal(timeline.limits.goal(timeline.bound))
        return Terms(limit, goal, self.position if reaches_a_turn else ENDLESS)

    def _enter(self, moment: Moment, answers: Sequence[Answer], proved: bool) -> None:
        view, timeline = self.view, self.timeline
        for answer in answers:
            view.incumbents.add(answer)
        if not proved and view.incumbents.meet(view.findings.bound):
            answers, proved = view.incumbents.answers, True
        timeline.add_answers(moment, answers)
        timeline.add_bound(moment, view.findings.bound, view.findings.bound_by)
        timeline.proved_at = moment if proved else None
        self._earn_a_turn()

    @property
    def awaits_the_facts(self) -> bool:
        """Its next turn is the facts', so it can be taken before the run gets there."""
        return self.terms.horizon < ENDLESS and self.next_own_part is None

    def take_facts(self, charged: bool = True) -> None:
        """Take the facts' next turn, and those after it that another run has already paid for."""
        self._pass(self.passed.following or self.facts.take_turn(charged))
        while self.awaits_the_facts and self.passed.following:
            self._pass(self.passed.following)

    def skip_to_the_latest_facts(self) -> None:
        """Take all their turns here and now. That is only for a run whose answer they show to be optimal."""
        self.drop_own_turn()
        steps, latest = 0, self.facts.latest
        while self.passed.following:
            self.passed = self.passed.following
            steps += self.passed.steps
        self.facts_passed, self.view.findings = self.facts.turns_taken, latest.findings
        if latest.proved and latest.findings.score < latest.findings.bound:
            self.view.findings = latest.findings._replace(bound=latest.findings.score, bound_by="search")
        self._enter(self.timeline.add_turn(self.position, steps, 0.0), latest.answers, latest.proved)

    def _pass(self, turn: FactTurn) -> None:
        self.passed, self.view.findings = turn, turn.findings
        self.facts_passed += 1
        if self.setting.proof_leads:
            self._earn(turn.work)
        self._enter(self.timeline.add_turn(self.position, turn.steps, turn.seconds), turn.answers, turn.proved)

    @property
    def is_in_a_turn(self) -> bool:
        return self._own_turn is not None

    @property
    def awaits_errands(self) -> bool:
        return not all(errand.done for errand in self._errands)

    def charge(self, seconds: float, is_beside_the_run: bool = False) -> None:
        if self.is_in_a_turn and self.next_own_part:
            self.setting.log.count(self.next_own_part.name, seconds)
            self.timeline.add_turn(self.position, 0, 0 if is_beside_the_run else seconds)

    @property
    def may_send_errands(self) -> bool:
        """Its next own turn has work that need not wait until the run gets there."""
        part = self.next_own_part if self.terms.horizon < ENDLESS else None
        return bool(part and part.works_ahead) and not self._awaits_the_run

    @property
    def can_work_ahead(self) -> bool:
        return self.may_send_errands and not self.awaits_errands

    def work_on_own_turn(self, send: Send, standing: Standing | None) -> None:
        """Go on with the turn until it pauses or ends. With no standing, the run is on its way and is not charged."""
        assert self.next_own_part and not self.is_common
        began, part = clock.now(), self.next_own_part
        self._own_turn = self._own_turn or part.take_turn()
        try:
            pause = next(self._own_turn)
        except StopIteration as end:
            assert standing
            self.drop_own_turn()
            self.view.replicas_best = standing.best
            self.view.stalled = self.position >= TUNING.stall * standing.gained_at
            self._end_own_turn(part, end.value, clock.now() - began)
            return
        self._errands, self._awaits_the_run = pause or (), pause is None
        send(self._errands, self.charge)
        self.charge(clock.now() - began, is_beside_the_run=standing is None)

    def _end_own_turn(self, part: RunPart, turn: Turn, seconds: float) -> None:
        self.setting.log.count(part.name, seconds, turn.steps, turns=1)
        if turn.news:
            self.setting.log.tell(part.name, f"{turn.news}, with seed {self.view.seed}")
        self.own_work += turn.work
        self._enter(self.timeline.add_turn(self.position, turn.steps, seconds), turn.answers, proved=False)

    def drop_own_turn(self) -> None:
        for errand in self._errands:
            errand.done = True
        self._own_turn, self._errands, self._awaits_the_run = None, (), False
