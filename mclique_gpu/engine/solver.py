"""A prepared instance, a plan and a device, ready for any number of runs."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from time import perf_counter
from typing import Any

from mclique_gpu.algorithms import ALGORITHMS
from mclique_gpu.devices import Cpu, cpu_kernels
from mclique_gpu.engine.loop import Loop
from mclique_gpu.engine.observer import Observer
from mclique_gpu.engine.placement import place
from mclique_gpu.engine.run import Run
from mclique_gpu.errors import InputError
from mclique_gpu.graph.adjacency import Complement
from mclique_gpu.options import SearchOptions
from mclique_gpu.problems import Answer, Instance, fault_of, prepare
from mclique_gpu.problems.scaling import plain
from mclique_gpu.result import Result


def _require_fit(options: SearchOptions, weighted: bool, on_lists: int) -> None:
    if weighted and not options.method.uses_weights:
        able = " or ".join(name for name, each in ALGORITHMS.items() if each.uses_weights)
        raise InputError(f"{options.algorithm} cannot use vertex weights: choose {able}, or pass --weights none")
    if on_lists and not options.method.uses_lists:
        raise InputError(
            f"{options.algorithm} needs the complement of the {on_lists:,} vertices that kernelisation leaves, "
            "which is too large to build: choose auto"
        )


class Solver:
    def __init__(self, instance: Instance, options: SearchOptions, observer: Observer, runs: int | None = None) -> None:
        """`runs` counts those of a batch."""
        self.instance, self.options, self._observer = instance, options, observer
        self.notes = list(instance.graph.notes)  # for each result
        with cpu_kernels.announcing(observer.compiling):
            began = cpu_kernels.clock()
            self.prepared = prepared = prepare(instance, proving=options.method.proof_share is not None)
            self._preparation_seconds = (cpu_kernels.clock() - began) / (runs or 1)  # each run's share
            on_lists = prepared.searched.vertex_count if isinstance(prepared.searched, Complement) else 0
            _require_fit(options, prepared.weighted, on_lists)
            self.device, self.plan, self._runs_at_once = place(prepared, options, observer, runs)

    @contextmanager
    def loop(self, seeds: Sequence[int]) -> Iterator[Loop]:
        runs = [Run(self.prepared, self.plan, seed, self.options, self._preparation_seconds) for seed in seeds]
        with cpu_kernels.announcing(self._observer.compiling), self.device, Cpu(self.options.threads) as cpu:
            yield Loop(self.plan, self.options.method.proof_share, runs, self.device, cpu)

    def run_once(
        self, seed: int, began: float, observer: Observer, slices: Callable[[Loop], Iterator[Any]] = Loop.slices
    ) -> Result:
        """After Ctrl-C, it returns the best so far. All time since `began` that was not search was set-up."""
        with self.loop([seed]) as loop:
            try:
                for _ in slices(loop):
                    observer.progress(loop.runs)
            except KeyboardInterrupt:
                loop.interrupt()
        return self.result(loop.runs[0], perf_counter() - began - loop.runs[0].progress.seconds)

    def results(self, seeds: Sequence[int], observer: Observer) -> Iterator[list[Result]]:
        """Make a run for each seed, many at a time. After each short while, yield those that ended."""
        for first in range(0, len(seeds), self._runs_at_once):
            with self.loop(seeds[first : first + self._runs_at_once]) as loop:
                for stopped in loop.slices():
                    yield [self.result(run, 0.0) for run in stopped]
                    observer.progress(loop.runs)

    def _checked(self, answer: Answer) -> Answer:
        fault = fault_of(self.instance.graph, self.instance.problem, answer.numbers)
        if fault or answer.weight != self.prepared.lifting.weight(answer.score):
            raise RuntimeError(
                f"the search returned a wrong answer ({fault or 'its weight'}); this is a bug in mclique-gpu"
            )
        return answer

    def result(self, run: Run, setup_seconds: float) -> Result:
        graph, progress = self.instance.graph, run.progress
        answers = [self._checked(answer) for answer in run.answers.values()]
        assert run.stopped_by is not None
        return Result(
            vertices=graph._labelled(answers[0].numbers),
            size=len(answers[0].numbers),
            weight=plain(answers[0].weight),
            optimal=progress.score >= progress.bound,
            bound=plain(self.prepared.lifting.weight(progress.bound)),
            stopped_by=run.stopped_by,
            seconds=progress.seconds,
            seconds_to_best=progress.history[-1]["seconds"],
            setup_seconds=max(setup_seconds, 0.0),
            steps=run.steps,
            steps_to_best=progress.history[-1]["steps"],
            history=progress.history,
            problem=self.instance.problem,
            algorithm=self.options.algorithm,
            parameters=self.plan.parameters,
            device=self.device.name,
            replicas=self.plan.replicas * self.plan.ants,
            seed=run.seed,
            graph_vertices=graph.vertex_count,
            graph_edges=graph.edge_count,
            diversity=run.diversity,
            alternatives=[graph._labelled(answer.numbers) for answer in answers] if self.instance.count else [],
            notes=list(self.notes),
        )
