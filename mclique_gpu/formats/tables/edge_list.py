"""The graph of a table that has one edge in each row, or a vertex and its neighbours."""

import re
from collections.abc import Hashable, Sequence

import numpy as np

from mclique_gpu.errors import InputError
from mclique_gpu.formats.assembling import assemble
from mclique_gpu.formats.tables import objections
from mclique_gpu.formats.tables.account import Account
from mclique_gpu.formats.tables.listing import ListedRows
from mclique_gpu.formats.values import Sieve
from mclique_gpu.graph import Graph
from mclique_gpu.graph.adjacency import collect, require_size

_MOST_SIDE = 10**7


def _renumber(listing: ListedRows) -> Sequence[Hashable]:
    """Return the vertices in rising order, and give the pairs their places there."""
    everything, (least, most) = listing.numbers, listing.span
    if most - least > 4 * sum(piece.size for piece in everything):
        labels = np.unique(np.concatenate([piece.ravel() for piece in everything]))
        listing.pieces = [np.searchsorted(labels, piece) for piece in listing.pieces]
        return tuple(labels.tolist())
    present = np.zeros(most - least + 1, bool)
    for piece in everything:
        piece -= least
        present[piece] = True
    if present.all():
        return range(least, most + 1)
    numbers = np.cumsum(present, dtype=np.int32) - 1
    listing.pieces = [numbers[piece] for piece in listing.pieces]
    return tuple((np.flatnonzero(present) + least).tolist())


def _number_two_sides(listing: ListedRows, comments: str) -> Sequence[Hashable]:
    """In KONECT's bipartite files each side counts from 1. A comment may give the edges and the sides' sizes."""
    stated = re.findall(r"(?m)^%\s*\d+\s+(\d{1,9})\s+(\d{1,9})\s*$", comments)
    sizes = np.max([*(piece.max(axis=0, initial=1) for piece in listing.pieces), *np.array(stated[:1], int)], axis=0)
    if listing.span[0] < 1 or max(sizes) > _MOST_SIDE:
        raise InputError(f"each side of a bipartite file must count from 1 to at most {_MOST_SIDE:,}")
    listing.pieces = [piece + np.array([-1, sizes[0] - 1]) for piece in listing.pieces]
    listing.remarks.append(
        "it is bipartite, so its first column's vertices are named L1 and on, and the second's R1 and on"
    )
    return tuple(f"{side}{number}" for side, size in zip("LR", sizes, strict=True) for number in range(1, size + 1))


def _labels(account: Account, listing: ListedRows) -> Sequence[Hashable]:
    """If the numbers fit the count that the file states, all the vertices that it counts are kept."""
    stated = account.stated_vertices
    if not listing.names and re.match(r"\s*% *bip\b", account.comments):
        return _number_two_sides(listing, account.comments)
    if stated is None or not listing.fits(stated):
        return listing.names or _renumber(listing)
    require_size(stated)
    first = min(listing.span[0], 1)
    for piece in listing.pieces:
        piece -= first
    return range(first, first + stated)


def read(account: Account) -> Graph:
    objections.require_a_table(account)
    doubts = [*account.doubts, *objections.doubts_of(account), *account.listing.doubts]
    listing, sieve, mutual = account.listing, Sieve(account.options), account.options.mutual
    if not listing.rows and not listing.alone:
        raise InputError("it lists no edges")
    labels = _labels(account, listing)
    pieces = (sieve.pairs(listing.pieces.pop(), listing.values.pop()) for _ in listing.values[:])
    found = collect(len(labels), pieces, mutual)
    if account.fans_out or not account.table.stored:  # They may list each edge from both its ends.
        found = found._replace(listed=found.loops + found.adjacency.edge_count)
    return assemble(
        found,
        labels,
        claimed=None if sieve.active else account.stated_edges,
        claimed_vertices=None if "bip" in account.comments else account.stated_vertices,
        arcs=re.search(r"(?i)[#%] *(directed|asym)\b", account.comments) is not None,
        remarks=account.remarks + listing.remarks,
        doubts=doubts + sieve.doubts(found.adjacency),
        cut=listing.cut,
    )
