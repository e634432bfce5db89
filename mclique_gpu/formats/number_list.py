"""A file of numbers: one on each line, or a table of names and their numbers. It serves weights and targets."""

import re
from collections.abc import Callable
from typing import NamedTuple

from mclique_gpu.errors import InputError
from mclique_gpu.formats.tables.text import TextTable
from mclique_gpu.support.validation import finite_number

Number = int | float
Row = tuple[int, list[str]]  # a line's number and its cells

_MOST_HEADINGS = 3  # Data that is mistaken for one leaves a vertex with no weight, which is an error.


class Headings(NamedTuple):
    """The first of each is what errors call it."""

    names: tuple[str, ...]
    numbers: tuple[str, ...]


WEIGHTS = Headings(("vertex", "vertices", "node", "id", "label", "name"), ("weight", "weights"))
TARGETS = Headings(
    ("graph", "path", "file", "instance", "name"), ("target", "best_known", "best known", "best", "optimum")
)


def _filled(cells: list[str]) -> list[str]:
    cells = [cell for cell in cells if cell]
    return cells[1:] if len(cells) == 3 and cells[0].lower() in ("n", "v") else cells


def _by_headings(rows: list[Row], headings: Headings) -> list[Row] | None:
    """The columns of names and of numbers, where a heading names both."""
    for place, (number, cells) in enumerate(rows[:_MOST_HEADINGS]):
        names = [cell.lower() for cell in cells]
        key, value = (next((names.index(name) for name in known if name in names), None) for known in headings)
        if key is not None and len(_filled(cells)) == 1:
            raise InputError(
                f"line {number}: the only column is {cells[key]!r}, so there are no {headings.numbers[0]}s"
            )
        if key is not None and value is not None:
            padded = [(number, cells + [""] * len(names)) for number, cells in rows[place + 1 :]]
            return [(number, [cells[key], cells[value]]) for number, cells in padded]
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


def _thousands_doubt(rows: list[Row]) -> str | None:
    """Much of the world writes a thousand and one hundred as 1.100."""
    pointed = [(number, cells[-1]) for number, cells in rows if "." in cells[-1]]
    if 0 < len(pointed) < len(rows) and all(re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", cell) for _, cell in pointed):
        number, cell = pointed[0]
        return f"line {number}: {cell} beside whole numbers may be {cell.replace('.', '')}; write that, or else {cell}0"
    return None


def read(content: bytes, headings: Headings, doubt: Callable[[str], None]) -> list[Number] | dict[str, Number]:
    rows = [(row.line, row.cells) for row in TextTable(content).rows()]
    rows = _by_headings(rows, headings) or _by_position(rows)
    key, kind = headings.names[0], headings.numbers[0]
    if not rows:
        raise InputError(f"it holds no {kind}s")
    named = len(rows[0][1]) > 1
    by_name: dict[str, Number] = {}
    for number, cells in rows:
        if len(cells) != 1 + named:
            expected = f"a {key} and its {kind}, or columns headed so" if named else f"one {kind}"
            raise InputError(f"line {number}: expected {expected}, not {cells!a:.60}")
        if (value := finite_number(cells[-1])) is None:
            raise InputError(f"line {number}: a {kind} must be a finite number, like 7 or 2.5, not {cells[-1]!a:.40}")
        name = cells[0] if named else str(number)
        if by_name.setdefault(name, value) != value:
            raise InputError(f"line {number}: {key} {name!a:.40} already has the {kind} {by_name[name]}")
    if cause := _thousands_doubt(rows):
        doubt(cause)
    return by_name if named else list(by_name.values())
