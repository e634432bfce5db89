"""The pairs in all of an edge list's rows."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field

import numpy as np

from mclique_gpu.formats.options import ReadingOptions
from mclique_gpu.formats.tables import cells, neighbours
from mclique_gpu.formats.tables.cells import Row
from mclique_gpu.formats.tables.headings import SECTION_MARK
from mclique_gpu.formats.tables.layout import Layout
from mclique_gpu.formats.tables.table import Table

FEWEST_FOR_A_TREND = 8  # rows


@dataclass
class Listing:
    pieces: list[np.ndarray]  # of pairs: the vertices' own numbers, or their places in `labels`
    values: list[np.ndarray | None]  # for each piece
    labels: Sequence[Hashable] | None = None
    alone: list[int] = field(default_factory=list)  # vertices that have a row to themselves
    remarks: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    cut: str | None = None

    @property
    def rows(self) -> int:
        return sum(map(len, self.pieces))


class _RowByRow:
    def __init__(self, table: Table, layout: Layout) -> None:
        self._table, self._layout, self.listing = table, layout, Listing([], [])
        self.numbers: dict[str, int] = {}
        self.ends: list[int] = []
        self.values: list[float] = []
        self.worded: list[Row] = []
        self._width, self._unnamed = len(layout.profile), 0

    def _take_lone(self, row: Row, names: list[str], present: list[str]) -> None:
        layout, listing = self._layout, self.listing
        if len(row.filled) == 1 and present and SECTION_MARK.match(present[0]) and present[0] not in self.numbers:
            raise row.error("this looks like a section mark or markup, which no edge list has")
        is_start = (
            present and any(name.startswith(present[0]) for name in self.numbers) if self._table.is_open(row) else False
        )
        if is_start and not layout.fans_out:
            listing.cut = f"line {row.line} has only half an edge"
            return
        if len(row.filled) > 1 and "".join(present).lower() in ("total", "totals", "sum", "grand total"):
            listing.doubts.append(f"line {row.line} was read as a vertex named {present[0]} (remove it if it is a sum)")
        listing.alone += [self.numbers.setdefault(name, len(self.numbers)) for name in present]
        self._unnamed += bool(set(names) - {"", *present})
        if names[0] and names[0] in layout.missing and present and not listing.doubts:
            listing.doubts.append(
                f"{names[0]!a} in line {row.line} was taken for an empty cell (--missing '' makes it a name)"
            )

    def take(self, row: Row) -> None:
        layout, (one, other), numbers = self._layout, self._layout.columns, self.numbers
        if layout.fans_out:
            names = [neighbours.owner_of(row), *row.cells[other:]]
            present = [name for name in names if name]
        else:
            names = [row.cell(one), row.cell(other)] if len(row.cells) > 1 else row.cells
            names = list(map(layout.name, names)) if layout.brackets else names
            present = [name for name in names if name not in layout.missing]
            if (
                len(row.cells) > self._width
                and not layout.vouched
                and not self.listing.doubts
                and row.cells[self._width][:1] != "#"
            ):
                self.listing.doubts.append(layout.doubt(f"line {row.line} has more cells than those above it"))
        if len(self.worded) <= 2 and not all(map(cells.is_number, present)):
            self.worded.append(row)
        if len(present) < 2:
            return self._take_lone(row, names, present)
        owner = numbers.setdefault(present[0], len(numbers))
        for name in present[1:]:
            self.ends += owner, numbers.setdefault(name, len(numbers))
        if layout.value is not None:
            self.values.append(math.nan if (cell := row.cell(layout.value)) in layout.missing else cells.value_in(cell))

    def finished(self) -> Listing:
        listing, names = self.listing, list(self.numbers)
        if listing.alone and not self._layout.fans_out:
            missing = f", {self._unnamed:,} of them beside a word for a missing one" * bool(self._unnamed)
            listing.remarks.append(f"{len(listing.alone):,} rows name only one vertex{missing}")
        pairs = np.array(self.ends, np.int64).reshape(-1, 2)
        listing.values = [np.array(self.values) if self._layout.value is not None else None]
        labels = self._table.labels(names)
        keeps_text = not self._table.stored and not all(type(label) is int for label in labels)
        if keeps_text or (numbers := cells.whole_numbers(names)) is None:
            listing.pieces, listing.labels = [pairs], labels
        else:
            listing.pieces, listing.alone = [numbers[pairs]], numbers[listing.alone].tolist()
        return listing


def listing_of(table: Table, layout: Layout, options: ReadingOptions) -> Listing:
    """Nearly every large table is plain numbers, and is read in bulk."""
    plain = not (layout.top.hashtags or layout.fans_out or options.missing)
    width = 0 if layout.vouched else len(layout.profile)
    if plain and (
        bulk := table.in_bulk(layout.first, layout.columns, layout.value, width=width, exact=options.has_threshold)
    ):
        return Listing([pairs for pairs, _ in bulk], [values for _, values in bulk])
    reader, heading = _RowByRow(table, layout), layout.top.heading
    for row in table.rows_from(layout.first, layout.top.hashtags):
        if not (heading and row.cells == heading.cells and not row.is_numeric):  # Files that were joined repeat it.
            reader.take(row)
    if (
        0 < len(reader.worded) <= 2
        and len(reader.ends) >= 2 * FEWEST_FOR_A_TREND
        and options.header is not False
        and table.stored
    ):
        raise reader.worded[0].error("words among numbered vertices; remove them, or make them names with --no-header")
    return reader.finished()
