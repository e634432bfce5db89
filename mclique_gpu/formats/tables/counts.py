"""The readings of the counts of vertices and edges that a file states."""

import re
from itertools import takewhile

from mclique_gpu.formats.tables.account import CERTAIN, LIKELY, POSSIBLE, Account, Claim, Evidence, Kind
from mclique_gpu.formats.tables.cells import FEWEST_FOR_A_TREND, ambiguous
from mclique_gpu.formats.tables.listing import ListedRows
from mclique_gpu.formats.tables.margins import set_aside
from mclique_gpu.formats.tables.table import SAMPLE_ROWS

_VERTICES, _EDGES, _COUNT = "(?:nodes|vertices)", "(?:edges|links|arcs)", r"\d{1,18}\b"
_STATEMENTS = [
    rf"{_VERTICES}\W+(?P<vertices>{_COUNT})\W+{_EDGES}\W+(?P<edges>{_COUNT})",  # as SNAP has it
    rf"\b(?P<vertices>{_COUNT}) {_VERTICES}\W+(and )?(?P<edges>{_COUNT}) {_EDGES}",
    rf"\bn *[:=] *(?P<vertices>{_COUNT})\W+m *[:=] *(?P<edges>{_COUNT})",
    rf"^%\s*(?P<edges>{_COUNT})[ \t]+(?P<vertices>{_COUNT})[ \t]+(?P=vertices)\s*$",  # as KONECT has it
    rf"{_VERTICES} *[:=] *(?P<vertices>{_COUNT})(?![.,]\d)",
]


def in_a_comment(account: Account) -> Claim | None:
    """A comment may also just say that the rows are edges."""
    matches = (re.search(pattern, account.comments, re.IGNORECASE | re.MULTILINE) for pattern in _STATEMENTS)
    if match := next(filter(None, matches), None):
        stated = {f"stated_{name}": int(count) for name, count in match.groupdict().items()}
        return Claim(account.changed(vouched=True, **stated))
    is_vouched = re.search(r"(?i)[#%] *(sym|asym|bip|(un)?directed)\b", account.comments)
    return Claim(account.changed(vouched=True)) if is_vouched else None


def _is_open(account: Account) -> bool:
    return account.may_have_titles and account.options.header is None and not account.heading and len(account.rows) > 1


def _are_named(account: Account) -> bool:
    return all(column.kind is Kind.WORDS and not any(map(str.isdigit, column.names)) for column in account.profile[:2])


def on_lines_of_their_own(account: Account) -> Claim | None:
    """The count of vertices, that of edges or both stand alone at the top. Or they are vertices with no edge."""
    lone = list(takewhile(lambda row: len(row.counts or ()) == 1, account.rows[:2]))
    if not (lone and _is_open(account) and any(len(row.filled) > 1 for row in account.rows)):
        return None
    claimed, (vertices, *edges) = set_aside(account, len(lone)), [int(row.filled[0]) for row in lone]
    listing = claimed.listing
    if listing.fits(vertices):
        is_doubtful = not edges and vertices > listing.span[1] + 2
        return Claim(claimed, LIKELY if is_doubtful else CERTAIN, "it could be a vertex, and not the count of vertices")
    if not edges and vertices == listing.rows:
        return Claim(claimed.changed(stated_vertices=None, stated_edges=vertices))
    return Claim(claimed) if _are_named(claimed) or edges == [listing.rows] else None


def _evidence_of_a_pair(vertices: int, edges: int, listing: ListedRows, line: int) -> Evidence | None:
    """A second number that is well above every vertex is no vertex, even where it is no right count either."""
    rows, most = listing.rows, listing.span[1]
    if not listing.fits(vertices):
        is_swapped = vertices == rows > most and listing.fits(edges)
        return POSSIBLE if is_swapped or (edges == rows > 2 and not listing.has(edges)) else None
    if edges == rows <= vertices and rows < 2 * FEWEST_FOR_A_TREND:
        raise ambiguous(f"line {line} could be an edge, or the counts of vertices and edges", "--header", "--no-header")
    if edges == rows:
        return CERTAIN if edges > vertices else LIKELY
    if edges > vertices + 1 and listing.vertex_count > most // 4:
        return CERTAIN if rows >= FEWEST_FOR_A_TREND else POSSIBLE
    return None


def _could_count(account: Account, counts: list[int]) -> bool:
    """This spares a large table a second reading."""
    is_whole = len(counts) == 2 or (len(counts) == 3 and counts[0] == counts[1])
    numbers = [int(cell) for row in account.rows[1:] for cell in row.cells[:2] if cell.isdecimal() and len(cell) < 19]
    return is_whole and (len(account.rows) < SAMPLE_ROWS or (counts[0] >= max(numbers, default=0) and counts[-1] > 99))


def on_one_line(account: Account) -> Claim | None:
    counts = account.first.counts
    if not (_is_open(account) and counts and _could_count(account, counts)):
        return None
    claimed = set_aside(account, 1).changed(vouched=True)
    if _are_named(claimed):
        return Claim(claimed)
    is_narrower = all(len(row.cells) > len(counts) for row in claimed.rows)
    if is_narrower or len(counts) == 3:
        is_right = counts[-1] == claimed.listing.rows and (is_narrower or claimed.listing.fits(counts[0]))
        if is_right:
            return Claim(claimed, CERTAIN if is_narrower else LIKELY, "it could be a loop")
        return Claim(claimed, POSSIBLE, "it could be counts") if is_narrower else None
    evidence = _evidence_of_a_pair(counts[0], counts[1], claimed.listing, account.first.line)
    return evidence and Claim(
        claimed, evidence, "it could be counts" if evidence is POSSIBLE else "it could be an edge"
    )


def of_the_rows(account: Account) -> Claim | None:
    """In a table that is no graph, a lone number above wider rows can only count them."""
    is_lone = len(account.first.counts or ()) == 1 and all(len(row.filled) > 1 for row in account.rows[1:])
    return Claim(set_aside(account, 1)) if is_lone and account.rows[1:] and not account.heading else None
