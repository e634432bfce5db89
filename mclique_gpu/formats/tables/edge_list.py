"""One edge in each row, or a vertex and its neighbours, with named or numbered vertices."""

import re
from collections.abc import Hashable, Sequence

import numpy as np

from mclique_gpu.errors import InputError
from mclique_gpu.formats.assembling import Reading, assemble
from mclique_gpu.formats.options import ReadingOptions
from mclique_gpu.formats.tables import evidence
from mclique_gpu.formats.tables.cells import ambiguous
from mclique_gpu.formats.tables.columns import layout_of
from mclique_gpu.formats.tables.layout import Layout
from mclique_gpu.formats.tables.listing import FEWEST_FOR_A_TREND, Listing, listing_of
from mclique_gpu.formats.tables.table import Table
from mclique_gpu.formats.values import Sieve
from mclique_gpu.graph.adjacency import collect, require_size

_MOST_SIDE = 10**7


def _span(pieces: list[np.ndarray]) -> tuple[int, int]:
    filled = [piece for piece in pieces if piece.size] or [np.ones(1, np.int64)]
    return min(int(piece.min()) for piece in filled), max(int(piece.max()) for piece in filled)


def _take_counts_in_first_row(layout: Layout, listing: Listing) -> list[int]:
    """The first pair may be the counts of vertices and edges."""
    first, pieces = layout.first, listing.pieces
    vertices, edges = pieces[0][0].tolist()
    rest = [pieces[0][1:], *pieces[1:]]
    rows, (least, most) = listing.rows - 1, _span(rest)
    if first.counts != [vertices, edges] or not rows or least < 0 or most > vertices - (least == 0):
        return []
    if edges == rows and edges <= vertices and rows < 2 * FEWEST_FOR_A_TREND:
        raise ambiguous(
            f"line {first.line} could be an edge, or the counts of vertices and edges", "--header", "--no-header"
        )
    # A second number that is well above every vertex is no vertex, even where it is no right count either.
    if edges != rows and not (
        edges > vertices + 1 and rows >= FEWEST_FOR_A_TREND and len(np.unique(rest[0])) > most // 4
    ):
        return []
    pieces[0], values = rest[0], listing.values[0]
    listing.values[0] = None if values is None else values[1:]
    said = listing.remarks if edges == rows > vertices or edges != rows else listing.doubts
    said.append(f"line {first.line} was read as the counts of vertices and edges (--no-header makes it an edge)")
    return [vertices, edges]


def _renumber(listing: Listing) -> Sequence[Hashable]:
    """The vertices in rising order, with no gaps."""
    everything = [*listing.pieces, np.array(listing.alone, np.int64)]
    least, most = _span(everything)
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


def _number_two_sides(listing: Listing, comments: bytes) -> Sequence[Hashable]:
    """In KONECT's bipartite files each side counts from 1. A comment may give the edges and the sides' sizes."""
    stated = re.search(rb"(?m)^%\s*\d+\s+(\d{1,9})\s+(\d{1,9})\s*$", comments)
    sizes = [
        max(_span([piece[:, side] for piece in listing.pieces])[1], int(stated[side + 1]) if stated else 0)
        for side in (0, 1)
    ]
    if _span(listing.pieces)[0] < 1 or max(sizes) > _MOST_SIDE:
        raise InputError(f"each side of a bipartite file must count from 1 to at most {_MOST_SIDE:,}")
    listing.pieces = [piece + np.array([-1, sizes[0] - 1]) for piece in listing.pieces]
    listing.remarks.append(
        "it is bipartite, so its first column's vertices are named L1 and on, and the second's R1 and on"
    )
    return tuple(f"{side}{number}" for side, size in zip("LR", sizes, strict=True) for number in range(1, size + 1))


def _number_by_count(layout: Layout, listing: Listing, counts: list[int]) -> Sequence[Hashable] | None:
    """All the vertices that were counted above the data, if the data fits."""
    least, most = _span([*listing.pieces, np.array(listing.alone, np.int64)])
    lone = layout.top.lone_counts
    if counts and least >= 0 and most <= counts[0] - (least == 0):
        require_size(counts[0])
        if len(lone) == len(counts) == 1 and counts[0] > most + 2:
            listing.doubts.append(
                f"line {lone[0].line} was read as the count of vertices (--no-header makes it a vertex)"
            )
        labels = range(min(least, 1), counts[0] + min(least, 1))
        listing.pieces = [piece - labels.start for piece in listing.pieces]
        return labels
    if lone and counts[-1] != listing.rows:
        listing.alone += counts
        listing.remarks.append(f"{len(lone):,} rows at the top name only one vertex")
        counts.clear()
    return None


def read(table: Table, options: ReadingOptions) -> Reading:
    layout = layout_of(table, options)
    listing, comments, counts = (
        listing_of(table, layout, options),
        table.comments_above(layout.first),
        layout.top.counts,
    )
    if not listing.rows and not listing.alone:
        raise InputError("it lists no edges")
    if listing.labels is not None:
        labels = listing.labels
    elif re.match(rb"\s*% *bip\b", comments):
        labels, layout.vouched = _number_two_sides(listing, comments), True
    else:
        may_count = options.header is None and table.has_heading is None and not counts and not layout.top.heading
        if may_count and layout.columns == (0, 1) and len(listing.pieces[0]) and not layout.fans_out:
            counts = _take_counts_in_first_row(layout, listing)
        labels = _number_by_count(layout, listing, counts) or _renumber(listing)
    layout.vouched |= len(counts) > 1 or re.search(rb"(?i)[#%] *(sym|asym|(un)?directed|nodes:)", comments) is not None
    remarks, doubts = evidence.first_row_apart(layout, listing.pieces, labels, options)
    signs = evidence.doubts_of(layout, [piece for piece in listing.pieces if len(piece)], labels)
    sieve, stated = Sieve(options), re.search(rb"(?i)nodes: *\d+[\s,;]+edges: *(\d{1,18})", comments)
    found = collect(len(labels), (sieve.pairs(listing.pieces.pop(), listing.values.pop()) for _ in listing.values[:]))
    if layout.fans_out or not table.stored:  # They may list each edge from both its ends.
        found = found._replace(listed=found.loops + found.adjacency.edge_count)
    claimed = counts[-1] if len(counts) > 1 else int(stated[1]) if stated else None
    graph = assemble(
        found,
        labels,
        claimed=None if sieve.active else claimed,
        arcs=re.search(rb"(?i)[#%] *(directed|asym)\b", comments) is not None,
        remarks=remarks + listing.remarks,
        doubts=layout.top.doubts + layout.doubts + listing.doubts + (signs or doubts) + sieve.doubts(found.adjacency),
        cut=listing.cut,
    )
    return Reading(graph, layout.format)
