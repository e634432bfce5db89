"""The signs that a table is no edge list at all. Each refuses it, or gives the cause for a doubt."""

import re
import unicodedata
from collections.abc import Callable

import numpy as np

from mclique_gpu.errors import InputError
from mclique_gpu.formats.tables import column_names
from mclique_gpu.formats.tables.account import Account, Column, Kind
from mclique_gpu.formats.tables.cells import FEWEST_FOR_A_TREND, Row, are_row_numbers, is_value
from mclique_gpu.formats.tables.listing import ListedRows

_LEAST_SHARED = 0.05  # of the names in the column that has fewer
_ADVICE = "quote names that have spaces, or use commas"


def require_a_table(account: Account) -> None:
    rows = account.rows
    if 2 * sum(bool(re.search(r"[\0-\10\16-\32]", "".join(row.cells))) for row in rows) > len(rows):
        raise InputError("it is not text, nor a binary format that is known")
    if drawn := next((row for row in rows if re.match("[\u2500-\u257f]", row.cell(0))), None):
        raise drawn.error("it is a drawing, and not a table")
    if all(len(row.filled) < 2 for row in rows) and not account.heading and account.format == "edges":
        raise account.first.error("not a graph in any known format, where an edge list has two vertices in a row")


def _ends(account: Account) -> tuple[Column, Column]:
    return account.profile[account.ends[0]], account.profile[account.ends[1]]


def _rest(account: Account) -> list[Column]:
    return account.profile[max(account.ends) + 1 :]


def _widths(account: Account) -> set[int]:
    return {len(row.cells) for row in account.rows if not account.table.is_open(row)} - {1}


def _has_more_words(account: Account, row: Row, is_ragged: bool) -> bool:
    cell, *later = row.cells[max(account.ends) + 1 :] or [""]
    has_late_braces = any(each.startswith("{") for each in later) and not cell.startswith("{")
    return (is_ragged and not is_value(cell) and cell not in account.missing) or (
        has_late_braces and not account.vouched
    )


def split_names(account: Account) -> None:
    """Where spaces split the cells, a row of more words can be a name with a space in it."""
    headed = len(account.heading.cells) if account.heading else len(account.profile)
    has_unheaded_words = any(column.kind is Kind.WORDS for column in account.profile[headed:])
    is_ragged = len(_widths(account)) > 1
    for row in account.rows if account.table.by_spaces else ():
        if has_unheaded_words and len(row.cells) > headed:
            raise row.error(f"this row has more words than the heading; {_ADVICE}")
        if _has_more_words(account, row, is_ragged):
            raise row.error(
                f"rows differ in their number of words, like prose; {_ADVICE}, or pass --format adjacency-list"
            )


def words_among_numbers(account: Account) -> None:
    listing = account.listing
    is_open = account.options.header is not False and account.table.stored
    if is_open and 0 < len(listing.worded) <= 2 and listing.rows >= FEWEST_FOR_A_TREND:
        raise listing.worded[0].error("words among numbered vertices; remove them, or make them names with --no-header")


def measurements(account: Account) -> str | None:
    """Even under a heading such as `from` and `to`, measurements are no vertices."""
    one, other = _ends(account)
    if account.options.format == "edges" or not {one.kind, other.kind} & {Kind.MEASURED, Kind.DATES}:
        return None
    if one.shared(other.names) < 0.5 and not account.vouched:
        raise account.refusal(f"columns {account.shown(*account.ends)} hold measurements, and not vertices")
    return "they look like measurements" if len(account.rows) > 3 or one.shared(other.names) < 0.5 else None


def remarks_in_names(account: Account) -> str | None:
    """A remark stands behind a comment's sign, or is the one name of many words."""
    names = [name for name in account.listing.names if isinstance(name, str)]
    marked = [name for name in names if " " in name and re.search(r"\s(#|//)\s*[^\W\d]", name)]
    wordy = [name for name in names if name.count(" ") > 1]
    found = marked or [name for name in wordy if len(wordy) == 1 and name.count(" ") > 3]
    return f"{found[0]!a:.40} could hold a remark" if found else None


def misspelt_names(account: Account) -> str | None:
    """Where one or two names differ from others only in their case or in a last point, those may be slips."""
    names = [name for name in account.listing.names if isinstance(name, str) and len(name) > 2]
    keys = [unicodedata.normalize("NFKC", name).casefold().rstrip(".") for name in names]
    if not 0 < len(names) - len(last := dict(zip(keys, names, strict=True))) <= 2:
        return None
    one, other = next((name, last[key]) for key, name in zip(keys, names, strict=True) if last[key] != name)
    return f"{one!a:.40} and {other!a:.40} could be one name"


def unlike_columns(account: Account) -> None:
    one, other = _ends(account)
    if one.kind is not other.kind and not one.names & other.names and len(_rest(account)) > 1:
        raise account.refusal("no two of its columns clearly hold the same vertices")


def ragged_numbers(account: Account) -> str | None:
    widths, first = _widths(account), account.profile[0]
    are_numbers = first.kind is Kind.WHOLE and all(column.kind in (Kind.WHOLE, Kind.EMPTY) for column in _rest(account))
    if len(widths) < 2 or not are_numbers or not (account.table.by_spaces or first.is_distinct):
        return None
    cause = f"its rows have from {min(widths)} to {max(widths)} cells"
    if max(widths) > max(account.ends) + 2:
        raise InputError(f"{cause}, which fits no format well; say which with --format adjacency-list, metis or edges")
    return f"{cause}, as with --format adjacency-list"


