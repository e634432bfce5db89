"""Rows of cells, wherever they come from."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property
from itertools import islice

import numpy as np

from mclique_gpu.formats.tables.cells import MOST_TITLES, Row, labels_of

SAMPLE_ROWS = 200

_SAMPLE_CELLS = 2**17

Bulk = list[tuple[np.ndarray, np.ndarray | None]]  # pieces of pairs, and their values


class Table(ABC):
    """Blank rows are left out."""

    by_spaces = False  # Spaces split its cells, so none is empty, and a name may have been split.
    has_heading: bool | None = None  # None where only its content can tell
    stored = True  # It comes from a file.

    @abstractmethod
    def rows(self, comments: bool = False) -> Iterator[Row]: ...

    @abstractmethod
    def count_from(self, first: Row, most: int) -> int:
        """The rows from that one on."""

    @abstractmethod
    def in_bulk(
        self, first: Row, columns: tuple[int, int], value: int | None, *, width: int, exact: bool
    ) -> Bulk | None:
        """Two columns of whole numbers, quickly. Unless they must be `exact`, values may come only where zeros are."""

    def block(self, first: Row, column: int) -> np.ndarray | None:
        """All numbers from there on, if it holds them as such."""
        return None

    def is_open(self, row: Row) -> bool:
        """Whether the row could have been cut short."""
        return False

    def is_cut(self, row: Row, cells: int) -> bool:
        """Whether it was cut short of that many cells, and does not just end in empty ones."""
        return False

    def first_cells(self) -> list[str]:
        """Of the rows below a heading."""
        return [row.cells[0] for row in self.rows()][bool(self.has_heading) :]

    def comments_above(self, row: Row) -> bytes:
        return b""

    def labels(self, names: Sequence[str]) -> tuple[Hashable, ...]:
        return labels_of(names)

    def rows_from(self, first: Row, comments: bool = False) -> Iterator[Row]:
        return (row for row in self.rows(comments) if row.line >= first.line)

    @cached_property
    def sample(self) -> list[Row]:
        """The first rows, or fewer if they are very long."""
        rows, cells = list[Row](), 0
        for row in islice(self.rows(), SAMPLE_ROWS):
            rows.append(row)
            if (cells := cells + len(row.cells)) > _SAMPLE_CELLS and len(rows) > 2 * MOST_TITLES:
                break
        return rows
