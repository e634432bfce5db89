"""DIMACS text and its dialects: `c` comments, one `p edge VERTICES EDGES` line, and `e U V` lines.

PACE leaves out the `e`, and a file of arcs has `a`.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import BinaryIO

import numpy as np

from mclique_gpu.errors import InputError
from mclique_gpu.formats.assembling import assemble
from mclique_gpu.formats.options import ReadingOptions
from mclique_gpu.formats.tables.bulk import columns_of, pieces
from mclique_gpu.formats.tables.cells import line_error
from mclique_gpu.formats.values import Sieve, refuse_threshold
from mclique_gpu.graph import Graph, Weights
from mclique_gpu.graph.adjacency import MAX_VERTICES, collect
from mclique_gpu.support.validation import finite_number

_P_LINE = re.compile(rb'(?mi)^[ \t"]*p"?([ \t;,])[ \t"]*([a-z][\w-]*)[ \t;,"]+\S')
_KNOWN_PROBLEMS = (b"edge", b"edges", b"col", b"clq", b"td", b"tw", b"band", b"sp", b"graph")
_OTHER_PROBLEMS = {
    **dict.fromkeys([b"cnf", b"wcnf", b"sat", b"dnf", b"gcnf", b"qcnf"], "a formula"),
    **dict.fromkeys([b"hs", b"sc", b"htd"], "a hitting set instance or a hypergraph"),
}
_FIRST_EDGE = re.compile(rb"\n[ \t]*([eEaApP](?=[ \t]+\d)|(?=\d+[ \t]+\d))")
_COMMENT_MARKS = (b"c", b"#", b"%", b"```", b"sep=")
_IGNORED_KINDS = (b"d", b"f", b"x")  # geometry, allowed colours and generator settings
_HEAD_BYTES = 2**20


@dataclass(frozen=True)
class Header:
    vertices: int
    edges: int | None


@dataclass(frozen=True)
class _Line:
    text: bytes  # the whole file, after one line end
    start: int

    @property
    def fields(self) -> list[bytes]:
        end = self.text.find(b"\n", self.start)
        return self.text[self.start : end if end >= 0 else None].split()

    def error(self, complaint: str) -> InputError:
        shown = b" ".join(self.fields).decode(errors="replace")
        return line_error(self.text.count(b"\n", 0, self.start), shown, complaint)


def _is_numbered(line: list[bytes]) -> bool:
    return all(map(bytes.isdigit, line[1:3])) and len(line) > (2 if line[0].isalpha() else 1)


def recognises(text: bytes) -> bool:
    """An edge list can have vertices named p, c or e too, but not in all of its rows."""
    p_line = _P_LINE.search(head := text[:_HEAD_BYTES])
    problem, rest = (p_line[2].lower(), head[p_line.end() - 1 :]) if p_line else (b"", b"")
    if problem in _KNOWN_PROBLEMS or (problem in _OTHER_PROBLEMS and re.match(rb"\d+\W+\d", rest)):
        return True
    lines = list(filter(None, map(bytes.split, head.lower().split(b"\n", 200)[:200])))
    ours = all(line[0] in (b"c", b"p") or _is_numbered(line) for line in lines)
    if p_line:
        return ours and len(head[p_line.start() :].split(b"\n", 1)[0].split()) > 2
    return bool(lines) and ours and all(line[0] in (b"c", b"e") for line in lines)


def _whole_number(field: bytes) -> int | None:
    return int(field) if re.fullmatch(rb"[+-]?\d{1,18}", field) else None


def _read_header(line: _Line, earlier: Header | None) -> Header:
    if kind := _OTHER_PROBLEMS.get(b"".join(line.fields[1:2]).lower()):
        raise line.error(f"it is {kind}, and not a graph")
    counts = [_whole_number(field) for field in line.fields[2:4]]
    if not counts or counts[0] is None or any(count is None or count < 0 for count in counts):
        raise line.error("expected 'p edge VERTICES EDGES'")
    if counts[0] > MAX_VERTICES:
        raise line.error(f"more than the limit of {MAX_VERTICES:,} vertices")
    header = Header(counts[0], counts[1] if len(counts) > 1 else None)
    if earlier not in (None, header):
        raise line.error("a second 'p' line disagrees with the first")
    return header


def _read_weights(lines: list[_Line], vertices: int) -> Weights:
    """A vertex with no line of its own weighs 1."""
    weights: dict[int, int | float] = {}
    for line in lines:
        if len(fields := line.fields) < 3:
            raise line.error("cut off or malformed: expected 'n VERTEX WEIGHT'")
        vertex, weight = _whole_number(fields[1]), finite_number(fields[2].decode("latin1"))
        if vertex is None or not 1 <= vertex <= vertices:
            raise line.error(f"the vertex must be a whole number between 1 and {vertices}")
        if weight is None:
            raise line.error("a weight must be a finite number, such as 7 or 2.5")
        if weights.setdefault(vertex, weight) != weight:
            raise line.error(f"vertex {vertex} already weighs {weights[vertex]}")
    return tuple(weights.get(vertex, 1) for vertex in range(1, vertices + 1)) if weights else None


def _edge_start(mark: bytes) -> bytes:
    if mark == b"p":
        return rb"[ \t]*[pP][ \t]+\d"
    return rb"[ \t]*[%s][ \t]" % (mark + mark.upper()) if mark else rb"[ \t]*\d"


def scan(content: bytes, mark: bytes = b"e") -> tuple[Header, list[bytes], Weights]:
    """The header, the runs of lines that begin with the edges' `mark`, and the vertex weights."""
    text, header, edge_runs, weight_lines, position = b"\n" + content, None, [], [], 0
    has_geometry = False
    titles = p_line.start() if (p_line := _P_LINE.search(text)) else 0
    # Edge lines are nearly all of a file, and are parsed in bulk. This finds the rest, one by one.
    for match in re.finditer(rb"\n(?!%s)([^\n]*)" % _edge_start(mark), text + b"\n"):
        if match.start() > position and (header or mark):
            if header is None:
                raise _Line(text, position + 1).error("an edge comes before the 'p edge VERTICES EDGES' line")
            edge_runs.append(text[position : match.start()])
        position, line = match.end(), _Line(text, match.start(1))
        kind = b"".join(match[1].split()[:1]).lower()
        has_geometry |= kind == b"d"  # Then `v` lines are coordinates.
        if kind.startswith(_COMMENT_MARKS) or kind in (b"", b"v" * has_geometry, *_IGNORED_KINDS):
            continue
        if kind == b"p":
            header = _read_header(line, header)
        elif kind in (b"n", b"v"):
            weight_lines.append(line)
        elif kind == mark:
            raise line.error("cut off or malformed: an edge needs two vertices")
        elif line.start > titles:
            raise line.error("not DIMACS, whose lines begin with 'c', 'p', 'e' or 'n'")
    if header is None:
        raise InputError("it has no 'p edge VERTICES EDGES' line; if it is an edge list, pass --format edges")
    return header, edge_runs, _read_weights(weight_lines, header.vertices)


