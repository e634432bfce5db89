"""Lays tables out as text, HTML, Markdown, LaTeX and CSV. Users' names stay text in each."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from itertools import groupby
from typing import Any, NamedTuple

from mclique_gpu.result import NO_FORMULAS
from mclique_gpu.support.text import printable

_NAME_COLUMNS = 2  # They come first, and the rest hold figures.

_MARKDOWN_MARKS = re.compile(r"[\\`*_{}\[\]<>()#!|~$&@:^]|(?<=www)\.", re.IGNORECASE)
_LATEX_MARKS = {
    **{mark: f"\\{mark}" for mark in "#$%&{}"},
    **{mark: f"{{{mark}}}" for mark in "[]*-,'!?"},  # They could join a line break, or each other.
    **{"\\": r"\textbackslash{}", "_": r"\_", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", '"': r"\texttt{\char34}", "`": r"\`{}"},
    "\N{EN DASH}": "--",
}
# pdfLaTeX stops at a letter that it has no font for, so there such a letter shows as its number.
_LATEX_LETTERS = r"\providecommand{\mcliqueletter}[2]{\ifdefined\Umathcode#2\else[U+#1]\fi}"
_IN_EVERY_LATEX = set("ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝßàáâãäåæçèéêëìíîïñòóôõöøùúûüýÿĆćČčĚěŁłŃńŐőŒœŘřŚśŠšŹźŻżŽž")


class Table(NamedTuple):
    title: str
    headings: Sequence[str]
    lines: Sequence[Sequence[str]]


def _aligned(lines: Sequence[Sequence[str]]) -> list[list[str]]:
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return [
        [
            cell.ljust(width) if place < _NAME_COLUMNS else cell.rjust(width)
            for place, (cell, width) in enumerate(zip(line, widths, strict=True))
        ]
        for line in lines
    ]


def as_text(tables: Iterable[Table], notes: Sequence[str]) -> str:
    blocks = ["\n".join(map("  ".join, _aligned([table.headings, *table.lines]))) for table in tables]
    return "\n\n".join([*blocks, "\n".join(notes)])


def _html_table(table: Table) -> str:
    parts = [f"<caption>{escape(table.title)}</caption><thead><tr>"]
    parts += [*(f"<th>{escape(heading)}</th>" for heading in table.headings), "</tr></thead>"]
    for _, lines in groupby(table.lines, lambda line: line[0]):
        shown = ("".join(f"<td>{escape(cell)}</td>" for cell in line) for line in lines)
        parts += ["<tbody>", *(f"<tr>{line}</tr>\n" for line in shown), "</tbody>"]
    return f'<div class="wide"><table>{"".join(parts)}</table></div>'


def as_html(tables: Iterable[Table], notes: Sequence[str]) -> str:
    """It serves the page, and a notebook."""
    below = "".join(f"<p>{escape(note)}</p>" for note in notes)
    return f'<div class="{NO_FORMULAS}">{"".join(map(_html_table, tables))}{below}</div>'


def _markdown_text(text: str) -> str:
    return _MARKDOWN_MARKS.sub(r"\\\g<0>", text)


def _markdown_table(table: Table) -> str:
    rule = [":--" if place < _NAME_COLUMNS else "--:" for place in range(len(table.headings))]
    lines = [list(map(_markdown_text, line)) for line in (table.headings, *table.lines)]
    lines.insert(1, rule)
    return f"## {table.title}\n\n" + "\n".join(f"| {' | '.join(line)} |" for line in _aligned(lines))


def as_markdown(tables: Iterable[Table], notes: Sequence[str]) -> str:
    return "\n\n".join([*map(_markdown_table, tables), *map(_markdown_text, notes)]) + "\n"


def _latex_letter(letter: str) -> str:
    if letter in _LATEX_MARKS:
        return _LATEX_MARKS[letter]
    if letter.isascii() or letter in _IN_EVERY_LATEX:
        return letter
    return rf"\mcliqueletter{{{ord(letter):04X}}}{{{letter}}}"


def _latex_text(text: str) -> str:
    return "".join(map(_latex_letter, text))


def _latex_table(table: Table) -> str:
    columns = "l" * _NAME_COLUMNS + "r" * (len(table.headings) - _NAME_COLUMNS)
    heading, *lines = (" & ".join(map(_latex_text, line)) + r" \\" for line in (table.headings, *table.lines))
    opening = [f"% {table.title}", rf"\begin{{tabular}}{{{columns}}}", r"\hline", heading, r"\hline"]
    return "\n".join([*opening, *lines, r"\hline", r"\end{tabular}"])


def as_latex(tables: Iterable[Table], notes: Sequence[str]) -> str:
    """A paper can `\\input` it, and needs no package."""
    return "\n\n".join([_LATEX_LETTERS, *map(_latex_table, tables), *map(_latex_text, notes)]) + "\n"


def _as_text_cell(value: Any) -> Any:
    """A spreadsheet would run a cell that begins like a formula."""
    if not isinstance(value, str):
        return value
    return ("'" if value.lstrip().startswith(("=", "+", "-", "@")) else "") + printable(value)


def as_csv(rows: Sequence[Mapping[str, Any]]) -> bytes:
    """It has a byte-order mark, by which spreadsheets know UTF-8."""
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)  # Quotes hold where a spreadsheet splits at semicolons.
    writer.writerows([list(rows[0]), *(map(_as_text_cell, row.values()) for row in rows)])
    return text.getvalue().encode("utf-8-sig")
