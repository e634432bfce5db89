"""METIS: a line of counts, and then a line of neighbours for each vertex."""

import re
from typing import NamedTuple

import numpy as np

from mclique_gpu.errors import InputError
from mclique_gpu.formats.assembling import assemble
from mclique_gpu.formats.options import ReadingOptions
from mclique_gpu.formats.tables.cells import Row
from mclique_gpu.formats.tables.text import TextTable
from mclique_gpu.formats.values import Sieve
from mclique_gpu.graph import Graph, Weights
from mclique_gpu.graph.adjacency import collect, require_size, spans

_CODES = (0, 1, 10, 11, 100, 101, 110, 111)  # A digit says whether there are sizes, vertex weights and edge weights.
_CONVINCING = 8  # entries whose other end lists them too


class Parsed(NamedTuple):
    vertices: int
    edges: int
    pairs: np.ndarray
    lines: int  # vertices that have one
    weights: Weights
    values: np.ndarray | None  # of the pairs


def _numbers_by_line(body: bytes) -> tuple[np.ndarray, np.ndarray]:
    """Return all the numbers, and how many each line has."""
    body = re.sub(rb"(?m)^[ \t]*(%|#|```).*\n?", b"", body) if re.search(rb"[%#`]", body) else body
    if odd := re.search(rb"[^\d \t\n]|\d{19}", body):
        raise InputError(f"METIS has only whole numbers, not {body[odd.start() :][:20].partition(b' ')[0]!r}")
    text = np.frombuffer(body if body.endswith(b"\n") or not body else body + b"\n", np.uint8)
    ends = np.flatnonzero((text[:-1] > ord(" ")) & (text[1:] <= ord(" ")))
    widths = np.diff(np.searchsorted(ends, np.flatnonzero(text == ord("\n"))), prepend=0)
    if not len(ends):  # NumPy takes white space alone for a number, and on Windows for an error.
        return np.zeros(0, np.int64), widths
    return np.fromstring(body, np.int64, sep=" ")[: len(ends)], widths


def _counts_of(table: TextTable) -> tuple[Row, list[int]]:
    """Return the first row, and its counts with the format code and the number of a vertex's weights."""
    first = next(iter(table.numbers() or table.sample()), None)
    if first is None or not (counts := first.counts) or not 2 <= len(counts) <= 4 or [*counts, 0][2] not in _CODES:
        raise InputError("a METIS file begins with the counts of vertices and edges, and perhaps a format code")
    return first, [*counts, *[0, 1][len(counts) - 2 :]]


def parse(table: TextTable) -> Parsed:
    first, (vertices, edges, code, constraints) = _counts_of(table)
    require_size(vertices)
    sized, weighed, stride = code // 100, code // 10 % 10 * min(max(constraints, 1), 2**20), 1 + code % 10
    numbers, widths = _numbers_by_line(table.spaced(first.start).partition(b"\n")[2])
    starts, blank_or_not = (np.cumsum(widths) - widths)[widths > 0], len(widths)
    owners, widths = np.flatnonzero(widths), widths[widths > 0] - sized - weighed
    if (widths[:-1] < 0).any() or (widths[:-1] % stride).any():
        raise InputError(f"its lines do not fit the METIS format code {code}")
    degrees = -(-np.maximum(widths, 0) // stride)
    places = (starts + sized + weighed).repeat(degrees) + stride * spans(0 * degrees, degrees)
    others, values = numbers[places] - 1, numbers.take(places + 1, mode="clip") if stride > 1 and len(places) else None
    if len(others) and not 0 <= others.min() <= others.max() < vertices:
        raise InputError(f"a neighbour is not between 1 and {vertices}")
    lines = min(blank_or_not, vertices)
    if sized or weighed:
        owners, lines = np.arange(len(owners)), len(owners)
    elif len(mentioned := np.unique(others)) == len(owners):
        # A blank line is an isolated vertex, or just blank. The vertices that are mentioned show which.
        owners, lines = mentioned, vertices if len(others) >= 2 * edges else lines
    if len(owners) and owners[-1] >= vertices:
        raise InputError(f"it has lines for more than its {vertices:,} vertices")
    weights = None
    if weighed:
        given = numbers[np.minimum(starts + sized, len(numbers) - 1)].tolist()
        weights = (*given, *[1] * (vertices - len(given)))
    return Parsed(vertices, edges, np.column_stack([owners.repeat(degrees), others]), lines, weights, values)


def is_convincing(parsed: Parsed, ragged: bool) -> bool:
    """Nothing marks a METIS file, but no other table of numbers lists each edge from both its ends."""
    owners, others = parsed.pairs.T
    complete = parsed.lines == parsed.vertices and len(owners) == 2 * parsed.edges
    inside = np.maximum(owners, others) < parsed.lines - (not complete)  # The last line may be cut.
    forth, back = np.sort((owners << 32 | others)[inside]), np.sort((others << 32 | owners)[inside])
    mutual = int(np.count_nonzero((owners != others)[inside]))
    return np.array_equal(forth, back) and (
        (complete and mutual == len(owners)) or mutual >= (2 if ragged else _CONVINCING)
    )


def read(table: TextTable, options: ReadingOptions) -> Graph:
    parsed, sieve = parse(table), Sieve(options)
    found = collect(parsed.vertices, [sieve.pairs(parsed.pairs, parsed.values)], options.mutual)
    edges, cut, short = found.adjacency.edge_count, None, len(parsed.pairs) < 2 * parsed.edges
    if short and (parsed.lines < parsed.vertices or found.listed - found.loops < 2 * edges):
        cut = f"it has {parsed.lines:,} of {parsed.vertices:,} lines, and {edges:,} of {parsed.edges:,} edges"
    return assemble(
        found._replace(listed=found.loops + max((found.listed - found.loops) // 2, edges)),
        range(1, parsed.vertices + 1),
        claimed=None if cut or sieve.active else parsed.edges,
        arcs=not cut and found.listed - found.loops < 2 * edges,
        weights=parsed.weights,
        doubts=sieve.doubts(found.adjacency),
        cut=cut,
        whole=True,
    )
