"""Shows a table's first rows, with what each line and column was taken for."""

from itertools import islice
from typing import Any

from mclique_gpu.formats.tables.account import Account
from mclique_gpu.formats.tables.cells import Row

KEYS = "readings", "columns", "lines"

_DATA_ROWS, _MOST_ROWS, _MOST_COLUMNS, _CELL_WIDTH = 5, 24, 10, 16


def _role_of_column(account: Account, column: int) -> str:
    if account.shape:
        return "names" if account.shape.named_rows and column == 0 else "entries"
    if account.format == "two-rows":
        return "ends"
    if account.fans_out and column >= account.ends[1]:
        return "neighbours"
    if account.options.points:
        is_wanted = account.title(column).casefold() in account.wanted or str(column + 1) in account.options.points
        return "coordinates" if is_wanted else "other"
    if column == account.value:
        return "values" if account.options.has_threshold else "values, unused"
    return "ends" if column in account.ends else "left out"


def _role_of_row(account: Account, row: Row, data_lines: set[int]) -> str:
    if row.line in account.aside or row.line not in data_lines:
        return account.aside.get(row.line, "a comment")
    if account.format != "edges" or account.options.points:
        return "data"
    names = [cell for cell in map(row.cell, account.ends) if cell not in account.missing]
    return "an edge" if len(names) == 2 else "a lone vertex" if names or len(row.cells) == 1 else "left out"


def facts_of(account: Account) -> dict[str, Any]:
    data = [row for row in account.rows if row.line not in account.aside]
    last_line = data[:_DATA_ROWS][-1].line if data else max(account.aside)
    top = [row for row in islice(account.table.with_comments().rows(), _MOST_ROWS) if row.line <= last_line]
    data_lines = {row.line for row in data}
    lines = [{"line": row.line, "taken_for": _role_of_row(account, row, data_lines), "cells": row.cells} for row in top]
    shown = {row.line for row in top}
    lines += [
        {"line": line, "taken_for": role, "cells": []} for line, role in account.aside.items() if line not in shown
    ]
    width = max((len(row.cells) for row in data), default=0)
    columns = [_role_of_column(account, column) for column in range(min(width, _MOST_COLUMNS))]
    return {"readings": account.readings, "columns": columns, "lines": lines}


def lines_of(facts: dict[str, Any]) -> list[str]:
    """A row that is no part of the table is shown as one text."""
    rows = [["line", "taken for", *facts["columns"]]]
    for each in facts["lines"]:
        cells = [cell[:_CELL_WIDTH] for cell in each["cells"][:_MOST_COLUMNS]]
        is_text = each["taken_for"] in ("a title", "a comment")
        rows.append([str(each["line"]), each["taken_for"], *([" ".join(each["cells"])[:80]] if is_text else cells)])
    places = range(max(map(len, rows)))
    widths = [max((len(row[place]) for row in rows if place < len(row) - 1), default=0) for place in places]
    table = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    return [f"readings      {', '.join(facts['readings']) or 'the plain one'}", *table]
