"""The walk on quotients against its reference, on both devices."""

import numpy as np
import pytest

from mclique_gpu.algorithms.portfolio import draw_table
from mclique_gpu.engine.parts.quotient_errands import on_matrices
from mclique_gpu.engine.streams import random_streams
from mclique_gpu.problems.symmetry.quotients import Quotient
from tests.reference.portfolio import QuotientWalk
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
