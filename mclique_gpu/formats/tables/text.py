"""Text in rows and cells, as people and spreadsheets save it."""

import csv
import io
import re
from collections.abc import Iterator
from copy import copy
from itertools import islice, takewhile

from mclique_gpu.formats.tables import bulk
from mclique_gpu.formats.tables.cells import CELL_ERROR, MOST_TITLES, RULE, Row, is_number, line_error, trimmed
from mclique_gpu.formats.tables.table import SAMPLE_ROWS, Bulk, Table

_MOST_CELL_LINES, _TAIL_BYTES, _SAMPLED_CHARACTERS = 100, 2048, 1000
_DECORATION = re.compile(rf'[\s"]*(```|sep=.\s*$|[][]+[,;]?$|{RULE})')
_COMMENT = re.compile(rf'[\s"]*(?!{CELL_ERROR})(#|%|//)|{_DECORATION.pattern}')
_SPACED_COMMENT = re.compile(rf'[\s"]*[#%/]+\s|{_DECORATION.pattern}')
_OPEN_QUOTE = re.compile(r'(^|[\t;,|])\s*"([^"]|"")*$')
_SPACED_START = re.compile(r"\s*(\d+ +\d+(\s|$)|\S+ \S+ \{)")  # Later marks belong to a later column.
_GROUP = r"\((?:[^()]|\([^()]*\))*+\)|\{.*\}"  # a tuple, or NetworkX's attributes
_LINKS = ("<->", "-->", "->", "--", "-")  # between two names, with no spaces
_MARKDOWN = re.compile(r"\|(.*)\|")
_WRAPPINGS = {  # If most lines fit a pattern, each is rewritten.
    _MARKDOWN: r"\1",
    re.compile(r"(?:array\()?[\[(]+([^][(){}]*)[\])]+,?"): r"\1",  # (1, 2), or a printed array
    re.compile(r"([^:,;\t]+):(?: +|$)\[?([^][:]*)\]?,?"): r"\1:,\2",  # Ann: Bo, Cy
}


class TextTable(Table):
    """Comments are left out. `delimiter` is None where spaces split the cells."""

    def __init__(self, text: bytes) -> None:
        self.text, self._skipped = text, _COMMENT
        lines = self._first_lines() or self.with_comments()._first_lines()
        is_grouped = _has_groups(lines)
        self._wrapping = None if is_grouped and not all(line[0] == "|" for line in lines[-3:]) else _wrapping_of(lines)
        lines = list(map(self._unwrapped, lines))
        masked = [re.sub(rf'"[^"]*"|{_GROUP}', _first_character, line) for line in lines]
        self.delimiter = "|" if self._wrapping is _MARKDOWN else _delimiter_of(masked)
        self.by_spaces = self.delimiter is None
        gap = re.escape(self.delimiter or "")
        cell = rf"(?:^|{gap})((?: *(?:{_GROUP}))?(?:(?!{gap}).)*)" if gap else rf"((?:{_GROUP})(?!\S)|\S+)"
        self._grouped_cell = re.compile(cell) if is_grouped else None

    def _first_lines(self) -> list[str]:
        return [line[:_SAMPLED_CHARACTERS].strip(" \n") for _, _, line in islice(self._lines(0), SAMPLE_ROWS)]

    def _lines(self, start: int) -> Iterator[tuple[int, int, str]]:
        (file := io.BytesIO(self.text)).seek(start)
        for number, raw in enumerate(file, self.text.count(b"\n", 0, start) + 1):
            line = raw.decode()
            if line.strip(' \t\n\f\v,;"') and not self._skipped.match(line):
                yield number, start, line
            start += len(raw)

    def rows(self, start: int = -1) -> Iterator[Row]:
        lines = self._lines(max(start, 0))
        for number, own_start, line in lines:
            if '"' in line and self.delimiter and not _COMMENT.match(line):
                line = _with_its_quotes_closed(number, line, lines)
            cells = self._cells(number, self._unwrapped(line) if self._wrapping else line)
            if cells := trimmed(list(map(str.strip, cells))):
                yield Row(number, own_start, cells)

    def _unwrapped(self, line: str) -> str:
        if self._wrapping and (match := self._wrapping.fullmatch(line.strip())):
            return re.sub(r"(?<![^\s,])'|'(?![^\s,])", '"', match.expand(_WRAPPINGS[self._wrapping]))
        return line

    def _cells(self, number: int, line: str) -> list[str]:
        if "#" in line:
            line = self._without_its_remark(line)
        if self._grouped_cell and '"' not in line.partition("{")[0] and len(line) < bulk.LONG_ROW_BYTES:
            return self._grouped_cell.findall(line.rstrip("\n"))
        if '"' not in line or len(self.delimiter or "") > 1:
            cells = line.split(self.delimiter)
            return line.split() if len(cells) == 1 and re.fullmatch(r"\d+( +\d+){1,2}\s*", line) else cells
        try:
            spaced = line if self.delimiter else line.replace("\t", " ").strip()
            return next(csv.reader([spaced], delimiter=self.delimiter or " ", skipinitialspace=True))
        except csv.Error as error:
            raise line_error(number, line, str(error)) from None

    def _without_its_remark(self, line: str) -> str:
        """A name may hold a # too. So a remark needs a space after it, or else an edge or a wide gap before it."""
        if '"' in line or _COMMENT.match(line) or re.search(CELL_ERROR, line):
            return line
        if self.by_spaces:
            return re.sub(r"\s#\s.*|^(\s*(?!\d+\s+\D)\S+\s+\S+.*?)\s#.*", r"\1", line)
        return re.sub(r"  +#.*|^([\d\s.,;|eE+-]+\d) #.*", r"\1", line)

    def last_rows(self) -> list[Row]:
        start = self.text.find(b"\n", -_TAIL_BYTES) + 1 if len(self.text) > _TAIL_BYTES else 0
        return [] if start and self.text.count(b'"', start) % 2 else list(self.rows(start))

    def above(self, row: Row) -> "TextTable":
        (table := copy(self)).text = self.text[: row.start]
        return table

    def with_comments(self, only_tags: bool = False) -> "TextTable":
        (table := copy(self))._skipped = _SPACED_COMMENT if only_tags else _DECORATION
        return table

    def count_from(self, first: Row, most: int) -> int:
        return sum(1 for _ in islice(self._lines(first.start), most))

    def in_bulk(self, first: Row, ends: tuple[int, int], value: int | None, *, width: int, exact: bool) -> Bulk | None:
        if self.delimiter in _LINKS or self._wrapping or self._skipped is not _COMMENT:
            return None
        return bulk.Columns(self.delimiter, ends, value, width, exact).read(self.text, first.start)

    def numbers(self) -> list[Row]:
        """Return the sample below its titles, if all of that is numbers."""
        sample = self.sample()
        rows = list(takewhile(lambda row: row.is_numeric, reversed(sample)))[::-1]
        return rows if len(sample) - len(rows) <= MOST_TITLES else []

    def spaced(self, start: int) -> bytes:
        """Return the text from there on, for a format whose cells are never empty and never have spaces."""
        marks = f'"{(self.delimiter or " ")[0]}'.encode()
        return self.text[start:].translate(bytes.maketrans(marks, b"  "))


