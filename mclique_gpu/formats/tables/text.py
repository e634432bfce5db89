"""Text in rows and cells, as people and spreadsheets save it."""

import csv
import io
import re
import warnings
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from mclique_gpu.errors import InputError
from mclique_gpu.formats.tables.cells import CELL_ERROR, MOST_TITLES, Row, line_error
from mclique_gpu.formats.tables.table import SAMPLE_ROWS, Bulk, Table

_MOST_CELL_LINES = 100
_BULK_BYTES = 2**22
_COMMENT_BYTES = 4096  # at the top, where SNAP says what the file holds
_LONG_ROW_BYTES, _LONGEST_ROW_BYTES = 2**16, 2**23
_COMMENT = re.compile(rf'[\s"]*(?!{CELL_ERROR})(#|%|//|```|sep=.\s*$|[|+][-:=|+ ]{{5,}}$)')
_OPEN_QUOTE = re.compile(r'(^|[\t;,|])\s*"([^"]|"")*$')
_SPACED_START = re.compile(r"\s*(\d+ +\d+(\s|$)|\S+ \S+ \{)")  # Later marks belong to a later column.
_GROUP = r"\((?:[^()]|\([^()]*\))*+\)|\{.*\}"  # a tuple, or NetworkX's attributes
_LINKS = ("<->", "-->", "->", "--", "-")  # between two names, with no spaces
_WITH_VALUE = np.dtype([("ends", np.int64, 2), ("value", float)])


class TextTable(Table):
    """Comments are left out. `delimiter` is None where spaces split the cells."""

    def __init__(self, text: bytes) -> None:
        self.text = text
        lines = [line[:_LONG_ROW_BYTES] for _, _, line in islice(self._lines(False), SAMPLE_ROWS)]
        lines = lines or [line[:_LONG_ROW_BYTES] for _, _, line in islice(self._lines(True), SAMPLE_ROWS)]
        grouped = _has_groups(lines)
        self.delimiter = _delimiter_of(
            [re.sub(_GROUP, lambda it: it[0][0], line[:1000]) for line in lines] if grouped else lines
        )
        self.by_spaces = self.delimiter is None
        self._framed = self.delimiter == "|" and all(
            re.fullmatch(r"\|.*\|", line.strip()) for line in lines[-3:]
        )  # as in Markdown
        gap = re.escape(self.delimiter or "")
        cell = rf"(?:^|{gap})((?: *(?:{_GROUP}))?(?:(?!{gap}).)*)" if gap else rf"((?:{_GROUP})(?!\S)|\S+)"
        self._grouped_cell = re.compile(cell) if grouped else None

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
        line = line.strip().removeprefix("|") if self._framed else line
        if (
            self._grouped_cell
            and ("(" in line or "{" in line)
            and '"' not in line.partition("{")[0]
            and len(line) < _LONG_ROW_BYTES
        ):
            cells = self._grouped_cell.findall(line.rstrip("\n"))
        elif '"' not in line or len(self.delimiter or "") > 1:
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

    def count_from(self, first: Row, most: int) -> int:
        return sum(1 for _ in islice((line for line in self._lines(False) if line[0] >= first.line), most))

    def is_open(self, row: Row) -> bool:
        return self.text.find(b"\n", row.start) < 0

    def is_cut(self, row: Row, cells: int) -> bool:
        return self.is_open(row) and (
            not self.delimiter or self.text.count(self.delimiter.encode(), row.start) < cells - 1
        )

    def comments_above(self, row: Row) -> bytes:
        return self.text[: min(row.start, _COMMENT_BYTES)]

    def _pairs_in(self, piece: bytes, columns: tuple[int, int], width: int) -> np.ndarray:
        """With no columns named, NumPy notices a row that has more of them."""
        with suppress(ValueError):
            if width == 2 and (pairs := columns_of(piece, None, np.int64, self.delimiter, "#")).shape[1] == 2:
                return pairs
        if width == 2 and not (self.delimiter and re.search(rb"\d[,;|\t]+\n", piece[:1000])):
            raise ValueError
        return columns_of(piece, columns, np.int64, self.delimiter, "#")

    def in_bulk(
        self, first: Row, columns: tuple[int, int], value: int | None, *, width: int, exact: bool
    ) -> Bulk | None:
        found, gap = Bulk(), (self.delimiter or " ").encode()
        if len(gap) > 1 or gap == b"-" or self._framed:
            return None
        with suppress(ValueError):
            for piece in pieces(self.text, first.start):
                if _has_leading_zero(piece) or (b"#" in piece and re.search(CELL_ERROR.encode(), piece)):
                    return None
                wanted = exact or not found or any(gap + zero in piece for zero in (b"0\n", b"0.0\n"))
                if value is not None and wanted:
                    try:
                        both = columns_of(piece, (*columns, value), _WITH_VALUE, self.delimiter, "#")[:, 0]
                        found.append((both["ends"].copy(), both["value"].copy()))
                        continue
                    except ValueError:
                        if exact or len(self.text) < _BULK_BYTES:
                            raise
                found.append((self._pairs_in(piece, columns, width), None))
            return found
        return None

    @cached_property
    def numbers(self) -> list[Row]:
        """The sample below its titles, if all of that is numbers."""
        titles = [place for place, row in enumerate(self.sample) if not row.is_numeric]
        return self.sample[max(titles, default=-1) + 1 :] if max(titles, default=0) < MOST_TITLES else []

    def spaced(self, start: int) -> bytes:
        """The text from there on, for a format whose cells are never empty and never have spaces."""
        marks = f'"{(self.delimiter or " ")[0]}'.encode()
        return self.text[start:].translate(bytes.maketrans(marks, b"  "))


