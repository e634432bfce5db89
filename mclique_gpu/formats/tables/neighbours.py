"""Tables whose rows list a vertex's neighbours: adjacency lists, and Cytoscape's SIF with a relation between."""

import re
from typing import NamedTuple

from mclique_gpu.errors import InputError
from mclique_gpu.formats.tables.cells import Row, is_number
from mclique_gpu.formats.tables.headings import Top
from mclique_gpu.formats.tables.table import Table

_RELATION = re.compile(r"(?i)<?-{1,2}>?|=>|p[pdrm]|rc|cr|gl|mp|interacts[ _-]?with")


class Found(NamedTuple):
    format: str
    fans_out: bool  # Rows may have several neighbours.
    certain: bool
    doubts: list[str]


def owner_of(row: Row) -> str:
    return row.cells[0].removesuffix(":")


def _is_closed(table: Table, top: Top) -> bool:
    """Whether every neighbour has a row of its own, and only one."""
    owners, others = set[str](), set[str]()
    for row in table.rows_from(top.data[0], top.hashtags):
        if owner_of(row) in owners or len(set(row.filled[1:])) < len(row.filled[1:]):
            return False
        owners.add(owner_of(row))
        others.update(row.filled[1:])
    return others <= owners


def _is_mutual(data: list[Row]) -> bool:
    lists = {row.cells[0]: set(row.cells[1:]) for row in data}
    return all(owner in lists.get(other, [owner]) for owner, others in lists.items() for other in others)


def _adjacency_list(table: Table, top: Top, missing: frozenset[str]) -> Found | None:
    data = top.data
    further = [cell for row in data for cell in row.cells[2:] if cell not in missing]
    names = {cell for row in data for cell in (owner_of(row), row.cell(1))}
    if re.search(rb"(?m)^# GMT ", table.comments_above(data[0])):  # NetworkX's mark
        if not _is_closed(table, top):
            raise InputError(
                "it is NetworkX's adjacency list, but cut off, or its names hold its delimiter; "
                "--format adjacency-list reads it as it is"
            )
        return Found("adjacency-list", True, True, [])
    distinct, ragged = len({owner_of(row) for row in data}) == len(data), len({len(row.cells) for row in data}) > 1
    if all(row.cells[0].endswith(":") for row in data) and {row.cell(1) for row in data} & set(map(owner_of, data)):
        return Found("adjacency-list", True, True, [])
    if not further or any(cell.startswith("{") for cell in further):
        return None
    if distinct and (ragged or _is_mutual(data)) and _is_closed(table, top):
        return Found("adjacency-list", True, True, [])
    known = sum(cell in names or cell == data[-1].cells[-1] for cell in further) / len(further)
    if not (ragged and known >= 0.5 and any(cell in names for cell in further)):
        return None
    worded = not all(map(is_number, further))
    if table.by_spaces and (worded or not distinct or max(len(row.cells) for row in data) < 4):
        return None
    if not worded and (not distinct or not all(map(is_number, names - {""}))):
        return None
    doubt = (
        "it was read as an adjacency list, with each vertex before its neighbours (--format adjacency-list confirms it)"
    )
    return Found("adjacency-list", True, True, [doubt] * (not distinct or not worded))


def _sif(data: list[Row]) -> Found | None:
    linked = [row for row in data if len(row.cells) > 1]
    if not linked or any(len(row.cells) < 3 for row in linked if row is not data[-1]) or len(linked[0].cells) < 3:
        return None
    relations, sources = {row.cells[1] for row in linked}, {row.cells[0] for row in linked}
    targets, further = {row.cell(2) for row in linked}, {cell for row in linked for cell in row.cells[3:]}
    if "" in relations or any(map(is_number, relations)) or relations & (sources | targets | further):
        return None
    if any(cell.startswith("{") for cell in targets | further) or all(row.cells[0] == row.cell(2) for row in linked):
        return None
    known = all(map(_RELATION.fullmatch, relations))
    if not known and not (sources & (targets | further) and len(relations) <= max(len(linked) // 2, 1)):
        return None
    numbered, ragged = all(map(is_number, sources)), len({len(row.cells) for row in linked}) > 1
    alike = all(is_number(cell) == numbered for cell in further)
    if further and alike and not (ragged or further & (sources | targets)):
        return Found(
            "sif", False, known, ["its rows were read as SIF with one target (--format sif makes all words targets)"]
        )
    doubts = ["its fourth column was read as further targets (--columns 1,3 leaves it out)"] * (
        bool(further) and numbered and alike and not ragged
    )
    return Found("sif", alike, known, doubts)


def recognised(table: Table, top: Top, wanted: str | None, missing: frozenset[str]) -> Found | None:
    if wanted:
        return Found(wanted, True, True, []) if wanted != "edges" else None
    return _sif(top.data) or _adjacency_list(table, top, missing)
