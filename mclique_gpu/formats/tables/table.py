"""Rows of cells, wherever they come from."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator, Sequence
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
    text = b""  # if it is text
    delimiter: str | None = None

    @abstractmethod
    def rows(self, start: int = -1) -> Iterator[Row]: ...

    @abstractmethod
    def last_rows(self) -> list[Row]: ...

    @abstractmethod
    def above(self, row: Row) -> "Table":
        """Return the table without that row and all below it."""

    @abstractmethod
    def count_from(self, first: Row, most: int) -> int:
        """Count the rows from that one on. It may stop at `most`."""

    @abstractmethod
    def in_bulk(self, first: Row, ends: tuple[int, int], value: int | None, *, width: int, exact: bool) -> Bulk | None:
        """Read two columns of whole numbers quickly. Unless they must be `exact`, values may come only near zeros."""

    def with_comments(self, only_tags: bool = False) -> "Table":
        """Return the table in which comments are rows too. A *tag* has no space after its sign."""
        return self

    def block(self, first: Row, column: int) -> tuple[list[str], np.ndarray] | None:
        """Return the rows' first cells and all numbers from there on, if it holds them as such."""
        return None

    def is_open(self, row: Row) -> bool:
        """Tell whether the row could have been cut short."""
        return bool(self.text) and self.text.find(b"\n", row.start) < 0

    def labels(self, names: Sequence[str]) -> tuple[Hashable, ...]:
        return labels_of(names)

    def sample(self) -> list[Row]:
        """Return the first rows, or fewer if they are very long."""
        rows, cells = list[Row](), 0
        for row in islice(self.rows(), SAMPLE_ROWS):
            rows.append(row)
            cells += len(row.cells)
            if cells > _SAMPLE_CELLS and len(rows) > 2 * MOST_TITLES:
                break
        return rows
