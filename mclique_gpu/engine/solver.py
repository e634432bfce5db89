"""A prepared instance, a plan and a device, ready for any number of runs."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from itertools import groupby
from operator import attrgetter
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

from mclique_gpu.algorithms import ALGORITHMS
from mclique_gpu.algorithms.portfolio import STUDY_SEED
from mclique_gpu.devices import cpu_kernels
from mclique_gpu.engine.histories import Ending
from mclique_gpu.engine.limits import Limits
from mclique_gpu.engine.loop import Loop, Slices
from mclique_gpu.engine.observer import Observer, Progress
from mclique_gpu.engine.placement import place
from mclique_gpu.engine.study import Study
from mclique_gpu.engine.study.knowledge import Knowledge
from mclique_gpu.errors import InputError
from mclique_gpu.graph.adjacency import Complement
from mclique_gpu.options import SearchOptions
from mclique_gpu.problems import Answer, Instance, prepare
from mclique_gpu.problems.instance import first_fault
from mclique_gpu.problems.proof_log import ProofLog
from mclique_gpu.problems.scaling import plain
from mclique_gpu.problems.symmetry.generators import Symmetries
from mclique_gpu.result import Result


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
    def __init__(
        self,
        instance: Instance,
        options: SearchOptions,
        observer: Observer,
        runs: int | None = None,
        log: ProofLog | None = None,
    ) -> None:
        """`runs` counts those of a batch. A single run can have a log, which takes the graph's own numbers."""
        self.instance, self.options, self._observer = instance, options, observer
        self.notes = list(instance.graph.notes)  # for each result
        with cpu_kernels.announcing(observer.compiling):
            began = cpu_kernels.clock()
            self.prepared = prepared = prepare(
                instance, options.method.proof_share is not None, options.method.uses_lists, log=log
            )
            self._log = log and log.within(prepared.numbers)
            self._preparation_seconds = (cpu_kernels.clock() - began) / (runs or 1)  # each run's share
            on_lists = prepared.searched.vertex_count if isinstance(prepared.searched, Complement) else 0
            _require_fit(options, prepared.weighted, on_lists)
            self._placement = place(prepared, options, observer, runs)
        self.device, self.plan, _ = self._placement
        self.limits = Limits.of(options, self.plan, prepared)
        share = options.method.symmetry_share
        self._only_symmetric, self._study_seed = bool(share and share.leads), self.plan.parameters.get(STUDY_SEED)
        self._study_of_each_run = self._only_symmetric or runs is None
        if not self._study_of_each_run:
            self.study = self._new_study(0)
        self._symmetries: Symmetries | None = None  # which one run's study hands on to the next
        self.last_bound = prepared.bound  # of `run_once`, as a score

    def _new_study(self, seed: int) -> Study:
        known = Knowledge(self.prepared, self.options.threads, self._log)
        known.symmetries = self._symmetries if self._only_symmetric else None
        seed = seed if self._study_seed is None else self._study_seed
        return Study(known, self.options.method, self.plan.replicas, self.limits, self.device, seed)

    @contextmanager
    def loop(self, seeds: Sequence[int] | np.ndarray) -> Iterator[Loop]:
        if self._study_of_each_run:
            self.study = self._new_study(int(seeds[0]))
        with cpu_kernels.announcing(self._observer.compiling), self.device, closing(self.study):
            yield Loop(self._placement, self.study, np.asarray(seeds, np.uint64), self._preparation_seconds)
        self._symmetries = self.study.known.symmetries

    def run_once(
        self, seed: int, began: float, observer: Observer, slices: Callable[[Loop], Slices] = Loop.slices
    ) -> Result:
        """After Ctrl-C, it returns the best so far. All time since `began` that was not search was set-up."""
        endings: list[Ending] = []
        heard = None
        with self.loop([seed]) as loop, closing(slices(loop)) as sliced:
            try:
                for endings in sliced:
                    if endings:
                        break
                    run = loop.so_far()
                    self._hear_of_the_study()
                    weight, bound = run.history[-1]["weight"], plain(self.prepared.lifting.weight(run.bound))
                    observer.progress(Progress(weight, run.steps, run.seconds, self.limits, bound))
                    is_news = observer.wants_gains and run.steps and heard != (heard := (run.answers[0].score, bound))
                    if is_news and observer.gained(self._result(run, loop, began)):
                        endings = [loop.interrupted()._replace(stopped_by="callback")]
                        break
            except KeyboardInterrupt:
                endings = endings or [loop.interrupted()]
            self.last_bound = endings[0].bound
            return self._result(endings[0], loop, began)

    def _result(self, run: Ending, loop: Loop, began: float) -> Result:
        shared, (own,) = self._results([run], loop.seeds)
        shared["setup_seconds"] = max(perf_counter() - began - own["seconds"], 0.0)
        own["vertices"] = self.instance.graph._labelled(own["vertices"])
        return Result(**shared, **own)

    def results(self, seeds: Sequence[int] | np.ndarray, observer: Observer) -> Iterator[Results]:
        """Make a run for each seed, many at a time. After each short while, yield those that ended."""
        for together in ([seed] for seed in seeds) if self._study_of_each_run else [seeds]:
            with self.loop(together) as loop:
                for endings in loop.slices():
                    for _, alike in groupby(endings, attrgetter("seeded")):
                        yield self._results(list(alike), loop.seeds)
                    observer.progress(None)

    def _hear_of_the_study(self) -> None:
        known = self.study.known
        lack = known.symmetries.lack if known.symmetries and self._only_symmetric else ""
        for warning in known.notes + [f"{lack}, so the plain search ran in place of symmetric"] * bool(lack):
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

    def _parameters(self, seeded: bool) -> dict[str, Any]:
        """The study's seed is among them if a run needs it to be repeated alone."""
        parameters = {
            name: value for name, value in self.plan.parameters.items() if name != STUDY_SEED or value is not None
        }
        return {STUDY_SEED: 0} | parameters if seeded and not self._study_of_each_run else parameters

    def _results(self, endings: list[Ending], seeds: np.ndarray) -> Results:
        instance, graph, weight_of = self.instance, self.instance.graph, self.prepared.lifting.weight
        self._require_right([answer for run in endings for answer in run.answers])
        self._hear_of_the_study()
        shared = {
            "problem": instance.problem,
            "algorithm": self.options.algorithm,
            "parameters": self._parameters(endings[0].seeded),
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