def _first_bad_edge(content: bytes, mark: bytes, vertices: int) -> InputError:
    text = b"\n" + content
    for match in re.finditer(rb"\n" + _edge_start(mark), text):
        line = _Line(text, match.start() + 1)
        ends = [_whole_number(field) for field in line.fields[len(mark) :][:2]]
        if len(ends) < 2:
            return line.error("cut off or malformed: an edge needs two vertices")
        for end in ends:
            if end is None:
                return line.error("a vertex must be a whole number")
            if not 1 <= end <= vertices:
                return line.error(f"vertex {end} is not between 1 and {vertices}")
    return InputError("its edge lines hold characters that are not text")


def read(content: bytes, options: ReadingOptions) -> Graph:
    p_line = _P_LINE.search(content)
    if p_line and (p_line[1] in b";," or b'"' in p_line[0]):  # It has been through a spreadsheet.
        content = content.translate(bytes.maketrans(p_line[1] + b'"', b"  "))
    first_edge = _FIRST_EDGE.search(content, p_line.end() if p_line else 0)
    mark, cut = first_edge[1].lower() if first_edge else b"e", None
    last = content[content.rfind(b"\n") + 1 :]
    if p_line and last.strip() and re.fullmatch(rb"%s\s*\d*" % mark, last.strip().lower()):
        content, cut = content.removesuffix(last), "its last line has only half an edge"
    (header, edge_runs, weights), sieve = scan(content, mark), Sieve(options)

    def values_in(piece: bytes) -> np.ndarray | None:
        try:
            return columns_of(piece, (len(mark) + 2,), float)[:, 0] if sieve.active else None
        except ValueError:
            refuse_threshold(options)
            raise

    def pairs() -> Iterator[np.ndarray]:
        for piece in pieces(b"".join(edge_runs)):
            try:
                ends = columns_of(piece, (len(mark), len(mark) + 1))
            except ValueError:
                raise _first_bad_edge(content, mark, header.vertices) from None
            if ends.size and (ends.min() < 1 or ends.max() > header.vertices):
                raise _first_bad_edge(content, mark, header.vertices)
            yield sieve.pairs(ends - 1, values_in(piece))

    found, labels = collect(header.vertices, pairs(), options.mutual and mark == b"a"), range(1, header.vertices + 1)
    claimed, doubts = None if sieve.active else header.edges, sieve.doubts(found.adjacency)
    return assemble(found, labels, claimed=claimed, doubts=doubts, arcs=mark == b"a", weights=weights, cut=cut)


def preamble(graph: Graph, comment: str) -> bytes:
    return f"c {comment}\np edge {graph.vertex_count} {graph.edge_count}\n".encode()


def write(graph: Graph, file: BinaryIO, comment: str) -> None:
    file.write(preamble(graph, comment))
    numbers = np.array([b"%d" % (number + 1) for number in range(graph.vertex_count)], object)
    for vertex in range(graph.vertex_count):
        neighbours = graph._adjacency.neighbours(vertex)
        if len(earlier := numbers[neighbours[neighbours < vertex]]):
            start = b"e %s " % numbers[vertex]
            file.write(start + (b"\n" + start).join(earlier) + b"\n")
