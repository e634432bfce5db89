"""The files that one result is written to."""

import os
from dataclasses import dataclass
from typing import Any

from mclique_gpu.errors import InputError
from mclique_gpu.formats import solution
from mclique_gpu.result import Result
from mclique_gpu.support import files
from mclique_gpu.support.files import PathLike


def _is_file(name: Any) -> bool:
    return isinstance(name, str) and os.path.isfile(name)


@dataclass(frozen=True)
class Outputs:
    solution: PathLike | None = None
    plot: PathLike | None = None

    def check(self, *others: Any) -> None:
        """`others` may be the paths of files that must not be replaced."""
        taken = {os.path.realpath(each) for each in others if isinstance(each, os.PathLike) or _is_file(each)}
        for path in filter(None, (self.solution, self.plot)):
            files.require_writable(path)
            if os.path.realpath(path) in taken:
                raise InputError(f"{os.fspath(path)} is already used for something else; name another file to write")
            taken.add(os.path.realpath(path))
        if self.plot:
            from mclique_gpu.reports import charts  # matplotlib is an extra.

            charts.picture_format(self.plot)

    def write(self, result: Result) -> None:
        if self.solution:
            with files.replacing(self.solution) as file:
                file.write(solution.written(result))
        if self.plot:
            from mclique_gpu.reports import charts

            charts.save(charts.convergence(result), self.plot)
