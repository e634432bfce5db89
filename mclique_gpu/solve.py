"""The entry point, which wires the parts together."""

import os
import secrets
import time
from typing import Any

from mclique_gpu.algorithms import ALGORITHMS, find_algorithm
from mclique_gpu.engine import Limits, Observer, Request, Run, place, search
from mclique_gpu.errors import InputError, SearchInterrupted
from mclique_gpu.formats import read_graph
from mclique_gpu.graph import Graph
from mclique_gpu.instance import Instance, plain
from mclique_gpu.result import Result
from mclique_gpu.validation import Check, real, whole
from mclique_gpu.weights import WeightSource, vertex_weights

_OPTIONS: dict[str, Check] = {
    "seconds": real(0, 1e9, above=True),
    "steps": whole(1),
    "target": real(0, above=True),
    "seed": whole(0, 2**64 - 1),
    "replicas": whole(1, 2**30),
    "threads": whole(1, 4096),
    "weights": lambda _, source: source,  # checked against the graph
}


def solve(
    graph: Graph | str | os.PathLike[str],
    algorithm: str = "auto",
    *,
    device: str = "auto",
    seconds: float | None = None,
    steps: int | None = None,
    target: float | None = None,
    seed: int | None = None,
    replicas: int | None = None,
    threads: int | None = None,
    weights: WeightSource = "file",
    **parameters: Any,
) -> Result:
    """Search for a maximum clique, until a proof or the first limit.

    Args:
        graph: A `Graph`, the path of a file, or a built-in name such as "keller5".
        algorithm: Its name. Further keywords are its parameters, such as `penalty_delay=45`.
        device: "auto", "cpu" or "cuda".
        seconds: The limit on search time. It is 10 if nothing else bounds the run.
        steps: The limit on vertices entering a set, summed over all replicas.
        target: Stop at a clique that is at least this good.
        seed: Random by default. Equal seed, replicas and steps give an equal answer anywhere.
        replicas: How many searches run side by side, rounded up to whole groups.
        threads: CPU threads. By default, all that the process may use.
        weights: "file" for the graph's own if it has any, "none", "mod200", the path of a file of
            weights, a mapping from labels, or a sequence in the graph's order.

    Raises:
        InputError: The graph, an option or the device cannot be used.
        SearchInterrupted: Ctrl-C. It is a `KeyboardInterrupt` whose `result` is the best so far.
    """
    options: dict[str, Any] = {"seconds": seconds, "steps": steps, "target": target}
    options |= {"seed": seed, "replicas": replicas, "threads": threads, "weights": weights}
    return solve_observed(graph, algorithm, device, options, parameters, Observer())


def checked_options(options: dict[str, Any]) -> dict[str, Any]:
    return {name: _OPTIONS[name](name, value) for name, value in options.items() if value is not None}


def solve_observed(
    source: Graph | str | os.PathLike[str],
    algorithm_name: str,
    device_name: str,
    options: dict[str, Any],
    parameters: dict[str, Any],
    observer: Observer,
) -> Result:
    began = time.perf_counter()
    given = checked_options(options)
    algorithm = find_algorithm(algorithm_name)
    settings = algorithm.settings(parameters)
    graph = _as_graph(source)
    observer.graph_read(graph)
    instance = Instance(graph, vertex_weights(graph, given.get("weights", "file")), observer.compiling)
    if instance.weighted and not algorithm.uses_weights:
        able = " or ".join(name for name, each in ALGORITHMS.items() if each.uses_weights)
        raise InputError(f"{algorithm_name} cannot use vertex weights: choose {able}, or pass --weights none")
    limits = Limits(given.get("seconds"), given.get("steps"), given.get("target"))
    request = Request(instance, algorithm, settings, limits, given.get("replicas"), given.get("threads"))
    device, plan = place(request, device_name, observer)
    run = Run(given.get("seed", secrets.randbits(32)), request.limits_of(plan))
    with device:
        search(instance, plan, [run], device, observer)
    if not graph._all_adjacent(run.best.numbers):
        raise RuntimeError("the search returned vertices that are no clique; this is a bug in mclique-gpu")
    assert run.stopped_by is not None
    result = Result(
        vertices=[graph.vertices[number] for number in run.best.numbers.tolist()],
        size=len(run.best.numbers),
        weight=plain(run.best.weight),
        optimal=run.best.weight >= run.bound,
        bound=plain(run.bound),
        stopped_by=run.stopped_by,
        seconds=run.seconds,
        seconds_to_best=run.history[-1]["seconds"] if run.history else 0.0,
        setup_seconds=time.perf_counter() - began - run.seconds,
        steps=run.steps,
        steps_to_best=run.history[-1]["steps"] if run.history else 0,
        history=run.history,
        problem="clique",
        algorithm=algorithm_name,
        parameters=plan.parameters,
        device=device.name,
        replicas=plan.replicas * plan.ants,
        seed=run.seed,
        graph_vertices=graph.vertex_count,
        graph_edges=graph.edge_count,
        diversity=run.diversity,
    )
    if result.stopped_by == "interrupt":
        raise SearchInterrupted(result)
    return result


def _as_graph(source: Any) -> Graph:
    if isinstance(source, Graph):
        return source
    if isinstance(source, str | os.PathLike):
        return read_graph(source)
    raise InputError(
        f"cannot solve a {type(source).__name__}: pass a path, a built-in name, "
        "Graph(edges) or Graph.from_adjacency(matrix)"
    )
