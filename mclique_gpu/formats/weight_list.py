"""A file of vertex weights: one weight on each line, or a table of vertices and their weights."""

import re

from mclique_gpu.errors import InputError
from mclique_gpu.formats.tables import Table
from mclique_gpu.validation import finite_number

Number = int | float
Row = tuple[int, list[str]]  # a line's number and its cells

_MOST_HEADINGS = 3  # Data that is mistaken for one leaves a vertex with no weight, which is an error.
_VERTEX_HEADINGS = ("vertex", "vertices", "node", "id", "label", "name")
_WEIGHT_HEADINGS = ("weight", "weights")


def _filled(cells: list[str]) -> list[str]:
    cells = [cell for cell in cells if cell]
    return cells[1:] if len(cells) == 3 and cells[0].lower() in ("n", "v") else cells


def _by_headings(rows: list[Row]) -> list[Row] | None:
    """The vertex and weight columns, where a heading names both."""
    for place, (number, cells) in enumerate(rows[:_MOST_HEADINGS]):
        names = [cell.lower() for cell in cells]
        vertex, weight = (
            next((names.index(name) for name in known if name in names), None)
            for known in (_VERTEX_HEADINGS, _WEIGHT_HEADINGS)
        )
        if vertex is not None and len(_filled(cells)) == 1:
            raise InputError(f"line {number}: the only column is {cells[vertex]!r}, so there are no weights")
        if vertex is not None and weight is not None:
            padded = [(number, cells + [""] * len(names)) for number, cells in rows[place + 1 :]]
            return [(number, [cells[vertex], cells[weight]]) for number, cells in padded]
    return None


def _by_position(rows: list[Row]) -> list[Row]:
    rows = [(number, _filled(cells)) for number, cells in rows]
    # A title can end in a number too, so the data starts after the last heading near the top.
    headings = [
        place
        for place, (_, cells) in enumerate(rows[:_MOST_HEADINGS])
        if not cells or not re.fullmatch(r"[-+]?([.,]?\d.*|nan|inf|infinity)", cells[-1], re.IGNORECASE)
    ]
    return rows[max(headings, default=-1) + 1 :]


def read(content: bytes) -> list[Number] | dict[str, Number]:
    rows = [(row.line, row.cells) for row in Table(content).rows()]
    rows = _by_headings(rows) or _by_position(rows)
    if not rows:
        raise InputError("it holds no weights")
    named = len(rows[0][1]) > 1
    by_vertex: dict[str, Number] = {}
    for number, cells in rows:
        if len(cells) != 1 + named:
            expected = "a vertex and its weight, or columns headed so" if named else "one weight"
            raise InputError(f"line {number}: expected {expected}, not {cells!a:.60}")
        if (weight := finite_number(cells[-1])) is None:
            raise InputError(f"line {number}: a weight must be a finite number, like 7 or 2.5, not {cells[-1]!a:.40}")
        vertex = cells[0] if named else str(number)
        if by_vertex.setdefault(vertex, weight) != weight:
            raise InputError(f"line {number}: vertex {vertex!a:.40} already weighs {by_vertex[vertex]}")
    return by_vertex if named else list(by_vertex.values())
