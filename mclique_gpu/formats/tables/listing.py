"""The pairs in all of an edge list's rows."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from mclique_gpu.formats.tables import cells
from mclique_gpu.formats.tables.cells import DITTOS, SECTION_MARK, Row

if TYPE_CHECKING:
    from mclique_gpu.formats.tables.account import Account


@dataclass
class ListedRows:
    pieces: list[np.ndarray]  # of pairs: the vertices' own numbers, or their places in `names`
    values: list[np.ndarray | None]  # for each piece
    names: Sequence[Hashable] = ()  # if the vertices are not numbered
    alone: list[int] = field(default_factory=list)  # vertices that have a row to themselves
    worded: list[Row] = field(default_factory=list)  # the first few rows whose names are not numbers
    wide: Row | None = None  # the first row with more cells than the sample has
    remarks: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    cut: str | None = None

    @property
    def rows(self) -> int:
        return sum(map(len, self.pieces))

    @property
    def numbers(self) -> list[np.ndarray]:
        return [each for each in [*self.pieces, np.array(self.alone, np.int64)] if each.size]

    @cached_property
    def span(self) -> tuple[int, int]:
        """These are the least and the greatest number of a vertex."""
        numbers = self.numbers or [np.ones(1, np.int64)]
        return min(int(each.min()) for each in numbers), max(int(each.max()) for each in numbers)

    @property
    def vertex_count(self) -> int:
        """In a very large list it counts only the first piece."""
        return len(self.names) or len(np.unique(np.append(self.pieces[0], self.alone)))

    def fits(self, count: int) -> bool:
        """Tell whether its vertices could be some of so many, which count from 0 or from 1."""
        least, most = self.span
        return not self.names and least >= 0 and most <= count - (least == 0)

    def has(self, number: int) -> bool:
        return any((each == number).any() for each in self.numbers)

    @property
    def has_a_first_pair_apart(self) -> bool:
        """Its names come in no other row."""
        return bool(self.names) and self.rows > 1 and np.count_nonzero(self.pieces[0] <= 1) == 2


class _RowByRow:
    def __init__(self, account: "Account") -> None:
        self._account, self._listing = account, ListedRows([], [])
        self._numbers: dict[str, int] = {}
        self._ends: list[int] = []
        self._values: list[float] = []
        self._width, self._owner, self._unnamed = len(account.profile), "", 0
        self._no_names = frozenset([""]) if account.fans_out else account.missing

    def _is_half_an_edge(self, row: Row, name: str) -> bool:
        may_be = self._account.table.is_open(row) and not self._account.fans_out
        return may_be and any(known.startswith(name) for known in self._numbers)

    def _take_lone(self, row: Row, name: str, first_cell: str) -> None:
        listing = self._listing
        if (
            len(row.filled) == 1
            and SECTION_MARK.match(name)
            and name not in self._numbers
            and not self._account.fans_out
        ):
            raise row.error("this looks like a section mark or markup, which no edge list has")
        if self._is_half_an_edge(row, name):
            listing.cut = f"line {row.line} has only half an edge"
            return
        listing.alone.append(self._numbers.setdefault(name, len(self._numbers)))
        self._unnamed += not self._account.missing.isdisjoint(row.filled)
        if first_cell not in ("", name) and not listing.doubts:
            cause = f"{first_cell!a} in line {row.line} was taken for an empty cell (--missing '' makes it a name)"
            listing.doubts.append(cause)

    def _names_in(self, row: Row) -> list[str]:
        """Return the cells that stand for its ends."""
        one, other = self._account.ends
        if self._account.fans_out:
            names = [cells.owner_of(row), *row.cells[other:]]
        else:
            names = [row.cell(one), row.cell(other)] if len(row.cells) > 1 else row.cells[:]
        if self._account.fills_down:
            names[0] = self._owner = self._owner if names[0] in DITTOS else names[0]
        return names

    def take(self, row: Row) -> None:
        listing, numbers, value = self._listing, self._numbers, self._account.value
        names = own = self._names_in(row)
        if not self._no_names.isdisjoint(own):
            names = [name for name in own if name not in self._no_names]
        if len(row.cells) > self._width:
            listing.wide = listing.wide or row
        if len(listing.worded) <= 2 and not all(map(cells.is_number, names)):
            listing.worded.append(row)
        if len(names) == 1:
            self._take_lone(row, names[0], own[0])
        for name in names[1:]:
            self._ends += numbers.setdefault(names[0], len(numbers)), numbers.setdefault(name, len(numbers))
            if value is not None:
                self._values.append(math.nan if row.cell(value) in self._no_names else cells.value_in(row.cell(value)))

    def finished(self) -> ListedRows:
        listing, table, names = self._listing, self._account.table, list(self._numbers)
        if listing.alone and not self._account.fans_out:
            missing = f", {self._unnamed:,} of them beside a word for a missing one" if self._unnamed else ""
            listing.remarks.append(f"{len(listing.alone):,} rows name only one vertex{missing}")
        pairs, labels = np.array(self._ends, np.int64).reshape(-1, 2), table.labels(names)
        listing.values = [None if self._account.value is None else np.array(self._values)]
        keeps_text = not table.stored and not all(type(label) is int for label in labels)
        if keeps_text or (numbers := cells.whole_numbers(names)) is None:
            listing.pieces, listing.names = [pairs], labels
        else:
            listing.pieces, listing.alone = [numbers[pairs]], numbers[listing.alone].tolist()
        return listing


def listing_of(account: "Account") -> ListedRows:
    """Nearly every large table is plain numbers, and is read in bulk."""
    table, heading, options = account.table, account.heading, account.options
    if not (account.fans_out or account.fills_down or options.missing):
        width = 0 if account.vouched else len(account.profile)
        if bulk := table.in_bulk(account.first, account.ends, account.value, width=width, exact=options.has_threshold):
            return ListedRows([pairs for pairs, _ in bulk], [values for _, values in bulk])
    reader = _RowByRow(account)
    for row in table.rows(account.first.start):
        if not (heading and row.cells == heading.cells and not row.is_numeric):  # Files that were joined repeat it.
            reader.take(row)
    return reader.finished()
