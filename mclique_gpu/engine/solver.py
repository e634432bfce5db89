"""A prepared instance, a plan and a device, ready for any number of runs."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

from mclique_gpu.algorithms import ALGORITHMS
from mclique_gpu.algorithms.plan import STUDY_SEED
from mclique_gpu.devices import Cpu, clock
from mclique_gpu.engine.cohort import Cohort, Ending
from mclique_gpu.engine.course import Course
from mclique_gpu.engine.facts import Facts
from mclique_gpu.engine.known_answer import require_known_answer
from mclique_gpu.engine.limits import Limits
from mclique_gpu.engine.loop import Loop, Slices
from mclique_gpu.engine.observer import Observer, Progress
from mclique_gpu.engine.opening import proven_at_once
from mclique_gpu.engine.parts.part import Setting
from mclique_gpu.engine.placement import Company, Placement, Placer, moved_to_the_cpu
from mclique_gpu.engine.replicas import Job
from mclique_gpu.engine.work_log import WorkLog
from mclique_gpu.errors import CardFailure, InputError
from mclique_gpu.graph.adjacency import Complement
from mclique_gpu.options import SearchOptions
from mclique_gpu.problems import Answer, Instance, prepare
from mclique_gpu.problems.instance import first_fault
from mclique_gpu.problems.proof_log import ProofLog
from mclique_gpu.problems.scaling import plain
from mclique_gpu.result import Result

_OPENING_WORK = 4 * 10**8  # A run makes this much on the CPU before it waits for a card.
_SECONDS_FOR_A_CARD = 2  # that a run must have left


class Share(NamedTuple):
    """A solver's share of a batch."""

    runs: int
    company: Company
    name: str = ""  # for the log


class Results(NamedTuple):
    """Of several runs, by the names of a `Result`'s fields. Their vertices are still numbers, and not labels."""

    shared: dict[str, Any]
    own: list[dict[str, Any]]


def _listed(generators: np.ndarray | None) -> list[list[int]] | None:
    return generators.tolist() if generators is not None and len(generators) else None


def _require_fit(options: SearchOptions, weighted: bool, on_lists: int) -> None:
    if weighted and not options.method.uses_weights:
        able = " or ".join(name for name, each in ALGORITHMS.items() if each.uses_weights)
        raise InputError(f"{options.algorithm} cannot use vertex weights: choose {able}, or pass --weights none")
    if on_lists and not options.method.uses_lists:
        raise InputError(
            f"{options.algorithm} needs a matrix of the {on_lists:,} vertices that kernelisation leaves, "
            "which is too large to build: choose auto"
        )


