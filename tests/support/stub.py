"""Writes `mclique_gpu/__init__.pyi`, from which editors show the keywords: `python -m tests.support.stub`."""

import inspect
import subprocess
import sys
import textwrap
from pathlib import Path

import mclique_gpu

PATH = Path(mclique_gpu.__file__).with_suffix(".pyi")
FUNCTIONS = "batch", "cliques", "read_graph", "solve"
HEAD = """# Written by `python -m tests.support.stub` from the declared options, for editors. Do not edit it.
from collections.abc import Callable, Mapping, Sequence
from typing import IO, Any

from mclique_gpu.errors import InputError, SearchInterrupted
from mclique_gpu.formats import WeightSource
from mclique_gpu.graph import Graph
from mclique_gpu.listing import Cliques
from mclique_gpu.reports import Summary, report
from mclique_gpu.result import BatchResult, Result, Update
from mclique_gpu.support.files import PathLike

__version__: str
"""


class Source(str):
    __repr__ = str.__str__


def text():
    parts = [HEAD, f"__all__ = {mclique_gpu.__all__!r}"]
    for name in FUNCTIONS:
        signature = inspect.signature(function := getattr(mclique_gpu, name))
        parameters = [each.replace(annotation=Source(each.annotation)) for each in signature.parameters.values()]
        signature = signature.replace(parameters=parameters, return_annotation=Source(signature.return_annotation))
        parts.append(f"def {name}{signature}:\n" + textwrap.indent(f'"""{function.__doc__}\n"""', "    "))
    return "\n".join(parts)


if __name__ == "__main__":
    PATH.write_text(text())
    subprocess.run([sys.executable, "-m", "ruff", "format", PATH], check=True)
