"""The readings that take a row for the names of the columns."""

import re
from collections.abc import Callable
from itertools import takewhile

from mclique_gpu.formats.tables import column_names
from mclique_gpu.formats.tables.account import CERTAIN, FAINT, LIKELY, POSSIBLE, Account, Claim, Evidence
from mclique_gpu.formats.tables.cells import (
    FEWEST_FOR_A_TREND,
    ambiguous,
    is_number,
    is_value,
)
from mclique_gpu.formats.tables.column_names import forms_of
from mclique_gpu.formats.tables.margins import Line, set_aside, top_lines

_REMARKED = re.compile(rb".*\s#\s")


def _with_heading(account: Account, place: int) -> Account:
    """A row that does not fit the columns is only a title."""
    line = top_lines(account)[place]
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
        for place, line in enumerate(top_lines(account) if account.may_have_titles else []):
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
    if not account.table.has_heading:
        return None
    return Claim(set_aside(account, 1, "a heading").changed(heading=account.first))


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
    """A first row whose names come nowhere else may be a heading. That is unlikely in a series such as n1 and n20."""
    names = [account.first.cell(column) for column in account.ends]
    if not _may_be_a_heading(account) or any(map(is_number, names)) or not account.listing.has_a_first_pair_apart:
        return None
    if _REMARKED.match(account.table.text, account.first.start):  # No heading has a remark.
        return None
    patterns = set(map(column_names.pattern_of, account.listing.names[2:1000])) - {None}
    is_usual = "".join(names).lower() in ("uv", "ij", "xy", "st")
    is_of_the_series = set(map(column_names.pattern_of, names)) <= patterns and not is_usual
    if is_of_the_series and account.listing.rows < 3:
        return None
    evidence = FAINT if is_of_the_series else POSSIBLE
    return Claim(set_aside(account, 1, "a heading"), evidence, "its names come nowhere else")
