"""One path for every table, whether it is text, a sheet, a data frame or an array."""

import numpy as np

from mclique_gpu.errors import InputError
from mclique_gpu.formats.assembling import Loaded, noted
from mclique_gpu.formats.options import TABLE_FORMATS, ReadingOptions
from mclique_gpu.formats.tables import edge_list, matrix, neighbours, points, readings
from mclique_gpu.formats.tables.account import Account
from mclique_gpu.formats.tables.grid import Grid
from mclique_gpu.formats.tables.table import Table
from mclique_gpu.graph import Graph


def read_two_rows(ends: np.ndarray, options: ReadingOptions) -> Loaded:
    """Rows that may be too long for a table skip the other readings."""
    plain = Account(Grid([]), options, frozenset([""]), [])
    return Loaded(edge_list.read(readings.weighed(plain, neighbours.as_two_rows(plain, ends), "two rows")), "edges")


def read(table: Table, options: ReadingOptions) -> Loaded:
    if options.format not in (None, *TABLE_FORMATS):
        raise InputError(f"it is a table, and not {options.format}")
    account = readings.account_of(table, options, readings.OF_THE_MARGINS if options.points else readings.READINGS)
    if not account.rows:
        if not account.heading:
            raise InputError("it holds only comments" if table.text.strip() else "it is empty")
        return Loaded(noted(Graph(()), ["it has a heading, but no rows"], account.doubts), "edges", account)
    if options.points:
        return Loaded(points.read(account), "points", account)
    if account.shape:
        return Loaded(matrix.read(account, account.shape), "matrix", account)
    if options.format in ("matrix", "two-rows") and account.format != options.format:
        raise InputError(f"it is not {'a matrix' if options.format == 'matrix' else 'two rows'} of numbers")
    return Loaded(edge_list.read(account), account.format.replace("two-rows", "edges"), account)
