"""Shrinks an instance of independent set: by the standard rules, by a matching, and by solving small components."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from cpu_fallback.layout import EXCLUDED, KEPT, STRUCK, TAKEN
from cpu_fallback.proof_lines import CLASS, EXCHANGE, FOLD
from mclique_gpu.devices import cpu_kernels
from mclique_gpu.formats.proofs import ProofText
from mclique_gpu.graph.adjacency import Adjacency, Lists, spans
from mclique_gpu.problems.branch_and_bound import solve_briefly
from mclique_gpu.problems.prepared import PreparedInstance
from mclique_gpu.problems.proof_log import ProofLog

# These keep the whole in proportion to the graph's size, because no limit can cut it short.
_MOST_MEAN_DEGREE = 256
_EFFORT_PER_ENTRY = 50
_MATCHED_DEGREE, _MATCHING_ROUNDS, _MATCHING_EFFORT = 32, 3, 10**7
_SMALL_COMPONENT, _MOST_COMPONENTS, _STEPS_PER_VERTEX = 200, 2000, 1000

# By a rule's number: its line in a proof, and which of a letter, a weight, the vertex and the other one that has.
_LINE_OF_RULE = np.array([CLASS, CLASS, FOLD, CLASS, EXCHANGE])
_COLUMNS_OF_RULE = np.array([[1, 1, 1, 0], [1, 1, 1, 1], [1, 0, 1, 0], [1, 1, 1, 1], [1, 0, 1, 1]], bool)


class Matching(NamedTuple):
    """Half of these flows are a fractional matching."""

    pairs: np.ndarray  # a row for each: its receiver and its sender
    flows: np.ndarray

    def within(self, kept: np.ndarray, vertices: int) -> "Matching":
        numbers = np.full(vertices, -1)
        numbers[kept] = np.arange(len(kept))
        pairs = numbers[self.pairs]
        whole = (pairs >= 0).all(axis=1)
        return Matching(pairs[whole], self.flows[whole])

    def bound(self, weights: np.ndarray) -> int:
        """On an independent set: a cover of the edges weighs at least as much as a fractional matching."""
        return (2 * int(weights.sum()) - int(self.flows.sum())) // 2


class Shrunk(NamedTuple):
    graph: Adjacency
    weights: np.ndarray
    kept: np.ndarray  # each vertex's number in the larger graph
    undo: Callable[[np.ndarray], np.ndarray]  # extends an independent set of `graph`
    matching: Matching | None = None  # of `graph`

    @classmethod
    def not_at_all(cls, graph: Adjacency, weights: np.ndarray) -> "Shrunk":
        return cls(graph, weights, np.arange(graph.vertex_count), np.asarray)

    def then(self, later: "Shrunk") -> "Shrunk":
        return later._replace(kept=self.kept[later.kept], undo=lambda chosen: self.undo(later.undo(chosen)))


def kernelise(graph: Adjacency, weights: np.ndarray, by_matching: bool = True, log: ProofLog | None = None) -> Shrunk:
    if not graph.vertex_count or 2 * graph.edge_count > _MOST_MEAN_DEGREE * graph.vertex_count:
        return Shrunk.not_at_all(graph, weights)
    shrunk, matching = _by_rules(graph.as_lists(), weights, log), None

    def log_of_the_rest() -> ProofLog | None:
        return log and log.within(shrunk.kept)

    for rounds_left in range(_MATCHING_ROUNDS)[::-1]:
        left = shrunk.graph.as_lists()
        if (
            not by_matching
            or weights.dtype.hasobject
            or not 0 < 2 * left.edge_count <= _MATCHED_DEGREE * left.vertex_count
        ):
            break
        smaller, matching = _by_matching(left, shrunk.weights, log_of_the_rest())
        shrunk = shrunk.then(smaller)
        if len(smaller.kept) == left.vertex_count or not rounds_left:
            break
        shrunk, matching = shrunk.then(_by_rules(smaller.graph.as_lists(), smaller.weights, log_of_the_rest())), None
    last = _by_components(shrunk.graph.as_lists(), shrunk.weights, log_of_the_rest())
    return shrunk.then(last)._replace(matching=matching and matching.within(last.kept, len(shrunk.kept)))


def _by_matching(graph: Lists, weights: np.ndarray, log: ProofLog | None = None) -> tuple[Shrunk, Matching]:
    """Also a matching of the rest."""
    count, inflows, fates = (
        graph.vertex_count,
        np.zeros(len(graph.listed), np.int64),
        np.full(graph.vertex_count, KEPT, np.int8),
    )
    scratch = "queue", "roots", "senders", "receivers", "sender_marks", "receiver_marks"
    flow: dict[str, Any] = {name: np.zeros(count, np.int32) for name in scratch}
    flow |= {"supplies": weights.copy(), "demands": weights.copy(), "entries": np.zeros(count, np.int64)}
    flow |= {"vertices": count, "offsets": graph.offsets, "listed": graph.listed, "inflows": inflows, "fates": fates}
    flow |= {"sent": 0, "effort_left": _EFFORT_PER_ENTRY * (count + len(inflows)) + _MATCHING_EFFORT}
    cpu_kernels.run("preparation.matching.settle_by_matching", 4 * count, **flow)
    kept, taken = np.flatnonzero(fates == KEPT), np.flatnonzero(fates == TAKEN)
    entries = np.flatnonzero(inflows)
    receivers = np.searchsorted(graph.offsets, entries, side="right") - 1
    matching = Matching(np.column_stack([receivers, graph.listed[entries]]), inflows[entries])
    if log:
        to_struck = fates[receivers] == STRUCK
        _log_crowns(log, Matching(matching.pairs[to_struck], matching.flows[to_struck]), taken, weights)
    smaller = graph if len(kept) == count else graph.induced(kept)
    shrunk = Shrunk(smaller, weights[kept], kept, lambda left: np.concatenate([taken, kept[left]]))
    return shrunk, matching.within(kept, count)


def _log_crowns(log: ProofLog, to_struck: Matching, taken: np.ndarray, weights: np.ndarray) -> None:
    """The struck vertices receive all their weight from those that are taken, so these classes weigh as those do."""
    unsent = weights.copy()
    np.subtract.at(unsent, to_struck.pairs[:, 1], to_struck.flows)
    log.equal_classes(to_struck.flows, to_struck.pairs)
    spare = taken[unsent[taken] > 0]
    log.equal_classes(unsent[spare], spare[:, None])


def _log_rules(log: ProofLog, changes: np.ndarray, weights: np.ndarray) -> None:
    """`weights` has each vertex's as it went. All but a domination and a fold is a class of one or two vertices."""
    rules, vertices, others = changes[:, :3].T.astype(np.int64, order="C")
    unshared, excluded = weights.copy(), np.flatnonzero(rules == EXCLUDED)
    np.subtract.at(unshared, others[excluded], weights[vertices[excluded]])
    lines = np.column_stack([_LINE_OF_RULE[rules], unshared[vertices], log.names[vertices], log.names[others]])
    log.text.add(lines.ravel().compress(_COLUMNS_OF_RULE.take(rules, axis=0).ravel()))


