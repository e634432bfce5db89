"""Where an edge list's data begins, and which two columns hold the edges."""

import re
from dataclasses import dataclass, field
from itertools import islice

from mclique_gpu.errors import InputError
from mclique_gpu.formats.tables import MOST_TITLES, Row, Table, ambiguous, is_number

_PAIRS = [
    *("source target", "source destination", "source dest", "src dst", "src dest", "src tgt", "src trg", "src target"),
    *("from to", "start end", "head tail", "tail head", "origin destination", "sender receiver", "sender recipient"),
    *("parent child", "follower followee", "quelle ziel", "von nach", "origen destino", "origem destino"),
]
_LETTER_PAIRS = ["u v", "i j", "a b", "x y"]  # These are common names of vertices too.
_FILLERS = re.compile(r"node|vertex|name|id|[\W_]")
_TWINS = re.compile(r"(.*[a-z].*?)[ _.-]?(?:1|[ _.-]a|[ _.-]x)\n\1[ _.-]?(?:2|b|y)|(.*(?:node|vertex))a\n\2b")
_ROW_NAMES = ("", "id", "index", "edge", "edge_id", "edge id", "no", "nr", "row", "unnamed: 0")
_LINKS = ("-", "--", "->", "<->", "=>", "-->")


@dataclass
class Layout:
    first: Row
    columns: tuple[int, int] = (0, 1)
    counts: list[int] = field(default_factory=list)  # of vertices, and then of edges, from above the data
    may_count: bool = False  # The first row may be such counts.
    brackets: bool = False  # Rows are like (1, 2).
    hashtags: bool = False  # Names may begin like comments.
    remarks: list[str] = field(default_factory=list)

    def name(self, cell: str) -> str:
        return cell.strip("()[]' ") if self.brackets else cell


def _named_columns(row: Row, pairs: list[str]) -> tuple[int, int] | None:
    names = [cell.lower() for cell in row.cells[:64]]
    bare = [_FILLERS.sub("", name) for name in names]
    for one, other in map(str.split, pairs):
        if one in bare and other in bare:
            return bare.index(one), bare.index(other)
    for place in range(len(names) - 1):
        if len(names[place]) < 64 and _TWINS.fullmatch("\n".join(names[place : place + 2])):
            return place, place + 1
    return None


def _is_pair(row: Row) -> bool:
    return len(row.filled) >= 2 and all(map(is_number, row.filled[:2]))


def _heads_names(row: Row, below: list[Row]) -> bool:
    """Is this a heading, above rows whose vertices have names?"""
    if any(cell in other.cells[:3] for other in below for cell in row.filled[:2]):
        return False
    over_numbers = len(row.cells) > 2 and not is_number(row.cells[-1])
    if over_numbers and all(len(other.cells) == len(row.cells) and is_number(other.cells[-1]) for other in below):
        return True
    # Names like n1 and n2 are twins too, but then the other rows look the same.
    alike = {re.sub(r"\d+", "", cell).lower() for other in below for cell in other.cells[:2]}
    return _named_columns(row, _PAIRS) is not None and re.sub(r"\d+", "", row.filled[0]).lower() not in alike


def _is_sentence(row: Row, below: list[Row]) -> bool:
    """Several words above plain pairs, and not a pair with a weight."""
    weighted = len(row.filled) == 3 and is_number(row.filled[2])
    return len(row.filled) > 2 and not (weighted or row.is_numeric) and {len(each.filled) for each in below} == {2}


