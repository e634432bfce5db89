"""Shrinks an instance of independent set: by the standard rules, by a matching, and by solving small components."""

import math
from typing import Any

import numpy as np

from cpu_fallback.layout import EXCLUDED, KEPT, STRUCK, TAKEN
from cpu_fallback.proof_lines import CLASS, EXCHANGE, FOLD
from mclique_gpu.devices import clock, cpu_kernels
from mclique_gpu.graph.adjacency import Adjacency, Lists, spans
from mclique_gpu.problems import greedy
from mclique_gpu.problems.pieces import PieceLimits, component_labels, solved_pieces
from mclique_gpu.problems.proof_log import ProofLog
from mclique_gpu.problems.shrinking import Matching, Rules, Shrunk
from mclique_gpu.problems.struction import by_struction

# These keep the whole in proportion to the graph's size.
_MOST_MEAN_DEGREE = 256
_EFFORT_PER_ENTRY = 50
_MATCHED_DEGREE, _MATCHING_ROUNDS, _MATCHING_EFFORT = 32, 3, 10**7
_FEWEST_FOR_STRUCTION = 300
_VISITS = 2**16  # of an instalment of the basic rules
_COUNTERS = "top", "logged", "stamp", "pool_end", "effort_left", "cursor", "idle"
_LARGE, _NEARLY_HALF = 2**18, 0.45  # vertices, and the share of them in a greedy answer
_SMALL_COMPONENT, _MOST_WASTED_EFFORT = 200, 500_000

# By a rule's number: its line in a proof, and which of a letter, a weight, the vertex and the other one that has.
_LINE_OF_RULE = np.array([CLASS, CLASS, FOLD, CLASS, EXCHANGE])
_COLUMNS_OF_RULE = np.array([[1, 1, 1, 0], [1, 1, 1, 1], [1, 0, 1, 0], [1, 1, 1, 1], [1, 0, 1, 1]], bool)


def kernelise(graph: Adjacency, weights: np.ndarray, rules: Rules, log: ProofLog | None = None) -> Shrunk:
    if not graph.vertex_count or 2 * graph.edge_count > _MOST_MEAN_DEGREE * graph.vertex_count:
        return Shrunk.not_at_all(graph, weights)
    # With equal weights, the stronger rules find all that the basic ones would at vertices of higher degree.
    is_large_and_even = graph.vertex_count >= _LARGE and bool((weights == weights[0]).all())
    is_thrifty = rules >= Rules.STRUCTION and is_large_and_even
    shrunk = _by_rules(graph.as_lists(), weights, log, tries_all=not is_thrifty)
    if rules >= Rules.STRUCTION and _suits_the_struction(shrunk.graph, is_thrifty):
        if _seems_bipartite(shrunk.graph.as_lists()):  # A matching may settle all of it, which a struction would spoil.
            shrunk, is_thrifty = _with_matchings(shrunk, log, may_settle=True), False
        smaller = by_struction(shrunk.graph.as_lists(), shrunk.weights, log and log.within(shrunk.kept))
        shrunk = shrunk.then(smaller) if len(smaller.kept) < len(shrunk.kept) else shrunk
    if rules >= Rules.MATCHING and not shrunk.matching:
        shrunk = _with_matchings(shrunk, log, may_settle=not is_thrifty)
    limits = PieceLimits(_SMALL_COMPONENT, _MOST_WASTED_EFFORT if rules >= Rules.STRUCTION else math.inf)
    last = _by_components(shrunk.graph.as_lists(), shrunk.weights, limits, log and log.within(shrunk.kept))
    return shrunk.then(last)._replace(matching=shrunk.matching and shrunk.matching.within(last.kept, len(shrunk.kept)))


def _suits_the_struction(graph: Adjacency, is_needed: bool) -> bool:
    """It seldom applies at a high degree, and the exact search is as quick on a small graph."""
    is_sparse = 2 * graph.edge_count <= _MATCHED_DEGREE * graph.vertex_count
    return is_needed or (is_sparse and graph.vertex_count >= _FEWEST_FOR_STRUCTION)


def _seems_bipartite(graph: Lists) -> bool:
    return len(greedy.taken_in_order(graph, greedy.breadth_first(graph).order)) > _NEARLY_HALF * graph.vertex_count


