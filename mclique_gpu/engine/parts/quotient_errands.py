"""The errands of the search among symmetric cliques: on quotients, and on the graph itself."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from cpu_fallback.layout import FORCE_AND_REPAIR, TABU_WALK
from mclique_gpu.algorithms import portfolio, quotients, repair_on_lists
from mclique_gpu.algorithms.plan import Sizing
from mclique_gpu.devices import Epoch
from mclique_gpu.engine.errands import Errand
from mclique_gpu.engine.replicas import Job
from mclique_gpu.engine.streams import streams_of
from mclique_gpu.graph.adjacency import Complement, Lists
from mclique_gpu.problems.prepared import Searched
from mclique_gpu.problems.symmetry.pairs import Pairs
from mclique_gpu.problems.symmetry.quotients import Quotient, completed


class QuotientErrands(NamedTuple):
    errands: list[Errand]
    cliques: Callable[[], list[np.ndarray]]  # once those are done: each quotient's best, as flags of its vertices


def on_matrices(
    found: Sequence[Quotient], starts: Sequence[np.ndarray], width: int, steps: int, seed: int
) -> QuotientErrands:
    """Each quotient has `width` replicas, which make so many steps from its flagged vertices."""
    streams = streams_of(seed, len(found) * width).reshape(-1, width)
    errands = [
        Errand(Job(Searched(quotient.graph, quotient.weights, True), quotients.plan(start, width)), steps, own)
        for quotient, start, own in zip(found, starts, streams, strict=True)
    ]
    return QuotientErrands(errands, lambda: [errand.best_clique() for errand in errands])


def on_lists(
    found: Sequence[Quotient], starts: Sequence[np.ndarray], width: int, steps: int, seed: int
) -> QuotientErrands:
    """Quotients as lists become the components of one graph, since that search never loses in a component."""
    ends = np.cumsum(list(map(len, starts)))
    graphs: list[Any] = [quotient.graph for quotient in found]
    lists = [graph.non_neighbours for graph in graphs]
    listed = [each.listed + (end - each.vertex_count) for each, end in zip(lists, ends.tolist(), strict=True)]
    joined = Complement(Lists(np.concatenate([each.degrees for each in lists]), np.concatenate(listed)))
    weights = np.concatenate([quotient.weights for quotient in found])
    order = np.argsort(joined.non_neighbours.degrees, kind="stable")
    start = np.zeros(len(weights), bool)
    start[completed(Pairs(joined), np.flatnonzero(np.concatenate(starts)), order)] = True
    job = Job(Searched(joined, weights, True), repair_on_lists.plan({}, Sizing(len(weights), width, width)))
    errand = Errand(job, steps * len(found), streams_of(seed, width), start, keeps_state=True)

    def cliques() -> list[np.ndarray]:
        pieces = zip(np.split(errand.cliques(), ends[:-1], axis=1), found, strict=True)
        return [piece[(piece @ quotient.weights).argmax()] for piece, quotient in pieces]

    return QuotientErrands([errand], cliques)


def extending_on_a_card(searched: Searched, flags: np.ndarray, width: int, steps: int, seed: int) -> Errand:
    """The graph is its own quotient by no symmetry, and that search takes its first clique on the device."""
    return Errand(Job(searched, quotients.plan(flags, width)), steps, streams_of(seed, width))


def extending_job(searched: Searched, count: int) -> Job:
    """Return the job of a few replicas of the plain search, which go on from a clique that they are given."""
    graph = searched.graph
    plan = portfolio.plan({}, Sizing(graph.vertex_count, count, count, isinstance(graph, Complement)))
    start = replace(plan.start(graph), replica_fields={"search": [TABU_WALK, FORCE_AND_REPAIR]})
    return Job(
        searched, replace(plan, groups=count, group_size=1, epoch=Epoch(plan.epoch.search), start=lambda _: start)
    )
