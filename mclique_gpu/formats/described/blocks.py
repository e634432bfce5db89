"""Adjacency lists with a line for each neighbour: NetworkX's multiline form, and LGL as igraph writes it."""

import re
from collections.abc import Iterator

from mclique_gpu.formats.assembling import noted
from mclique_gpu.formats.described import Description
from mclique_gpu.formats.options import ReadingOptions
from mclique_gpu.formats.tables.cells import line_error, value_in
from mclique_gpu.graph import Graph

_MULTILINE = re.compile(rb"(?m)^[^#{\n]+[ \t,;]\d+\s*\n[^#{\n]+[ \t,;]\{.*\}\s*$")
_NEIGHBOUR = re.compile(r"(.+?)[ \t,;](\{.*\})")
_LATER_OWNER = re.compile(rb"(?m)^[^#\n]+\n+# \d+\s*$")  # One number in a comment at the top is rather a count.
_OWNER = re.compile(r"(.+)[ \t,;](\d{1,9})")


def _has_the_habits_of_lgl(text: bytes, lines: list[list[bytes]], rest: list[list[bytes]]) -> bool:
    """Among rows of two, only its own habit shows it: owners that come later, and that were neighbours."""
    if all(len(line) == 1 and not re.search(rb"[,;|-]", line[0]) for line in rest) and len(rest[0][0]) < 64:
        return True
    later = {line[-1] for line in lines[lines.index(rest[0]) :] if line[0] == b"#"}
    is_numbered = lines[0][-1].isdigit() and all(len(line) == 2 for line in rest)
    return any(line[0] in later for line in rest) or bool(is_numbered and _LATER_OWNER.search(text))


def _is_lgl(text: bytes) -> bool:
    """Its vertices stand behind a #, so it could pass for an edge list with comments."""
    lines = list(filter(None, map(bytes.split, text[: 2**14].splitlines()[:200])))
    rest = [line for line in lines if line[0] != b"#"]
    if not rest or lines[0][0] != b"#" or any(len(line) != 2 for line in lines[:-1] if line[0] == b"#"):
        return False
    return max(map(len, rest)) <= 2 and _has_the_habits_of_lgl(text, lines, rest)


def _doubts_of_lgl(found: Description, weight_cells: list[str]) -> list[str]:
    confirming = "--format adjacency-list confirms it"
    if len(found.vertices) == 1:
        return [f"it was read as LGL, with the neighbours of {next(iter(found.vertices))!a:.40} ({confirming})"]
    neighbours = found.ends[1::2]
    # A weight that looks like a vertex may be an edge's other end.
    if all(weight_cells) and (
        all(str(cell).isdigit() for cell in neighbours + weight_cells) or not set(weight_cells).isdisjoint(neighbours)
    ):
        return [f"it was read as LGL, with a weight in each row ({confirming}; --format edges reads rows as edges)"]
    return []


def _is_multiline(text: bytes) -> bool:
    head = text[: 2**16]
    if re.search(rb"(?m)^# GMT ", head[:4096]) is None:
        return False
    lines = [line for line in head.splitlines() if line.strip() and not line.startswith(b"#")]
    return _MULTILINE.search(head) is not None or (
        len(lines) > 1 and all(re.search(rb"[ \t,;]0\s*$", line) for line in lines)
    )


def recognises(text: bytes) -> bool:
    return _is_multiline(text) or _is_lgl(text)


def _lines(content: bytes, start: int, marks: tuple[str, ...]) -> Iterator[tuple[int, str]]:
    lines = enumerate(map(str.strip, content[start:].decode().split("\n")), content.count(b"\n", 0, start) + 1)
    return ((number, line) for number, line in lines if line and not line.startswith(marks))


def _read_lgl(content: bytes, options: ReadingOptions) -> Graph:
    found, owner, weight_cells = Description(options, declares=False), "", list[str]()
    for number, line in _lines(content, 0, ("```",)):
        name, value, *rest = [*line.split(), ""]
        if name == "#":
            found.vertices.setdefault(owner := value, {})
        elif any(rest):
            raise line_error(number, line, "expected a neighbour, and perhaps a weight")
        else:
            found.add_edge(owner, name, {}, value_in(value))
            weight_cells.append(value)
    return noted(found.graph(as_numbers=True), doubts=[] if options.format else _doubts_of_lgl(found, weight_cells))


def read(content: bytes, options: ReadingOptions) -> Graph:
    if not _is_multiline(content):
        return _read_lgl(content, options)
    found, owner, left = Description(options, declares=False), "", 0
    for number, line in _lines(content, content.find(b"# GMT "), ("```", "#")):
        if not (match := (_NEIGHBOUR if left else _OWNER).fullmatch(line)):
            expected = "a neighbour" if left else "a vertex and its degree"
            raise line_error(number, line, f"cut off or malformed: expected {expected}")
        if left:
            found.add_edge(owner, match[1], {}, value_in(match[2]))
        else:
            found.vertices.setdefault(owner := match[1], {})
        left = left - 1 if left else int(match[2])
    found.cut = f"{left:,} neighbours of {owner!a:.40} are missing" if left else None
    return found.graph(as_numbers=True)
