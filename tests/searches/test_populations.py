"""The ants, Integration of Variables, CPH and the memetic algorithm against their references."""

from itertools import combinations

import numpy as np
import pytest

from cpu_fallback import layout
from mclique_gpu import Graph, solve
from mclique_gpu.engine.streams import random_streams
from tests.reference.memetic import EXTRACTIONS, Memetic
from tests.reference.populations import Cph, EdgeAc, IntegrationOfVariables, VertexAc
from tests.support import graphs
from tests.support.replicas import instance_of, non_neighbours_of, start_replicas, vertices_in

pytestmark = pytest.mark.kernels

REFERENCES = {
    "vertex-ac": VertexAc,
    "edge-ac": EdgeAc,
    "integration-of-variables": IntegrationOfVariables,
    "cph": Cph,
    "memetic": Memetic,
}
BRIEF = {
    "vertex-ac": {"ants": 3, "cycles": 12, "rho": 0.6, "local_search": True},
    "edge-ac": {"ants": 3, "cycles": 12, "rho": 0.6, "local_search": True},
    "integration-of-variables": {"population": 4, "stop_rule": "LBS2"},
    "cph": {"population": 3, "iterations": 3, "iteration_increase": 1, "temperature": 3},
    "memetic": {"population": 4, "patience": 6},
}
STOPS = [1, 2, 40, 41, 300, 10**6]


def follow(graph, algorithm, weights=None, **changes):
    started = start_replicas(graph, algorithm, 1, weights=weights, **BRIEF[algorithm] | changes)
    instance = instance_of(graph, weights)
    start = non_neighbours_of(instance.searched), random_streams([1], 1)[0].item()
    reference = REFERENCES[algorithm](
        *start, started.plan.parameters, instance.kernel_weights[instance.window].tolist()
    )
    for stop in STOPS:
        started.advance_to(stop)
        reference.advance(stop)
        (state,), (sets,) = started.fetch("replicas"), started.fetch("sets")
        assert int(state["random"]) % 2**64 == reference.dice.state
        assert (state["steps"], state["steps_begun"]) == (reference.steps, reference.begun)
        assert (state["best_step"], state["finished"]) == (reference.best_step, reference.finished)
        assert (vertices_in(sets, layout.CLIQUE), vertices_in(sets, layout.BEST)) == (reference.clique, reference.best)
    assert reference.finished
    return started, reference


@pytest.mark.parametrize("algorithm", REFERENCES)
@pytest.mark.parametrize(
    ("vertices", "density"), [(2, 1), (63, 0.9), (64, 0.2), (65, 0.6), (512, 0.5), (513, 0.8), (1025, 0.4)]
)
def test_random_graphs(algorithm, vertices, density):
    follow(graphs.random_graph(vertices, density), algorithm)


@pytest.mark.parametrize("algorithm", REFERENCES)
@pytest.mark.parametrize(
    "graph",
    [graphs.complete(9), Graph(vertices=range(70)), graphs.clique_beside_edges(), graphs.disjoint_cliques(3, 40)],
    ids=["complete", "edgeless", "disconnected", "high counts"],
)
def test_odd_graphs(algorithm, graph):
    follow(graph, algorithm)


@pytest.mark.parametrize(
    ("algorithm", "changes"),
    [
        ("vertex-ac", {"alpha": 2.5, "local_search": False}),
        ("edge-ac", {"alpha": 2.5, "local_search": False}),
        ("edge-ac", {"alpha": 0, "rho": 1}),
        ("edge-ac", {"rho": 0}),
        ("edge-ac", {"parallel_ants": True, "ants": 5}),
        ("vertex-ac", {"parallel_ants": True, "ants": 35, "cycles": 3, "local_search": False}),
        ("edge-ac", {"rho": 0.95, "capped": False}),
        ("vertex-ac", {"rho": 0.95, "capped": True}),
        ("integration-of-variables", {"stop_rule": "LBS1", "add_probability": 0.6}),
        ("integration-of-variables", {"stop_rule": "LBS3", "weights": range(1, 91)}),
        ("cph", {"population": 1, "tabu_length": 0}),
        ("cph", {"tabu_length": 30, "iterations": 20}),
        ("memetic", {"extraction": "VMTG", "least_distance": 30}),
        ("memetic", {"extraction": "CAG", "population": 1}),
    ],
)
@pytest.mark.parametrize("density", [0.7, 0.98])
def test_parameters(algorithm, changes, density):
    follow(graphs.random_graph(90, density), algorithm, **changes)


