"""The files that one result is written to."""

import os
from typing import Any

from mclique_gpu.errors import InputError
from mclique_gpu.formats import solution
from mclique_gpu.options import SolveOptions
from mclique_gpu.result import Result
from mclique_gpu.support import files


def check(graph: Any, options: SolveOptions) -> None:
    """Raise now what writing would raise after a long search, and keep an output off the other files."""
    inputs = [each for each in (graph, options.weights) if isinstance(each, str | os.PathLike) and os.path.isfile(each)]
    taken = {os.path.realpath(each) for each in (*inputs, options.checkpoint) if each}
    for path in filter(None, (options.output, options.plot)):
        files.require_writable(path)
        if os.path.realpath(path) in taken:
            raise InputError(f"{os.fspath(path)} is already used for something else; name another file to write")
        taken.add(os.path.realpath(path))
    if options.plot:
        from mclique_gpu.reports import charts  # matplotlib is an extra.

        charts.picture_format(options.plot)


def write(result: Result, options: SolveOptions) -> None:
    if options.output:
        with files.replacing(options.output) as file:
            file.write(solution.written(result))
    if options.plot:
        from mclique_gpu.reports import charts

        charts.save(charts.convergence(result), options.plot)
