"""One path for every table, whether it is text, a sheet or a data frame."""

import numpy as np

from mclique_gpu.errors import InputError
from mclique_gpu.formats.assembling import Reading, noted
from mclique_gpu.formats.options import TABLE_FORMATS, ReadingOptions
from mclique_gpu.formats.tables import edge_list, matrix
from mclique_gpu.formats.tables.cells import missing_words, whole_numbers
from mclique_gpu.formats.tables.entries import Entries
from mclique_gpu.formats.tables.grid import Grid
from mclique_gpu.formats.tables.shapes import shape_of
from mclique_gpu.formats.tables.table import Table

TWO_ROWS_DOUBT = "its two rows were read as the two ends of each edge (--format edges makes each row an edge)"
_THREE_COLUMNS_DOUBT = "its two rows were read as two edges with values (--format edges confirms it)"


def read_two_rows(ends: np.ndarray, options: ReadingOptions) -> Reading:
    """As an `edge_index` has them."""
    graph, kind = edge_list.read(Grid(list(ends), ["source", "target"], stored=True), options)
    doubtful = np.isin(ends, (0, 1)).all() or bool((ends[0] == ends[1]).mean() > 0.5)
    return Reading(noted(graph, doubts=[TWO_ROWS_DOUBT] * bool(doubtful)), kind)


def _two_rows(table: Table) -> np.ndarray | None:
    """pandas may have put an index beside them and a heading above."""
    rows = table.sample
    numbered = len(rows) == 3 and rows[0].filled == list(map(str, range(len(rows[0].filled))))
    if len(rows) != 2 + numbered or (table.has_heading and not numbered):
        return None
    one, other = (row.cells[numbered and not rows[0].cells[0] :] for row in rows[-2:])
    if len(one) != len(other) or len(one) < 3 + numbered or (ends := whole_numbers(one + other)) is None:
        return None
    return ends.reshape(2, -1)


def read(table: Table, options: ReadingOptions) -> Reading:
    if options.format not in (None, *TABLE_FORMATS):
        raise InputError(f"it is a table, and not {options.format}")
    is_open = options.format is None and options.header is None and not options.columns
    if table.sample and (is_open or options.format == "matrix"):
        entries = Entries(table, missing_words(options))
        if shape := shape_of(entries, certain=not is_open):
            return Reading(matrix.read(entries, shape, options), "matrix")
    if options.format == "matrix":
        raise InputError("it is not a matrix of numbers")
    ends = _two_rows(table) if is_open else None
    if ends is not None and ends.shape[1] > 3:
        return read_two_rows(ends, options)
    graph, kind = edge_list.read(table, options)
    return Reading(noted(graph, doubts=[_THREE_COLUMNS_DOUBT] * (ends is not None and kind == "edges")), kind)
