"""Which columns of a table hold its edges, as far as its first rows show."""

import re
from dataclasses import dataclass, field
from enum import Enum, auto
from itertools import combinations, takewhile

from mclique_gpu.errors import InputError
from mclique_gpu.formats.options import ReadingOptions
from mclique_gpu.formats.tables import headings, neighbours
from mclique_gpu.formats.tables.cells import TRUTHS, Row, are_row_numbers, is_number, missing_words, whole_numbers
from mclique_gpu.formats.tables.headings import Top
from mclique_gpu.formats.tables.table import Table

_ROW_NAMES = ("", "id", "index", "edge", "edge_id", "edge id", "no", "nr", "row", "unnamed: 0")
_VALUE_NAMES = ("weight", "value")
_NO_VALUE = re.compile(r"(?i)(.*[ _])?(id|key|index|time|timestamp|date|year|type|class|kind|label|layer|group)")
_DATE = re.compile(r"\d{4}-\d\d-\d\d.*|\d\d?[/.]\d\d?[/.]\d{4}.*|\d\d?:\d\d(:\d\d.*)?")
_MOST_COLUMNS = 64


class Kind(Enum):
    EMPTY = auto()
    WHOLE = auto()
    MEASURED = auto()
    DATES = auto()
    ATTRIBUTES = auto()  # in braces, as NetworkX writes them
    WORDS = auto()


class Column:
    def __init__(self, cells: list[str], missing: frozenset[str]) -> None:
        self.cells = [cell for cell in cells if cell not in missing]
        self.names = set(self.cells)
        self.kind = self._kind()
        self.is_distinct = len(self.names) == len(cells)
        self.is_flag = bool(self.names) and all(name.lower() in TRUTHS for name in self.names)

    def _kind(self) -> Kind:
        if not self.names:
            return Kind.EMPTY
        if all(map(is_number, self.names)):
            plain = all(name.isdigit() for name in self.names)
            return Kind.WHOLE if plain or whole_numbers(list(self.names)) is not None else Kind.MEASURED
        if all(name.startswith("{") for name in self.names):
            return Kind.ATTRIBUTES
        return Kind.DATES if all(map(_DATE.fullmatch, self.names)) else Kind.WORDS

    def shared(self, names: set[str]) -> float:
        return len(self.names & names) / max(min(len(self.names), len(names)), 1)


@dataclass
class Layout:
    top: Top
    profile: list[Column]
    missing: frozenset[str]
    columns: tuple[int, int] = (0, 1)
    value: int | None = None
    format: str = "edges"
    fans_out: bool = False  # Every cell from the second column on is a neighbour.
    vouched: bool = False  # by a known heading, or by the user
    brackets: bool = False  # Rows are like (1, 2).
    doubts: list[str] = field(default_factory=list)

    @property
    def first(self) -> Row:
        return self.top.data[0]

    def name(self, cell: str) -> str:
        return cell.strip("()[]' ") if self.brackets else cell

    def title(self, column: int) -> str:
        return self.top.heading.cell(column) if self.top.heading else ""

    def shown(self, *columns: int) -> str:
        return " and ".join(ascii(self.title(each)[:40]) if self.title(each) else str(each + 1) for each in columns)

    def doubt(self, cause: str) -> str:
        """What was assumed, and the option that settles it."""
        option = ",".join(str(column + 1) for column in self.columns)
        return (
            f"columns {self.shown(*self.columns)} were read as edges, though {cause} (--columns {option} confirms it)"
        )

    def refusal(self, cause: str) -> InputError:
        columns = range(len(self.profile))
        names = (self.title(each) or self.first.cell(each) for each in columns)
        listed = ", ".join(f"{each + 1} {name[:30]!a}" for each, name in zip(columns[:24], names, strict=False))
        return InputError(
            f"{cause}; its columns are {listed}{', ...' * (len(columns) > 24)}; choose with --columns A,B"
        )


def _chosen(layout: Layout, wanted: list[str]) -> list[int]:
    """A name in the heading wins over a number."""
    titles = [layout.title(column) for column in range(len(layout.top.heading.cells) if layout.top.heading else 0)]
    width, by_name = max(len(titles), *(len(row.cells) for row in layout.top.data)), set(wanted) <= set(titles)

    def place(name: str) -> int:
        if name.isascii() and name.isdigit() and not by_name and len(name) < 9:
            found = [int(name) - 1] * (1 <= int(name) <= width)
        else:
            found = [column for column, title in enumerate(titles) if title == name]
            found = found or [column for column, title in enumerate(titles) if title.casefold() == name.casefold()]
        if len(found) != 1:
            raise layout.refusal(f"it has {'several columns' if found else 'no column'} {name!a:.40}")
        return found[0]

    return [place(name) for name in wanted]


