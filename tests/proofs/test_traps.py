"""The proof with no heuristic, and with an incumbent just below the optimum. Every proof is checked."""

import numpy as np
import pytest

from mclique_gpu import Graph
from mclique_gpu.problems import PreparedInstance, peeling
from mclique_gpu.problems.colouring import Colouring, IndependentSets, recoloured
from mclique_gpu.problems.roots import Roots, order_by_colour
from tests.support import graphs
from tests.support.proofs import (
    best_cliques,
    generators_of,
    prove_alone,
    solve,
    solve_and_check,
    with_short_epochs,
    without_heuristics,
)
from tests.support.symmetry import rotating_graph
from tests.support.traps import TRAPS


def by_colour(prepared):
    graph = prepared.graph
    classes, _ = IndependentSets(graph).take_out(graph.vertex_count, 64, 1)
    colouring, _ = recoloured(graph, prepared.weights, Colouring(classes, np.ones(len(classes), int)), True, 20, 0, 1)
    return peeling.in_order(graph, order_by_colour(colouring.classes))


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("trap", TRAPS)
def test_the_search_alone_in_each_order_with_and_without_symmetry(trap, seed, monkeypatch):
    with_short_epochs(monkeypatch, 3 if seed % 2 else 100)
    adjacent, weights = TRAPS[trap](seed)
    prepared = PreparedInstance(Graph.from_adjacency(adjacent)._adjacency, np.array(weights))
    truth, generators = best_cliques(adjacent, weights)[0], generators_of(adjacent, weights)
    for order, is_by_colour in (prepared.peeling, False), (by_colour(prepared), True):
        for roots in Roots(order, is_by_colour), Roots(order, is_by_colour, generators):
            assert [prove_alone(prepared, 1 + seed, roots, floor) for floor in (0, truth - 1)] == [truth, truth]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("trap", TRAPS)
def test_whole_runs_with_no_heuristic(trap, seed, monkeypatch):
    without_heuristics(monkeypatch)
    adjacent, weights = TRAPS[trap](seed)
    truth, cliques = best_cliques(adjacent, weights)
    nearly_best = sorted(cliques[0], key=weights.__getitem__)[1:]
    for algorithm, start in ("exact", None), ("auto", nearly_best):
        result = solve_and_check(adjacent, algorithm, weights=weights, start=start, seed=seed, steps=10**9)
        assert (result.weight, result.optimal, result.vertices in cliques) == (truth, True, True)


@pytest.mark.parametrize("seed", [1, 20, 21])
def test_a_stabiliser_that_moves_its_root_prunes_nothing(seed, monkeypatch):
    """Release 0.2.0 called a lighter clique optimal on these."""
    adjacent, weights = rotating_graph(30, 9, 65, seed)
    prepared = PreparedInstance(Graph.from_adjacency(adjacent)._adjacency, np.array(weights))
    assert prove_alone(prepared, 3, Roots(prepared.peeling, False, generators_of(adjacent, weights)), 80) == 81
    without_heuristics(monkeypatch)
    result = solve(adjacent, "exact", weights=weights, seed=1, replicas=1)
    assert (result.weight, result.optimal) == (81, True)


@pytest.mark.parametrize(("vertices", "density"), [(170, 0.7), (260, 0.6)])
def test_a_class_with_two_possible_vertices_at_the_same_bit_forces_neither(vertices, density):
    """Propagation lays a row's words over each other. The checker colours and propagates in its own plain way."""
    graph = graphs.random_graph(vertices, density)
    prepared, truth = PreparedInstance(graph._adjacency), solve(graph, steps=10**5, seed=1).size
    assert prepared.peeling.degeneracy > 64
    assert prove_alone(prepared, 2, floor=truth - 1) == truth


@pytest.mark.parametrize("kind", ["plain", "weights", "floats", "symmetric", "partite", "lists"])
def test_a_run_with_no_heuristic_that_is_cut_at_any_step(kind, monkeypatch):
    """Its answer is then below the optimum for long, so a bound that sank to the answer would show."""
    without_heuristics(monkeypatch)
    dice, adjacent = np.random.default_rng(1), graphs.random_adjacency(70, 0.6)
    whole_weights, floats = dice.integers(1, 99, 70).tolist(), (dice.random(70) * 1e3).tolist()
    weights = {"weights": whole_weights, "lists": whole_weights, "floats": floats}.get(kind)
    if kind in ("symmetric", "partite"):
        adjacent, weights = TRAPS["hidden" if kind == "symmetric" else "nearly_partite"](3)
    graph, truth = Graph.from_adjacency(adjacent), best_cliques(adjacent, weights)[0]
    if kind == "lists":
        monkeypatch.setattr("mclique_gpu.problems.prepared._WINDOW", 20)
        graph._adjacency = graph._adjacency.as_lists()
    settings = {"weights": weights, "seed": 1, "replicas": 4}
    whole = solve_and_check(graph, "exact", **settings)
    limits = np.unique(np.linspace(1, whole.steps, 12, dtype=int)).tolist()
    results = [solve_and_check(graph, "exact", steps=steps, **settings) for steps in limits]
    assert all(each.weight <= truth * (1 + 1e-12) and truth * (1 - 1e-12) <= each.bound for each in results)
    assert results[0].weight < whole.weight == pytest.approx(truth) and results[-1].optimal


def test_symmetry_hides_no_answer_from_a_count(monkeypatch):
    without_heuristics(monkeypatch)
    result = solve("johnson8-2-4", "exact", count=1000, seed=1)
    assert (len(result.alternatives), result.stopped_by) == (7 * 5 * 3, "proof")


def test_a_count_of_many_symmetric_answers():
    result = solve("johnson12-2-4", "exact", count=20_000, seed=1)
    assert (len(result.alternatives), result.stopped_by) == (11 * 9 * 7 * 5 * 3, "proof")
