"""The partite search against its reference, step for step, on both devices."""

import numpy as np
import pytest

from cpu_fallback import layout
from mclique_gpu import Graph
from mclique_gpu.algorithms import partite
from mclique_gpu.engine.errands import Errand
from mclique_gpu.engine.replicas import Job, Replicas
from mclique_gpu.engine.streams import random_streams
from mclique_gpu.graph import bitsets
from mclique_gpu.problems.prepared import Searched
from tests.reference.partite import Partite
from tests.support import graphs
from tests.support.replicas import non_neighbours_of, vertices_in

CASES = {
    "solved at once": ([3] * 5, 0.9),
    "classes of one": ([1, 1, 8, 2, 1, 7, 8, 5], 0.6),
    "whole words": ([64, 40, 33] * 4, 0.6),
    "more conflicts than are listed": ([16] * 70, 0.7),
    "wider than registers": ([20] * 130, 0.97),
}


@pytest.mark.parametrize("case", CASES)
def test_it_follows_the_reference(device, case):
    adjacent, colours = graphs.partite_adjacency(*CASES[case])
    graph = Graph.from_adjacency(adjacent)
    renumbered = partite.renumbered(graph._adjacency, bitsets.pack(colours == np.arange(colours.max() + 1)[:, None]))
    width, non_neighbours = renumbered.names.shape[1], non_neighbours_of(renumbered.graph)
    classes = [(colour * width + np.flatnonzero(names >= 0)).tolist() for colour, names in enumerate(renumbered.names)]
    walkers = [Partite(non_neighbours, classes, random) for random in random_streams([4], 2)[0].tolist()]
    with device:
        job = Job(Searched(renumbered.graph, np.ones(1, np.int64), False), partite.plan(renumbered, 2))
        replicas = Replicas([job], 1, device)
        replicas.start(np.array([4], np.uint64))
        for stop in 1, 2, 70, 300:
            replicas.advance_to(stop)
            for record, sets, walker in zip(replicas.fetch("replicas"), replicas.fetch("sets"), walkers, strict=True):
                walker.advance(stop)
                assert (int(record["random"]) % 2**64, record["steps"]) == (walker.dice.state, walker.steps)
                assert (vertices_in(sets, layout.CLIQUE), record["overlap"]) == (
                    set(walker.held),
                    len(walker.conflicts),
                )
                assert (vertices_in(sets, layout.BEST), record["best"]) == (walker.best_held, walker.best)
        ((_, best),) = replicas.best_of([0])
        clique = renumbered.clique_in(Errand(job, 300, None, best_row=best).best_clique())
    assert graph.is_clique(clique.tolist()) and len(clique) >= max(walker.best for walker in walkers)
