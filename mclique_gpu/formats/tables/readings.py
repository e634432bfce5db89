"""The named readings of a table, in order. Each answers one question, and the first that is taken settles it."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from mclique_gpu.formats.options import ReadingOptions
from mclique_gpu.formats.tables import columns, counts, headings, margins, neighbours, shapes
from mclique_gpu.formats.tables.account import CERTAIN, FAINT, POSSIBLE, Account, Claim
from mclique_gpu.formats.tables.cells import missing_words
from mclique_gpu.formats.tables.headings import heading_by
from mclique_gpu.formats.tables.table import Table


class Reading(NamedTuple):
    question: str
    name: str
    find: Callable[[Account], Claim | None]
    example: str  # of a text for which it is taken or named, with / between the lines


READINGS = [
    Reading("comments", "names like comments", margins.names_like_comments, "#gpu,#cuda/#cuda,numba"),
    Reading("footer", "footer", margins.footer, "a,b/b,c/(2 rows)"),
    Reading("shape", "named matrix", shapes.names_on_both_sides, ",a,b/a,,x/b,x,"),
    Reading("shape", "matrix with named rows", shapes.named_rows, "3/a 0 1 2/b 1 0 3/c 2 3 0"),
    Reading("shape", "triangle", shapes.bare_triangle, "0/1 0/1 1 0"),
    Reading("shape", "bare matrix", shapes.bare_rows, "0 1 1/1 0 0/1 0 0"),
    Reading("shape", "two rows", neighbours.two_rows, "0 0 1 2/1 2 2 3"),
    Reading("shape", "neighbours by place", neighbours.neighbours_by_place, "1 2 3/0 2/0 1/0"),
    Reading("heading", "own heading", headings.own_heading, "a data frame"),
    Reading("heading", "wanted heading", heading_by(headings.has_the_wanted_names), "p,q/a,b --columns p,q"),
    Reading("heading", "underlined heading", heading_by(headings.is_underlined), "who|whom/----+----/a|b/b|c"),
    Reading("heading", "heading from pandas", heading_by(headings.is_from_pandas), ",0,1/0,a,b/1,b,c"),
    Reading("heading", "heading over numbers", heading_by(headings.is_over_numbers), "p,q,r/a,b,1/b,c,2"),
    Reading("heading", "known heading", heading_by(headings.has_known_names), "from,to/a,b"),
    Reading("titles", "titles", margins.titles, "My old friends/a,b/b,c"),
    Reading("heading", "declared heading", headings.declared_heading, "p,q/a,b --header"),
    Reading("heading", "commented heading", headings.commented_heading, "# from to/a b"),
    Reading("statement", "counts in a comment", counts.in_a_comment, "# Nodes: 4 Edges: 1/0 1"),
    Reading("counts", "lone counts", counts.on_lines_of_their_own, "4/1 2/2 3"),
    Reading("counts", "line of counts", counts.on_one_line, "3 2/a b/b c"),
    Reading("index", "row names", columns.unheaded_row_names, "from to/5 a b/8 b c"),
    Reading("ends", "chosen columns", columns.chosen, "a,x,b/b,y,c --columns 1,3"),
    Reading("index", "headed index", columns.headed_index, "id,from,to/7,a,b"),
    Reading("ends", "headed columns", columns.named_by_the_heading, "year,from,to/1999,a,b"),
    Reading("ends", "hinted columns", columns.hinted_by_the_heading, "node,neighbour/1,2/1,3"),
    Reading("ends", "declared lists", neighbours.declared_lists, "a: b, c/b: c"),
    Reading("ends", "SIF", neighbours.sif, "a pp b/b pp c"),
    Reading("ends", "closed lists", neighbours.closed_lists, "a b c/b c/c"),
    Reading("ends", "ragged lists", neighbours.ragged_lists, "a,b,c/b,c"),
    Reading("ends", "index", columns.unheaded_index, "e1,a,b/e2,b,c/e3,a,c"),
    Reading("ends", "only two alike", columns.only_two_alike, "0.5,a,b/0.7,b,c"),
    Reading("blanks", "blanks that repeat", columns.blanks_that_repeat, "a,b,1/,c,2/b,c,3"),
    Reading("values", "values", columns.values, "a,b,1/b,c,2"),
    Reading("heading", "numbered heading", headings.numbered_heading, "0,1/1,2/2,3"),
    Reading("heading", "unknown heading", headings.unknown_heading, "Gast,Freund/Ann,Bo/Bo,Cy"),
]
OF_THE_MARGINS = [each for each in READINGS[:-2] if each.question in ("footer", "heading", "titles")]
OF_NUMBER_LISTS = [*OF_THE_MARGINS, Reading("counts", "count of rows", counts.of_the_rows, "2/a 7/b 9")]


def weighed(account: Account, claim: Claim, name: str) -> Account:
    """Return the account that stands. Unless the claim is certain, it has a doubt that names both."""
    is_taken = claim.evidence not in (FAINT, POSSIBLE)
    taken, other = (claim.account, claim.rival or account) if is_taken else (account, claim.account)
    if claim.evidence is not CERTAIN:
        (taken.remarks if claim.evidence is FAINT else taken.doubts).append(taken.doubt(claim.cause, other))
    taken.readings.append(name)
    return taken


def account_of(table: Table, options: ReadingOptions, readings: Sequence[Reading] = READINGS) -> Account:
    rows, settled = table.sample(), set[str]()
    account = Account(table, options, missing_words(options, rows), rows)
    for reading in readings:
        is_open = reading.question not in settled and (account.rows or reading.question == "comments")
        if is_open and not account.shape and (claim := reading.find(account)):
            account = weighed(account, claim, reading.name)
            settled.update([reading.question] if account is claim.account else [])
    return account
