"""Cuts a graph into pieces, and solves the small ones exactly. Each is solved as if it had no conflict with another."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mclique_gpu.devices import clock, cpu_kernels
from mclique_gpu.formats.proofs import ProofText
from mclique_gpu.graph.adjacency import Lists
from mclique_gpu.problems.branch_and_bound import solve_briefly
from mclique_gpu.problems.prepared import PreparedInstance
from mclique_gpu.problems.proof_log import ProofLog

_MOST_DISTINCT, _EFFORT_PER_VERTEX = 2000, 1000
_SETUP_EFFORT = 8000  # Python's share of solving one piece


class PieceLimits(NamedTuple):
    vertices: int  # of a piece
    wasted_effort: float  # Beyond this, each failure halves those vertices.


class Piece(NamedTuple):
    members: np.ndarray
    best: np.ndarray | None  # its heaviest independent set, if that was soon proven
    proof: ProofText
    effort: int


def component_labels(graph: Lists) -> np.ndarray:
    labels = np.full(graph.vertex_count, -1)
    arrays = graph.offsets, graph.listed, labels, np.empty_like(labels)
    cpu_kernels.run("preparation.kernelisation.label_components", *arrays, len(labels))
    return labels


def _solved(conflicts: Lists, weights: np.ndarray, logs: bool) -> Piece:
    prepared, text = PreparedInstance(conflicts.as_matrix().complement(), weights), ProofText()
    log = ProofLog(text, prepared.numbers) if logs else None
    best, effort = solve_briefly(prepared, _EFFORT_PER_VERTEX * len(weights), log)
    return Piece(prepared.numbers, best, text, effort + _SETUP_EFFORT)


def solved_pieces(
    graph: Lists, weights: np.ndarray, labels: np.ndarray, limits: PieceLimits, logs: bool
) -> Iterator[Piece]:
    """Yield the pieces that it tries, in the order of their labels. Copies of one cost no more effort."""
    sizes, most_vertices, wasted_effort = np.bincount(labels), limits.vertices, 0
    small = np.flatnonzero(sizes[labels] <= most_vertices)
    small = small[np.argsort(labels[small], kind="stable")]
    inner, own_labels = graph.induced(small), labels[small]
    inner = inner.only(own_labels[inner.listed] == own_labels.repeat(inner.degrees))
    firsts = np.flatnonzero(np.diff(own_labels, prepend=-1))
    solved: dict[tuple[object, ...], Piece] = {}
    for first, size in zip(firsts.tolist(), sizes[own_labels[firsts]].tolist(), strict=True):
        clock.heed_the_deadline()
        members, degrees = small[first : first + size], inner.degrees[first : first + size]
        listed = inner.listed[inner.offsets[first] : inner.offsets[first + size]] - first
        key = degrees.tobytes(), listed.tobytes(), *weights[members].tolist()
        if key not in solved and (len(solved) == _MOST_DISTINCT or size > most_vertices):
            continue
        piece = solved.get(key) or _solved(Lists(degrees, listed), weights[members], logs)
        solved[key] = piece._replace(effort=0)
        if piece.best is not None:
            yield piece._replace(members=members, best=members[piece.best])
            continue
        wasted_effort += piece.effort
        if wasted_effort > limits.wasted_effort:
            most_vertices = min(most_vertices, size // 2)
        yield piece._replace(members=members)
