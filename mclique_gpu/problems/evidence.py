"""What a bound rests on, as the last lines of a proof. They are written only if a proof is wanted, at the run's end."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from mclique_gpu.formats import proofs
from mclique_gpu.formats.proofs import Mark, ProofText
from mclique_gpu.graph import bitsets
from mclique_gpu.graph.adjacency import Lists
from mclique_gpu.problems import bounds
from mclique_gpu.problems.codes.bounds import bound_of
from mclique_gpu.problems.colouring import Colouring
from mclique_gpu.problems.proof_log import ProofLog

if TYPE_CHECKING:
    from mclique_gpu.problems.prepared import PreparedInstance

Evidence = Callable[["PreparedInstance", ProofLog], None]


@dataclass
class Reductions:
    """Lines that were written aside. They begin with reductions, so no line of a search may come before them."""

    text: ProofText

    def __call__(self, _: PreparedInstance, log: ProofLog) -> None:
        log.text.add_text(self.text.waiting)


def by_cover(write: Callable[[ProofLog], None]) -> Evidence:
    """The cover is of the searched vertices, which must be all."""
    return lambda prepared, log: write(log.within(prepared.window))


def by_finished_roots(count: int, rest: Evidence | None = None) -> Evidence:
    """The first roots of the search that is under way are finished, and `rest` bounds the other vertices."""

    def write(prepared: PreparedInstance, log: ProofLog) -> None:
        log.end_search(count)
        if rest:
            rest(prepared, log)

    return write


def by_degeneracy(prepared: PreparedInstance, log: ProofLog) -> None:
    """No root needs a line, because its later neighbours are too light."""
    log.begin_search(prepared.peeling.order)
    log.end_search(len(prepared.weights))


def _within_the_window(prepared: PreparedInstance, log: ProofLog) -> ProofLog:
    """The vertices outside it come first in the degeneracy order, and have too few later neighbours."""
    if outside := len(prepared.weights) - len(prepared.window):
        log.begin_search(prepared.peeling.order[:outside])
        log.end_search(outside)
    return log.within(prepared.window)


def by_greedy_colouring(among: np.ndarray | None = None) -> Evidence:
    """The colouring is of the searched vertices that are flagged, or of all."""

    def write(prepared: PreparedInstance, log: ProofLog) -> None:
        count = len(prepared.weights)
        if not prepared.graph.edge_count:
            log.begin_last_cover()
            log.equal_classes(
                np.array([prepared.weights.max(initial=0)], prepared.weights.dtype), np.arange(count)[None]
            )
            return
        log = _within_the_window(prepared, log)
        leader_of = bounds.leader_of_each(prepared.searched, among)
        coloured = np.flatnonzero(leader_of >= 0)
        leaders, sizes = np.unique(leader_of[coloured], return_counts=True)
        members = coloured[np.argsort(leader_of[coloured], kind="stable")]
        log.begin_last_cover()
        log.classes(prepared.weights[prepared.window[leaders]], Lists(sizes, members))

    return write


def by_colouring(colouring: Colouring, denominator: int = 1, generators: np.ndarray | None = None) -> Evidence:
    """With generators, the classes need only cover each orbit on the whole."""

    def write(prepared: PreparedInstance, log: ProofLog) -> None:
        log = _within_the_window(prepared, log)
        if generators is not None:
            log.symmetries(generators)
        log.begin_last_cover(denominator)
        weights = np.array([prepared.score_of(weight) for weight in colouring.weights.tolist()], object)
        log.classes(weights, Lists(bitsets.row_sizes(colouring.classes), bitsets.columns_of(colouring.classes)))

    return write


def by_definition(prepared: PreparedInstance, log: ProofLog) -> None:
    """Such a proof names the family in place of the vertices, so all that was written goes."""
    assert prepared.rule
    log.text.go_back(Mark(0, b""))
    log.text.add_text(proofs.about_a_family(prepared.rule, bound_of(prepared.rule.space).lines()))


def by_matching(pairs: np.ndarray, flows: np.ndarray) -> Evidence:
    """Half of each flow is a weight on that pair."""

    def write(_: PreparedInstance, log: ProofLog) -> None:
        log.begin_last_cover(2)
        log.equal_classes(flows, pairs)

    return write
