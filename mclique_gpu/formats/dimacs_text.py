"""The DIMACS text format: `c` comments, one `p edge VERTICES EDGES` line, and `e U V` lines."""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import BinaryIO

import numpy as np

from mclique_gpu import bitsets
from mclique_gpu.errors import InputError
from mclique_gpu.graph import Graph, Weights
from mclique_gpu.validation import finite_number

# Edge lines are nearly all of a file, and are parsed in bulk. This finds the rest, one by one.
_OTHER_LINE = re.compile(rb"\n(?![ \t]*[eE][ \t])([^\n]*)")
_COMMENT_MARKS = (b"c", b"#", b"%")
_IGNORED_KINDS = (b"d", b"f", b"x")  # geometry, allowed colours and generator settings
_BULK_BYTES = 2**23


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
        shown = b" ".join(self.fields)
        quoted = ascii(shown[:40].decode(errors="replace")) + ("..." if len(shown) > 40 else "")
        number = self.text.count(b"\n", 0, self.start)
        return InputError(f"line {number}: {complaint}: {quoted}")


def _whole_number(field: bytes) -> int | None:
    return int(field) if re.fullmatch(rb"[+-]?\d{1,18}", field) else None


def _read_header(line: _Line) -> Header:
    counts = [_whole_number(field) for field in line.fields[2:4]]
    if not counts or counts[0] is None or any(count is None or count < 0 for count in counts):
        raise line.error("expected 'p edge VERTICES EDGES'")
    if counts[0] > bitsets.MAX_VERTICES:
        raise line.error(f"more than the limit of {bitsets.MAX_VERTICES:,} vertices")
    return Header(counts[0], counts[1] if len(counts) > 1 else None)


def _read_weights(lines: list[_Line], vertices: int) -> Weights:
    """A vertex with no line of its own weighs 1."""
    weights: dict[int, int | float] = {}
    for line in lines:
        if len(line.fields) < 3:
            raise line.error("cut off or malformed: expected 'n VERTEX WEIGHT'")
        vertex, weight = _whole_number(line.fields[1]), finite_number(line.fields[2].decode("latin1"))
        if vertex is None or not 1 <= vertex <= vertices:
            raise line.error(f"the vertex must be a whole number between 1 and {vertices}")
        if weight is None:
            raise line.error("a weight must be a finite number, such as 7 or 2.5")
        if weights.setdefault(vertex, weight) != weight:
            raise line.error(f"vertex {vertex} already weighs {weights[vertex]}")
    return tuple(weights.get(vertex, 1) for vertex in range(1, vertices + 1)) if weights else None


def scan(content: bytes) -> tuple[Header, list[bytes], Weights]:
    """The header, the runs of edge lines, and the vertex weights."""
    text, header, edge_runs, weight_lines, position = b"\n" + content, None, [], [], 0
    for match in _OTHER_LINE.finditer(text + b"\n"):
        if match.start() > position:
            if header is None:
                raise _Line(text, position + 1).error("an edge comes before the 'p edge VERTICES EDGES' line")
            edge_runs.append(text[position : match.start()])
        position, line = match.end(), _Line(text, match.start(1))
        kind = b"".join(match[1].split()[:1]).lower()
        if not kind or kind.startswith(_COMMENT_MARKS) or kind in _IGNORED_KINDS:
            continue
        if kind == b"p":
            if header not in (None, _read_header(line)):
                raise line.error("a second 'p' line disagrees with the first")
            header = _read_header(line)
        elif kind in (b"n", b"v"):
            weight_lines.append(line)
        elif kind == b"e":
            raise line.error("cut off or malformed: an edge needs two vertices")
        else:
            raise line.error("not DIMACS, whose lines begin with 'c', 'p', 'e' or 'n'")
    if header is None:
        raise InputError("it has no 'p edge VERTICES EDGES' line" if content.strip() else "it is empty")
    return header, edge_runs, _read_weights(weight_lines, header.vertices)


def _first_bad_edge(content: bytes, vertices: int) -> InputError:
    text = b"\n" + content
    for match in re.finditer(rb"\n[ \t]*[eE][ \t]", text):
        line = _Line(text, match.start() + 1)
        ends = [_whole_number(field) for field in line.fields[1:3]]
        if len(ends) < 2:
            return line.error("cut off or malformed: an edge needs two vertices")
        for end in ends:
            if end is None:
                return line.error("a vertex must be a whole number")
            if not 1 <= end <= vertices:
                return line.error(f"vertex {end} is not between 1 and {vertices}")
    return InputError("its edge lines hold characters that are not text")


def _pieces(lines: bytes) -> Iterator[bytes]:
    start = 0
    while start < len(lines):
        end = lines.find(b"\n", start + _BULK_BYTES)
        end = end if end >= 0 else len(lines)
        yield lines[start:end]
        start = end


def read(content: bytes) -> Graph:
    header, edge_runs, weights = scan(content)
    rows, listed = bitsets.empty_matrix(header.vertices), 0
    for piece in _pieces(b"".join(edge_runs)):
        try:
            ends = np.loadtxt(io.BytesIO(piece), np.int64, comments=None, usecols=(1, 2), ndmin=2, encoding="latin1")
        except (ValueError, OverflowError):
            raise _first_bad_edge(content, header.vertices) from None
        if ends.min() < 1 or ends.max() > header.vertices:
            raise _first_bad_edge(content, header.vertices)
        bitsets.set_bits(rows, *(ends - 1).T)
        listed += len(ends)
    if header.edges is not None and listed < header.edges:
        last_line = content.rstrip().count(b"\n") + 1
        raise InputError(
            f"cut off after line {last_line}: it lists {listed:,} of {header.edges:,} edges "
            "(if it is whole, correct the count on its 'p' line)"
        )
    return finish(rows, header, listed, weights)


def finish(rows: np.ndarray, header: Header, listed: int, weights: Weights) -> Graph:
    """The graph of rows that hold each listed edge in at least one direction."""
    loops = bitsets.clear_diagonal(rows)
    bitsets.mirror(rows)
    edges = int(bitsets.row_sizes(rows).sum()) // 2
    oddities = []
    if loops:
        oddities.append(f"{loops:,} self loops were left out")
    if listed > edges + loops:
        oddities.append(f"{listed - edges - loops:,} repeated edges were left out")
    if header.edges not in (None, edges, listed):
        oddities.append(f"the 'p' line counts {header.edges:,} edges but the file has {edges:,}")
    return Graph._from_rows(rows, range(1, len(rows) + 1), ["; ".join(oddities)] if oddities else [], weights)


def preamble(graph: Graph, comment: str) -> bytes:
    return f"c {comment}\np edge {graph.vertex_count} {graph.edge_count}\n".encode()


def write(graph: Graph, file: BinaryIO, comment: str) -> None:
    file.write(preamble(graph, comment))
    numbers = np.array([b"%d" % (number + 1) for number in range(graph.vertex_count)], object)
    for vertex, row in enumerate(graph._rows):
        neighbours = bitsets.members(row)
        if len(earlier := numbers[neighbours[neighbours < vertex]]):
            start = b"e %s " % numbers[vertex]
            file.write(start + (b"\n" + start).join(earlier) + b"\n")
