"""What a table's cells can be, and the errors that point at them."""

import math
import re
from collections.abc import Hashable, Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from mclique_gpu.errors import InputError
from mclique_gpu.formats.options import ReadingOptions
from mclique_gpu.formats.values import number_in

MOST_TITLES = 8  # rows above the data that are no part of it
FEWEST_FOR_A_TREND = 8  # rows
CELL_ERROR = r"#(DIV/0!|N/A|REF!|VALUE!|NAME\?|NUM!)"  # a spreadsheet's, which is no comment
NO_VALUE = re.compile(rf"(?i){CELL_ERROR}|[-+]?inf(inity)?|na|nan|n/a|null|none|unknown|missing|error|[-?.]")
RULE = r"([|+][-:=|+ ]{5,}|[-=+| \t]*(----|====)[-=+| \t]*)$"  # a line that is drawn below a heading
SECTION_MARK = re.compile(
    r"\[[^][]*\]$|\*[A-Za-z]{4}|</?[A-Za-z][^:>]*>|\\[a-z]{3}|[{}]+[,;]?$|[A-Za-z ]+:$"
    r"|(?i:nodes|vertices|edges|arcs|links)$"
)
TRUTHS = dict.fromkeys(["true", "yes", "y"], "1") | dict.fromkeys(["false", "no", "n"], "0")
DITTOS = ("", "''", "\N{DITTO MARK}")

_MISSING = ("NA", "N/A", "n/a", "NaN", "nan", "NULL", "null", "<NA>", "-", "\N{EN DASH}", "\N{EM DASH}")
_NUMBER = re.compile(r"[-+]?(\d+([.,]\d*)?|[.,]\d+)([eE][-+]?\d+)?", re.ASCII)
_WHOLE = re.compile(r"0|-?[1-9]\d{0,17}", re.ASCII)
_WHOLE_AS_FLOAT = re.compile(r"-?(0|[1-9]\d{0,17})([.,]0+)?|-?\d(\.\d{1,30})?[eE]\+\d\d", re.ASCII)
_WEIGHT_IN_BRACES = re.compile(r"""['"]weight['"]: (?:np\.\w+\()?([^,)}]+)""")


class Row(NamedTuple):
    line: int
    start: int  # where its table finds it again
    cells: list[str]  # with no empty ones at the end

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @property
    def is_numeric(self) -> bool:
        return all(map(is_number, self.filled))

    @property
    def counts(self) -> list[int] | None:
        return [int(cell) for cell in self.filled] if all(map(is_count, self.filled)) else None

    def error(self, complaint: str) -> InputError:
        return line_error(self.line, " ".join(self.cells[:40]), complaint)


def trimmed(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells


def owner_of(row: Row) -> str:
    """Return the vertex whose neighbours it lists."""
    return row.cells[0].removesuffix(":")


def missing_words(options: ReadingOptions, rows: list[Row]) -> frozenset[str]:
    """This is the one rule for missing cells. Among codes of two capitals, NA is one of them."""
    if options.missing is not None:
        return frozenset(["", *options.missing])
    names = {cell for row in rows[1:] for cell in row.cells[:2] if cell not in ("", "NA") and not is_number(cell)}
    are_codes = len(names) > 1 and all(re.fullmatch("[A-Z]{2}", name) for name in names)
    return frozenset(["", *_MISSING]) - ({"NA"} if are_codes else set())


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def is_value(cell: str) -> bool:
    """Tell whether it could stand in a column of numbers."""
    return is_number(cell) or cell[:1] in ("", "{") or NO_VALUE.fullmatch(cell) is not None


def is_count(cell: str) -> bool:
    return cell.isascii() and cell.isdigit() and len(cell) <= 18


def value_in(cell: str) -> float:
    """NaN if there is none. NetworkX writes it as {'weight': 2}."""
    if cell.startswith("{"):
        return number_in(match[1]) if (match := _WEIGHT_IN_BRACES.search(cell)) else math.nan
    return number_in(TRUTHS.get(cell.lower(), cell)) if cell else math.nan


def whole_numbers(cells: Sequence[str]) -> np.ndarray | None:
    """A spreadsheet or NumPy may have written them as 7.0 or 7.00e+00."""
    if all(_WHOLE.fullmatch(cell) for cell in cells):
        return np.array(cells, np.int64)
    if all(_WHOLE_AS_FLOAT.fullmatch(cell) for cell in cells):
        values = [Decimal(cell.replace(",", ".")) for cell in cells]
        if all(abs(value) < 10**18 and value == int(value) for value in values):
            return np.array([int(value) for value in values], np.int64)
    return None


def are_row_numbers(cells: Sequence[str]) -> bool:
    """0, 1, 2 and so on, or from 1."""
    return any(list(cells) == list(map(str, range(first, first + len(cells)))) for first in (0, 1))


def labels_of(names: Sequence[str]) -> tuple[Hashable, ...]:
    """Integers, if all are written as such."""
    return tuple(map(int, names) if all(_WHOLE.fullmatch(name) for name in names) else names)


def line_error(number: int, text: str, complaint: str) -> InputError:
    return InputError(f"line {number}: {complaint}: {text[:40]!a}{'...' * (len(text) > 40)}")


def ambiguous(cause: str, *options: str) -> InputError:
    return InputError(f"{cause}; say which with {' or '.join(options)}")