def _has_leading_zero(piece: bytes) -> bool:
    """007 is a name, and not the number 7."""
    text = np.frombuffer(b" " + piece + b" ", np.uint8)
    zeros = np.flatnonzero((text[1:-1] == ord("0")) & (text[:-2] - np.uint8(ord(".")) > 11))
    return bool((text[zeros + 2] - np.uint8(ord("0")) < 10).any())


def _has_groups(lines: list[str]) -> bool:
    """A row that is all one group, like (1, 2), is an edge."""
    starts = [line.strip()[:1000] for line in lines]
    found = [line for line in starts if re.search(rf"(^|[\s;,|])({_GROUP})($|[\s;,|])", line)]
    return any(not re.fullmatch(rf"({_GROUP}),?", line) for line in found)


def _delimiter_of(lines: list[str]) -> str | None:
    data = [re.sub(r'"[^"]*"', "x", line.strip(" \n")[:1000]) for line in lines[min(len(lines) // 2, MOST_TITLES) :]]
    if data and not _SPACED_START.match(data[-1]):
        for mark in "\t;,|":
            if 2 * sum(mark in line for line in data) >= len(data):
                numbers = mark == "\t" and not any(re.search(r"[^\d\s.eE+-]", line) for line in data)
                return None if numbers and any(re.search(r"\d +\d|\d\t\t+\d+$", line) for line in data[:9]) else mark
        for mark in "\t;,":  # In an adjacency list, many rows have just one name.
            rows = [line.strip().split(mark) for line in lines]
            others = [name for row in rows for name in row[1:]]
            if others and 2 * len(set(others) & {row[0] for row in rows}) >= len(set(others)):
                return mark
        for link in _LINKS:
            if all(re.fullmatch(rf"[^\s<>-]+{link}[^\s<>-]+", line) for line in data[:-1] or data):
                return link
    return None


def long_rows(text: bytes, two_may_be_edges: bool) -> np.ndarray | None:
    """One or two very long rows would be slow to judge cell by cell. Two can only be the ends of edges."""
    lines = list(islice((line for line in io.BytesIO(text) if line.strip() and line[:1] not in b"#%"), 3))
    if max(map(len, lines), default=0) < (_LONG_ROW_BYTES if len(lines) < 3 else _LONGEST_ROW_BYTES):
        return None
    with suppress(ValueError, DeprecationWarning), warnings.catch_warnings(action="error"):
        if len(lines) == 2 and two_may_be_edges:
            spaced = [line.translate(bytes.maketrans(b",;", b"  ")) for line in lines]
            ends = np.array([np.fromstring(line, float, sep=" ") for line in spaced])
            if (ends == np.floor(ends)).all() and np.abs(ends).max() < 2**53:
                return ends.astype(np.int64)
    if max(map(len, lines)) < _LONGEST_ROW_BYTES and (len(lines) == 2 or not two_may_be_edges):
        return None
    raise InputError(f"it has a line of {max(map(len, lines)):,} bytes, but each edge needs its own row")


def pieces(text: bytes, start: int = 0) -> Iterator[bytes]:
    """Whole lines, a few megabytes at a time."""
    while start < len(text):
        end = text.find(b"\n", start + _BULK_BYTES) + 1 or len(text)
        yield text[start:end]
        start = end


def columns_of(
    piece: bytes,
    columns: tuple[int, ...] | None,
    kind: Any = np.int64,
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
