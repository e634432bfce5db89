"""Text in rows and cells, as people and spreadsheets save it."""

import csv
import io
import re
import warnings
from collections.abc import Iterator
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np

from mclique_gpu.errors import InputError

MOST_TITLES = 8  # rows above the data that are no part of it
CELL_ERROR = r"#(DIV/0!|N/A|REF!|VALUE!|NAME\?|NUM!)"  # a spreadsheet's, which is no comment

_SAMPLE_ROWS = 200
_MOST_CELL_LINES = 100
_BULK_BYTES = 2**22
_COMMENT = re.compile(rf'[\s"]*(?!{CELL_ERROR})(#|%|//|```|sep=.\s*$)')
_NUMBER = re.compile(r"[-+]?(\d+([.,]\d*)?|[.,]\d+)([eE][-+]?\d+)?", re.ASCII)
_OPEN_QUOTE = re.compile(r'(^|[\t;,|])\s*"([^"]|"")*$')
_SPACED_START = re.compile(r"\s*(\d+ +\d+(\s|$)|\S+ \S+ \{)")  # Later marks belong to a later column.


class Row(NamedTuple):
    line: int
    start: int  # in the text
    cells: list[str]  # with no empty ones at the end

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
        return line_error(self.line, " ".join(self.cells), complaint)


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def is_count(cell: str) -> bool:
    return cell.isascii() and cell.isdigit() and len(cell) <= 18


def line_error(number: int, text: str, complaint: str) -> InputError:
    return InputError(f"line {number}: {complaint}: {text[:40]!a}{'...' * (len(text) > 40)}")


def ambiguous(cause: str, *options: str) -> InputError:
    return InputError(f"{cause}; say which with {' or '.join(options)}")


class Table:
    """Blank rows and comments are left out. `delimiter` is None where spaces split the cells."""

    def __init__(self, text: bytes) -> None:
        self.text = text
        lines = [line for _, _, line in islice(self._lines(False), _SAMPLE_ROWS)]
        self.delimiter = _delimiter_of(lines or [line for _, _, line in islice(self._lines(True), _SAMPLE_ROWS)])

    def _lines(self, comments: bool) -> Iterator[tuple[int, int, str]]:
        start = 0
        for number, raw in enumerate(io.BytesIO(self.text), 1):
            line = raw.decode()
            if line.strip(' \t\n\f\v,;"') and (comments or not _COMMENT.match(line)):
                yield number, start, line
            start += len(raw)

    def rows(self, comments: bool = False) -> Iterator[Row]:
        lines = self._lines(comments)
        for number, start, line in lines:
            if '"' in line and self.delimiter and not _COMMENT.match(line):
                for _ in range(_MOST_CELL_LINES):
                    if line.count('"') % 2 == 0 or not _OPEN_QUOTE.search(line[-10_000:]):
                        break
                    if (more := next(lines, None)) is None:
                        raise line_error(number, line, "cut off or malformed: a quote is never closed")
                    line += more[2]
            if cells := self._cells(number, line):
                yield Row(number, start, cells)

    def _cells(self, number: int, line: str) -> list[str]:
        if '"' not in line:
            cells = line.split(self.delimiter)
        else:
            try:
                spaced = line if self.delimiter else line.replace("\t", " ").strip()
                cells = next(csv.reader([spaced], delimiter=self.delimiter or " ", skipinitialspace=True))
            except csv.Error as error:
                raise line_error(number, line, str(error)) from None
        cells = [cell.strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        return cells

    @cached_property
    def sample(self) -> list[Row]:
        """The first rows, or fewer if they are very long."""
        rows: list[Row] = []
        for row in islice(self.rows(), _SAMPLE_ROWS):
            rows.append(row)
            if row.start - rows[0].start > _BULK_BYTES // 8 and len(rows) > 2 * MOST_TITLES:
                break
        return rows

    @cached_property
    def numbers(self) -> list[Row]:
        """The sample below its titles, if all of that is numbers."""
        titles = [place for place, row in enumerate(self.sample) if not row.is_numeric]
        return self.sample[max(titles, default=-1) + 1 :] if max(titles, default=0) < MOST_TITLES else []

    def spaced(self, start: int) -> bytes:
        """The text from there on, for a format whose cells are never empty and never have spaces."""
        marks = f'"{self.delimiter or " "}'.encode()
        return self.text[start:].translate(bytes.maketrans(marks, b"  "))


def _delimiter_of(lines: list[str]) -> str | None:
    data = [re.sub(r'"[^"]*"', "x", line.strip(" \n")[:1000]) for line in lines[min(len(lines) // 2, MOST_TITLES) :]]
    if data and not _SPACED_START.match(data[-1]):
        for mark in "\t;,|":
            if 2 * sum(mark in line for line in data) >= len(data):
                numbers = mark == "\t" and not any(re.search(r"[^\d\s.eE+-]", line) for line in data)
                return None if numbers and any(re.search(r"\d +\d|\d\t\t+\d+$", line) for line in data[:9]) else mark
    return None


def pieces(text: bytes, start: int = 0) -> Iterator[bytes]:
    """Whole lines, a few megabytes at a time."""
    while start < len(text):
        end = text.find(b"\n", start + _BULK_BYTES) + 1 or len(text)
        yield text[start:end]
        start = end


def columns_of(
    piece: bytes,
    columns: tuple[int, ...],
    kind: type = np.int64,
    delimiter: str | None = None,
    comment: str | None = None,
) -> np.ndarray:
    """Raises ValueError if any line lacks them."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # of a piece with no data
        warnings.simplefilter("error", DeprecationWarning)  # An old NumPy would take 2.5 for 2.
        try:
            lines = piece.decode("latin1").split("\n")
            return np.loadtxt(lines, kind, comment, delimiter, usecols=columns, ndmin=2)
        except (OverflowError, DeprecationWarning) as error:
            raise ValueError(error) from None
