"""The readings of rows that list a vertex's neighbours, and of two rows that list all the ends."""

import re

import numpy as np

from mclique_gpu.errors import InputError
from mclique_gpu.formats.tables.account import CERTAIN, LIKELY, POSSIBLE, Account, Claim
from mclique_gpu.formats.tables.cells import Row, is_number, owner_of, whole_numbers
from mclique_gpu.formats.tables.grid import Grid
from mclique_gpu.formats.tables.table import Table

_RELATION = re.compile(r"(?i)<?-{1,2}>?|=>|p[pdrm]|rc|cr|gl|mp|interacts[ _-]?with")


def _as_lists(account: Account, format: str = "adjacency-list") -> Account:
    return account.changed(format=format, ends=(0, 2 if format == "sif" else 1), fans_out=True, vouched=True)


def _with_table(account: Account, table: Table, **fields: object) -> Account:
    return account.changed(table=table, rows=table.sample(), **fields)


def as_two_rows(account: Account, ends: np.ndarray) -> Claim:
    claimed = _with_table(account, Grid(list(ends), stored=True, headless=True), format="two-rows", vouched=True)
    if account.options.format or not (
        ends.shape[1] == 3 or np.isin(ends, (0, 1)).all() or 2 * (ends[0] == ends[1]).mean() > 1
    ):
        return Claim(claimed)
    return Claim(
        claimed, POSSIBLE if ends.shape[1] == 3 and account.table.text else LIKELY, "its two rows could be either"
    )


def two_rows(account: Account) -> Claim | None:
    """pandas may have put an index beside them and a heading above."""
    rows = account.rows
    is_numbered = len(rows) == 3 and rows[0].filled == list(map(str, range(len(rows[0].filled))))
    if (
        not account.may_be("two-rows")
        or len(rows) != 2 + is_numbered
        or (account.table.has_heading and not is_numbered)
    ):
        return None
    one, other = (row.cells[is_numbered and not rows[0].cells[0] :] for row in rows[-2:])
    ends = whole_numbers(one + other) if len(one) == len(other) >= 3 + is_numbered else None
    return None if ends is None else as_two_rows(account, ends.reshape(2, -1))


def _by_place(rows: list[Row], first: int) -> dict[str, list[str]] | None:
    """Return the lists by their rows' numbers, if those that are there are mutual."""
    lists = {str(row.line - rows[0].line + first): row.filled for row in rows}
    are_simple = all(len({owner, *others}) == len(others) + 1 for owner, others in lists.items())
    return lists if are_simple and _are_mutual(lists) else None


def _are_mutual(lists: dict[str, list[str]]) -> bool:
    sets = {owner: set(others) for owner, others in lists.items()}
    return all(owner in sets.get(other, [owner]) for owner, others in lists.items() for other in others)


def neighbours_by_place(account: Account) -> Claim | None:
    """Each row lists the neighbours of the vertex with its number, and each edge is in two rows."""
    rows = account.rows
    if not account.may_be("adjacency-list") or len(rows) < 3 or not all(row.counts for row in rows):
        return None
    for first in (0, 1) if {len(row.cells) for row in rows} != {2} else ():
        lists = _by_place(rows, first) and _by_place(list(account.table.rows()), first)
        if lists and lists.keys() == {other for others in lists.values() for other in others}:
            owners = map(str, range(first, max(map(int, lists)) + 1))
            table = Grid.of_rows([[owner, *lists.get(owner, ())] for owner in owners], stored=True, headless=True)
            return Claim(_as_lists(_with_table(account, table)))
    return None


def declared_lists(account: Account) -> Claim | None:
    """The user says so, or NetworkX's mark does, or a colon after each row's first name."""
    format, rows = account.options.format, account.rows
    if format in ("adjacency-list", "sif"):
        return Claim(_as_lists(account, format).changed(fills_down=True))
    if not format and re.search("(?m)^# GMT ", account.comments):
        if not _is_closed(account):
            cause = "it is NetworkX's adjacency list, but cut off, or its names hold its delimiter"
            raise InputError(f"{cause}; --format adjacency-list reads it as it is")
        return Claim(_as_lists(account))
    if format or not all(row.cells[0].endswith(":") for row in rows):
        return None
    is_sure = set(map(owner_of, rows)) & {cell for row in rows for cell in row.cells[1:]}
    return Claim(_as_lists(account), CERTAIN if is_sure else LIKELY, "no neighbour has a row of its own")