def further_words(account: Account) -> str | None:
    """Every other column must be something that an edge can have."""
    (one, other), by_spaces = _ends(account), account.table.by_spaces
    worded = [column for column in _rest(account) if column.kind is Kind.WORDS and not column.is_flag]
    has_vertices = any(column.shared(one.names | other.names) > 0.3 for column in worded)
    if worded and by_spaces and (has_vertices or not one.names & other.names):
        raise account.refusal(f"its rows have more words than an edge; {_ADVICE}")
    if has_vertices:
        raise account.refusal("more than two of its columns hold the same names")
    has_many = by_spaces and any(len(column.names) > max(len(column.cells) // 2, 1) for column in worded)
    return "another column has words too" if has_many or (worded and len(account.rows) == 1) else None


def further_numbers(account: Account) -> str | None:
    rows, count = account.rows, sum(column.kind in (Kind.WHOLE, Kind.MEASURED) for column in _rest(account))
    binary = [row for row in rows if len(row.cells) > 4 and set(row.cells[1:5]) <= {"0", "1"}]
    if 2 * len(binary) > len(rows) and max(account.ends) < 3:
        raise account.first.error("it looks like a matrix, but its rows and columns do not match")
    are_many = count > 2 or (count == 2 and (len(rows) == len(account.profile) or account.profile[0].is_distinct))
    is_doubtful = are_many and _ends(account)[0].kind is Kind.WHOLE and not account.has_named_columns
    return f"there are {count} more columns of numbers" if is_doubtful else None


def wide_row(account: Account) -> str | None:
    row = None if account.fans_out else account.listing.wide
    return row and f"line {row.line} has more cells than those above it"


def loops(account: Account) -> str | None:
    """A table of all pairs has a loop for each name, and many other rows."""
    pairs = account.pairs(account.ends)
    count = sum(one == other for one, other in pairs)
    return "many rows have the same in both" if count and (3 * count > 2 * len(pairs) or len(pairs) == 2) else None


def _is_one_series(listing: ListedRows) -> bool:
    if listing.names:
        patterns = set(map(column_names.pattern_of, listing.names[:1000]))
        return len(patterns) == 1 and None not in patterns
    least, most = listing.span
    uncounted = sum(piece.size for piece in listing.pieces[1:])  # Each of those ends may be a new vertex.
    return 0 <= least <= 2 and most < 2 * (listing.vertex_count + uncounted + 1)


def _share_names(listing: ListedRows) -> bool:
    """Of a very long list, a sample of each column is sought in the first piece."""
    ones, others = listing.pieces[0].T
    shares = (np.isin(np.unique(own[:4096]), rest) for own, rest in [(ones, others), (others, ones)])
    return any(each.sum() >= _LEAST_SHARED * len(each) for each in shares)


def traits(account: Account) -> str | None:
    """A table of things and their traits has each thing once, or has traits of another kind."""
    one, other = _ends(account)
    has_each_once = one.is_distinct and len(other.names) > 1 and account.value is None
    is_like_traits = has_each_once or one.kind is not other.kind or account.has_named_columns
    is_like_traits |= any(column.kind is Kind.WORDS for column in _rest(account))
    if not is_like_traits or len(account.rows) + account.has_named_columns < 2 or account.shares_names(account.ends):
        return None
    return None if _share_names(account.listing) or _is_one_series(account.listing) else "they share no names"


def numbered_rows(account: Account) -> str | None:
    one, other = _ends(account)
    is_a_path_or_star = one.cells[1:] == other.cells[:-1] or one.cells[:-1] == other.cells[1:] or len(other.names) == 1
    are_enough = len(account.rows) >= (3 if account.has_named_columns else FEWEST_FOR_A_TREND)
    return (
        "the first could number the rows"
        if are_enough and are_row_numbers(one.cells) and not is_a_path_or_star
        else None
    )


def unknown_numbers(account: Account) -> str | None:
    if not account.has_named_columns or _ends(account)[0].kind is not Kind.WHOLE:
        return None
    (one, other), pairs = _ends(account), account.pairs(account.ends)
    has_no_loop_by_design = len(pairs) > 3 * len(one.names | other.names) and all(len(set(each)) > 1 for each in pairs)
    if has_no_loop_by_design and one.shared(other.names) > 0.5:
        return None
    if not column_names.named_pair(list(map(account.title, account.ends)), column_names.WEAK_PAIRS):
        return "they could number different things"
    return "they could be measurements" if len(pairs) > 3 and not _is_one_series(account.listing) else None


def split_groups(account: Account) -> str | None:
    one, other = _ends(account)
    if sum(len(re.findall(r"[][(){}]", name)) % 2 for name in one.cells + other.cells) > len(account.rows) / 2:
        return "their names have open brackets"
    lists = (re.split(r"[;,|] ?", name.strip("[]'")) for name in other.names)
    return "the second has lists of names" if any(len(each) > 1 and set(each) <= one.names for each in lists) else None


def doubts_of(account: Account) -> list[str]:
    """Return the first doubt, if there is one. The more that is known of the table, the fewer signs count."""
    is_guess = not account.vouched and account.options.format is None
    is_plain = account.format == "edges" and not account.options.columns
    signs: list[Callable[[Account], str | None]] = [
        *([split_names, measurements] if is_plain else []),
        *([ragged_numbers, unlike_columns, further_numbers, further_words, wide_row] if is_plain and is_guess else []),
        words_among_numbers,
        *([remarks_in_names, misspelt_names] if not account.options.columns and not account.options.format else []),
        *([loops, traits, numbered_rows, unknown_numbers, split_groups] if is_guess else []),
    ]
    return [account.doubt(cause) for cause in filter(None, [sign(account) for sign in signs])][:1]
