"""The files that one result is written to."""

import io
import os
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

import numpy as np

from mclique_gpu.engine import Solver
from mclique_gpu.errors import InputError
from mclique_gpu.formats import codes, colourings, proofs, solution
from mclique_gpu.options import SolveOptions
from mclique_gpu.problems import Instance
from mclique_gpu.problems.proof_log import ProofLog
from mclique_gpu.problems.scaling import plain
from mclique_gpu.problems.whole_colouring import whole_colouring
from mclique_gpu.result import Result
from mclique_gpu.support import files, paths


def _files_among(*sources: Any) -> list[files.PathLike]:
    """An open file counts by its name."""
    names = (getattr(each, "name", None) if isinstance(each, io.IOBase) else each for each in sources)
    return [name for name in names if isinstance(name, str | os.PathLike) and os.path.isfile(name)]


def _claim(path: files.PathLike, taken: list[files.PathLike]) -> None:
    files.require_writable(path)
    if any(paths.are_one_file(path, other) for other in taken):
        raise InputError(f"{os.fspath(path)} is already used for something else; name another file to write")
    taken.append(path)


def check(graph: Any, options: SolveOptions) -> None:
    """Raise now what writing would raise after a long search, and keep an output off the other files."""
    others = [path for path in (options.plot, options.colouring, options.proof) if path]
    if not (options.output or others):
        return
    taken = _files_among(graph, options.weights, options.vertices)
    if options.checkpoint:
        taken.append(options.checkpoint)
    if options.output:
        _claim(options.output, taken)
    taken += _files_among(options.start)  # Only an answer, which is never worse, may replace it.
    for path in others:
        _claim(path, taken)
    if options.plot:
        from mclique_gpu.reports import charts  # matplotlib is an extra.

        charts.picture_format(options.plot)


def write_colouring(solver: Solver | None, result: Result, path: files.PathLike) -> str | None:
    """Return a warning if it shows less than the result's bound, or could not be written."""
    if solver is None:
        return f"could not write {os.fspath(path)}: the run ended before it had a colouring"
    instance = solver.instance
    classes = whole_colouring(instance, solver.prepared, solver.course.facts.known.colouring)
    labelled = [each._replace(vertices=instance.graph._labelled(np.sort(each.vertices))) for each in classes]
    try:
        with files.replacing(path) as file:
            file.write(colourings.written(instance.problem, labelled))
    except OSError as error:  # The result is still worth having.
        return f"could not write {os.fspath(path)}: {error.strerror}"
    total = sum(each.weight for each in classes)
    shown = plain(total if instance.sign > 0 else instance.weight_of(range(instance.graph.vertex_count)) - total)
    if instance.sign * shown > instance.sign * result.bound:
        return f"the colouring in {os.fspath(path)} shows a bound of only {shown}, and not the result's {result.bound}"
    return None


@contextmanager
def proof_log(instance: Instance, options: SolveOptions) -> Iterator[ProofLog | None]:
    """It begins with the heading. There is none unless a proof is wanted."""
    if options.proof is None:
        yield None
        return
    count = instance.graph.vertex_count
    with closing(proofs.ProofFile(options.proof, options.threads)) as file:
        if not instance.graph._has_no_matrix:  # Its proof can only be from its definition, which has its own heading.
            total_weight = str(instance.weight_of(range(count)))
            file.add_text(proofs.heading(instance.graph, instance.problem, total_weight, instance.required))
        yield ProofLog(file, np.arange(count))


def write_proof(solver: Solver | None, log: ProofLog, path: files.PathLike) -> str | None:
    """Return a warning if it could not be written. With no solver, the log has its end already."""
    assert isinstance(log.text, proofs.ProofFile)
    try:
        if solver:
            solver.course.facts.known.end_log(solver.last_bound)
        log.text.save()
    except OSError as error:  # The result is still worth having.
        return f"could not write {os.fspath(path)}: {error.strerror}"
    return None


def write(result: Result, options: SolveOptions) -> None:
    if options.output:
        with files.replacing(options.output) as file:
            file.write(codes.written(result.words or []) if options.words else solution.written(result))
    if options.plot:
        from mclique_gpu.reports import charts

        charts.save(charts.convergence(result), options.plot)