def _is_closed(account: Account) -> bool:
    """Every neighbour has a row of its own, and only one."""
    owners, others = set[str](), set[str]()
    for row in account.table.rows(account.first.start):
        if owner_of(row) in owners or len(set(row.filled[1:])) < len(row.filled[1:]):
            return False
        owners.add(owner_of(row))
        others.update(row.filled[1:])
    return others <= owners


def _further_cells(account: Account, start: int) -> list[str]:
    return [cell for row in account.rows for cell in row.cells[start:] if cell not in account.missing]


def closed_lists(account: Account) -> Claim | None:
    rows = account.rows
    if account.options.format or not _further_cells(account, 2) or not account.profile[0].is_distinct:
        return None
    is_ragged = len({len(row.cells) for row in rows}) > 1
    is_sure = (is_ragged or _are_mutual({row.cells[0]: row.cells[1:] for row in rows})) and _is_closed(account)
    return Claim(_as_lists(account)) if is_sure else None


def _has_further_names(account: Account, names: set[str], further: list[str]) -> bool:
    """Most cells after the second are names that stand in the first two columns too."""
    known = [cell for cell in further if cell in names or cell == account.rows[-1].cells[-1]]
    are_alike = account.profile[0].kind is account.profile[1].kind
    return are_alike and not names.isdisjoint(further) and 2 * len(known) >= len(further)


def ragged_lists(account: Account) -> Claim | None:
    rows, further = account.rows, _further_cells(account, 2)
    names, widths = account.profile[0].names | account.profile[1].names, {len(row.cells) for row in rows}
    are_numbers, by_spaces = all(map(is_number, further)), account.table.by_spaces
    if account.options.format or len(widths) < 2 or not _has_further_names(account, names, further):
        return None
    if are_numbers != all(map(is_number, names)) or (by_spaces and not (are_numbers and max(widths) > 3)):
        return None
    if account.profile[0].is_distinct and rows[2:] and not are_numbers:
        return Claim(_as_lists(account))
    is_likely = account.profile[0].is_distinct or not are_numbers
    return Claim(_as_lists(account), LIKELY, "its further cells could be values or remarks") if is_likely else None


def _has_relations(account: Account, linked: list[Row]) -> bool:
    """Its second column has a few words that are no vertices."""
    relations, targets = {row.cells[1] for row in linked}, set(_further_cells(account, 2))
    sources = {row.cells[0] for row in linked}
    if "" in relations or any(map(is_number, relations)) or relations & (sources | targets):
        return False
    if any(cell.startswith("{") for cell in targets) or all(row.cells[0] == row.cell(2) for row in linked):
        return False
    return all(map(_RELATION.fullmatch, relations)) or bool(
        sources & targets and len(relations) <= max(len(linked) // 2, 1)
    )


def sif(account: Account) -> Claim | None:
    """Cytoscape's rows have a source, a relation and one or more targets."""
    linked = [row for row in account.rows if len(row.cells) > 1]
    widths = {len(row.cells) for row in linked[:-1] or linked}
    if account.options.format or min(widths, default=0) < 3 or not _has_relations(account, linked):
        return None
    further, is_numbered = set(_further_cells(account, 3)), all(is_number(row.cells[0]) for row in linked)
    several = _as_lists(account, "sif").changed(vouched=all(_RELATION.fullmatch(row.cells[1]) for row in linked))
    single = several.changed(format="edges" if further else "sif", fans_out=False)
    if any(is_number(cell) != is_numbered for cell in further) or not further:
        return Claim(single.changed(format="sif"))
    return _with_further_targets(several, single, further, is_numbered)


def _with_further_targets(several: Account, single: Account, further: set[str], is_numbered: bool) -> Claim:
    widths = {len(row.cells) for row in several.rows} - {1}
    if len(widths) == 1 and further.isdisjoint(several.profile[0].names | several.profile[2].names):
        return Claim(single, LIKELY, "its further cells could be targets too", several)
    return Claim(
        several, LIKELY if is_numbered and len(widths) == 1 else CERTAIN, "its fourth column could hold values", single
    )
