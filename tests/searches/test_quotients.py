"""The searches on quotients against their references, on both devices."""

import numpy as np
import pytest

from cpu_fallback.layout import FORCE_AND_REPAIR, TABU_WALK
from mclique_gpu.algorithms import quotients
from mclique_gpu.algorithms.portfolio import draw_table
from mclique_gpu.engine.errands import Errand
from mclique_gpu.engine.parts.quotient_errands import on_matrices
from mclique_gpu.engine.replicas import Job
from mclique_gpu.engine.streams import random_streams, streams_of
from mclique_gpu.problems.prepared import Searched
from mclique_gpu.problems.symmetry.quotients import Quotient
from tests.reference.portfolio import ForceAndRepair, QuotientWalk
from tests.support import graphs
from tests.support.replicas import non_neighbours_of, run_errands


@pytest.mark.parametrize("sizes", [(1, 2, 70), (512, 33, 200), (513, 40), (2100, 600)], ids=str)
def test_each_slot_walks_on_its_own_graph(device, sizes):
    found, starts, expected = [], [], []
    for size, randoms in zip(sizes, random_streams([5], 2 * len(sizes)).reshape(-1, 2).tolist(), strict=True):
        graph, weights = graphs.random_graph(size, 0.8)._adjacency, np.arange(size) * 7 % 4 + 1
        start, table = (
            {0, *graph.neighbours(0)[:1].tolist()} if size % 2 == 0 else set(),
            draw_table(size - 1 - graph.degrees),
        )
        walkers = [QuotientWalk(non_neighbours_of(graph), each, weights.tolist(), table.tolist()) for each in randoms]
        for walker in walkers:
            walker.take_first_clique(start)
            walker.advance(120)
        found.append(Quotient(None, weights, graph.as_matrix()))
        starts.append(np.isin(np.arange(size), list(start)))
        expected.append(sorted(max((walker.best for walker in walkers), key=walkers[0].weigh)))
    errands, cliques = on_matrices(found, starts, 2, 120, 5)
    run_errands(errands, device)
    assert [np.flatnonzero(flags).tolist() for flags in cliques()] == expected


class QuotientRepair(ForceAndRepair):
    take_first_clique = QuotientWalk.take_first_clique


@pytest.mark.parametrize("size", [2, 70, 513, 2100])
def test_each_replica_walks_or_repairs(device, size):
    graph, weights = graphs.random_graph(size, 0.8)._adjacency.as_matrix(), np.arange(size) * 7 % 4 + 1
    start, table = {0, *graph.neighbours(0)[:1].tolist()}, draw_table(size - 1 - graph.degrees).tolist()
    plan = quotients.plan(np.isin(np.arange(size), list(start)), 4, [TABU_WALK, FORCE_AND_REPAIR])
    errand = Errand(Job(Searched(graph, weights, True), plan), 120, streams_of(5, 4), keeps_state=True)
    run_errands([errand], device)
    kinds = [QuotientWalk, QuotientRepair] * 2
    for kind, random, flags in zip(kinds, streams_of(5, 4).tolist(), errand.cliques(), strict=True):
        walker = kind(non_neighbours_of(graph), random, weights.tolist(), table)
        walker.take_first_clique(start)
        walker.advance(120)
        assert set(np.flatnonzero(flags).tolist()) == walker.best
