"""Runs that end before their graph is prepared. They have made no step."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

from mclique_gpu.devices import clock
from mclique_gpu.engine.observer import Observer
from mclique_gpu.engine.solver import Results, Share, Solver
from mclique_gpu.options import SearchOptions
from mclique_gpu.problems import Instance, fault_of
from mclique_gpu.problems.first_answer import FirstAnswer, first_answer
from mclique_gpu.problems.proof_log import ProofLog
from mclique_gpu.problems.scaling import plain
from mclique_gpu.result import Improvement, Result, StopReason

_LARGE = 2**18  # vertices and entries of lists. A smaller graph is prepared within a moment.
_NOTE = "the run ended before the graph was prepared, so nothing was searched"


def is_slow_to_prepare(instance: Instance) -> bool:
    graph = instance.graph
    if graph._rule:
        return False
    return graph.vertex_count + 2 * min(graph.edge_count, graph._adjacency.non_edge_count) >= _LARGE


class Unprepared:
    """It must be made before the preparation adds any line to the proof."""

    def __init__(
        self,
        instance: Instance,
        options: SearchOptions,
        observer: Observer,
        share: Share | None = None,
        log: ProofLog | None = None,
    ) -> None:
        self._instance, self._options, self._observer, self._share = instance, options, observer, share
        self._log, self._heading_end = log, log and log.text.mark()
        self._runs = share.runs if share else 1
        self.cause: StopReason = "steps"
        self.seconds = 0.0  # that all its runs have taken together

    def solver_in_time(self, may_open: bool = False) -> Solver | None:
        """Prepare the graph, unless that takes all the seconds of its runs."""
        limit = self._options.seconds if is_slow_to_prepare(self._instance) else None
        seconds = self._runs * limit if limit else math.inf
        try:
            return Solver(self._instance, self._options, self._observer, self._share, self._log, may_open, seconds)
        except clock.OutOfTime as late:
            self.cause, self.seconds = "seconds", seconds + late.seconds_late
            return None

    @cached_property
    def _answer(self) -> FirstAnswer:
        """Finding it also ends the proof."""
        instance = self._instance
        instance.graph._require_a_matrix("a run of 0 steps")
        with clock.announcing(self._observer.compiling):
            began = clock.now()
            answer = first_answer(instance)
            self.seconds += clock.now() - began
        if fault := fault_of(instance.graph, instance.problem, answer.numbers):
            raise RuntimeError(f"the first answer is wrong ({fault}); this is a bug in mclique-gpu")
        if self._log and self._heading_end:
            self._log.text.go_back(self._heading_end)
            self._log.end(answer.open_weight)
        self._observer.note(_NOTE)
        return answer

    def results(self, seeds: Sequence[int]) -> Results:
        answer, instance, graph = self._answer, self._instance, self._instance.graph
        size, weight, seconds = len(answer.numbers), plain(answer.weight), self.seconds / self._runs
        shared = {
            "problem": instance.problem,
            "algorithm": self._options.algorithm,
            "parameters": dict(self._options.parameters),
            "device": "cpu",
            "replicas": self._options.replicas or 1,
            "graph_vertices": graph.vertex_count,
            "graph_edges": graph.edge_count,
            "setup_seconds": 0.0,
            "notes": [*graph.notes, _NOTE],
            "words": None,
        }
        alike: dict[str, Any] = {
            "vertices": answer.numbers,
            "size": size,
            "weight": weight,
            "optimal": answer.weight == answer.bound,
            "bound": plain(answer.bound),
            "bound_by": "colouring",  # Each vertex has a colour of its own.
            "stopped_by": self.cause,
            "seconds": seconds,
            "seconds_to_best": seconds,
            "steps": 0,
            "steps_to_best": 0,
            "history": [Improvement(size=size, weight=weight, steps=0, seconds=seconds)],
            "by_symmetry": False,
            "generators": None,
            "diversity": None,
            "alternatives": [graph._labelled(answer.numbers)] if instance.count else [],
        }
        return Results(shared, [alike | {"seed": seed} for seed in seeds])

    def result(self, seed: int) -> Result:
        shared, (own,) = self.results([seed])
        own["vertices"] = self._instance.graph._labelled(own["vertices"])
        return Result(**shared, **own)
