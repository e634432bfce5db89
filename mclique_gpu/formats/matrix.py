"""An adjacency matrix as text, with or without counts above it and names around it."""

import re
from collections.abc import Hashable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from mclique_gpu.errors import InputError
from mclique_gpu.formats.assembling import assemble
from mclique_gpu.formats.tables import MOST_TITLES, Row, Table, ambiguous, is_count, is_number
from mclique_gpu.graph import Graph
from mclique_gpu.graph.adjacency import collect

_TRUTHS = {"true": "1", "false": "0", "": "0"}


class Shape(NamedTuple):
    first: Row
    size: int
    names: list[str] | None
    named_rows: bool


def _entries(row: Row, named: bool) -> list[str]:
    cells = row.cells[1:] if named else row.cells
    if len(cells) == 1 and re.fullmatch("[01]+", cells[0]):
        return list(cells[0])
    return [_TRUTHS.get(cell.lower(), cell.strip("[]").replace(",", ".")) for cell in cells if cell not in ("[", "]")]


def _is_numeric(row: Row, named: bool = False) -> bool:
    return all(map(is_number, _entries(row, named)))


def _names_in(heading: Row, below: list[Row]) -> list[str] | None:
    """The columns' names, if the rows below begin with them too."""
    size, starts = max(len(row.cells) for row in below) - 1, [row.cells[0] for row in below]
    if heading.is_numeric:  # A symmetric matrix mirrors its first row too, but has a number in the corner.
        names = heading.filled
        mirrored = len(names) == size > 2 and starts == names[: len(starts)]
        return (
            names
            if mirrored and {len(row.cells) for row in below[:-1]} == {size + 1} and len(set(names)) == size
            else None
        )
    if is_number(heading.cells[0]):
        return None
    names = heading.cells if len(heading.cells) == size and heading.cells[0] else heading.cells[1:]
    known = {name.casefold() for name in names} & {start.casefold() for start in starts}
    numeric = sum(_is_numeric(row, True) for row in below)
    return names if len(known) > 1 and 2 * min(len(known), numeric) > len(below) else None


def _shape(table: Table) -> Shape | None:
    rows = table.sample
    for place, heading in enumerate(rows[: min(MOST_TITLES, len(rows) - 2)]):
        if names := _names_in(heading, rows[place + 1 :]):
            return Shape(rows[place + 1], len(names), names, True)
    first = max((place + 1 for place, row in enumerate(rows) if not _is_numeric(row)), default=0)
    if first >= min(len(rows), MOST_TITLES):
        return None
    size = max(len(_entries(row, False)) for row in rows[first:])
    for _ in range(2):  # the counts
        if first < len(rows) - 1 and (counts := rows[first].counts) and len(counts) <= 2 and len(counts) < size:
            first += counts[0] == size or len(_entries(rows[first], False)) == 1
    if size > 2 and first < len(rows) - 1 and rows[first].counts in ([*range(size)], [*range(1, size + 1)]):
        first += len(rows) - first > size or set(rows[first + 1].cells) <= {"0", "1"}
    names = rows[first - 1].cells if first else []
    return Shape(rows[first], size, names if len(set(names)) == len(names) == size else None, False)


def _rows(table: Table, shape: Shape) -> Iterator[Row]:
    return (row for row in table.rows() if row.line >= shape.first.line)


def recognises(table: Table) -> bool:
    if (shape := _shape(table)) is None or shape.size < 3 - shape.named_rows:
        return False
    size, sample = shape.size, [_entries(row, shape.named_rows) for row in table.sample if row.line >= shape.first.line]
    if shape.named_rows or any(len(entries) != size for entries in sample[:-1] or sample):
        return shape.named_rows
    values = np.array([entries for entries in sample if len(entries) == size], float)
    if np.isin(values, (0, 1)).all():
        return len(sample) > 1 or size > 3
    count, corner = len(list(islice(_rows(table, shape), size + 1))), values[:size, : len(values)]
    if count > size or len(corner) < 3 or corner.diagonal().any():
        return False
    symmetric = bool((corner == corner.T).all())
    if count == size and size < (4 if symmetric else 8):
        raise ambiguous(
            "it could be a weighted matrix, or edges with further columns", "--format matrix", "--format edges"
        )
    return count == size or symmetric


def _is_cut(table: Table, row: Row, cells: int) -> bool:
    """Empty cells count as zeros, but not those that are missing from a last line with no end."""
    if table.text.find(b"\n", row.start) >= 0:
        return False
    return not table.delimiter or table.text.count(table.delimiter.encode(), row.start) < cells - 1


def read(table: Table) -> Graph:
    if (shape := _shape(table)) is None:
        raise InputError("it is not a matrix of numbers")
    size, seen, names = shape.size, 0, shape.names or []
    folded = len({name.casefold() for name in names}) == len(names)
    places = {name.casefold() if folded else name: place for place, name in enumerate(names)}

    def pairs() -> Iterator[np.ndarray]:
        nonlocal seen
        for row in _rows(table, shape):
            entries = _entries(row, shape.named_rows)
            if seen == size:
                raise row.error(f"a matrix of {size} columns has more than {size} rows")
            if len(entries) < size and _is_cut(table, row, size + shape.named_rows):
                return
            vertex = places.pop(row.cells[0].casefold() if folded else row.cells[0], None) if shape.named_rows else seen
            if vertex is None:
                raise row.error("a row of the matrix must begin with the name of a column, once for each")
            short = len(entries) < size and not table.delimiter and b"\n" in table.text[row.start :].rstrip()
            if len(entries) > size or short or not all(map(is_number, set(entries))):
                raise row.error(f"expected {size} numbers")
            columns = np.flatnonzero(np.array(entries, float))
            yield np.column_stack([np.full(len(columns), vertex), columns])
            seen += 1

    found, labels = collect(size, pairs()), _labels(shape)
    edges = found.adjacency.edge_count
    cut = f"it has {seen:,} of {size:,} rows" if seen < size else None
    arcs = not cut and found.listed - found.loops < 2 * edges
    return assemble(found._replace(listed=found.loops + edges), labels, arcs=arcs, cut=cut)


def _labels(shape: Shape) -> Sequence[Hashable]:
    if shape.names is None:
        return range(1, shape.size + 1)
    if len(set(shape.names)) < shape.size:
        raise InputError("two of the matrix's columns have the same name")
    return tuple(
        map(int, shape.names) if all(is_count(name) and name == str(int(name)) for name in shape.names) else shape.names
    )