class Solver:
    """It makes either a lone run, or with a `share` any number of a batch's runs."""

    def __init__(
        self,
        instance: Instance,
        options: SearchOptions,
        observer: Observer,
        share: Share | None = None,
        log: ProofLog | None = None,
        may_open: bool = False,
        most_seconds_to_prepare: float = math.inf,
    ) -> None:
        """A lone run can have the log of a proof, which takes the graph's own numbers.

        If it `may_open` on the CPU, a run that then moves to a card begins again there. A preparation that
        takes too long raises `OutOfTime`.
        """
        self.instance, self.options, self._observer = instance, options, observer
        self.notes = list(instance.graph.notes)  # for each result
        method = options.method
        if not method.searches_by_groups:
            instance.graph._require_a_matrix(options.algorithm, "choose auto")
        with clock.announcing(observer.compiling):
            began = clock.now()
            proving, by_groups = method.proof_share is not None, method.searches_by_groups
            with clock.deadline_after(most_seconds_to_prepare):
                self.prepared = prepared = prepare(instance, proving, method.uses_lists, log=log, by_groups=by_groups)
            seconds = clock.now() - began
            on_lists = prepared.searched.vertex_count if isinstance(prepared.searched, Complement) else 0
            _require_fit(options, prepared.weighted, on_lists)
            self._placer = placer = Placer(prepared, options, share and share.company)
            # A graph that the CPU proves in a moment should not wait for CuPy.
            self._card_waits = may_open and bool(method.proof_share) and not options.replicas and placer.repays_a_card
            placement = placer.on_the_cpu() if self._card_waits else placer.place(observer)
        if log and instance.graph._has_no_matrix and not prepared.has_no_matrix:
            raise InputError("no vertex can join the required ones, and a proof of that needs the graph's matrix")
        self._may_skip_the_course = may_open and not instance.needs_a_matrix  # A colouring is taken from the course.
        self.falls_back = options.device == "auto"  # If its card fails, the CPU goes on.
        self.failure: CardFailure | None = None  # that ended `run_once`
        self.last_bound = prepared.bound  # of `run_once`, as a score
        self._first_seconds = seconds / (share.runs if share else 1)
        self._proof_log = log and log.within(prepared.numbers)
        self._log = WorkLog(share.name if share else "")
        self._tell_of_the_preparation(seconds)
        self._use(placement)
        if share:
            self._begin_course(None)

    def _tell_of_the_preparation(self, seconds: float) -> None:
        log, prepared = self._log, self.prepared
        log.count("preparation", seconds)
        if log.is_heard:
            bound = plain(prepared.lifting.weight(prepared.bound))
            left = f"{prepared.graph.vertex_count:,} of {self.instance.graph.vertex_count:,} vertices"
            log.tell("preparation", f"left {left}, and a bound of {bound}")

    def _use(self, placement: Placement) -> None:
        prepared, options = self.prepared, self.options
        self.placement = placement
        self.device, self.plan, self.slots = placement
        self.job = Job(prepared.for_replicas, self.plan)
        self.limits = Limits.of(options, self.plan, prepared)
        self._setting = Setting(prepared, options.method, self.plan.replicas, Cpu(options.threads), self._log)
        if self._log.is_heard:
            self._log.tell(
                "replicas", f"{self.plan.replicas:,} run {self.plan.epoch.search.name} on {self.device.name}"
            )

    def leave_the_card(self, failure: CardFailure) -> None:
        self._warn(f"{failure.cause}, so the CPU goes on")
        self.device, _, self.slots = moved_to_the_cpu(self.placement, self.options.threads)

    def _begin_course(self, seed: int | None) -> None:
        self.course = Course(Facts(self._setting, self._proof_log), self.limits, seed)

    def cohort(self, seeds: Sequence[int] | np.ndarray) -> Cohort:
        return Cohort(self.job, self.course, np.asarray(seeds, np.uint64), self._first_seconds)

    def run_once(
        self, seed: int, began: float, observer: Observer, slices: Callable[[Loop], Slices] = Loop.slices
    ) -> Result:
        """After Ctrl-C, it returns the best so far. All time since `began` that was not search was set-up."""
        if ending := self._ended_at_once(seed, observer):
            return self.result_of(ending, began)
        follower = _Follower(self, observer, began)
        ending = self._run(seed, follower, slices)
        if on_a_card := follower.next_placement:
            on_the_cpu, opening, self._first_seconds = self.placement, ending, ending.seconds
            self._use(on_a_card)
            ending = self._run(seed, follower, slices)
            if opening.answers[0].score > ending.answers[0].score:
                self._use(on_the_cpu)
                ending = opening._replace(stopped_by=ending.stopped_by, seconds=ending.seconds)
        self.last_bound = ending.bound
        return self.result_of(ending, began)

    def _ended_at_once(self, seed: int, observer: Observer) -> Ending | None:
        if not self._may_skip_the_course:
            return None
        with clock.announcing(observer.compiling), self._setting.cpu:
            proven = proven_at_once(self._setting, self.limits, self._first_seconds)
        if proven is None:
            return None
        history, steps, seconds = proven
        best = history.incumbents
        basis = self.prepared.bound_by if best.score == self.prepared.bound else "search"
        return Ending(None, 0, seed, best.answers, history.entries, best.score, basis, "proof", steps, seconds)

    def _run(self, seed: int, follower: "_Follower", slices: Callable[[Loop], Slices]) -> Ending:
        self._begin_course(self.plan.own_seed(seed))
        with _looping([self], [self.cohort([seed])], follower.observer) as loop:
            try:
                with self.device:
                    return follower.follow(loop, slices)
            except CardFailure as failure:
                loop.leave_the_card()
                assert loop.furthest
                if not self.falls_back:
                    self.failure = failure
                    return loop.furthest._replace(stopped_by="failure")
                self.leave_the_card(failure)
            ending = follower.follow(loop, slices)
            if ending.steps < loop.furthest.steps and ending.answers[0].score < loop.furthest.answers[0].score:
                return loop.furthest._replace(stopped_by=ending.stopped_by, seconds=ending.seconds)
            return ending

    def card_to_move_to(self, run: Ending) -> Placement | None:
        """Ask for a card once, when the run has lasted a moment on the CPU and no proof looks likely."""
        work = run.steps // self.plan.replicas * self._setting.position_work
        if not self._card_waits or work < _OPENING_WORK or self.course.facts.are_promising:
            return None
        self._card_waits = False
        if self.limits.seconds and self.limits.seconds - run.seconds < _SECONDS_FOR_A_CARD:
            return None
        return self._placer.on_a_card_if_quicker(self._observer)

    def result_of(self, run: Ending, began: float) -> Result:
        shared, (own,) = self.results_of([run])
        shared["setup_seconds"] = max(perf_counter() - began - own["seconds"], 0.0)
        own["vertices"] = self.instance.graph._labelled(own["vertices"])
        return Result(**shared, **own)

    def _warn(self, warning: str) -> None:
        if warning not in self.notes:
            self.notes.append(warning)
            self._observer.warn(warning)

    def warn_of_the_facts(self) -> None:
        known, share = self.course.facts.known, self.options.method.symmetry_share
        warnings = list(known.notes)
        if share and share.leads and known.symmetries and known.symmetries.lack:
            warnings.append(f"{known.symmetries.lack}, so the plain search ran in place of symmetric")
        for warning in warnings:
            self._warn(warning)

    def _require_right(self, answers: list[Answer]) -> None:
        fault = first_fault(self.instance, [answer.numbers for answer in answers])
        weights = {(answer.score, answer.weight) for answer in answers}
        if fault or any(weight != self.prepared.lifting.weight(score) for score, weight in weights):
            raise RuntimeError(
                f"the search returned a wrong answer ({fault or 'its weight'}); this is a bug in mclique-gpu"
            )

    def _parameters(self) -> dict[str, Any]:
        parameters = dict(self.plan.parameters)
        if parameters.get(STUDY_SEED) is None:
            parameters.pop(STUDY_SEED, None)
        return parameters

    def results_of(self, endings: list[Ending]) -> Results:
        instance, graph, weight_of = self.instance, self.instance.graph, self.prepared.lifting.weight
        self._require_right([answer for run in endings for answer in run.answers])
        if endings[0].cohort:
            self.warn_of_the_facts()
        shared = {
            "problem": instance.problem,
            "algorithm": self.options.algorithm,
            "parameters": self._parameters(),
            "device": self.device.name,
            "replicas": self.plan.replicas * self.plan.ants,
            "graph_vertices": graph.vertex_count,
            "graph_edges": graph.edge_count,
            "setup_seconds": 0.0,
            "notes": list(self.notes),
            "words": None,  # Only `solve` spells them.
        }
        bounds = {bound: plain(weight_of(bound)) for bound in {run.bound for run in endings}}
        own = [
            {
                "vertices": run.answers[0].numbers,
                "size": len(run.answers[0].numbers),
                "weight": plain(run.answers[0].weight),
                "optimal": run.answers[0].score >= run.bound,
                "bound": bounds[run.bound],
                "bound_by": run.bound_by,
                "stopped_by": run.stopped_by,
                "seconds": run.seconds,
                "seconds_to_best": min(run.history[-1]["seconds"], run.seconds),
                "steps": run.steps,
                "steps_to_best": run.history[-1]["steps"],
                "history": run.history,
                "seed": run.seed,
                "by_symmetry": run.answers[0].by_symmetry,
                "generators": _listed(run.answers[0].generators),
                "diversity": run.diversity,
                "alternatives": [graph._labelled(answer.numbers) for answer in run.answers] if instance.count else [],
            }
            for run in endings
        ]
        return Results(shared, own)


