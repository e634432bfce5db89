"""How an edge list lies in its table, and what each column holds in its first rows."""

import re
from dataclasses import dataclass, field
from enum import Enum, auto

from mclique_gpu.errors import InputError
from mclique_gpu.formats.tables.cells import TRUTHS, Row, is_number, whole_numbers
from mclique_gpu.formats.tables.headings import Top

_DATE = re.compile(r"\d{4}-\d\d-\d\d.*|\d\d?[/.]\d\d?[/.]\d{4}.*|\d\d?:\d\d(:\d\d.*)?")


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
