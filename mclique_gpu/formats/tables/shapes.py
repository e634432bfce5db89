"""The readings of a table as a matrix. They tell where its numbers lie among its counts and names."""

from dataclasses import replace

import numpy as np

from mclique_gpu.formats.tables import column_names
from mclique_gpu.formats.tables.account import CERTAIN, LIKELY, Account, Claim
from mclique_gpu.formats.tables.cells import MOST_TITLES, Row, ambiguous, are_row_numbers, is_number, value_in
from mclique_gpu.formats.tables.entries import MatrixShape, are_binary, folded, form_a_triangle

_MOST_ROWS = 2**16


def _claim(account: Account, shape: MatrixShape, doubt: str = "") -> Claim:
    above = [row for row in account.rows if row.line < shape.first.line]
    roles = {row.line: "counts" if row.counts else "a title" for row in above}
    roles |= {row.line: "a heading" for row in above[-1:] if shape.names}
    claimed = account.changed(format="matrix", shape=shape, aside={**account.aside, **roles})
    return Claim(claimed, LIKELY if doubt and not account.options.format else CERTAIN, doubt)


def _heads_edges(names: list[str] | None) -> bool:
    return column_names.named_pair(names or [], column_names.PAIRS) is not None


def _beside_names(account: Account, below: list[Row], size: int) -> MatrixShape:
    """Where a delimiter splits the cells, a lower triangle's rows just end in empty ones."""
    is_triangle = form_a_triangle(below, True) and (account.table.by_spaces or len(below[0].cells) > 2)
    is_padded = not all(all(row.cells) for row in below)
    return MatrixShape(below[0], size, named_rows=True, is_triangle=is_triangle and not is_padded)


def _numbers_on_both_sides(heading: Row, below: list[Row]) -> list[str] | None:
    """A symmetric matrix mirrors its first row too, but has a number in the corner, and not only 0 and 1 below."""
    size, names = max(len(row.cells) for row in below) - 1, heading.filled
    if heading.cells[0] and len(names) > size:
        names = names[1:] if len(names) == size + 1 and are_binary(below, True) else []
    is_mirrored = [row.cells[0] for row in below] == names[: len(below)]
    return names if is_mirrored and len(set(names)) == len(names) >= max(size, 3) else None


def _words_on_both_sides(account: Account, heading: Row, below: list[Row]) -> list[str] | None:
    size, starts = max(len(row.cells) for row in below) - 1, {folded(row.cells[0]) for row in below}
    has_corner = len(heading.cells) != size and folded(heading.cells[0]) not in starts
    has_corner |= not heading.cells[0] or len(heading.cells) == size + 1 == len(below) + 1
    names = heading.cells[has_corner:]
    known = len(starts.intersection(map(folded, names)))
    if not size or known < 2 or heading.cells[0].endswith(":") or all(map(is_number, heading.cells[: 2 - has_corner])):
        return None
    return names if 2 * min(known, sum(account.entries.are_numeric(row, True) for row in below)) > len(below) else None


def names_on_both_sides(account: Account) -> Claim | None:
    rows = account.rows if account.may_be("matrix") else []
    for place, heading in enumerate(rows[: min(MOST_TITLES, len(rows) - 2)]):
        below, is_numbered = rows[place + 1 :], heading.is_numeric
        if (
            names := _numbers_on_both_sides(heading, below)
            if is_numbered
            else _words_on_both_sides(account, heading, below)
        ):
            shape = replace(_beside_names(account, below, len(names)), names=names, matched=True)
            # pandas numbers the rows and the columns of a few edges with values, too.
            if not is_numbered or len(names) > 4 or are_binary(below, True) or account.entries.are_symmetric(shape):
                return _claim(account, shape)
        if account.table.has_heading or _heads_edges(heading.cells):
            break
    return None


def _first_entries(account: Account, named: bool) -> int:
    """Return the place of the first row after which all have entries. A frame's first row is its heading."""
    others = (place for place, row in enumerate(account.rows) if not account.entries.are_numeric(row, named))
    return max(max(others, default=-1) + 1, bool(account.table.has_heading))