def _with_matchings(shrunk: Shrunk, log: ProofLog | None, may_settle: bool) -> Shrunk:
    """Alternate matchings with the basic rules. What it returns has the last matching, if that still holds."""
    for rounds_left in range(_MATCHING_ROUNDS)[::-1]:
        left = shrunk.graph.as_lists()
        if shrunk.weights.dtype.hasobject or not 0 < 2 * left.edge_count <= _MATCHED_DEGREE * left.vertex_count:
            break
        smaller, matching = _by_matching(left, shrunk.weights, log and log.within(shrunk.kept), may_settle)
        shrunk = shrunk.then(smaller)
        if len(smaller.kept) == left.vertex_count or not rounds_left:
            return shrunk._replace(matching=matching)
        shrunk = shrunk.then(_by_rules(smaller.graph.as_lists(), smaller.weights, log and log.within(shrunk.kept)))
    return shrunk


def _by_matching(
    graph: Lists, weights: np.ndarray, log: ProofLog | None = None, may_settle: bool = True
) -> tuple[Shrunk, Matching]:
    """Shrink the graph, and also return a matching of the rest.

    Unless it `may_settle` vertices, that is a quick one, for its bound alone.
    """
    count, inflows, fates = (
        graph.vertex_count,
        np.zeros(len(graph.listed), np.int64),
        np.full(graph.vertex_count, KEPT, np.int8),
    )
    scratch = "queue", "roots", "senders", "receivers", "sender_marks", "receiver_marks"
    flow: dict[str, Any] = {name: np.zeros(count, np.int32) for name in scratch}
    flow |= {"supplies": weights.copy(), "demands": weights.copy(), "entries": np.zeros(count, np.int64)}
    flow |= {"vertices": count, "offsets": graph.offsets, "listed": graph.listed, "inflows": inflows, "fates": fates}
    flow |= {"sent": 0, "effort_left": 0}
    phase, effort_left = 0, (count + len(inflows)) * (_EFFORT_PER_ENTRY if may_settle else 1)
    effort_left += _MATCHING_EFFORT * may_settle
    while effort_left > 0:
        clock.heed_the_deadline()
        phase += 1
        effort = cpu_kernels.run("preparation.matching.send_more", phase, **flow)
        effort_left = effort_left - effort if effort >= 0 else 0
    if may_settle:
        cpu_kernels.run("preparation.matching.settle_by_matching", 4 * count, phase, **flow)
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


def _by_rules(graph: Lists, weights: np.ndarray, log: ProofLog | None, tries_all: bool = True) -> Shrunk:
    count, entries = graph.vertex_count, len(graph.listed)
    pool = np.zeros(3 * entries + 1000, np.int32)  # Folded vertices get new lists at its end.
    pool[:entries] = graph.listed
    starts, lengths, weights = graph.offsets[:-1].copy(), graph.degrees.copy(), weights.copy()
    stands_for, changes = np.arange(count), np.zeros(4 * count, np.int32)
    record: dict[str, Any] = {name: np.zeros(count, np.int64) for name in ("stamps", "waiting", "stack")}
    record |= {"vertices": count, "pool": pool, "pool_size": len(pool), "starts": starts, "lengths": lengths}
    record |= {"degrees": graph.degrees.copy(), "weights": weights, "stands_for": stands_for, "log": changes}
    record |= {"explains": int(log is not None), "tries_all": int(tries_all)}
    progress = dict.fromkeys(_COUNTERS, 0) | {"pool_end": entries, "effort_left": _EFFORT_PER_ENTRY * (count + entries)}
    counters, is_finished = np.zeros(len(_COUNTERS), np.int64), 0
    while not is_finished:
        clock.heed_the_deadline()
        is_finished = cpu_kernels.run("preparation.kernelisation.shrink", _VISITS, counters, **record, **progress)
        progress = dict(zip(_COUNTERS, counters.tolist(), strict=True))
    logged = progress["logged"]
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


def _by_components(graph: Lists, weights: np.ndarray, limits: PieceLimits, log: ProofLog | None) -> Shrunk:
    """Together, the components would multiply each other's search trees."""
    clock.heed_the_deadline()
    labels = component_labels(graph)
    if not labels.any():
        return Shrunk.not_at_all(graph, weights)
    taken, unsolved = [np.zeros(0, np.int64)], np.ones(graph.vertex_count, bool)
    for piece in solved_pieces(graph, weights, labels, limits, log is not None):
        if piece.best is not None:
            taken.append(piece.best)
            unsolved[piece.members] = False
            if log:
                log.part(piece.members, piece.proof)
    kept, settled = np.flatnonzero(unsolved), np.concatenate(taken)
    return Shrunk(graph.induced(kept), weights[kept], kept, lambda left: np.concatenate([settled, kept[left]]))
