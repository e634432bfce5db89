"""One edge in each row: SNAP, CSV, TSV and the like, with named or numbered vertices."""

import re
from collections.abc import Hashable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal

import numpy as np

from mclique_gpu.errors import InputError
from mclique_gpu.formats import headings, tables
from mclique_gpu.formats.assembling import assemble
from mclique_gpu.formats.tables import Row, Table, ambiguous
from mclique_gpu.graph import Graph
from mclique_gpu.graph.adjacency import collect, require_size

_COMMENT_BYTES = 4096  # at the top, where SNAP says what the file holds
_WHOLE = re.compile(r"0|-?[1-9]\d{0,17}", re.ASCII)
_WHOLE_AS_FLOAT = re.compile(r"-?(0|[1-9]\d{0,17})([.,]0+)?|-?\d(\.\d{1,30})?[eE]\+\d\d", re.ASCII)
_FEWEST_FOR_A_TREND = 8  # rows


@dataclass
class _Listing:
    pieces: list[np.ndarray]  # of pairs: the vertices' own numbers, or their places in `names`
    names: list[str] | None = None
    alone: list[int] = field(default_factory=list)  # vertices that have a row to themselves
    remarks: list[str] = field(default_factory=list)
    cut: str | None = None


def _has_leading_zero(piece: bytes) -> bool:
    """007 is a name, and not the number 7."""
    text = np.frombuffer(b" " + piece + b" ", np.uint8)
    zeros = np.flatnonzero((text[1:-1] == ord("0")) & (text[:-2] - np.uint8(ord(".")) > 11))
    return bool((text[zeros + 2] - np.uint8(ord("0")) < 10).any())


def _in_bulk(table: Table, layout: headings.Layout) -> _Listing | None:
    """Nearly every large file is plain numbers."""
    pieces = []
    with suppress(ValueError):
        for piece in tables.pieces(table.text, layout.first.start):
            if _has_leading_zero(piece) or (b"#" in piece and re.search(tables.CELL_ERROR.encode(), piece)):
                return None
            pieces.append(tables.columns_of(piece, layout.columns, delimiter=table.delimiter, comment="#"))
        return _Listing(pieces)
    return None


def _data_rows(table: Table, layout: headings.Layout) -> Iterator[Row]:
    for row in table.rows(comments=layout.hashtags):
        if row.line >= layout.first.line:
            yield row


def _row_by_row(table: Table, layout: headings.Layout, header: bool | None) -> _Listing:
    listing, numbers, ends = _Listing([]), dict[str, int](), []
    worded: list[Row] = []
    for row in _data_rows(table, layout):
        names = [layout.name(row.cells[column]) for column in layout.columns if column < len(row.cells)]
        places = [numbers.setdefault(name, len(numbers)) for name in names if name]
        if len(worded) <= 2 and not all(map(tables.is_number, filter(None, names))):
            worded.append(row)
        if len(places) == 2:
            ends += places
        elif table.text.find(b"\n", row.start) < 0:
            listing.cut = f"line {row.line} has only half an edge"
        else:
            listing.alone += places
    if 0 < len(worded) <= 2 and len(ends) >= 2 * _FEWEST_FOR_A_TREND and header is not False:
        raise worded[0].error("words among numbered vertices; remove them, or make them names with --no-header")
    if listing.alone:
        listing.remarks.append(f"{len(listing.alone):,} rows name only one vertex")
    listing.pieces, listing.names = [np.array(ends, np.int64).reshape(-1, 2)], list(numbers)
    values = _whole_numbers(listing.names)
    if values is not None:
        listing.pieces, listing.alone, listing.names = [values[listing.pieces[0]]], values[listing.alone].tolist(), None
    return listing


def _whole_numbers(names: list[str]) -> np.ndarray | None:
    """A spreadsheet or NumPy may have written them as 7.0 or 7.00e+00."""
    if all(_WHOLE.fullmatch(name) for name in names):
        return np.array(names, np.int64)
    if all(_WHOLE_AS_FLOAT.fullmatch(name) for name in names):
        values = [Decimal(name.replace(",", ".")) for name in names]
        if all(abs(value) < 10**18 and value == int(value) for value in values):
            return np.array([int(value) for value in values], np.int64)
    return None