def _by_heading(layout: Layout, heading: Row) -> bool:
    profile, width = layout.profile, len(layout.profile)
    twins = [pair for pair in headings.twin_pairs(heading.cells) if pair[1] < width]
    twins = [pair for pair in twins if profile[pair[0]].kind is not Kind.MEASURED]
    beside = [pair for pair in twins if pair[1] == pair[0] + 1]
    pair = headings.named_pair(heading.cells, headings.PAIRS)
    if not pair and len(twins) > 1 and not beside:
        raise layout.refusal("several pairs of its columns could be the edges")
    weak = (
        None
        if pair or twins
        else headings.named_pair(heading.cells, headings.WEAK_PAIRS + headings.PAIRS_OF_MEASUREMENTS)
    )
    if not (chosen := pair or weak or next(iter(beside or twins), None)) or max(chosen) >= width:
        return False
    layout.columns, layout.vouched = chosen, not weak
    if not pair and len(twins) > 1:  # BioGRID names each gene in several ways.
        other = next(each for each in twins if each != chosen)
        named = {
            (row.cell(one), row.cell(two)) for row in layout.top.data for one, two in zip(chosen, other, strict=True)
        }
        if not len(named) == len(dict(named)) == len({name for _, name in named}):
            layout.doubts.append(layout.doubt(f"{layout.shown(*other)} are a pair too"))
    return True


def _could_be_edges(one: Column, other: Column) -> bool:
    return {one.kind, other.kind} <= {Kind.WHOLE, Kind.WORDS} and (
        one.kind is other.kind or bool(one.names & other.names)
    )


def _weigh_an_index(layout: Layout, start: int) -> None:
    """Among three columns of whole numbers, the first may number the rows, or the third weigh them."""
    first, second, third = layout.profile[start : start + 3]
    data = layout.top.data
    if third.kind is not Kind.WHOLE or not first.is_distinct or len(data) < 2 or first.kind is not Kind.WHOLE:
        return
    if are_row_numbers(first.cells) and all(row.cell(start + 1) != row.cell(start + 2) for row in data):
        chain = first.cells[1:] == second.cells[:-1] and first.cells[0] != second.cells[0]
        if not chain or second.cells[1:] == third.cells[:-1]:
            layout.columns = layout.columns if chain else (start + 1, start + 2)
            layout.doubts.append(layout.doubt("the first could hold vertices, or number the rows"))
    elif (
        len(data) >= 8
        and sorted(first.cells, key=lambda cell: (len(cell), cell)) == first.cells
        and third.shared(second.names) > 0.3
    ):
        layout.doubts.append(layout.doubt("the first could number the records"))
    elif len(data) < 8 and are_row_numbers(first.cells) and any(row.cell(start) == row.cell(start + 1) for row in data):
        layout.doubts.append(layout.doubt("the first could number the rows"))


def _are_record_ids(first: Column, second: Column, third: Column) -> bool:
    apart = first.is_distinct and len(first.cells) > 2 and not first.names & (second.names | third.names)
    return apart and _could_be_edges(second, third) and second.shared(third.names) >= 0.5


def _by_content(layout: Layout, lenient: bool) -> None:
    profile, heading = layout.profile, layout.top.heading
    start = next(
        (place for place, column in enumerate(profile[:-2]) if column.kind is not Kind.EMPTY), max(len(profile) - 2, 0)
    )
    indexed = start
    while (
        heading
        and start + 2 < len(profile)
        and layout.title(start).lower() in _ROW_NAMES
        and profile[start].is_distinct
    ):
        start += 1
    if len(profile) > start + 2 and not lenient and _are_record_ids(*profile[start : start + 3]):
        start += 1
    layout.columns = start, start + 1
    if len(profile) <= start + 2 or _could_be_edges(*profile[start : start + 2]):
        if len(profile) > start + 2 and start == indexed and not lenient:
            _weigh_an_index(layout, start)
        return
    alike = [
        pair
        for pair in combinations(range(start, len(profile)), 2)
        if _could_be_edges(*(profile[each] for each in pair))
    ]
    sharing = [pair for pair in alike if profile[pair[0]].names & profile[pair[1]].names]
    worded = [pair for pair in sharing or alike if profile[pair[0]].kind is Kind.WORDS]
    if len(found := worded or sharing) == 1 and (sharing or len(profile) <= start + 3):
        layout.columns = found[0]
        if not worded and not are_row_numbers(profile[start].cells):
            layout.doubts.append(layout.doubt("others could be"))
    elif not lenient and (
        found or len(profile) > start + 3 or Kind.MEASURED in (profile[start].kind, profile[start + 1].kind)
    ):
        raise layout.refusal("no two of its columns clearly hold the same vertices")