@pytest.mark.parametrize(("rho", "cycles"), [(0.99, 700), (0.5, 30), (0, 3), (1, 3)])
def test_edge_trails_equal_the_papers_plain_rule(rho, cycles):
    started, reference = follow(graphs.random_graph(20, 0.5), "edge-ac", rho=rho, cycles=cycles, ants=2)
    (state,), stored = started.fetch("replicas"), started.workspaces.fetch("trails").reshape(20, 64)[:, :20]
    trails = np.maximum(stored, state["trail_base"]) / state["trail_top"] * 6
    assert np.allclose(trails, reference.plain_trails, rtol=1e-3)


@pytest.mark.parametrize("parallel_ants", [False, True])
def test_diversity_follows_its_definitions(parallel_ants):
    graph, settings = graphs.random_graph(40, 0.6), {"cycles": 110, "ants": 2, "rho": 0.9, "local_search": False}
    settings["parallel_ants"] = parallel_ants
    built = follow(graph, "vertex-ac", **settings)[1].built
    report = solve(graph, "vertex-ac", colonies=1, seed=1, diversity=True, **settings).diversity
    assert [entry["cycle"] for entry in report] == [50, 100]
    window = built[100:200]
    shared = np.mean([len(one & other) for one, other in combinations(window, 2)])
    assert report[1]["resampling"] == pytest.approx(1 - len(set(built[:200])) / 200)
    assert report[1]["similarity"] == pytest.approx(shared / np.mean(list(map(len, window))))
    assert solve(graph, "vertex-ac", **settings).diversity is None


def test_exact_completion_against_exhaustive_search():
    # Few large classes of twins leave many candidates after one removal, as the san graphs do.
    part = np.minimum(np.arange(110), 80) // 20
    graph = Graph.from_adjacency(
        (part[:, None] != part) | graphs.random_adjacency(110, 0.5) & (part == 4) & (part[:, None] == 4)
    )
    completions = follow(graph, "cph", iterations=6)[1].completions
    assert max(len(candidates) for candidates, _ in completions) > 15
    for candidates, found in completions:
        within = Graph((edge for edge in graph.edges() if set(edge) <= candidates), candidates)
        assert within.is_clique(found)
        assert len(found) == graphs.clique_number(within)


def eliminates(order, vertices, edges):
    """Whether the order is a perfect elimination scheme, which makes the graph triangulated."""
    kept = [vertex for vertex in order if vertex in vertices]
    return all(
        frozenset(pair) in edges
        for place, vertex in enumerate(kept)
        for pair in combinations([later for later in kept[place:] if frozenset((vertex, later)) in edges], 2)
    )


@pytest.mark.parametrize("seed", range(15))
def test_what_the_memetic_paper_proves(seed):
    graph = graphs.random_graph(12, 0.3 + 0.04 * seed, seed)
    non_neighbours, all_edges = non_neighbours_of(graph), graphs.edge_set(graph)
    order = np.random.default_rng(seed).permutation(12).tolist()
    for extract in EXTRACTIONS.values():
        edges, clique, _ = extract(non_neighbours, order)
        assert edges <= all_edges
        assert graph.is_clique(clique)

    edges, clique, kept = EXTRACTIONS["VMTG"](non_neighbours, order)
    assert edges == {edge for edge in all_edges if edge <= kept}
    assert eliminates(order, kept, all_edges)
    assert not any(eliminates(order, kept | {other}, all_edges) for other in set(order) - kept)
    assert len(clique) == graphs.clique_number(Graph(edges, kept))

    edges, clique, kept = EXTRACTIONS["EMTG"](non_neighbours, order)
    assert eliminates(order, kept, edges)
    assert not any(eliminates(order, kept, edges | {other}) for other in all_edges - edges)
    assert len(clique) == graphs.clique_number(Graph(edges, kept))

    size = graphs.clique_number(graph)
    maximum = next(subset for subset in combinations(order, size) if graph.is_clique(subset))
    ending = [vertex for vertex in order if vertex not in maximum] + list(maximum)
    assert [len(extract(non_neighbours, ending)[1]) for extract in EXTRACTIONS.values()] == [size] * 3
