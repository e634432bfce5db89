"""A graph and a search's options, made ready for any number of runs."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from time import perf_counter
from typing import Any

import numpy as np

from mclique_gpu import formats
from mclique_gpu.algorithms import ALGORITHMS
from mclique_gpu.devices import Cpu, cpu_kernels
from mclique_gpu.engine import Observer, Request, Run, Search, place
from mclique_gpu.errors import InputError
from mclique_gpu.formats import objects
from mclique_gpu.formats.weights import NAMED_WEIGHTS, vertex_weights
from mclique_gpu.graph import Graph
from mclique_gpu.graph.adjacency import Complement
from mclique_gpu.options import Options
from mclique_gpu.problems import Question, fault_of, vertex_numbers
from mclique_gpu.problems.preparation import pose
from mclique_gpu.problems.prepared import Answer
from mclique_gpu.problems.scaling import plain
from mclique_gpu.result import Result


def load(source: Any, options: Options) -> tuple[Graph, Question]:
    """Read or convert the graph, and check the options that are about its vertices."""
    weights = options.weights
    if isinstance(source, str | os.PathLike):
        graph = formats.read(source, options.hints).graph
    elif objects.has_attribute(source, weights) and weights not in NAMED_WEIGHTS:
        graph, weights = objects.as_graph(source, weights), "file"
    else:
        graph = objects.as_graph(source, "weight" if isinstance(weights, str) and weights == "file" else None)
    required = vertex_numbers(graph, options.require)
    return graph, Question(options.problem, vertex_weights(graph, weights), required, options.count or 1)


def _require_fit(options: Options, weighted: bool, on_lists: int) -> None:
    if weighted and not options.method.uses_weights:
        able = " or ".join(name for name, each in ALGORITHMS.items() if each.uses_weights)
        raise InputError(f"{options.algorithm} cannot use vertex weights: choose {able}, or pass --weights none")
    if on_lists and not options.method.uses_lists:
        raise InputError(
            f"{options.algorithm} needs the complement of the {on_lists:,} vertices that the reductions leave, "
            "which is too large to build: choose auto"
        )


class Task:
    def __init__(
        self, graph: Graph, question: Question, options: Options, observer: Observer, runs: int | None = None
    ) -> None:
        """In a batch of `runs`, each has by default the fewest replicas that its algorithm needs."""
        self.graph, self.question, self.options, method = graph, question, options, options.method
        with cpu_kernels.announcing(observer.compiling):
            began = cpu_kernels.clock()
            self.instance = instance = pose(graph, question, proving=method.proof_share is not None)
            self._posing_seconds = (cpu_kernels.clock() - began) / (runs or 1)  # each run's share
            on_lists = instance.graph.vertex_count if isinstance(instance.graph, Complement) else 0
            _require_fit(options, instance.weighted, on_lists)
            settings = method.settings(options.parameters)
            request = Request(instance, method, settings, options.limits, options.replicas, options.threads, runs)
            self.device, self.plan, self._runs_at_once = place(request, options.device, observer)
        self._observer = observer

    @contextmanager
    def search(self, seeds: Sequence[int]) -> Iterator[Search]:
        runs = [Run(self.instance, self.plan, seed, self.options.limits, self._posing_seconds) for seed in seeds]
        with cpu_kernels.announcing(self._observer.compiling), self.device, Cpu(self.options.threads) as cpu:
            yield Search(self.plan, self.options.method.proof_share, runs, self.device, cpu)

    def search_once(
        self, seed: int, began: float, observer: Observer, slices: Callable[[Search], Iterator[Any]] = Search.slices
    ) -> Result:
        """After Ctrl-C, it returns the best so far. All time since `began` that was not search was set-up."""
        with self.search([seed]) as search:
            try:
                for _ in slices(search):
                    observer.progress(search.runs)
            except KeyboardInterrupt:
                search.interrupt()
        return self.result(search.runs[0], perf_counter() - began - search.runs[0].progress.seconds)

    def results(self, seeds: Sequence[int], observer: Observer) -> Iterator[list[Result]]:
        """Make a run for each seed, many at a time. After each short while, yield those that ended."""
        for first in range(0, len(seeds), self._runs_at_once):
            with self.search(seeds[first : first + self._runs_at_once]) as search:
                for stopped in search.slices():
                    yield [self.result(run, 0.0) for run in stopped]
                    observer.progress(search.runs)

    def _checked(self, clique: np.ndarray) -> Answer:
        answer = self.instance.answer(clique)
        fault = fault_of(self.graph, self.question.problem, answer.numbers)
        if fault or answer.weight != self.instance.terms.weight(answer.score):
            raise RuntimeError(
                f"the search returned a wrong answer ({fault or 'its weight'}); this is a bug in mclique-gpu"
            )
        return answer

    def result(self, run: Run, setup_seconds: float) -> Result:
        graph, progress = self.graph, run.progress
        answers = [self._checked(clique) for clique in run.cliques.values()]
        assert run.stopped_by is not None
        return Result(
            vertices=graph._labelled(answers[0].numbers),
            size=len(answers[0].numbers),
            weight=plain(answers[0].weight),
            optimal=progress.score >= progress.bound,
            bound=plain(self.instance.terms.weight(progress.bound)),
            stopped_by=run.stopped_by,
            seconds=progress.seconds,
            seconds_to_best=progress.history[-1]["seconds"],
            setup_seconds=max(setup_seconds, 0.0),
            steps=run.steps,
            steps_to_best=progress.history[-1]["steps"],
            history=progress.history,
            problem=self.question.problem,
            algorithm=self.options.algorithm,
            parameters=self.plan.parameters,
            device=self.device.name,
            replicas=self.plan.replicas * self.plan.ants,
            seed=run.seed,
            graph_vertices=graph.vertex_count,
            graph_edges=graph.edge_count,
            diversity=run.diversity,
            alternatives=[graph._labelled(answer.numbers) for answer in answers] if self.options.count else [],
            notes=list(graph.notes),
        )