class _Follower:
    """Tells the observer of a lone run after each slice."""

    def __init__(self, solver: Solver, observer: Observer, began: float) -> None:
        self._solver, self.observer, self._began = solver, observer, began
        self._told: Ending | None = None
        self.next_placement: Placement | None = None

    def follow(self, loop: Loop, slices: Callable[[Loop], Slices]) -> Ending:
        """Return when the run ends, or should move to a card."""
        with closing(slices(loop)) as sliced:
            try:
                while not (endings := next(sliced)):
                    if self._is_stopped_by_news_of(run := loop.so_far()):
                        return loop.interrupted()._replace(stopped_by="callback")
                    if placement := self._solver.card_to_move_to(run):
                        self.next_placement = placement
                        return run
            except KeyboardInterrupt:
                return loop.interrupted()
        return endings[0]

    def _is_news(self, run: Ending) -> bool:
        """A run that has changed its device may be behind for a while."""
        if self._told is None:
            return True
        gain, fall = run.answers[0].score - self._told.answers[0].score, self._told.bound - run.bound
        return gain > 0 or (gain == 0 and fall > 0)

    def _is_stopped_by_news_of(self, run: Ending) -> bool:
        solver, observer = self._solver, self.observer
        solver.warn_of_the_facts()
        bound = plain(solver.prepared.lifting.weight(run.bound))
        observer.progress(Progress(run.history[-1]["weight"], run.steps, run.seconds, solver.limits, bound))
        if not (observer.wants_gains and run.steps and self._is_news(run)):
            return False
        self._told = run
        return observer.gained(solver.result_of(run, self._began))