def _span(pieces: list[np.ndarray]) -> tuple[int, int]:
    filled = [piece for piece in pieces if piece.size] or [np.ones(1, np.int64)]
    return min(int(piece.min()) for piece in filled), max(int(piece.max()) for piece in filled)


def _first_row_counts(first: Row, pieces: list[np.ndarray]) -> bool:
    """Is the first pair the counts of vertices and edges?"""
    vertices, edges = pieces[0][0].tolist()
    rest = [pieces[0][1:], *pieces[1:]]
    rows, (least, most) = sum(map(len, rest)), _span(rest)
    if first.counts not in ([vertices, edges], None) or not rows or least < 0 or most > vertices - (least == 0):
        return False
    if edges == rows and edges <= vertices and rows < 2 * _FEWEST_FOR_A_TREND:
        raise ambiguous(
            f"line {first.line} could be an edge, or the counts of vertices and edges", "--header", "--no-header"
        )
    # A second number that is well above every vertex is no vertex, even where it is no right count either.
    return edges == rows or (
        edges > vertices + 1 and rows >= _FEWEST_FOR_A_TREND and len(np.unique(rest[0])) > most // 4
    )


def _renumbered(pieces: list[np.ndarray], alone: list[int]) -> tuple[list[np.ndarray], tuple[int, ...] | range]:
    """The vertices in rising order, with no gaps."""
    everything = [*pieces, np.array(alone, np.int64)]
    least, most = _span(everything)
    if most - least > 4 * sum(piece.size for piece in everything):
        labels = np.unique(np.concatenate([piece.ravel() for piece in everything]))
        return [np.searchsorted(labels, piece) for piece in pieces], tuple(labels.tolist())
    present = np.zeros(most - least + 1, bool)
    for piece in everything:
        piece -= least
        present[piece] = True
    if present.all():
        return pieces, range(least, most + 1)
    numbers = np.cumsum(present, dtype=np.int32) - 1
    return [numbers[piece] for piece in pieces], tuple((np.flatnonzero(present) + least).tolist())


def read(table: Table, header: bool | None = None) -> Graph:
    layout = headings.layout_of(table, header)
    listing = (not layout.hashtags and _in_bulk(table, layout)) or _row_by_row(table, layout, header)
    pieces, counts, remarks = (
        [piece for piece in listing.pieces if len(piece)],
        layout.counts,
        layout.remarks + listing.remarks,
    )
    if pieces and layout.may_count and listing.names is None and _first_row_counts(layout.first, pieces):
        counts, pieces[0] = pieces[0][0].tolist(), pieces[0][1:]
        remarks.append(
            f"line {layout.first.line} was read as the counts of vertices and edges (--no-header makes it an edge)"
        )
    labels: tuple[Hashable, ...] | range
    least, most = _span([*pieces, np.array(listing.alone, np.int64)])
    if listing.names is not None:
        labels = tuple(listing.names)
    elif counts and least >= 0 and most <= counts[0] - (least == 0):
        require_size(counts[0])
        labels = range(min(least, 1), counts[0] + min(least, 1))
        pieces = [piece - labels.start for piece in pieces]
    else:
        pieces, labels = _renumbered(pieces, listing.alone)
    if not labels:
        raise InputError("it lists no edges")
    top = table.text[: min(layout.first.start, _COMMENT_BYTES)]
    stated = re.search(rb"(?i)nodes: *\d+[\s,;]+edges: *(\d{1,18})", top)
    found = collect(len(labels), (pieces.pop() for _ in range(len(pieces))))
    return assemble(
        found,
        labels,
        claimed=counts[-1] if len(counts) > 1 else int(stated[1]) if stated else None,
        arcs=re.search(rb"(?i)[#%] *(directed|asym)\b", top) is not None,
        remarks=remarks,
        cut=listing.cut,
    )