def _with_its_quotes_closed(number: int, line: str, later: Iterator[tuple[int, int, str]]) -> str:
    for _ in range(_MOST_CELL_LINES):
        if line.count('"') % 2 == 0 or not _OPEN_QUOTE.search(line[-10_000:]):
            break
        if (more := next(later, None)) is None:
            raise line_error(number, line, "cut off or malformed: a quote is never closed")
        line += more[2]
    return line


def _wrapping_of(lines: list[str]) -> re.Pattern[str] | None:
    """Where spaces alone split the names after a colon, nothing needs to be rewritten."""
    for pattern, template in _WRAPPINGS.items():
        fitting = list(filter(pattern.fullmatch, lines))
        if 2 * len(fitting) > len(lines) and ("," not in template or re.search(r"[,\[]| \S+:", "\n".join(fitting))):
            return pattern
    return None


def _first_character(match: re.Match[str]) -> str:
    """It stands for a cell whose own marks split nothing."""
    return match[0][0].replace('"', "x")


def _has_groups(lines: list[str]) -> bool:
    """A row that is all one group, like (1, 2), is an edge."""
    grouped = (line for line in lines if re.search(rf"(^|[\s;,|])({_GROUP})($|[\s;,|])", line))
    return not all(re.fullmatch(rf"({_GROUP}),?", line) for line in grouped)


def _lies_within_cells(mark: str, lines: list[str]) -> bool:
    """Commas that split every row alike, and into more cells, outrank a mark that lists things within one cell."""
    commas = {len(re.findall(",(?! )", line)) for line in lines}
    are_decimal = all(is_number(cell) for line in lines for cell in line.split(mark) if "," in cell)
    is_regular = len(counts := {line.count(mark) for line in lines}) == 1 and counts != {1}
    return mark in ";|" and len(commas) == 1 and min(commas) > 1 and not are_decimal and not is_regular


def _are_spaced_numbers(lines: list[str]) -> bool:
    """Tabs may only line them up."""
    are_numbers = not any(re.search(r"[^\d\s.eE+-]", line) for line in lines)
    return are_numbers and any(re.search(r"\d +\d|\d\t\t+\d+$", line) for line in lines[:9])


def _splits_neighbours(mark: str, lines: list[str]) -> bool:
    """In an adjacency list, many rows have just one name, but the names after the mark have rows too."""
    rows = [line.strip().split(mark) for line in lines]
    others = {name for row in rows for name in row[1:]}
    return bool(others) and 2 * len(others & {row[0] for row in rows}) >= len(others)


def _delimiter_of(lines: list[str]) -> str | None:
    data = lines[min(len(lines) // 2, MOST_TITLES) :]
    if not data or _SPACED_START.match(data[-1]):
        return None
    for mark in "\t;,|":
        if 2 * sum(mark in line for line in data) >= len(data) and not _lies_within_cells(mark, data):
            return None if _are_spaced_numbers(data) else mark
    marks = (mark for mark in "\t;," if _splits_neighbours(mark, lines))
    links = (link for link in _LINKS if _joins_two_names(link, data[:-1] or data))
    return next(marks, None) or next(links, None) or _commoner_than_spaces(lines)


def _commoner_than_spaces(lines: list[str]) -> str | None:
    """Many rows may name only one vertex."""
    mark = max("\t;,", key=lambda each: sum(each in line for line in lines))
    unmarked = [line for line in lines if mark not in line]
    return mark if len(lines) - len(unmarked) > max(sum(" " in line for line in unmarked), 1) else None


def _joins_two_names(link: str, lines: list[str]) -> bool:
    return all(re.fullmatch(rf"[^\s<>-]+{link}[^\s<>-]+", line) for line in lines)
