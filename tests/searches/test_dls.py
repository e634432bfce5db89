"""The DLS kernels and their reductions against the reference, step for step."""

import numpy as np
import pytest

from mclique_gpu import Graph
from mclique_gpu.engine.streams import random_streams
from tests.reference.dls import MOST_PENALTY, Colony, Dls, consolidate_penalties
from tests.support import graphs
from tests.support.replicas import PENALTY_SETS, assert_same_walk, non_neighbours_of, start_replicas, values_in

pytestmark = pytest.mark.kernels

EDGE_SIZES = [2, 3, 63, 64, 65, 511, 512, 513, 1024, 1025]


def follow(graph, algorithm, replicas, stops, **parameters):
    """Advance the kernels and the reference to each stop, and compare them there."""
    started = start_replicas(graph, algorithm, replicas, **parameters)
    plan, non_neighbours = started.plan, non_neighbours_of(graph)
    settings, size = plan.parameters, plan.group_size
    delays = np.resize(settings["penalty_delay"], plan.groups).tolist()
    trail = [settings.get(name) for name in ("alpha", "rho", "tau_min", "tau_max")]
    colonies = [Colony(len(non_neighbours), *trail) if "ants" in settings else None for _ in delays]
    walkers = [
        Dls(non_neighbours, random, delays[index // size], colonies[index // size])
        for index, random in enumerate(random_streams([1], plan.replicas)[0].tolist())
    ]
    for stop in stops:
        for step in range(int(started.fetch("runs")["position"][0]) + 1, stop + 1):
            for walker in walkers:
                walker.advance(step)
            if step % plan.epoch.steps == 0:
                for group, colony in enumerate(colonies):
                    consolidate_penalties(walkers[group * size :][:size])
                    if colony:
                        colony.update_pheromone(walkers[group * size :][:size])
        started.advance_to(stop)
        for state, sets, walker in zip(started.fetch("replicas"), started.fetch("sets"), walkers, strict=True):
            assert_same_walk(state, sets, walker)
            assert values_in(sets, PENALTY_SETS, len(non_neighbours)) == walker.penalties
            assert state["penalty_planes"] == max(walker.penalties).bit_length()
        if colonies[0]:
            assert started.workspaces.fetch("pheromone").tolist() == [colony.pheromone for colony in colonies]
            assert started.workspaces.fetch("attraction")[:, : len(non_neighbours) + 1].tolist() == [
                [*c.attraction, max(c.attraction)] for c in colonies
            ]
    return walkers


@pytest.mark.parametrize("vertices", EDGE_SIZES)
@pytest.mark.parametrize("density", [0.2, 0.9])
def test_dls(vertices, density):
    follow(graphs.random_graph(vertices, density), "dls", 3, [*range(1, 25), 90, 300], penalty_delay=[1, 2, 15])


@pytest.mark.parametrize("vertices", EDGE_SIZES)
def test_collaborative_dls(vertices):
    graph = graphs.random_graph(vertices, 0.6)
    follow(graph, "collaborative-dls", 6, [39, 40, 41, 200], penalty_delay=[2, 45], team_size=3, epoch_steps=40)


@pytest.mark.parametrize("vertices", EDGE_SIZES)
@pytest.mark.parametrize(("alpha", "rho"), [(1, 0.99), (2.5, 0.5)])
def test_dynamic_ant_clique(vertices, alpha, rho):
    graph, trail = graphs.random_graph(vertices, 0.7), {"alpha": alpha, "rho": rho, "epoch_steps": 15}
    follow(graph, "dynamic-ant-clique", 4, [7, 15, 16, 100, 180], penalty_delay=[1, 3], ants=2, **trail)


@pytest.mark.parametrize("algorithm", ["dls", "collaborative-dls", "dynamic-ant-clique"])
@pytest.mark.parametrize(
    "graph",
    [graphs.complete(9), Graph(vertices=range(70)), graphs.clique_beside_edges(), graphs.disjoint_cliques(3, 70)],
    ids=["complete", "edgeless", "disconnected", "high counts"],
)
def test_odd_graphs(algorithm, graph):
    shape = {"collaborative-dls": {"team_size": 2}, "dynamic-ant-clique": {"ants": 2}}.get(algorithm, {})
    follow(graph, algorithm, 4, [1, 33, 70, 1100], penalty_delay=[1, 2], **shape)


def test_counts_that_cross_the_low_planes_both_ways():
    adjacent = np.random.default_rng(1).random((600, 600)) < np.where(np.arange(600) < 200, 0.99, 0.7)
    graph = Graph.from_adjacency(adjacent & adjacent.T)
    walkers = follow(graph, "dls", 2, range(50, 500, 50), penalty_delay=[1, 2])
    assert min(walkers[0].misses[vertex] for vertex in range(200, 600)) < 31 < max(walkers[0].misses.values())


def test_wider_than_4096_vertices():
    follow(
        graphs.random_graph(4700, 0.9), "dynamic-ant-clique", 4, [250], penalty_delay=[1, 2], ants=2, epoch_steps=120
    )


def test_penalties_saturate():
    graph = Graph([(0, 1), (1, 2), (0, 2), (2, 3)])
    walkers = follow(graph, "collaborative-dls", 2, [15_000, 30_001], penalty_delay=50, team_size=2)
    assert max(walkers[0].penalties) >= MOST_PENALTY - 1


@pytest.mark.parametrize("seed", range(12))
def test_random_settings(seed):
    pick = np.random.default_rng(seed)
    graph = graphs.random_graph(int(pick.integers(4, 200)), pick.random(), seed)
    stops = np.cumsum(pick.integers(1, 90, 5)).tolist()
    settings = {"penalty_delay": int(pick.integers(1, 6)), "ants": 3, "epoch_steps": int(pick.integers(1, 50))}
    follow(graph, "dynamic-ant-clique", 3, stops, alpha=4 * pick.random(), rho=pick.random(), **settings)
