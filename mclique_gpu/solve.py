"""The entry point, which wires the parts together."""

from __future__ import annotations

import secrets
from dataclasses import replace
from functools import partial
from time import perf_counter
from typing import Any

from mclique_gpu.engine import Observer, Solver
from mclique_gpu.engine.unprepared import Unprepared, is_slow_to_prepare
from mclique_gpu.errors import CardFailure, SearchInterrupted
from mclique_gpu.options import SolveOptions
from mclique_gpu.problems.instance import Instance, loops_left_out, vertices_left_out
from mclique_gpu.problems.proof_log import ProofLog
from mclique_gpu.reports import outputs
from mclique_gpu.reports.progress import Reporter
from mclique_gpu.result import Result
from mclique_gpu.storage.checkpoints import Checkpoint
from mclique_gpu.support import hints
from mclique_gpu.support.declarations import takes


@takes(SolveOptions, rest="parameters")
def solve(graph: Any, algorithm: str = "auto", **keywords: Any) -> Result:
    """Search for a maximum clique, an independent set or a vertex cover, until a proof or the first limit.

    Equal seed, replicas and steps give an equal answer on any device.

    Args:
        graph: A `Graph`, the path of a file, a built-in name such as "keller5", an open file, a NetworkX, igraph
            or rustworkx graph, a data frame, an adjacency matrix (NumPy, CuPy or SciPy) or a list of edges.
        algorithm: Its name. Further keywords are its parameters, such as `penalty_delay=45`.

    Raises:
        InputError: The graph, an option or the device cannot be used. If a card failed in mid-search, its `result` is
            the best so far.
        SearchInterrupted: Ctrl-C. It is a `KeyboardInterrupt` whose `result` is the best so far.

    Example:
        >>> from mclique_gpu import solve
        >>> result = solve([("Ann", "Bo"), ("Bo", "Cy"), ("Ann", "Cy"), ("Cy", "Di")])
        >>> result.vertices, result.optimal
        (['Ann', 'Bo', 'Cy'], True)
    """
    given, parameters = SolveOptions.split(keywords)
    SolveOptions.require_parameters(parameters, [algorithm or "auto"], hints.as_keyword)
    options = SolveOptions.checked(given | {"algorithm": algorithm}).with_parameters(parameters)
    outputs.check(graph, options)
    with Reporter(options.progress, options.callback, options.verbose) as reporter:
        try:
            result = solve_observed(graph, options, reporter, Checkpoint.of(options))
        except CardFailure as failure:
            if failure.result:
                outputs.write(failure.result, options)
            raise
        outputs.write(result, options)
        reporter.ended(result)
    if result.stopped_by == "interrupt":
        raise SearchInterrupted(result)
    return result


def solve_observed(
    source: Any, options: SolveOptions, observer: Observer, checkpoint: Checkpoint | None = None
) -> Result:
    """After Ctrl-C, it returns the best so far."""
    began = perf_counter()
    options = checkpoint.completed(options) if checkpoint else options
    instance = options.instance_of(source)
    observer.graph_read(instance.graph)
    instance = checkpoint.as_it_was(instance) if checkpoint else instance
    try:
        result = _with_words(_search(instance, options, observer, checkpoint, began), instance, options)
    except CardFailure as failure:
        failure.result = failure.result and _with_words(failure.result, instance, options)
        raise
    for warning in vertices_left_out(instance) + loops_left_out(instance, result.vertices):
        observer.warn(warning)
        result.notes.append(warning)
    return result


def _with_words(result: Result, instance: Instance, options: SolveOptions) -> Result:
    return replace(result, words=instance.graph.words(result.vertices)) if options.words else result


def _run(
    instance: Instance,
    options: SolveOptions,
    observer: Observer,
    checkpoint: Checkpoint | None,
    log: ProofLog | None,
    seed: int,
    began: float,
) -> tuple[Solver | None, Result]:
    """There is no solver if the run ends before the graph is prepared."""
    unprepared, started = Unprepared(instance, options, observer, log=log), perf_counter()
    goes_on = checkpoint is not None and checkpoint.has_a_run
    try:
        if goes_on:  # Its saved answer needs the prepared graph, which it once had within its limit.
            solver: Solver | None = Solver(instance, options, observer, log=log)
        else:
            solver = None if options.steps == 0 else unprepared.solver_in_time(may_open=not (log or checkpoint))
        if solver is None:
            return None, unprepared.result(seed)
        if checkpoint:
            keeping = partial(checkpoint.keeping, solver, observer)
            result = solver.run_once(seed, began - checkpoint.earlier_seconds, observer, keeping)
        else:
            result = solver.run_once(seed, began, observer)
        if result.stopped_by == "interrupt" and not result.steps:
            raise KeyboardInterrupt
        return solver, result
    except KeyboardInterrupt:
        if goes_on or not is_slow_to_prepare(instance):  # There is nothing worth showing.
            raise
        unprepared.cause, unprepared.seconds = "interrupt", perf_counter() - started
        return None, unprepared.result(seed)


def _search(
    instance: Instance, options: SolveOptions, observer: Observer, checkpoint: Checkpoint | None, began: float
) -> Result:
    seed = secrets.randbits(32) if options.seed is None else options.seed
    if options.scheduler is not None and options.steps != 0:
        from mclique_gpu.cluster import islands  # Dask is an extra.

        return islands.search(options.scheduler, instance, options, seed, observer)
    with outputs.proof_log(instance, options) as log:
        solver, result = _run(instance, options, observer, checkpoint, log, seed, began)
        warnings = [
            "there was nothing to save in the checkpoint yet" if checkpoint and not solver else None,
            outputs.write_colouring(solver, result, options.colouring) if options.colouring else None,
            outputs.write_proof(solver, log, options.proof) if log and options.proof else None,
        ]
    for warning in filter(None, warnings):
        observer.warn(warning)
        result.notes.append(warning)
    if solver and solver.failure:
        solver.failure.result = result if result.steps else None
        raise solver.failure
    return result