def _require_text(layout: Layout) -> None:
    data = layout.top.data
    if 2 * sum(bool(re.search(r"[\0-\10\16-\32]", "".join(row.cells))) for row in data) > len(data):
        raise InputError("it is not text, nor a binary format that is known")
    if drawn := next((row for row in data if re.match("[\u2500-\u257f]", row.cell(0))), None):
        raise drawn.error("it is a drawing, and not a table")
    if all(len(row.filled) < 2 for row in data) and not layout.top.heading and layout.format == "edges":
        raise layout.first.error("not a graph in any known format, where an edge list has two vertices in a row")


def _require_names(layout: Layout) -> None:
    """Even under a heading such as `from` and `to`, measurements are no vertices."""
    one, other = (layout.profile[column] for column in layout.columns)
    if {one.kind, other.kind} & {Kind.MEASURED, Kind.DATES}:
        if one.shared(other.names) < 0.5 and not layout.vouched:
            raise layout.refusal(f"columns {layout.shown(*layout.columns)} hold measurements, and not vertices")
        if len(layout.top.data) > 3 or one.shared(other.names) < 0.5:
            layout.doubts.append(layout.doubt("they look like measurements"))


def _explain_the_rest(table: Table, layout: Layout) -> None:
    """Every other column must be something that an edge can have."""
    data, profile, used = layout.top.data, layout.profile, max(layout.columns) + 1
    names = profile[layout.columns[0]].names | profile[layout.columns[1]].names
    sharing = profile[layout.columns[0]].names & profile[layout.columns[1]].names
    if 2 * sum(len(row.cells) > 4 and set(row.cells[1:5]) <= {"0", "1"} for row in data) > len(data) and used <= 3:
        raise layout.first.error("it looks like a matrix, but its rows and columns do not match")
    for place, column in enumerate(profile[used:], used):
        if column.kind is Kind.WORDS and not column.is_flag:
            is_vertex = column.shared(names) > 0.3
            few = len(column.names) <= max(len(column.cells) // 2, 1)
            if table.by_spaces and (is_vertex or not sharing):
                raise layout.refusal(
                    "its rows have more words than an edge; quote names that have spaces, or use commas"
                )
            if is_vertex:
                raise layout.refusal("more than two of its columns hold the same names")
            if table.by_spaces and not few:
                layout.doubts.append(layout.doubt(f"column {layout.shown(place)} has words too"))
    numeric = [column for column in profile[used:] if column.kind in (Kind.WHOLE, Kind.MEASURED)]
    named = layout.top.heading and not headings.is_generic(layout.top.heading.cells)
    many = len(numeric) > 2 or (len(numeric) == 2 and (len(data) == len(profile) or profile[0].is_distinct))
    if many and profile[layout.columns[0]].kind is Kind.WHOLE and not named:
        layout.doubts.append(layout.doubt(f"there are {len(numeric)} more of numbers"))


def _require_even_rows(table: Table, layout: Layout) -> None:
    """Where spaces split the cells, a row of more words can be a name with a space in it."""
    data, used = layout.top.data, max(layout.columns) + 1
    widths = {len(row.cells) for row in data if not table.is_open(row)} - {1}
    heading = layout.top.heading
    for row in data if table.by_spaces else ():
        if (
            heading
            and len(row.cells) > len(heading.cells)
            and any(column.kind is Kind.WORDS for column in layout.profile[len(heading.cells) :])
        ):
            raise row.error("this row has more words than the heading; quote names that have spaces, or use commas")
        braced = any(cell.startswith("{") for cell in row.cells[used + 1 :]) and row.cell(used)[:1] != "{"
        worded = (
            len(widths) > 1 and len(row.cells) > used and not is_number(row.cells[used]) and row.cells[used][:1] != "{"
        )
        if (worded and row.cells[used] not in layout.missing) or (braced and not layout.vouched):
            raise row.error(
                "rows differ in their number of words, like prose; quote names that have spaces, or use commas, "
                "or pass --format adjacency-list"
            )
    numbers = all(column.kind in (Kind.WHOLE, Kind.EMPTY) for column in layout.profile[used:])
    if len(widths) > 1 and numbers and not layout.vouched and (table.by_spaces or layout.profile[0].is_distinct):
        cause = f"its rows have from {min(widths)} to {max(widths)} cells"
        if max(widths) > used + 1 and layout.profile[0].kind is Kind.WHOLE:
            raise InputError(
                f"{cause}, which fits no format well; say which with --format adjacency-list, metis or edges"
            )
        if layout.profile[0].kind is Kind.WHOLE:
            layout.doubts.append(layout.doubt(f"{cause}, as with --format adjacency-list"))


def _value_column(layout: Layout, needed: bool) -> int | None:
    kinds = Kind.WHOLE, Kind.MEASURED, Kind.ATTRIBUTES
    others = [place for place, column in enumerate(layout.profile) if column.kind in kinds or column.is_flag]
    others = [place for place in others if place not in layout.columns]
    if not layout.top.heading or headings.is_generic(layout.top.heading.cells):
        return next((place for place in others if place > max(layout.columns)), None)
    others = [place for place in others if layout.title(place).lower() not in _ROW_NAMES]
    found = [place for place in others if layout.title(place).lower() in _VALUE_NAMES][:1]
    found = found or [place for place in others if not _NO_VALUE.fullmatch(layout.title(place))]
    if len(found) > 1 and needed:
        raise InputError(f"{layout.refusal('several of its columns have values')},VALUE")
    return found[0] if len(found) == 1 else None


def _missing(data: list[Row], options: ReadingOptions) -> frozenset[str]:
    """Among codes of two capitals, NA is one of them."""
    names = [cell for row in data for cell in row.cells[:3] if cell not in ("", "NA") and not is_number(cell)]
    codes = options.missing is None and len(set(names)) > 1 and all(re.fullmatch("[A-Z]{2}", name) for name in names)
    return missing_words(options) - {"NA"} if codes else missing_words(options)


def _uncommented(row: Row) -> Row:
    return row._replace(cells=row.cells[:2] + list(takewhile(lambda cell: cell[:1] != "#", row.cells[2:])))


def layout_of(table: Table, options: ReadingOptions) -> Layout:
    top = headings.split(table, options)
    top.data = [_uncommented(row) for row in top.data] if table.by_spaces else top.data
    data, missing = top.data, _missing(top.data, options)
    brackets = all(
        row.cells[0][:1] in ("(", "[") and row.cells[-1][-1] in ")]" and row.cells[0][-1] not in ")]" for row in data
    )
    layout = Layout(top, [], missing, brackets=brackets, format=options.format or "edges")
    width = max(2, len(top.heading.cells) if top.heading else 0, *(len(row.cells) for row in data))
    layout.profile = [
        Column([layout.name(row.cell(place)) for row in data], missing) for place in range(min(width, _MOST_COLUMNS))
    ]
    _require_text(layout)
    if options.columns:
        one, other, *value = _chosen(layout, list(map(str, options.columns)))
        layout.columns, layout.vouched, top.doubts = (one, other), True, []
        layout.value = value[0] if value else _value_column(layout, options.has_threshold)
        return layout
    headed = layout.format == "edges" and top.heading and _by_heading(layout, top.heading)
    if not headed and (found := neighbours.recognised(table, top, options.format, missing)):
        layout.format, layout.fans_out, layout.vouched, layout.doubts = found
        layout.columns = (0, 2) if layout.format == "sif" else (0, 1)
    else:
        if not headed:
            _by_content(layout, lenient=options.format == "edges")
        layout.vouched |= options.format == "edges"
        _require_even_rows(table, layout)
        if options.format != "edges":
            _require_names(layout)
        if not layout.vouched:
            _explain_the_rest(table, layout)
    layout.value = None if layout.fans_out else _value_column(layout, options.has_threshold)
    return layout
