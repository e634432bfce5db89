"""The entry point, which wires the parts together."""

import secrets
from functools import partial
from pathlib import Path
from time import perf_counter
from typing import Any

from mclique_gpu.engine import Observer
from mclique_gpu.engine.solver import Task, load
from mclique_gpu.errors import InputError, SearchInterrupted
from mclique_gpu.formats.weights import WeightSource
from mclique_gpu.options import Options
from mclique_gpu.reports.outputs import Outputs
from mclique_gpu.result import Result
from mclique_gpu.storage.checkpoint import Checkpoint
from mclique_gpu.support.files import PathLike


def solve(
    graph: Any,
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
    problem: str = "clique",
    require: Any = (),
    count: int | None = None,
    format: str | None = None,
    encoding: str | None = None,
    header: bool | None = None,
    output: PathLike | None = None,
    plot: PathLike | None = None,
    checkpoint: PathLike | None = None,
    checkpoint_seconds: float | None = None,
    scheduler: Any = None,
    **parameters: Any,
) -> Result:
    """Search for a maximum clique, until a proof or the first limit.

    Args:
        graph: A `Graph`, the path of a file, a built-in name such as "keller5", a NetworkX or igraph graph,
            an adjacency matrix (NumPy, CuPy or SciPy) or a list of edges.
        algorithm: Its name. Further keywords are its parameters, such as `penalty_delay=45`.
        device: "auto", "cpu" or "cuda".
        seconds: The limit on search time. It is 10 if nothing else bounds the run.
        steps: The limit on vertices entering a set, summed over all replicas and the proof.
        target: Stop at an answer that is at least this good.
        seed: Random by default. Equal seed, replicas and steps give an equal answer anywhere.
        replicas: How many searches run side by side, rounded up to whole groups.
        threads: CPU threads. By default, all that the process may use.
        weights: "file" for the graph's own if it has any, "none", "mod200", the path of a file of
            weights, a vertex attribute's name, a mapping from labels, or a sequence in the graph's order.
        problem: "clique", "independent-set" or "vertex-cover".
        require: Labels of vertices that the answer must hold.
        count: Find up to this many distinct best answers, as the result's `alternatives`.
        format, encoding, header: As for `read_graph`.
        output: Write the answer to this file, in the DIMACS solution format.
        plot: Draw the run's convergence in this picture file. It needs matplotlib.
        checkpoint: Save the search in this file, every `checkpoint_seconds` (30) and at its end.
            If the file is there, go on from it.
        scheduler: A Dask scheduler's address, or a `Client`. Each worker then searches as an island.

    Raises:
        InputError: The graph, an option or the device cannot be used.
        SearchInterrupted: Ctrl-C. It is a `KeyboardInterrupt` whose `result` is the best so far.
    """
    given: dict[str, Any] = {"device": device, "seconds": seconds, "steps": steps, "target": target, "seed": seed}
    given |= {"replicas": replicas, "threads": threads, "weights": weights, "problem": problem, "require": require}
    given |= {"count": count, "format": format, "encoding": encoding, "header": header}
    options, outputs = Options.checked(algorithm, parameters, **given), Outputs(output, plot)
    outputs.check(graph, weights, checkpoint and Path(checkpoint))
    result = solve_observed(graph, options, Observer(), Checkpoint.at(checkpoint, checkpoint_seconds), scheduler)
    outputs.write(result)
    if result.stopped_by == "interrupt":
        raise SearchInterrupted(result)
    return result


def solve_observed(
    source: Any, options: Options, observer: Observer, checkpoint: Checkpoint | None = None, scheduler: Any = None
) -> Result:
    """After Ctrl-C, it returns the best so far."""
    began = perf_counter()
    if checkpoint and scheduler is not None:
        raise InputError("a search on islands cannot have a checkpoint: leave out one of the two options")
    options = checkpoint.completed(options) if checkpoint else options
    graph, question = load(source, options)
    observer.graph_read(graph)
    seed = secrets.randbits(32) if options.seed is None else options.seed
    if scheduler is not None:
        from mclique_gpu.cluster import islands  # Dask is an extra.

        return islands.search(scheduler, graph, question, options, seed, observer)
    task = Task(graph, question, options, observer)
    if checkpoint is None:
        result = task.search_once(seed, began, observer)
    else:
        result = task.search_once(
            seed, began - checkpoint.earlier_seconds, observer, partial(checkpoint.keeping, task, observer)
        )
    if result.stopped_by == "interrupt" and not result.steps:  # There is nothing to show.
        raise KeyboardInterrupt
    return result