def _first_named_row(account: Account) -> int:
    """A lone cell above is a title if it is wordy, and a count if it counts the rest, as in PHYLIP."""
    rows, first = account.rows, _first_entries(account, True)
    first = max([first, *(place + 1 for place, row in enumerate(rows) if not row.cells[0])])
    if first < len(rows) - 1 and len(rows[first].cells) == 1:
        is_count = rows[first].cells[0] == str(account.table.count_from(rows[first + 1], _MOST_ROWS))
        return first + (is_count or len(rows[first].cells[0].split()) > 2)
    return first


def _could_name_rows(starts: list[str]) -> bool:
    return len(set(starts)) == len(starts) and not any(is_number(name) and value_in(name) % 1 for name in starts)


def named_rows(account: Account) -> Claim | None:
    """Any heading has other names than the rows, so only symmetry shows a matrix."""
    rows = account.rows
    if not account.may_be("matrix") or (first := _first_named_row(account)) >= min(MOST_TITLES, len(rows) - 1):
        return None
    below, heading = rows[first:], rows[first - 1].cells if first else []
    if not _could_name_rows([row.cells[0] for row in below]) or _heads_edges(heading):
        return None
    size = account.table.count_from(below[0], _MOST_ROWS)
    names = next((each for each in (heading, heading[1:]) if len(each) == size and all(each)), None)
    return _symmetric_beside_names(account, below, size, names)


def _symmetric_beside_names(account: Account, below: list[Row], size: int, names: list[str] | None) -> Claim | None:
    starts, shape = [row.cells[0] for row in below], _beside_names(account, below, size)
    may_lack_a_diagonal = (bool(names) and size > 2) or form_a_triangle(below, True)
    is_named = not column_names.names_edges(list(names)) if names else not any(map(is_number, starts))
    if size < (2 if is_named else 3):
        return None
    if not 0 <= size - account.entries.width(below, True) <= may_lack_a_diagonal or not account.entries.are_symmetric(
        shape
    ):
        return None
    if not names or column_names.numbers_its_columns(names):
        return _claim(account, shape)
    if are_row_numbers(starts):
        return _claim(account, replace(shape, names=names))
    return _claim(account, shape, "its rows and columns have different names, and the rows' were taken")


def _could_be_variances(rows: list[list[float]]) -> bool:
    """No entry of a lower triangle of covariances or kinships passes the mean of its two diagonal entries."""
    return all(entry**2 <= row[-1] * rows[place][-1] for row in rows for place, entry in enumerate(row))


def bare_triangle(account: Account) -> Claim | None:
    rows, entries = account.rows, account.entries
    if not account.may_be("matrix") or not form_a_triangle(rows, False) or _first_entries(account, False):
        return None
    count, is_lower = account.table.count_from(rows[0], _MOST_ROWS), len(rows[0].cells) == 1
    numbers = [list(map(float, entries.of(row))) for row in rows]
    if list(map(len, numbers)) != [len(row.cells) for row in rows] or not (is_lower or len(numbers[0]) == count):
        return None
    return _triangle(account, numbers, count, is_lower)


def _triangle(account: Account, numbers: list[list[float]], count: int, is_lower: bool) -> Claim | None:
    rows, diagonal = account.rows, {str(row[-1 if is_lower else 0]) for row in numbers}
    if len(diagonal) == 1 and not (diagonal == {"1.0"} and are_binary(rows, False)):
        return _claim(account, MatrixShape(rows[0], count, is_triangle=True))
    if is_lower and all(row.counts for row in rows) and account.profile[0].is_distinct:
        return None  # They could be lists of neighbours.
    is_sure = is_lower and not all(row.counts for row in rows) and not _could_be_variances(numbers)
    shape = MatrixShape(rows[0], count + 1, is_triangle=True, skipped=int(is_lower))
    return _claim(account, shape, "" if is_sure else "it was taken for one triangle with no diagonal")


