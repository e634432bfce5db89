"""The stronger rules of kernelisation: the struction, and unconfined vertices."""

from typing import Any

import numpy as np

from cpu_fallback import layout
from mclique_gpu.devices import clock, cpu_kernels
from mclique_gpu.graph.adjacency import Lists, spans
from mclique_gpu.problems.proof_log import ProofLog
from mclique_gpu.problems.shrinking import Shrunk

_MOST_DEGREE = 64  # of a centre's neighbours. A hub's list would be copied for each rival.
_GROWTH = 8  # edges that may come for each vertex that goes
_NEIGHBOUR_LIMITS = 3, 4, 6, 10, layout.MOST_NEIGHBOURS  # Centres of low degree go first, since they add fewest edges.
_EFFORT_PER_ENTRY, _SPARE_EFFORT, _INSTALMENT = 20, 10**8, 2**21
_SIFTED_AT_ONCE = 2**18
_HISTORY = "tally", "centres", "rival_starts", "member_starts", "members"
_BY_NEIGHBOUR = "around", "fitting", "chosen", "candidates", "rivals", "gains"


def _extended(first: np.ndarray, length: int, kind: type) -> np.ndarray:
    array: np.ndarray = np.zeros(length, kind)
    array[: len(first)] = first
    return array


def _changing_graph(graph: Lists, weights: np.ndarray, log: ProofLog | None) -> dict[str, Any]:
    """Return the kernel's record. A new vertex gets a new number, and the *place* of one that went."""
    count, entries = graph.vertex_count, len(graph.listed)
    capacity, pool_size = 3 * count + 4 * layout.STRUCTION_ROOM, 2 * entries + min(16 * entries, 2**25) + 10_000
    tally = np.zeros(1, layout.CHANGES)
    tally["vertices"], tally["pool_end"], tally["total_weight"] = count, entries, weights.sum()
    return {
        "tally": tally,
        "capacity": capacity,
        "pool": _extended(graph.listed, pool_size, np.int32),
        "pool_size": pool_size,
        "starts": _extended(graph.offsets[:-1], capacity, np.int64),
        **{name: _extended(graph.degrees, capacity, np.int32) for name in ("degrees", "lengths", "rooms")},
        "weights": _extended(weights, capacity, np.int64),
        "weighted": int((weights != weights[0]).any()),
        "places": _extended(np.arange(count), capacity, np.int32),
        "changed": np.zeros(capacity, np.int8),
        **{name: np.zeros(capacity, np.int64) for name in ("stamps", "displaced", "member_starts")},
        "centres": np.zeros(count, np.int32),
        "rival_starts": _extended(np.array([count]), count + 1, np.int64),
        "members": np.zeros(2 * capacity, np.int32),
        **{name: np.zeros(layout.MOST_NEIGHBOURS + 1, np.int64) for name in _BY_NEIGHBOUR},
        "chain": np.zeros(2 * layout.MOST_ASSUMED, np.int64),
        "outer": np.zeros(layout.MOST_NEIGHBOURS * _MOST_DEGREE, np.int64),
        "explains": int(log is not None),
        "lines": np.zeros(capacity if log else 0, np.int64),
        "proof_names": np.ascontiguousarray(log.names if log else (), np.int64),
        "most_degree": _MOST_DEGREE,
        "growth": _GROWTH,
    }


def _make_a_pass(record: dict[str, Any], most_neighbours: int, most_effort: int, log: ProofLog | None) -> bool:
    """Try the rules on all changed vertices. Returns False if the effort or the room has run out."""
    tally, vertex = record["tally"][0], 0
    while vertex < tally["vertices"]:
        clock.heed_the_deadline()
        limits = {"most_neighbours": most_neighbours, "effort_limit": min(tally["effort"] + _INSTALMENT, most_effort)}
        reached = cpu_kernels.run("preparation.struction.reduce", vertex, **record | limits)
        if log:
            log.text.add(record["lines"][: tally["explained"]])
            tally["explained"] = 0
        if reached == vertex:
            return False
        vertex = reached
    return True


def _worth_trying(graph: Lists, weights: np.ndarray) -> np.ndarray:
    """Return a flag for each vertex. Sifting them takes a tenth as long as trying the rules."""
    flags, lists = np.ones(graph.vertex_count, np.int8), {"offsets": graph.offsets, "listed": graph.listed}
    for first in range(0, len(flags), _SIFTED_AT_ONCE) if (weights == weights[0]).all() else ():
        clock.heed_the_deadline()
        end = min(first + _SIFTED_AT_ONCE, len(flags))
        cpu_kernels.run("preparation.greedy.flag_reducible", flags, first, end, **lists)
    return flags


def _reduce(record: dict[str, Any], most_effort: int, log: ProofLog | None) -> None:
    tally, earlier_limit = record["tally"][0], _NEIGHBOUR_LIMITS[0]
    for limit in _NEIGHBOUR_LIMITS:
        degrees, weights, changed = (record[name][: tally["vertices"]] for name in ("degrees", "weights", "changed"))
        changed |= (
            (degrees > earlier_limit) & (degrees <= limit) & (record["stamps"][: len(changed)] > 0)
        )  # tried before
        while changed[weights > 0].any():
            if not _make_a_pass(record, limit, most_effort, log):
                return
            weights, changed = (record[name][: tally["vertices"]] for name in ("weights", "changed"))
        earlier_limit = limit


def by_struction(graph: Lists, weights: np.ndarray, log: ProofLog | None) -> Shrunk:
    count = graph.vertex_count
    if not count or weights.dtype.hasobject or weights.sum() > layout.MOST_TOTAL_WEIGHT // 2:
        return Shrunk.not_at_all(graph, weights)
    if not (flags := _worth_trying(graph, weights)).any():
        return Shrunk.not_at_all(graph, weights)
    record = _changing_graph(graph, weights, log)
    record["changed"][:count] = flags
    _reduce(record, _EFFORT_PER_ENTRY * (count + len(graph.listed)) + _SPARE_EFFORT, log)
    tally = record["tally"][0]
    if not tally["changes"]:
        return Shrunk.not_at_all(graph, weights)
    left = np.flatnonzero(record["weights"][: tally["vertices"]])
    left = left[np.argsort(record["places"][left])]
    numbers = np.full(tally["vertices"], -1, np.int32)
    numbers[left] = np.arange(len(left))
    lengths = record["lengths"][left].astype(np.int64)
    untidy = Lists(lengths, numbers[record["pool"][spans(record["starts"][left], lengths)]])
    history = {name: record[name] for name in _HISTORY}

    def undo(independent: np.ndarray) -> np.ndarray:
        chosen = np.zeros(len(numbers), np.int8)
        chosen[left[independent]] = 1
        cpu_kernels.run("preparation.struction.undo", chosen, **history)
        return np.flatnonzero(chosen[:count])

    places = record["places"][left].astype(np.int64)
    return Shrunk(untidy.only(untidy.listed >= 0), record["weights"][left], places, undo)
