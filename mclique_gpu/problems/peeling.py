"""A graph's degeneracy order, in which each vertex has few later neighbours."""

from typing import NamedTuple

import numpy as np

from mclique_gpu.devices import cpu_kernels, host
from mclique_gpu.graph import bitsets
from mclique_gpu.graph.adjacency import Adjacency, Complement, Lists, Matrix


class Peeling(NamedTuple):
    order: np.ndarray
    degeneracy: int  # the most later neighbours that any vertex has
    later: Lists | None  # those neighbours, unless the graph has a matrix


def peel(graph: Adjacency) -> Peeling:
    assert not isinstance(graph, Complement)
    count = graph.vertex_count
    if isinstance(graph, Matrix):
        rows, order = graph.rows.view(np.int64), np.empty(count, np.int64)
        keys = host.aligned_zeros((64 * rows.shape[1],), np.dtype(np.int64))
        return Peeling(
            order, cpu_kernels.run("preparation.peeling.peel_matrix", rows, rows.shape[1], count, keys, order), None
        )
    order = np.argsort(graph.degrees, kind="stable")
    starts = np.searchsorted(graph.degrees[order], np.arange(graph.degrees.max() + 1))
    entries = np.empty((count, 2), np.int32)
    entries[:, 0], entries[order, 1] = graph.degrees, np.arange(count)
    degeneracy = cpu_kernels.run(
        "preparation.peeling.peel_lists", graph.offsets, graph.listed, count, order, starts, entries
    )
    return Peeling(order, degeneracy, _later_neighbours(graph, entries[:, 1].copy()))


def in_order(graph: Adjacency, order: np.ndarray) -> Peeling:
    """Peel in any order, such as that of a checkpoint's proof."""
    assert not isinstance(graph, Complement)
    places = np.argsort(order).astype(np.int32)
    if isinstance(graph, Lists):
        later = _later_neighbours(graph, places)
        return Peeling(order, int(later.degrees.max()), later)
    counts = (
        (bitsets.unpack(graph.rows[strip], len(order)) & (places > places[strip, None])).sum(axis=1).max()
        for strip in bitsets.strips(len(order))
    )
    return Peeling(order, int(max(counts)), None)


def _later_neighbours(graph: Lists, places: np.ndarray) -> Lists:
    return graph.only(places[graph.listed] > places.repeat(graph.degrees))


def earlier_neighbours(graph: Adjacency, order: np.ndarray) -> Lists:
    places = np.argsort(order).astype(np.int32)
    if isinstance(graph, Matrix):
        rows = np.empty_like(graph.rows)
        for strip in bitsets.strips(len(order)):
            rows[strip] = graph.rows[strip] & bitsets.pack(places < places[strip, None])
        return Matrix(rows).as_lists()
    assert isinstance(graph, Lists)
    return graph.only(places[graph.listed] < places.repeat(graph.degrees))


def _later_counts(peeling: Peeling) -> np.ndarray:
    assert peeling.later is not None
    return peeling.later.degrees[peeling.order]


def innermost_clique(peeling: Peeling) -> np.ndarray:
    """Return what is left when a vertex of least degree is first adjacent to all the rest."""
    return peeling.order[np.argmax(_later_counts(peeling) == np.arange(len(peeling.order))[::-1]) :]


def core(peeling: Peeling, degree: int) -> np.ndarray:
    """Return the largest set in which every vertex has that many neighbours, the innermost last."""
    return peeling.order[np.argmax(_later_counts(peeling) >= degree) :]