@contextmanager
def _looping(solvers: Sequence[Solver], cohorts: Sequence[Cohort], observer: Observer) -> Iterator[Loop]:
    device = solvers[0].device
    loop = Loop(cohorts, device, min(solver.slots for solver in solvers))
    with clock.announcing(observer.compiling), ExitStack() as at_the_end:
        at_the_end.callback(loop.log.sum_up)
        at_the_end.callback(
            lambda: observer.card_worked(loop.cards_steps, loop.turns.errands_full_seconds if loop.turns else 0)
        )
        for cohort in reversed(cohorts):
            at_the_end.callback(cohort.course.setting.log.sum_up)
            at_the_end.callback(cohort.course.facts.close)
        yield loop


def run_together(seeds_of: dict[Solver, np.ndarray], observer: Observer) -> Iterator[dict[Solver, Results]]:
    """Make a run for each seed, many at a time. After each short while, yield those that ended.

    The solvers must have the same device, and jobs that can share a launch.
    """
    ended: dict[Solver, list[int]] = {solver: [] for solver in seeds_of}
    try:
        yield from _run_on_one_device(seeds_of, observer, ended)
    except CardFailure as failure:
        if not all(solver.falls_back for solver in seeds_of):
            raise
        for solver in seeds_of:
            solver.leave_the_card(failure)
        rest = {solver: np.delete(seeds, ended[solver]) for solver, seeds in seeds_of.items()}
        yield from run_together({solver: seeds for solver, seeds in rest.items() if len(seeds)}, observer)


def _run_on_one_device(
    seeds_of: dict[Solver, np.ndarray], observer: Observer, ended: dict[Solver, list[int]]
) -> Iterator[dict[Solver, Results]]:
    """On a card, it notes the numbers of the runs that end."""
    if not seeds_of:
        return
    solver_of = {solver.cohort(seeds): solver for solver, seeds in seeds_of.items()}
    first = next(iter(seeds_of))
    with _looping(list(seeds_of), list(solver_of), observer) as loop, first.device:
        require_known_answer(first.job, first.device, many_jobs=len(seeds_of) > 1)
        for endings in loop.slices():
            by_cohort: dict[Cohort, list[Ending]] = {}
            for ending in endings:
                assert ending.cohort
                by_cohort.setdefault(ending.cohort, []).append(ending)
            for cohort, alike in by_cohort.items() if first.device.works_alone else ():
                ended[solver_of[cohort]] += [ending.number for ending in alike]
            yield {solver_of[cohort]: solver_of[cohort].results_of(alike) for cohort, alike in by_cohort.items()}
            observer.progress(None)
