"""The readings of the lines around a table's data that say nothing of it: comments, titles and a footer."""

import re
from itertools import takewhile

from mclique_gpu.formats.tables import column_names
from mclique_gpu.formats.tables.account import LIKELY, Account, Claim
from mclique_gpu.formats.tables.cells import (
    MOST_TITLES,
    RULE,
    SECTION_MARK,
    Row,
    is_number,
    is_value,
)
from mclique_gpu.formats.tables.column_names import forms_of

_FOOTER = re.compile(r"(?i)\W*(end( of \w+)?|eof|(total\W*)?\d+ (rows?|records?|edges|pairs)\b.*)\W*")
_UNDERLINED = re.compile(rf"(?m).*\n\s*{RULE}".encode())
_TOTAL = re.compile(r"(?i)((grand )?totals?|sum)\W*")


class Line:
    """This holds a row at the edge of a table against the others, which come nearest first."""

    def __init__(self, account: Account, row: Row, others: list[Row]) -> None:
        self.account, self.row, self.cells = account, row, row.filled
        self.others = [other for other in others if other.cells != row.cells]  # Files that were joined repeat it.
        pairs = [other for other in self.others if len(other.filled) > 1]
        self.data = pairs[min(len(pairs) // 2, MOST_TITLES) :][:32]  # The nearest may be titles too.
        self.names = [cell for other in self.data for cell in other.filled[:2]]
        self.width = max((len(other.cells) for other in self.data), default=0)
        self.is_known = not {cell for other in self.others for cell in other.cells[:3]}.isdisjoint(self.cells[:2])

    @property
    def is_alike(self) -> bool:
        """Its first two cells are written as the data's are."""
        forms = {form for other in self.others[:64] for cell in other.filled[:2] for form in forms_of(cell)}
        return len(self.cells) > 1 and all(forms_of(cell) <= forms for cell in self.cells[:2])

    @property
    def stands_apart(self) -> bool:
        gaps = [abs(other.line - self.row.line) for other in self.others[:2]]
        return len(gaps) > 1 and gaps[0] > gaps[1] - gaps[0] and not self.is_underlined

    @property
    def is_underlined(self) -> bool:
        return _UNDERLINED.match(self.account.table.text, self.row.start) is not None

    @property
    def word_count(self) -> int:
        return sum(not is_value(word) for word in " ".join(self.cells).split())

    @property
    def is_prose(self) -> bool:
        """It begins where the data does, and has more words than a name or an edge."""
        if self.is_known or not self.names or (self.data[0].cells[0] and not self.row.cells[0]):
            return False
        if len(self.cells) == 1:
            longest = max(len(name.split()) for name in self.names)
            return len(self.cells[0].split()) > longest + (longest > 1) and not self.row.is_numeric
        return not self.is_alike and self.word_count > 2 and (self.stands_apart or len(self.cells) > self.width + 1)


def top_lines(account: Account) -> list[Line]:
    rows = account.rows
    return [Line(account, row, rows[place + 1 :]) for place, row in enumerate(rows[:MOST_TITLES])]


def set_aside(account: Account, count: int, role: str = "a title") -> Account:
    """Any rows of counts among them are the file's counts."""
    passed, rows = account.rows[:count], account.rows[count:]
    counting = [row for row in passed if row.counts and not (role == "a heading" and row is passed[-1])]
    roles = {row.line: "counts" if row in counting else role if row is passed[-1] else "a title" for row in passed}
    counts = [number for row in counting for number in row.counts or ()]
    stated = {"stated_vertices": counts[0], "stated_edges": counts[-1] if counts[1:] else None} if counts else {}
    return account.changed(rows=rows, aside={**account.aside, **roles}, **stated)


def _is_name_behind_a_sign(row: Row, data: list[Row], names: set[str]) -> bool:
    """An edge that was commented out begins with a known name. A comment mostly has a space after its sign."""
    bare, is_as_wide = row.cells[0].lstrip("#%/ "), any(1 < len(row.cells) == len(other.cells) for other in data)
    if not (bare and is_as_wide) or bare in names or all(map(is_number, names)):
        return False
    return row.cells[1] in names or not (row.cells[0][1] == " " or column_names.names_edges(list(row.cells)))


def _are_tags(marked: list[Row], names: set[str]) -> bool:
    """Some second name begins with such a sign too, or some first one is a name of the other rows."""
    starts = [row.cells for row in marked if row.cells[0][1:2].strip("#%")]
    return any(re.match(r"[#%]\S", "".join(cells[1:2])) or cells[0] in names for cells in starts)


def names_like_comments(account: Account) -> Claim | None:
    table = account.table.with_comments()
    if account.options.comments or not re.search(b"[#%]|//", table.text[: 2**16]):
        return None
    claimed, data_lines = account.changed(table=table, rows=table.sample()), {row.line for row in account.rows}
    marked = [row for row in claimed.rows if row.line not in data_lines]
    names = account.profile[0].names | account.profile[1].names
    if account.options.comments is False:
        return Claim(claimed)
    if _are_tags(marked, names):
        return Claim(account.changed(table=(tagged := table.with_comments(True)), rows=tagged.sample()))
    if doubtful := next((row for row in marked if _is_name_behind_a_sign(row, account.rows, names)), None):
        cause = "it could be an edge whose first name begins with that sign"
        return Claim(account.changed(aside={doubtful.line: "a comment"}), LIKELY, cause, claimed)
    return None


def _is_footer(line: Line) -> bool:
    if line.is_known and len(line.cells) == 1:
        return False
    are_words = not all(map(is_number, line.names))
    is_total = are_words and _TOTAL.fullmatch(line.cells[0]) and all(map(is_number, line.cells[1:]))
    return bool(is_total or _FOOTER.fullmatch(" ".join(line.cells)) or (line.is_prose and line.word_count > 2))


def footer(account: Account) -> Claim | None:
    table = account.table
    last = table.last_rows()[::-1] if table.stored and table.has_heading is None else []
    lines = (Line(account, row, last[place + 1 :]) for place, row in enumerate(last[:MOST_TITLES]))
    if not (found := [line.row for line in takewhile(lambda line: line.data and _is_footer(line), lines)]):
        return None
    rows = [row for row in account.rows if row.line < found[-1].line]
    aside = {**account.aside, **{row.line: "a footer" for row in found}}
    return Claim(account.changed(table=table.above(found[-1]), rows=rows, aside=aside))


def _is_title(line: Line) -> bool:
    """A row with one cell may as well be a vertex with no edge."""
    if len(line.cells) > 1 or line.is_known or not line.names or line.row.is_numeric:
        return line.is_prose
    if line.cells[0].endswith(":") and line.names[0].endswith(":"):  # It has no neighbours.
        return False
    is_marked = SECTION_MARK.match(line.cells[0]) or line.stands_apart
    return bool(is_marked or line.is_prose or all(map(is_number, line.names)))


def titles(account: Account) -> Claim | None:
    lines = top_lines(account) if account.may_have_titles and not account.heading else []
    count = len(list(takewhile(_is_title, lines)))
    return Claim(set_aside(account, count)) if count else None
