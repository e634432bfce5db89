"""The result of a run that ends before its graph is prepared. It has made no step."""

from mclique_gpu.devices import clock
from mclique_gpu.engine.observer import Observer
from mclique_gpu.options import SolveOptions
from mclique_gpu.problems import Instance, fault_of
from mclique_gpu.problems.first_answer import first_answer
from mclique_gpu.problems.proof_log import ProofLog
from mclique_gpu.problems.scaling import plain
from mclique_gpu.result import Improvement, Result, StopReason

_LARGE = 2**18  # vertices and entries of lists. A smaller graph is prepared within a moment.


def is_slow_to_prepare(instance: Instance) -> bool:
    graph = instance.graph
    if graph._rule:
        return False
    return graph.vertex_count + 2 * min(graph.edge_count, graph._adjacency.non_edge_count) >= _LARGE


class Unprepared:
    """It must be made before the preparation adds any line to the proof."""

    def __init__(self, instance: Instance, options: SolveOptions, seed: int, log: ProofLog | None) -> None:
        self._instance, self._options, self._seed = instance, options, seed
        self._log, self._heading_end = log, log and log.text.mark()

    def result(self, cause: StopReason, seconds: float, observer: Observer) -> Result:
        """The run has taken so many seconds. This also ends its proof."""
        instance, graph = self._instance, self._instance.graph
        graph._require_a_matrix("a run of 0 steps")
        with clock.announcing(observer.compiling):
            began = clock.now()
            answer = first_answer(instance)
            seconds += clock.now() - began
        if fault := fault_of(graph, instance.problem, answer.numbers):
            raise RuntimeError(f"the first answer is wrong ({fault}); this is a bug in mclique-gpu")
        if self._log and self._heading_end:
            self._log.text.go_back(self._heading_end)
            self._log.end(answer.open_weight)
        note = "the run ended before the graph was prepared, so nothing was searched"
        observer.note(note)
        vertices, weight = graph._labelled(answer.numbers), plain(answer.weight)
        return Result(
            vertices=vertices,
            size=len(vertices),
            weight=weight,
            optimal=answer.weight == answer.bound,
            bound=plain(answer.bound),
            bound_by="colouring",  # Each vertex has a colour of its own.
            stopped_by=cause,
            seconds=seconds,
            seconds_to_best=seconds,
            setup_seconds=0.0,
            steps=0,
            steps_to_best=0,
            history=[Improvement(size=len(vertices), weight=weight, steps=0, seconds=seconds)],
            problem=instance.problem,
            algorithm=self._options.algorithm,
            parameters=dict(self._options.parameters),
            device="cpu",
            replicas=self._options.replicas or 1,
            seed=self._seed,
            graph_vertices=graph.vertex_count,
            graph_edges=graph.edge_count,
            alternatives=[vertices] if instance.count else [],
            notes=[*graph.notes, note],
        )