def _below_counts(account: Account, first: int, size: int) -> int:
    rows = account.rows
    for _ in range(2):
        if first < len(rows) - 1 and (counts := rows[first].counts) and len(counts) <= 2 and len(counts) < size:
            first += counts[0] == size or (len(account.entries.of(rows[first])) == 1 and counts[0] > 1)
    return first


def _is_numbered_heading(account: Account, top: Row, below: list[Row], size: int) -> bool:
    if size < 3 or not below or not top.counts or len(set(top.cells)) < size:
        return False
    if account.table.count_from(top, size + 2) == size + 1 and account.entries.are_symmetric(
        MatrixShape(below[0], size)
    ):
        return True
    return are_row_numbers(top.cells) and (len(below) >= size > 3 or are_binary(below[:1], False))


def _bare_shape(account: Account, first: int) -> MatrixShape:
    """Its columns may have names."""
    rows, size = account.rows, account.entries.width(account.rows[first:])
    if account.table.has_heading is None:
        first = _below_counts(account, first, size)
        first += _is_numbered_heading(account, rows[first], rows[first + 1 :], size)
    names = rows[first - 1].cells if first else []
    fits = len(names) == size or len(names) == size + 1 == account.table.count_from(rows[first], size + 2)
    return (
        MatrixShape(rows[first], len(names), names)
        if fits and len(set(names)) == len(names)
        else MatrixShape(rows[first], size)
    )


def _is_square_of_values(account: Account, shape: MatrixShape, values: np.ndarray, count: int) -> bool:
    """Bare rows could as well be edges with further columns."""
    size, corner = shape.size, values[: shape.size, : len(values)]
    if count > size or len(corner) < 3:
        return False
    is_symmetric, is_hollow = account.entries.are_symmetric(shape), not corner.diagonal().any()
    if count < size:  # It may be cut off.
        return is_hollow and bool((corner == corner.T).all())
    is_small = size < 4 and not shape.names if is_symmetric else is_hollow and size < 8
    if is_small and not (values[:, :2] % 1).any():
        cause = "it could be a weighted matrix, or edges with further columns"
        raise ambiguous(cause, "--format matrix", "--format edges")
    return is_symmetric or is_hollow


def _is_pair_of_vertices(shape: MatrixShape, values: np.ndarray) -> bool:
    """Two rows of two numbers need names or fractions to be a matrix."""
    is_named = shape.names and not are_row_numbers(shape.names) and not column_names.names_edges(list(shape.names))
    return bool((is_named and np.isin(values, (0, 1)).all()) or (values % 1).any())


def _is_convincing(account: Account, shape: MatrixShape) -> bool:
    size, entries, rows = shape.size, account.entries, account.rows[account.rows.index(shape.first) :]
    sample, count = list(map(entries.of, rows)), account.table.count_from(shape.first, size + 1)
    if set(map(len, sample[:-1] or sample)) != {size}:
        could_be_lists = all(row.counts and len(set(row.cells)) == len(row.cells) for row in rows)
        return count == size > 2 and not (account.table.by_spaces or could_be_lists) and entries.are_symmetric(shape)
    whole_rows = sample if len(sample[-1]) == size else sample[:-1]
    values = np.nan_to_num(np.array(whole_rows, float), posinf=0, neginf=0)
    if size == 2:
        return count == 2 and entries.are_symmetric(shape) and _is_pair_of_vertices(shape, values)
    if np.isin(values, (0, 1)).all():
        return len(sample) > 1 or size > 3
    return _is_square_of_values(account, shape, values, count)


def bare_rows(account: Account) -> Claim | None:
    if not account.may_be("matrix") or (first := _first_entries(account, False)) >= min(len(account.rows), MOST_TITLES):
        return None
    shape = _bare_shape(account, first)
    is_convincing = (
        shape.size > 1
        and not _heads_edges(shape.names)
        and not account.options.format
        and _is_convincing(account, shape)
    )
    return _claim(account, shape) if is_convincing or account.options.format else None