def _count_headings(rows: list[Row], header: bool | None) -> int:
    """The rows above the data: titles, counts and a heading."""
    last = 0
    for place, row in enumerate(rows[: min(MOST_TITLES, len(rows) - 1)]):
        below = rows[place + 1 :]
        numbered = all(_is_pair(other) for other in below[:-1] or below)
        alone = len(row.filled) == 1 and place == last and len(below[-1].filled + below[len(below) // 2].filled) > 2
        if _named_columns(row, _PAIRS) and not _is_pair(row) and _heads_names(row, below):
            return place + 1
        if alone or (not numbered and not _is_pair(row) and _heads_names(row, below)):
            last = place + 1
        elif numbered and not _is_pair(row):
            like_an_edge = len(row.filled) == len(below[0].filled) and any(map(is_number, row.filled[:2]))
            if like_an_edge and place == 0 and not header:
                raise ambiguous(f"line {row.line} could be a title, or an edge", "--header", "--no-header")
            return place + 1
    return last or int(_is_sentence(rows[0], rows[1:-1]))


def _columns(heading: Row | None, data: list[Row]) -> tuple[int, int]:
    blank = min(next(place for place, cell in enumerate(row.cells) if cell) for row in data)
    width = max(len(row.cells) for row in data)
    if heading and (named := _named_columns(heading, _PAIRS + _LETTER_PAIRS)) and max(named) < width:
        unnamed = max(width - len(heading.cells), 0) if all(row.cells[0].isdigit() for row in data) else 0
        shift = unnamed == 1 and [row.cells[0] for row in data] == [str(place + 1) for place in range(len(data))]
        return named[0] + shift, named[1] + shift  # R writes no heading above its row names.
    if heading and len(heading.cells) == width > blank + 2 and heading.cells[blank].lower() in _ROW_NAMES:
        return blank + 1, blank + 2
    if width > 2 and all(row.cells[1:2] and row.cells[1] in _LINKS for row in data):
        return 0, 2
    return blank, blank + 1


def _require_columns(table: Table, layout: Layout, data: list[Row]) -> None:
    """Where spaces split the cells, a row of more words can be a name with a space in it."""
    if 2 * sum(bool(re.search(r"[\0-\10\16-\32]", "".join(row.cells))) for row in data) > len(data):
        raise InputError("it is not text, nor binary DIMACS")
    if all(len(row.filled) < 2 for row in data):
        raise layout.first.error("not a graph in any known format, where an edge list has two vertices in a row")
    zeros_and_ones = sum(len(row.cells) > 4 and set(row.cells[1:5]) <= {"0", "1"} for row in data)
    if layout.columns in ((0, 1), (1, 2)) and 2 * zeros_and_ones > len(data):
        raise layout.first.error("it looks like a matrix, but its rows and columns do not match")
    used = max(layout.columns) + 1
    if table.delimiter is None and len({len(row.cells) for row in data[:-1] or data}) > 1:
        for row in data:
            if len(row.cells) > used and not is_number(row.cells[used]) and row.cells[used][:1] not in "{#":
                raise row.error("rows differ in their number of words; quote names that have spaces, or use commas")


def layout_of(table: Table, header: bool | None) -> Layout:
    """`header` says whether the first row is something other than an edge, if the user knows."""
    rows = table.sample
    marked = list(islice(table.rows(comments=True), len(rows) + 50))
    hashtags = any(
        re.match(r"[#%]\S", row.cells[1]) for row in marked if len(row.cells) > 1 and row.cells[0][1:2].strip("#%")
    )
    rows = marked if hashtags else rows
    if not rows:
        raise InputError("it holds only comments" if table.text.strip() else "it is empty")
    if len(rows) == 1 and header is None and re.fullmatch(r"(?i)source target.*|from to.*", " ".join(rows[0].cells)):
        raise InputError("it has a heading, but lists no edges")
    above = 0 if header is False else _count_headings(rows, header)
    if header and len(rows) > 1 and not any(len(row.filled) > 1 for row in rows[:above]):
        above += above < len(rows) - 1 and not (above and rows[above - 1].counts)
    data = rows[above:]
    layout = Layout(data[0], _columns(rows[above - 1] if above else None, data), hashtags=hashtags)
    layout.counts = [count for row in rows[:above] for count in row.counts or ()]
    layout.may_count = header is None and not layout.counts and layout.columns == (0, 1)
    layout.brackets = all(row.cells[0][:1] in ("(", "[") and row.cells[-1][-1] in ")]" for row in data)
    _require_columns(table, layout, data)
    apart = not any(cell in row.cells for row in data[1:] for cell in data[0].cells[:2])
    if header is None and not above and apart and len(data) > 2 and not data[0].is_numeric and not layout.brackets:
        layout.remarks.append(f"line {data[0].line} was read as an edge (--header makes it a heading)")
    return layout
