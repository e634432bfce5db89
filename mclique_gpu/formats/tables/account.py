"""An account of a table says what each of its lines and columns is. A reading claims that another one is right."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import cached_property
from typing import Any, NamedTuple

from mclique_gpu.errors import InputError
from mclique_gpu.formats.options import ReadingOptions
from mclique_gpu.formats.tables.cells import NO_VALUE, TRUTHS, Row, is_number, whole_numbers
from mclique_gpu.formats.tables.column_names import MOST_COLUMNS, is_generic
from mclique_gpu.formats.tables.entries import Entries, MatrixShape
from mclique_gpu.formats.tables.listing import ListedRows, listing_of
from mclique_gpu.formats.tables.table import Table

Pair = tuple[int, int]  # of columns

_DATE = re.compile(r"\d{4}-\d\d-\d\d.*|\d\d?[/.]\d\d?[/.]\d{4}.*|\d\d?:\d\d(:\d\d.*)?")
_FORMATS = {"matrix": "a matrix", "adjacency-list": "lists of neighbours", "sif": "SIF", "two-rows": "two rows of ends"}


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
        self.kind = self._kind([name for name in self.names if not NO_VALUE.fullmatch(name)] or list(self.names))
        self.is_distinct = len(self.names) == len(cells)
        self.is_flag = bool(self.names) and all(name.lower() in TRUTHS for name in self.names)
        self.has_values = self.is_flag or self.kind in (Kind.WHOLE, Kind.MEASURED, Kind.ATTRIBUTES)
        self.could_name = self.is_distinct and self.kind in (Kind.WHOLE, Kind.WORDS)

    @staticmethod
    def _kind(names: list[str]) -> Kind:
        if not names:
            return Kind.EMPTY
        if all(map(is_number, names)):
            return Kind.WHOLE if all(map(str.isdigit, names)) or whole_numbers(names) is not None else Kind.MEASURED
        if all(name.startswith("{") for name in names):
            return Kind.ATTRIBUTES
        return Kind.DATES if all(map(_DATE.fullmatch, names)) else Kind.WORDS

    def shared(self, names: set[str]) -> float:
        """Return the share of the smaller set of names that is in both."""
        return len(self.names & names) / max(min(len(self.names), len(names)), 1)


@dataclass(frozen=True)
class Account:
    """At first it is the plain one: every row is an edge, in its first two cells."""

    table: Table
    options: ReadingOptions
    missing: frozenset[str]
    rows: list[Row]  # those of the table's first that are data
    aside: Mapping[int, str] = field(default_factory=dict)  # by line: what each other row is
    heading: Row | None = None  # with a cell for each column
    stated_vertices: int | None = None
    stated_edges: int | None = None
    format: str = "edges"
    shape: MatrixShape | None = None  # of a matrix
    ends: Pair = (0, 1)
    value: int | None = None
    fans_out: bool = False  # Every cell from the second end on is a neighbour.
    fills_down: bool = False  # An empty first end repeats the one above it.
    vouched: bool = False  # The user or the file says that these are edges.
    readings: list[str] = field(default_factory=list)  # the names of those that had a claim
    doubts: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    def changed(self, **fields: Any) -> "Account":
        """The profile stays if the rows do."""
        other = replace(self, **fields)
        if not {"rows", "heading"} & fields.keys() and "profile" in vars(self):
            vars(other)["profile"] = self.profile
        return other

    @cached_property
    def profile(self) -> list[Column]:
        width = max([2, *(len(row.cells) for row in [*self.rows, self.heading] if row)])
        places = range(min(width, MOST_COLUMNS))
        return [Column([row.cell(place) for row in self.rows], self.missing) for place in places]

    @cached_property
    def entries(self) -> Entries:
        return Entries(self.rows, self.missing)

    @cached_property
    def listing(self) -> ListedRows:
        """This reads the whole table."""
        return listing_of(self)

    @property
    def first(self) -> Row:
        return self.rows[0]

    @property
    def comments(self) -> str:
        """This is the text above the data."""
        return self.table.text[: min(self.first.start, 4096)].decode(errors="replace")

    @property
    def may_have_titles(self) -> bool:
        return self.table.has_heading is None and self.options.header is not False

    @property
    def wanted(self) -> set[str]:
        """These are the headings by which the user chose columns."""
        names = map(str, self.options.columns or self.options.points or ())
        return {name.casefold() for name in names if not name.isdigit()}

    @property
    def has_named_columns(self) -> bool:
        return self.heading is not None and not is_generic(self.heading.cells)

    def may_be(self, format: str) -> bool:
        """Tell whether the options leave it open that the whole table has that shape."""
        options = self.options
        return options.format == format or (options.format is None and options.header is None and not options.columns)

    def pairs(self, columns: Pair) -> list[tuple[str, str]]:
        found = ((row.cell(columns[0]), row.cell(columns[1])) for row in self.rows)
        return [pair for pair in found if self.missing.isdisjoint(pair)]

    def shares_names(self, columns: Pair) -> bool:
        return bool(self.profile[columns[0]].names & self.profile[columns[1]].names)

    def title(self, column: int) -> str:
        return self.heading.cell(column) if self.heading else ""

    def shown(self, *columns: int) -> str:
        return " and ".join(ascii(self.title(each)[:40]) if self.title(each) else str(each + 1) for each in columns)

    def contrast(self, other: "Account") -> tuple[str, str, str]:
        """Return the part where the two differ, what it is here, and the option that chooses that."""
        if self.format != other.format:
            return "it", _FORMATS.get(self.format, "one edge in each row"), f"--format {self.format}"
        if lines := self.aside.keys() ^ other.aside.keys():
            line = min(lines)
            flag = "comments" if "a comment" in (self.aside.get(line), other.aside.get(line)) else "header"
            return f"line {line}", self.aside.get(line, "data"), f"--{flag}" if line in self.aside else f"--no-{flag}"
        columns = [*self.ends, *([self.value] if self.value != other.value else [])]
        chosen = [column for column in columns if column is not None]
        return "it", f"edges in columns {self.shown(*chosen)}", f"--columns {','.join(str(at + 1) for at in chosen)}"

    def doubt(self, cause: str, rival: "Account | None" = None) -> str:
        """Say what was assumed and why that may be wrong, with the option for each reading."""
        part, reading, option = self.contrast(rival or self)
        text = f"{part} was read as {reading} ({option} confirms it), though {cause}"
        _, other_reading, other_option = (rival or self).contrast(self)
        return text if other_option == option else f"{text}; {other_option} makes it {other_reading}"

    def refusal(self, cause: str) -> InputError:
        names = [self.title(place) or self.first.cell(place) for place in range(len(self.profile))]
        listed = ", ".join(f"{place + 1} {name[:30]!a}" for place, name in enumerate(names[:24]))
        return InputError(f"{cause}; its columns are {listed}{', ...' * (len(names) > 24)}; choose with --columns A,B")


class Evidence(Enum):
    FAINT = auto()  # The account stays as it is, with a note.
    POSSIBLE = auto()  # The account stays as it is, and a warning names both.
    LIKELY = auto()  # The claim is taken, and a warning names both.
    CERTAIN = auto()


FAINT, POSSIBLE, LIKELY, CERTAIN = Evidence


class Claim(NamedTuple):
    account: Account
    evidence: Evidence = CERTAIN
    cause: str = ""  # why the account that is not taken may be right
    rival: Account | None = None  # of a likely claim, if it is not the account so far
