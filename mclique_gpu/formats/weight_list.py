"""A file of vertex weights: one weight on each line, or a vertex and its weight."""

import csv
import re

from mclique_gpu.errors import InputError
from mclique_gpu.validation import finite_number

Number = int | float

_MOST_HEADINGS = 3  # Data that is mistaken for one leaves a vertex with no weight, which is an error.


def _rows(text: str) -> list[tuple[int, list[str]]]:
    """Each line that holds something, with its number."""
    lines = [
        (number, line.strip())
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip(' \t,;"') and not re.match(r"\s*([#%]|sep=)", line)
    ]
    last = lines[-1][1] if lines else ""
    delimiter = next((mark for mark in ";\t," if mark in last), " ")
    rows = []
    for number, line in lines:
        try:
            fields = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error as error:
            raise InputError(f"line {number}: {error}") from None
        fields = [field.strip() for field in fields if field.strip()]
        rows.append((number, fields[1:] if len(fields) == 3 and fields[0].lower() in ("n", "v") else fields))
    return rows


def _is_heading(fields: list[str]) -> bool:
    return not fields or not re.fullmatch(r"[-+]?([.,]?\d.*|nan|inf|infinity)", fields[-1], re.IGNORECASE)


def read(content: bytes) -> list[Number] | dict[str, Number]:
    try:
        rows = _rows(content.decode())
    except UnicodeDecodeError:
        rows = _rows(content.decode("cp1252", errors="replace"))
    # A title can end in a number too, so the data starts after the last heading near the top.
    headings = [place for place, (_, fields) in enumerate(rows[:_MOST_HEADINGS]) if _is_heading(fields)]
    rows = rows[max(headings, default=-1) + 1 :]
    if not rows:
        raise InputError("it holds no weights")
    columns = min(len(rows[0][1]), 2)
    by_vertex: dict[str, Number] = {}
    for number, fields in rows:
        if len(fields) != columns:
            raise InputError(f"line {number}: expected {('WEIGHT', 'VERTEX WEIGHT')[columns - 1]}, not {fields!a:.60}")
        if (weight := finite_number(fields[-1])) is None:
            raise InputError(
                f"line {number}: a weight must be a finite number, such as 7 or 2.5, not {fields[-1]!a:.40}"
            )
        vertex = fields[0] if columns == 2 else str(number)
        if by_vertex.setdefault(vertex, weight) != weight:
            raise InputError(f"line {number}: vertex {vertex!a:.40} already weighs {by_vertex[vertex]}")
    return by_vertex if columns == 2 else list(by_vertex.values())
