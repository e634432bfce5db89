"""The DIMACS solution format: `c` comments, one `s cqu SIZE` line, and a `v VERTEX` line for each vertex."""

import ast
import csv
import json
import re
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from mclique_gpu.errors import InputError
from mclique_gpu.formats import codes, decoding
from mclique_gpu.formats.tables.cells import is_count, line_error
from mclique_gpu.graph import Graph
from mclique_gpu.result import Result
from mclique_gpu.support.files import PathLike

KINDS = {"clique": "cqu", "independent-set": "mis", "vertex-cover": "vc"}

_PROBLEMS = {kind: name for name, kind in KINDS.items()}
_QUOTED = r"""'(?:[^'\\]|\\[\\'tnr]|\\x\w\w|\\u\w{4})*'|"[^"\\]*\""""
_WORD = re.compile(rf"{_QUOTED}|[^\s,;{{}}]+")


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
    """It may also be a plain list of names, or of words if the graph's vertices are words."""
    if words := graph._rule and codes.read(content, graph._rule):
        return Solution(None, None, words)
    try:
        found = read(content)
    except InputError:
        if (plain := _plain_list(content, graph)) is None:
            raise
        return plain
    is_doubtful = found.size is None and not re.search(rb"(?im)^\W*v\W", content)
    return (is_doubtful and _plain_list(content, graph)) or found


def _lines(content: bytes) -> list[str]:
    return [line.strip(" \t,;") for line in content.decode().split("\n")]


def _names_in(line: str, graph: Graph) -> list[str]:
    """A line is one name, or several as a table, Python or `mclique list` writes them."""
    if graph._number_of(line) is not None:
        return [line]
    with suppress(ValueError, SyntaxError, RecursionError, MemoryError):
        if isinstance(items := ast.literal_eval(line), list | set):
            return [str(tuple(item) if isinstance(item, list) else item) for item in items]
    cells = [cell.strip() for cell in next(csv.reader([line], delimiter=max(",;\t", key=line.count)))]
    if all(graph._number_of(cell) is not None for cell in cells if cell):
        return list(filter(None, cells))
    return [str(ast.literal_eval(word)) if re.fullmatch(_QUOTED, word) else word for word in _WORD.findall(line)]


def _is_listed(line: str, graph: Graph) -> bool:
    """A name may begin as a comment does."""
    return bool(line) and (not line.startswith(("#", "%", "```")) or graph._number_of(line.split()[0]) is not None)


def _plain_list(content: bytes, graph: Graph) -> Solution | None:
    """Return None unless most of it names vertices. Titles may stand above, and then the size."""
    lines = [line for line in _lines(content) if _is_listed(line, graph)]
    rows = [_names_in(line, graph) for line in lines]
    known = [sum(graph._number_of(name) is not None for name in row) for row in rows]
    first = next((place for place, count in enumerate(known) if count), len(rows))
    names, size = [name for row in rows[first:] for name in row], None
    if first and is_count(lines[first - 1]):
        size = int(lines[first - 1])
    elif len(rows) > first + 1 and lines[first] == str(len(names) - 1):
        size, names = _size_or_vertex(names, len(rows[first + 1]) > 1, graph)
    return Solution(None, size, names) if 2 * sum(known) > len(names) else None


def _size_or_vertex(names: list[str], is_apart: bool, graph: Graph) -> tuple[int | None, list[str]]:
    """The first name counts the others. It is a vertex too only if it stands as they do, and fits with them."""
    numbers = np.array([number for number in map(graph._number_of, names) if number is not None])
    degrees = graph._held.degrees_within(np.unique(numbers))
    fits = len(degrees) == len(names) and (degrees.min() == len(names) - 1 or degrees.max() == 0)
    return (None, names) if fits and not is_apart else (len(names) - 1, names[1:])


def _label(text: str) -> str:
    with suppress(ValueError):
        return json.loads(text) if text.startswith('"') else text
    return text


def _read_dimacs(lines: list[str]) -> Solution:
    problem, size, labels = None, None, []
    titles = next((place for place, line in enumerate(lines) if re.match(r"(?i)[sv][\s,;]", line)), 0)
    for number, line in enumerate(lines[titles:], titles + 1):
        kind, rest = [*re.split(r"[\s,;]+", line, maxsplit=1), ""][:2]
        if kind.lower() == "s" and size is None and is_count((words := re.split(r"[\s,;]+", rest.lower()))[-1]):
            problem, size = _PROBLEMS.get(words[0]), int(words[-1])
        elif (kind.lower() == "v" and rest) or is_count(line):
            labels.append(_label(rest or line))
        elif kind.lower() not in ("", "c", "b") and not line.startswith(("#", "%", "```")):
            raise line_error(
                number, line, "not a list of vertices, nor a DIMACS solution, whose lines begin with 'c', 's' or 'v'"
            )
    if size is None and not labels:
        raise InputError("it holds no solution")
    return Solution(problem, size, labels)


def read(content: bytes) -> Solution:
    """PACE's form has bare vertices under its `s` line. The output of `--json` will do too."""
    with suppress(ValueError, KeyError, TypeError, RecursionError):
        result = json.loads(content)
        return Solution(str(result["problem"]), int(result["size"]), [str(label) for label in result["vertices"]])
    return _read_dimacs(_lines(content))
