"""The readings of the lines around a table's data: comments, titles, a heading and a footer."""

import re
from collections.abc import Callable
from itertools import takewhile

from mclique_gpu.formats.tables import column_names
from mclique_gpu.formats.tables.account import CERTAIN, FAINT, LIKELY, POSSIBLE, Account, Claim, Evidence
from mclique_gpu.formats.tables.cells import (
    FEWEST_FOR_A_TREND,
    MOST_TITLES,
    RULE,
    SECTION_MARK,
    Row,
    ambiguous,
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


def _top_lines(account: Account) -> list[Line]:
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


def _with_heading(account: Account, place: int) -> Account:
    """A row that does not fit the columns is only a title."""
    line = _top_lines(account)[place]
    cells = line.row.cells
    fits = line.width - 1 <= len(cells) and (len(cells) <= line.width or not account.table.by_spaces)
    is_title = len(cells) < min(line.width, 2) or not fits or line.stands_apart or cells[0].endswith(":")
    if is_title and not (column_names.names_edges(list(cells)) or account.wanted & set(cells) or not cells[0]):
        return set_aside(account, place + 1)
    return set_aside(account, place + 1, "a heading").changed(heading=line.row)


def _heading_claim(account: Account, place: int, evidence: Evidence, is_below_edges: bool) -> Claim | None:
    if account.options.header:
        return Claim(_with_heading(account, place))
    if not is_below_edges:
        cause = "it could be a heading" if evidence is POSSIBLE else "it could be an edge"
        return Claim(_with_heading(account, place), evidence, cause)
    is_likely = evidence is CERTAIN and place < len(account.rows) - 1
    return Claim(_with_heading(account, place), LIKELY, "it could be an edge") if is_likely else None


def heading_by(test: Callable[[Line], Evidence | None]) -> Callable[[Account], Claim | None]:
    """Return the reading that looks for a heading with that test. All rows above one are titles."""

    def find(account: Account) -> Claim | None:
        edges_passed, claim = 0, None
        for place, line in enumerate(_top_lines(account) if account.may_have_titles else []):
            if evidence := test(line):
                claim = _heading_claim(account, place, evidence, edges_passed > 0) or claim
                if claim and not claim.account.heading:  # It is a title, and the heading may be below it.
                    continue
                break
            is_pair = len(line.cells) > 1 and not line.is_prose
            edges_passed += is_pair and (line.is_known or line.is_alike or not line.data[1:])
            if is_pair and line.is_known and (edges_passed > 1 or not line.row.counts):
                break
        return claim

    return find


def has_the_wanted_names(line: Line) -> Evidence | None:
    wanted = line.account.wanted
    return CERTAIN if wanted and wanted <= {cell.casefold() for cell in line.cells} else None


def has_known_names(line: Line) -> Evidence | None:
    """Twins such as n1 and n2 could be vertices. Then the other rows look the same."""
    cells = line.row.cells
    if line.is_known or line.row.is_numeric:
        return None
    if column_names.named_pair(cells, column_names.PAIRS):
        return CERTAIN
    stems = {column_names.stem_of(name) for name in line.names if len(name) <= len(line.cells[0]) + 1}
    is_in_a_series = column_names.stem_of(line.cells[0]) in stems
    if column_names.twin_pairs(cells) or (len(line.cells) > 2 and column_names.numbers_its_columns(cells)):
        if any(map(column_names.is_common, line.cells)):
            return POSSIBLE if is_in_a_series else CERTAIN
        return None if line.is_alike else CERTAIN if line.cells[0].islower() else LIKELY
    return None


def _words_over_numbers(line: Line) -> list[int]:
    """Return the columns in which it has a word, and all rows below have values."""
    below = [row for row in line.others if not line.account.table.is_open(row)] or line.others
    worded = [place for place, cell in enumerate(line.row.cells[: column_names.MOST_COLUMNS]) if not is_value(cell)]
    columns = {place: [row.cell(place) for row in below] for place in worded}
    return [place for place, cells in columns.items() if any(map(is_number, cells)) and all(map(is_value, cells))]


def _could_be_an_odd_edge(line: Line, word: str) -> bool:
    """A heading's words are written alike. Among many rows, the one odd value would hardly be in the first."""
    is_known = word.lower() in column_names.VALUES or column_names.names_edges(list(line.cells))
    is_odd = forms_of(line.cells[0]).isdisjoint(forms_of(word)) and len(line.others) < 2 * FEWEST_FOR_A_TREND
    return line.is_alike and is_odd and not is_known


def is_over_numbers(line: Line) -> Evidence | None:
    if not (places := _words_over_numbers(line)) or (line.is_known and places[0] > 1):
        return None
    is_half_a_pair = places[0] < 2 and len(line.cells) == line.width and any(map(is_number, line.cells[:2]))
    if is_half_a_pair and not (line.stands_apart or line.account.options.header):
        raise ambiguous(f"line {line.row.line} could be a title, or an edge", "--header", "--no-header")
    return LIKELY if _could_be_an_odd_edge(line, line.row.cells[places[0]]) else CERTAIN


def is_underlined(line: Line) -> Evidence | None:
    return CERTAIN if line.is_underlined and not line.is_known else None


def is_from_pandas(line: Line) -> Evidence | None:
    """pandas leaves the corner above its index empty, and heads unnamed columns 0, 1 and so on."""
    cells = line.row.cells
    if not line.data or not all(row.cells[0] for row in line.others):
        return None
    if not cells[0]:
        return CERTAIN if len(cells) >= line.width else None
    if len(cells) < 2 or cells != list(map(str, range(len(cells)))):
        return None
    is_indexed = all(len(row.cells) == len(cells) + 1 and row.cells[0] == str(at) for at, row in enumerate(line.others))
    return CERTAIN if is_indexed or not (line.is_known or all(map(is_number, line.names))) else None


def own_heading(account: Account) -> Claim | None:
    """A data frame knows its heading."""
    return (
        Claim(set_aside(account, 1, "a heading").changed(heading=account.first)) if account.table.has_heading else None
    )


def _is_title(line: Line) -> bool:
    """A row with one cell may as well be a vertex with no edge."""
    if len(line.cells) > 1 or line.is_known or not line.names or line.row.is_numeric:
        return line.is_prose
    if line.cells[0].endswith(":") and line.names[0].endswith(":"):  # It has no neighbours.
        return False
    is_marked = SECTION_MARK.match(line.cells[0]) or line.stands_apart
    return bool(is_marked or line.is_prose or all(map(is_number, line.names)))


def titles(account: Account) -> Claim | None:
    lines = _top_lines(account) if account.may_have_titles and not account.heading else []
    count = len(list(takewhile(_is_title, lines)))
    return Claim(set_aside(account, count)) if count else None


def declared_heading(account: Account) -> Claim | None:
    """With --header, the first row below any titles is a heading or counts."""
    if not (account.may_have_titles and account.options.header) or len(account.rows) < 2:
        return None
    if account.first.counts and not column_names.numbers_its_columns(account.first.cells):
        return Claim(set_aside(account, 1))
    return Claim(_with_heading(account, 0))


def commented_heading(account: Account) -> Claim | None:
    """SNAP and BioGRID put their heading behind a #."""
    above = list(takewhile(lambda row: row.line < account.first.line, account.table.with_comments().rows()))
    if not above or above[-1].cell(0)[:1] not in ("#", "%"):
        return None
    cells, by_spaces = [above[-1].cells[0].lstrip("#% "), *above[-1].cells[1:]], account.table.by_spaces
    cells = cells[1:] if by_spaces and not cells[0] else cells
    fits = len(cells) == len(account.first.cells) or (not by_spaces and len(cells) > len(account.first.cells))
    if not fits or not (column_names.names_edges(list(cells)) or account.wanted & set(map(str.casefold, cells))):
        return None
    aside = {**account.aside, above[-1].line: "a heading"}
    return Claim(account.changed(heading=above[-1]._replace(cells=cells), aside=aside))


def _may_be_a_heading(account: Account) -> bool:
    is_open = account.may_have_titles and account.options.header is None and not account.heading
    return is_open and len(account.rows) > 1 and len(account.first.filled) > 1 and not account.stated_edges


def numbered_heading(account: Account) -> Claim | None:
    """pandas writes 0,1 above unnamed columns. If that edge comes again, it makes no difference."""
    cells = account.first.cells
    if not _may_be_a_heading(account) or cells != list(map(str, range(len(cells)))) or account.table.by_spaces:
        return None
    if account.comments.strip() or any(set(row.cells[:2]) == {"0", "1"} for row in account.rows[1:]):
        return None
    return Claim(set_aside(account, 1, "a heading"), POSSIBLE, "pandas writes such a heading")


def unknown_heading(account: Account) -> Claim | None:
    """A first row whose names come nowhere else needs to be of a series, such as n1 and n20, to be surely an edge."""
    names = [account.first.cell(column) for column in account.ends]
    if not _may_be_a_heading(account) or any(map(is_number, names)) or not account.listing.has_a_first_pair_apart:
        return None
    if re.compile(rb".*\s#\s").match(account.table.text, account.first.start):  # No heading has a remark.
        return None
    patterns = set(map(column_names.pattern_of, account.listing.names[2:1000])) - {None}
    is_usual = "".join(names).lower() in ("uv", "ij", "xy", "st")
    is_of_the_series = set(map(column_names.pattern_of, names)) <= patterns and not is_usual
    claim = Claim(
        set_aside(account, 1, "a heading"), FAINT if is_of_the_series else POSSIBLE, "its names come nowhere else"
    )
    return None if is_of_the_series and account.listing.rows < 3 else claim
