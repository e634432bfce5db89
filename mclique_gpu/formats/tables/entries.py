"""A table's cells as the entries of a matrix."""

import re
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from mclique_gpu.formats.tables.cells import TRUTHS, Row, is_number

_NO_NUMBER = "nan"
_DIAGONAL_MARKS = (".", "inf", "-inf", "--", "---", "\\")
_TICKS = tuple("x*+\N{MULTIPLICATION SIGN}\N{BULLET}\N{BLACK CIRCLE}\N{CHECK MARK}\N{HEAVY CHECK MARK}\N{BALLOT X}")
_CORNER = 64  # rows and columns that show whether it is symmetric


@dataclass(frozen=True)
class MatrixShape:
    first: Row
    size: int
    names: list[str] | None = None  # of the columns
    named_rows: bool = False
    matched: bool = False  # Each row has the name of a column.
    is_triangle: bool = False  # Its rows grow or shrink by one cell.
    skipped: int = 0  # rows at the top that have no entry, and no line


def folded(name: str) -> str:
    """R turns the column 'Ann Lee' into Ann.Lee, and 7 into X7."""
    return re.sub(r"^x(?=\d)|[\W_]", "", name.casefold()) or name


def are_numbers(entries: list[str]) -> bool:
    return all(map(is_number, set(entries) - {_NO_NUMBER}))


def are_binary(rows: list[Row], named: bool) -> bool:
    return all(set(row.cells[named:]) <= {"0", "1", "x", "X", ""} for row in rows)


def form_a_triangle(rows: list[Row], named: bool) -> bool:
    """The adjacency list of a complete graph shrinks too, but each of its rows is within the last."""
    steps = set(np.diff([len(row.cells) for row in rows]).tolist())
    nested = all(
        len(set(one.cells)) == len(one.cells) and set(one.cells) > set(other.cells) for one, other in pairwise(rows)
    )
    return len(rows) > 2 and not nested and (steps == {-1} or (steps == {1} and len(rows[0].cells) <= 1 + named))


class Entries:
    def __init__(self, rows: list[Row], missing: frozenset[str]) -> None:
        """A tick is an edge, unless numbers give the edges. It then only fills a cell that has no use."""
        self._rows, inner = rows, (cell for row in rows[len(rows) // 2 :] for cell in row.cells[1:_CORNER])
        tick = _NO_NUMBER if any(cell != "0" and is_number(cell) for cell in inner) else "1"
        blanks = [word.lower() for word in (*missing, *_DIAGONAL_MARKS)]
        self._words = TRUTHS | dict.fromkeys(_TICKS, tick) | dict.fromkeys(blanks, _NO_NUMBER)

    def of(self, row: Row, named: bool = False) -> list[str]:
        cells, words = row.cells[named:], self._words
        fewest_bits = 4 if named and is_number(row.cells[0]) else 1  # Or else they are two vertices.
        if len(cells) == 1 and re.fullmatch(f"[01]{{{fewest_bits},}}", cells[0]):
            return list(cells[0])
        return [words.get(cell.lower(), cell.strip("[]").replace(",", ".")) for cell in cells if cell not in ("[", "]")]

    def are_numeric(self, row: Row, named: bool = False) -> bool:
        return are_numbers(self.of(row, named))

    def width(self, rows: list[Row], named: bool = False) -> int:
        return max(len(self.of(row, named)) for row in rows)

    def placed(self, shape: MatrixShape, row: Row) -> list[str]:
        """An upper triangle may have nothing on the left of its rows."""
        entries = self.of(row, shape.named_rows)
        is_upper = shape.is_triangle and len(shape.first.cells) > 1 + shape.named_rows
        return [_NO_NUMBER] * (shape.size - len(entries)) + entries if is_upper else entries

    def _corner(self, shape: MatrixShape) -> np.ndarray | None:
        rows = [row for row in self._rows if row.line >= shape.first.line][: min(shape.size, _CORNER)]
        corner = np.full((len(rows),) * 2, np.nan)
        for place, row in enumerate(rows):
            if not are_numbers(entries := self.placed(shape, row)[: len(corner)]):
                return None
            corner[place, : len(entries)] = np.array(entries, float)
        return corner

    def are_symmetric(self, shape: MatrixShape) -> bool:
        """One triangle will do."""
        if (corner := self._corner(shape)) is None or len(corner) < min(shape.size, 3):
            return False
        numbers = np.nan_to_num(corner, posinf=0, neginf=0)
        if shape.size < 4 and len(set(numbers.diagonal())) > 1 and not np.isin(numbers, (0, 1)).all():
            return False  # So few numbers can be symmetric by chance.
        if np.tril(numbers, -1).any() and np.triu(numbers, 1).any():
            return bool(np.allclose(numbers, numbers.T, rtol=1e-4, atol=0))
        return len(set(numbers.diagonal())) == 1 or bool(np.isnan(corner).any() or (numbers == numbers.T).all())