def _by_rules(graph: Lists, weights: np.ndarray, log: ProofLog | None) -> Shrunk:
    count, entries = graph.vertex_count, len(graph.listed)
    pool = np.zeros(3 * entries + 1000, np.int32)  # Folded vertices get new lists at its end.
    pool[:entries] = graph.listed
    starts, lengths, weights = graph.offsets[:-1].copy(), graph.degrees.copy(), weights.copy()
    stands_for, changes = np.arange(count), np.zeros(4 * count, np.int32)
    logged = cpu_kernels.run(
        "preparation.kernelisation.shrink",
        vertices=count,
        pool=pool,
        starts=starts,
        lengths=lengths,
        degrees=graph.degrees.copy(),
        weights=weights,
        stands_for=stands_for,
        log=changes,
        explains=int(log is not None),
        pool_end=entries,
        pool_size=len(pool),
        effort_left=_EFFORT_PER_ENTRY * (count + entries),
        **{name: np.zeros(count, np.int64) for name in ("stamps", "waiting", "stack")},
        **dict.fromkeys(["top", "logged", "stamp"], 0),
    )
    if log:
        _log_rules(log, changes.reshape(-1, 4)[:logged], weights)
    alive = stands_for == np.arange(count)
    kept = np.flatnonzero(alive)

    def undo(left: np.ndarray) -> np.ndarray:
        chosen = np.zeros(count, np.int8)
        chosen[kept[left]] = 1
        cpu_kernels.run("preparation.kernelisation.undo", changes, int(logged), chosen)
        return np.flatnonzero(chosen)

    numbers = (np.cumsum(alive) - 1).astype(np.int32)
    return Shrunk(Lists(lengths[kept], numbers[pool[spans(starts[kept], lengths[kept])]]), weights[kept], kept, undo)


def _solved(component: Lists, weights: np.ndarray, logs: bool) -> tuple[np.ndarray | None, ProofText]:
    """Its heaviest independent set, if that is soon proven, and the proof."""
    prepared, text = PreparedInstance(component.as_matrix().complement(), weights), ProofText()
    log = ProofLog(text, prepared.numbers) if logs else None
    return solve_briefly(prepared, _STEPS_PER_VERTEX * len(weights), log), text


def _by_components(graph: Lists, weights: np.ndarray, log: ProofLog | None) -> Shrunk:
    """Together, the components would multiply each other's search trees."""
    count, labels = graph.vertex_count, np.full(graph.vertex_count, -1)
    cpu_kernels.run(
        "preparation.kernelisation.label_components", graph.offsets, graph.listed, labels, np.empty_like(labels), count
    )
    sizes, members = np.bincount(labels), np.argsort(labels, kind="stable")
    if len(sizes) < 2:
        return Shrunk.not_at_all(graph, weights)
    ends, sorted_graph = np.cumsum(sizes), graph.induced(members)
    solved: dict[tuple[object, ...], tuple[np.ndarray | None, ProofText]] = {}  # Copies of one component are common.
    taken, unsolved = [np.zeros(0, np.int64)], np.ones(count, bool)
    for first, end in np.column_stack([ends - sizes, ends])[sizes <= _SMALL_COMPONENT].tolist():
        own = members[first:end]
        degrees = sorted_graph.degrees[first:end]
        listed = sorted_graph.listed[sorted_graph.offsets[first] : sorted_graph.offsets[end]] - first
        key = degrees.tobytes(), listed.tobytes(), *weights[own].tolist()
        if key not in solved and len(solved) < _MOST_COMPONENTS:
            solved[key] = _solved(Lists(degrees, listed), weights[own], log is not None)
        best, own_proof = solved.get(key, (None, None))
        if best is not None:
            taken.append(own[best])
            unsolved[own] = False
            if log and own_proof:
                log.part(own, own_proof)
    kept, settled = np.flatnonzero(unsolved), np.concatenate(taken)
    return Shrunk(graph.induced(kept), weights[kept], kept, lambda left: np.concatenate([settled, kept[left]]))
