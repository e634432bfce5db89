"""A prepared instance, a plan and a device, ready for any number of runs."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

from mclique_gpu.algorithms import ALGORITHMS
from mclique_gpu.algorithms.plan import STUDY_SEED
from mclique_gpu.devices import Cpu, cpu_kernels
from mclique_gpu.engine.cohort import Cohort, Ending
from mclique_gpu.engine.course import Course
from mclique_gpu.engine.facts import Facts
from mclique_gpu.engine.limits import Limits
from mclique_gpu.engine.loop import Loop, Slices
from mclique_gpu.engine.observer import Observer, Progress
from mclique_gpu.engine.parts.part import Setting
from mclique_gpu.engine.placement import place
from mclique_gpu.engine.replicas import Job
from mclique_gpu.engine.work_log import WorkLog
from mclique_gpu.errors import InputError
from mclique_gpu.graph.adjacency import Complement
from mclique_gpu.options import SearchOptions
from mclique_gpu.problems import Answer, Instance, prepare
from mclique_gpu.problems.instance import first_fault
from mclique_gpu.problems.proof_log import ProofLog
from mclique_gpu.problems.scaling import plain
from mclique_gpu.result import Result


class Share(NamedTuple):
    """A solver's share of a batch."""

    runs: int
    runs_at_hand: int  # with those of the jobs that may share its launches
    name: str = ""  # for the log


class Results(NamedTuple):
    """Of several runs, by the names of a `Result`'s fields. Their vertices are still numbers, and not labels."""

    shared: dict[str, Any]
    own: list[dict[str, Any]]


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
    ) -> None:
        """A lone run can have the log of a proof, which takes the graph's own numbers."""
        self.instance, self.options, self._observer = instance, options, observer
        self.notes = list(instance.graph.notes)  # for each result
        method = options.method
        with cpu_kernels.announcing(observer.compiling):
            began = cpu_kernels.clock()
            self.prepared = prepared = prepare(instance, method.proof_share is not None, method.uses_lists, log=log)
            seconds = cpu_kernels.clock() - began
            on_lists = prepared.searched.vertex_count if isinstance(prepared.searched, Complement) else 0
            _require_fit(options, prepared.weighted, on_lists)
            self.device, self.plan, self.slots = place(prepared, options, observer, share and share.runs_at_hand)
        self.job = Job(prepared.for_replicas, self.plan)
        self.limits = Limits.of(options, self.plan, prepared)
        self.last_bound = prepared.bound  # of `run_once`, as a score
        self._first_seconds = seconds / (share.runs if share else 1)
        self._proof_log = log and log.within(prepared.numbers)
        work_log = WorkLog(share.name if share else "")
        self._setting = Setting(prepared, method, self.plan.replicas, Cpu(options.threads), work_log)
        self._tell_of_the_preparation(seconds)
        if share:
            self._begin_course(None)

    def _tell_of_the_preparation(self, seconds: float) -> None:
        log, prepared = self._setting.log, self.prepared
        log.count("preparation", seconds)
        if log.is_heard:
            bound = plain(prepared.lifting.weight(prepared.bound))
            left = f"{prepared.graph.vertex_count:,} of {self.instance.graph.vertex_count:,} vertices"
            log.tell("preparation", f"left {left}, and a bound of {bound}")
            log.tell("replicas", f"{self.plan.replicas:,} run {self.plan.epoch.search.name} on {self.device.name}")

    def _begin_course(self, seed: int | None) -> None:
        self.course = Course(Facts(self._setting, self._proof_log), self.limits, seed)

    def cohort(self, seeds: Sequence[int] | np.ndarray) -> Cohort:
        return Cohort(self.job, self.course, np.asarray(seeds, np.uint64), self._first_seconds)

    def run_once(
        self, seed: int, began: float, observer: Observer, slices: Callable[[Loop], Slices] = Loop.slices
    ) -> Result:
        """After Ctrl-C, it returns the best so far. All time since `began` that was not search was set-up."""
        self._begin_course(self.plan.own_seed(seed))
        with _looping([self], [self.cohort([seed])], observer) as loop, closing(slices(loop)) as sliced:
            try:
                ending = self._follow(loop, sliced, began, observer)
            except KeyboardInterrupt:
                ending = loop.interrupted()
            self.last_bound = ending.bound
            return self._result(ending, began)

    def _follow(self, loop: Loop, slices: Slices, began: float, observer: Observer) -> Ending:
        """Tell the observer of a lone run after each slice, until it ends."""
        told = None
        while not (endings := next(slices)):
            run = loop.so_far()
            self._warn_of_the_facts()
            bound = plain(self.prepared.lifting.weight(run.bound))
            observer.progress(Progress(run.history[-1]["weight"], run.steps, run.seconds, self.limits, bound))
            standing = run.answers[0].score, run.bound
            if observer.wants_gains and run.steps and standing != told:
                told = standing
                if observer.gained(self._result(run, began)):
                    return loop.interrupted()._replace(stopped_by="callback")
        return endings[0]

    def _result(self, run: Ending, began: float) -> Result:
        shared, (own,) = self.results_of([run])
        shared["setup_seconds"] = max(perf_counter() - began - own["seconds"], 0.0)
        own["vertices"] = self.instance.graph._labelled(own["vertices"])
        return Result(**shared, **own)

    def _warn_of_the_facts(self) -> None:
        known, share = self.course.facts.known, self.options.method.symmetry_share
        warnings = list(known.notes)
        if share and share.leads and known.symmetries and known.symmetries.lack:
            warnings.append(f"{known.symmetries.lack}, so the plain search ran in place of symmetric")
        for warning in warnings:
            if warning not in self.notes:
                self.notes.append(warning)
                self._observer.warn(warning)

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
        seeds = endings[0].cohort.seeds
        instance, graph, weight_of = self.instance, self.instance.graph, self.prepared.lifting.weight
        self._require_right([answer for run in endings for answer in run.answers])
        self._warn_of_the_facts()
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
                "seed": seed,
                "by_symmetry": run.answers[0].by_symmetry,
                "diversity": run.diversity,
                "alternatives": [graph._labelled(answer.numbers) for answer in run.answers] if instance.count else [],
            }
            for run, seed in zip(endings, seeds[[run.number for run in endings]].tolist(), strict=True)
        ]
        return Results(shared, own)


@contextmanager
def _looping(solvers: Sequence[Solver], cohorts: Sequence[Cohort], observer: Observer) -> Iterator[Loop]:
    device = solvers[0].device
    loop = Loop(cohorts, device, min(solver.slots for solver in solvers))
    with cpu_kernels.announcing(observer.compiling), device, ExitStack() as at_the_end:
        at_the_end.callback(loop.log.sum_up)
        for cohort in reversed(cohorts):
            at_the_end.callback(cohort.course.setting.log.sum_up)
            at_the_end.callback(cohort.course.facts.close)
        yield loop


def run_together(seeds_of: dict[Solver, np.ndarray], observer: Observer) -> Iterator[dict[Solver, Results]]:
    """Make a run for each seed, many at a time. After each short while, yield those that ended.

    The solvers must have the same device, and jobs that can share a launch.
    """
    solver_of = {solver.cohort(seeds): solver for solver, seeds in seeds_of.items()}
    with _looping(list(seeds_of), list(solver_of), observer) as loop:
        for endings in loop.slices():
            by_cohort: dict[Cohort, list[Ending]] = {}
            for ending in endings:
                by_cohort.setdefault(ending.cohort, []).append(ending)
            yield {solver_of[cohort]: solver_of[cohort].results_of(alike) for cohort, alike in by_cohort.items()}
            observer.progress(None)
