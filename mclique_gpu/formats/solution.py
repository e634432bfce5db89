"""The DIMACS solution format: `c` comments, one `s cqu SIZE` line, and a `v VERTEX` line for each vertex."""

import json
import re
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from mclique_gpu.errors import InputError
from mclique_gpu.formats import codes, decoding
from mclique_gpu.formats.tables.cells import is_count, line_error
from mclique_gpu.graph import Graph
from mclique_gpu.result import Result
from mclique_gpu.support.files import PathLike

KINDS = {"clique": "cqu", "independent-set": "mis", "vertex-cover": "vc"}


class Solution(NamedTuple):
    problem: str | None
    size: int | None  # as the file states it
    labels: Sequence[int | str]


def _spelled(label: object) -> str:
    """A label is quoted, as in JSON, if a line could not hold it as it is."""
    text = str(label)
    return text if re.fullmatch(r'[^\s",;]+( [^\s",;]+)*', text) and text.isprintable() else json.dumps(text)


def written(result: Result) -> bytes:
    verdict = "optimal" if result.optimal else f"not proven optimal, bound {result.bound}"
    lines = [
        f"c mclique-gpu: {result.algorithm}, seed {result.seed}; weight {result.weight}, {verdict}",
        f"s {KINDS[result.problem]} {result.size}",
        *(f"v {_spelled(label)}" for label in result.vertices),
    ]
    return "\n".join([*lines, ""]).encode()


def text_of(path: PathLike) -> bytes:
    """A dash stands for standard input."""
    return decoding.plain_text(decoding.unpacked(sys.stdin.buffer)) if path == "-" else decoding.read_text(path)


def problem_in(content: bytes) -> str | None:
    """Return the problem that it says it answers."""
    with suppress(InputError):
        return read(content).problem
    return None


def read_for(content: bytes, graph: Graph) -> Solution:
    """For a graph whose vertices are words, it may be a list of those."""
    words = graph._rule and codes.read(content, graph._rule)
    return Solution(None, None, words) if words else read(content)


def read(content: bytes) -> Solution:
    """PACE's form has bare vertices under its `s` line. The output of `--json` will do too."""
    with suppress(ValueError, KeyError, TypeError, RecursionError):
        result = json.loads(content)
        return Solution(str(result["problem"]), int(result["size"]), [str(label) for label in result["vertices"]])
    problem, size, labels = None, None, []
    lines = [line.strip(" \t,;") for line in content.decode().split("\n")]
    titles = next((place for place, line in enumerate(lines) if re.match(r"(?i)[sv][\s,;]", line)), 0)
    for number, line in enumerate(lines[titles:], titles + 1):
        kind, rest = [*re.split(r"[\s,;]+", line, maxsplit=1), ""][:2]
        if kind.lower() == "s" and size is None and is_count((words := re.split(r"[\s,;]+", rest.lower()))[-1]):
            problem, size = {kind: name for name, kind in KINDS.items()}.get(words[0]), int(words[-1])
        elif kind.lower() == "v" and rest:
            with suppress(ValueError):
                rest = json.loads(rest) if rest.startswith('"') else rest
            labels.append(rest)
        elif is_count(line):
            labels.append(line)
        elif line and kind.lower() not in ("c", "b") and not line.startswith(("#", "%", "```")):
            raise line_error(number, line, "not a DIMACS solution, whose lines begin with 'c', 's' or 'v'")
    if size is None and not labels:
        raise InputError("it holds no solution")
    return Solution(problem, size, labels)
