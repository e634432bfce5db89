"""A table whose cells are already values: a sheet, a data frame or an array."""

from collections.abc import Hashable, Iterator, Sequence
from copy import copy
from itertools import zip_longest
from numbers import Integral
from typing import Any

import numpy as np

from mclique_gpu.errors import InputError
from mclique_gpu.formats.tables.cells import MOST_TITLES, Row, trimmed
from mclique_gpu.formats.tables.table import Bulk, Table

_CELLS_AT_ONCE, _MOST_COLUMNS = 2**14, 2**17


def _require_width(columns: int) -> None:
    if columns > _MOST_COLUMNS:
        raise InputError(
            f"it has a row of {columns:,} cells, where the limit is {_MOST_COLUMNS:,}: each edge needs its own row"
        )


def _is_array(column: Any, kinds: str) -> bool:
    return isinstance(column, np.ndarray) and column.dtype.kind in kinds and not np.ma.is_masked(column)


class Grid(Table):
    """None and NaN are empty cells. Its rows show the values as text, and `labels` gives them back."""

    def __init__(
        self,
        columns: Sequence[Any] | np.ndarray,
        heading: Sequence[Any] | None = None,
        stored: bool = False,
        headless: bool = False,
    ) -> None:
        _require_width(len(columns))
        self._columns, self._heading, self.stored = columns, heading, stored
        self._length = len(columns[0]) if len(columns) else 0
        self.has_heading = True if heading is not None else False if headless else None
        self._values: dict[str, Any] = {}

    @classmethod
    def of_rows(cls, rows: Sequence[Sequence[Any]], stored: bool, headless: bool = False) -> "Grid":
        _require_width(max(map(len, rows), default=0))
        return cls(list(zip_longest(*rows)), stored=stored, headless=headless)

    @classmethod
    def with_index(cls, columns: list[Any], heading: list[Any], index: Any, stored: bool) -> "Grid":
        """A data frame's unnamed index matters only where it could name the rows of a matrix."""
        square = index is not None and len(index) == len(heading)
        return cls([index, *columns], [None, *heading], stored) if square else cls(columns, heading, stored)

    @classmethod
    def of_split(cls, heading: Any, rows: Any, index: Any, stored: bool) -> "Grid":
        rows = list(rows)
        if not all(isinstance(row, list | tuple) and len(row) == len(heading) for row in rows):
            raise InputError("its rows do not match its columns")
        usable = isinstance(index, list) and len(index) == len(rows)
        return cls.with_index(list(zip(*rows, strict=True)), list(heading), index if usable else None, stored)

    def _text(self, value: Any) -> str:
        if isinstance(value, float | np.floating):
            if not value.is_integer():
                return "" if value != value else str(value)
            value = int(value)
        if value is None:
            return ""
        if self.stored:
            return str(tuple(value) if isinstance(value, list) else value).strip()
        text = str(value)
        while text in self._values and self._values[text] is not value and not _equal(self._values[text], value):
            text += "'"  # Two labels can print alike.
        self._values[text] = value
        return text

    def _row(self, place: int, values: Sequence[Any]) -> Row:
        return Row(place + 1 + (self._heading is not None), place, trimmed(list(map(self._text, values))))

    def rows(self, start: int = -1) -> Iterator[Row]:
        if self._heading is not None and start < 0:
            yield self._row(-1, self._heading)
        step = _CELLS_AT_ONCE // max(len(self._columns), 1) + 1
        for first in range(max(start, 0), self._length, step):
            parts = (column[first : min(first + step, self._length)] for column in self._columns)
            plain = (part.tolist() if isinstance(part, np.ndarray) else part for part in parts)
            rows = (self._row(place, values) for place, values in enumerate(zip(*plain, strict=True), first))
            yield from (row for row in rows if row.cells)

    def last_rows(self) -> list[Row]:
        return list(self.rows(self._length - 4 * MOST_TITLES))

    def above(self, row: Row) -> "Grid":
        (table := copy(self))._length = row.start
        return table

    def count_from(self, first: Row, most: int) -> int:
        if self.has_heading is not None:
            return self._length - first.start
        return sum(1 for _ in zip(self.rows(first.start), range(most), strict=False))

    def in_bulk(self, first: Row, ends: tuple[int, int], value: int | None, *, width: int, exact: bool) -> Bulk | None:
        columns = [self._columns[column] for column in ends if column < len(self._columns)]
        if len(columns) < 2 or not all(_is_array(each, "iu") and each.max(initial=0) < 2**62 for each in columns):
            return None
        if value is not None and not _is_array(self._columns[value], "biuf"):
            return None
        pairs = np.column_stack([each[first.start :].astype(np.int64) for each in columns])
        return [(pairs, None if value is None else self._columns[value][first.start :].astype(float))]

    def block(self, first: Row, column: int) -> tuple[list[str], np.ndarray] | None:
        numeric = first.start == 0 and all(_is_array(each, "biuf") for each in self._columns[column:])
        starts = self._columns[0].tolist() if isinstance(self._columns[0], np.ndarray) else self._columns[0]
        return (list(map(self._text, starts)), np.array(self._columns[column:]).T) if numeric else None

    def labels(self, names: Sequence[str]) -> tuple[Hashable, ...]:
        if self.stored:
            return super().labels(names)
        labels = tuple(self._values[name] if name in self._values else float(name) for name in names)
        if not all(isinstance(label, Hashable) for label in labels):
            raise InputError("a vertex's cell holds a list; give each edge a row of its own")
        return labels


def _equal(one: Any, other: Any) -> bool:
    return (type(one) is type(other) or isinstance(one, Integral)) and (not isinstance(one, Hashable) or one == other)
