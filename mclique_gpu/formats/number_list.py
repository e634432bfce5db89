"""A file of numbers: one on each line, or a table of names and their numbers. It serves weights and targets."""

import json
import re
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from mclique_gpu.errors import InputError
from mclique_gpu.formats.options import ReadingOptions
from mclique_gpu.formats.tables import readings
from mclique_gpu.formats.tables.account import Account
from mclique_gpu.formats.tables.grid import Grid
from mclique_gpu.formats.tables.table import Table
from mclique_gpu.formats.tables.text import TextTable
from mclique_gpu.support.validation import finite_number

Number = int | float


class Headings(NamedTuple):
    """The first of each is what errors call it."""

    names: tuple[str, ...]
    numbers: tuple[str, ...]


WEIGHTS = Headings(("vertex", "vertices", "node", "id", "label", "name"), ("weight", "weights"))
TARGETS = Headings(
    ("graph", "path", "file", "instance", "name"), ("target", "best_known", "best known", "best", "optimum")
)


def table_in(content: bytes) -> Table:
    """JSON's dictionary has a row for each key, and its list one for each item."""
    with suppress(ValueError, RecursionError):
        if isinstance(value := json.loads(content), dict | list):
            items = value.items() if isinstance(value, dict) else value
            return Grid.of_rows([item if isinstance(item, list | tuple) else [item] for item in items], True, True)
    return TextTable(re.sub(rb"(?im)^[nv][ \t]+(?=\S+[ \t]+\S+\s*$)", b"", content))  # DIMACS marks its weights so.


def _require_numbers(account: Account, headings: Headings, column_count: int) -> None:
    """A list of the names alone, with or without an index, must not pass for their numbers."""
    rows_above = [row for row in account.table.sample() if row.line < account.first.line]
    heading = account.heading or (rows_above[-1] if rows_above and column_count == 1 else None)
    if heading and len(heading.filled) == 1 and heading.filled[0].lower() in headings.names:
        raise heading.error(f"the only column is {heading.filled[0]!r}, so there are no {headings.numbers[0]}s")


def _columns(account: Account, headings: Headings) -> list[int]:
    """Return the column of names, if there is one, and that of the numbers."""
    filled = [place for place in range(len(account.profile)) if account.first.cell(place) or account.title(place)]
    titles = [account.title(place).lower() for place in range(len(account.profile))]
    key, value = (next((titles.index(name) for name in known if name in titles), None) for known in headings)
    _require_numbers(account, headings, len(filled))
    if value is None and len(filled) > 2:
        raise account.first.error(f"expected a {headings.names[0]} and its {headings.numbers[0]}, or columns headed so")
    if value is None:
        value = max(set(filled) - {key}, default=filled[-1])
    others = sorted(set(filled) - {value}, key=lambda place: (place != key, not titles[place]))
    return [*others[:1], value]


def _thousands_doubt(cells: dict[int, str]) -> str | None:
    """Much of the world writes a thousand and one hundred as 1.100, and much of the rest as 1,100."""
    marked = {line: cell for line, cell in cells.items() if "." in cell or "," in cell}
    line, cell = next(iter(marked.items()), (0, ""))
    if not marked or not all(re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", each) for each in marked.values()):
        return None
    doubt = f"line {line}: {cell} beside whole numbers may be {re.sub('[.,]', '', cell)}; write that, or else {cell}0"
    return doubt if len(marked) < len(cells) or "," in cell else None


def read(content: bytes, headings: Headings, doubt: Callable[[str], None]) -> list[Number] | dict[str, Number]:
    """A row that is wrongly set aside leaves a name with no number, which is an error."""
    account = readings.account_of(table_in(content), ReadingOptions(), readings.OF_NUMBER_LISTS)
    key, kind = headings.names[0], headings.numbers[0]
    if not account.rows:
        raise InputError(f"it holds no {kind}s")
    (*names, place), by_name, cells = _columns(account, headings), dict[str, Number](), dict[int, str]()
    for row in account.table.rows(account.first.start):
        if not account.heading and len(row.filled) != len(names) + 1:
            raise row.error(f"expected {f'a {key} and its {kind}' if names else f'one {kind}'}")
        name, cells[row.line] = row.cell(names[0]) if names else str(row.line), row.cell(place)
        if (value := finite_number(row.cell(place).replace(",", "."))) is None:
            raise row.error(f"a {kind} must be a finite number, like 7 or 2.5")
        if by_name.setdefault(name, value) != value:
            raise row.error(f"{key} {name!a:.40} already has the {kind} {by_name[name]}")
    if cause := _thousands_doubt(cells):
        doubt(cause)
    return by_name if names else list(by_name.values())
