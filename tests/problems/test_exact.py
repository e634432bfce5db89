"""Proofs, against igraph and NetworkX."""

from fractions import Fraction
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mclique_gpu import Graph, InputError
from mclique_gpu.devices import Cpu
from mclique_gpu.engine.parts.linear import LinearProgram
from mclique_gpu.graph.adjacency import Lists
from mclique_gpu.problems import PreparedInstance, peeling
from mclique_gpu.problems.branch_and_bound import BranchAndBound
from tests.support import graphs
from tests.support.cases import SEEDS, cases, examples
from tests.support.proofs import best_cliques, prove_alone, solve, with_short_epochs


@examples(2000)
@given(cases(36), SEEDS)
def test_exact_agrees_with_igraph(case, seed):
    result = solve(case.adjacent, "exact", weights=case.weights, seed=seed, threads=1)
    best = best_cliques(*case)[0]
    assert (result.weight, result.bound, result.stopped_by) == (best, best, "proof")


@pytest.mark.kernels
@pytest.mark.parametrize("on_lists", [False, True])
@examples(400)
@given(case=cases(48), explorers=st.integers(1, 7))
def test_branch_and_bound_alone_with_much_work_stealing(on_lists, monkeypatch, case, explorers):
    with_short_epochs(monkeypatch)
    held = Graph.from_adjacency(case.adjacent)._adjacency
    instance = PreparedInstance(held.as_lists() if on_lists else held, case.weights and np.array(case.weights))
    assert prove_alone(instance, explorers) == best_cliques(*case)[0]


@pytest.mark.parametrize("parts", [40, 150, 300])
@pytest.mark.parametrize("weighted", [False, True])
def test_neighbourhoods_of_many_words_and_blocks(parts, weighted):
    """Every pair from two parts is adjacent, so the optimum is the sum of the parts' own."""
    dice = np.random.default_rng(parts)
    part, places = np.arange(4 * parts) // 4, dice.permutation(4 * parts)
    adjacent, weights = part[:, None] != part, dice.integers(1, 9, 4 * parts) if weighted else np.ones(4 * parts, int)
    adjacent[:24, :24] = small = graphs.random_adjacency(24, 0.5)
    expected = best_cliques(small, weights[:24].tolist())[0] + weights[24:].reshape(-1, 4).max(axis=1).sum()
    result = solve(adjacent[places][:, places], "exact", weights=weights[places], seed=1, steps=10**7)
    assert (result.weight, result.optimal) == (expected, True)


@pytest.mark.kernels
@pytest.mark.parametrize("seed", range(4))
def test_a_wide_graph_with_few_conflicts_is_pruned_on_lists(seed, monkeypatch):
    """Its conflicts are a random graph, and many pairs apart from that."""
    with_short_epochs(monkeypatch, 300)
    pair, places = np.arange(560) // 2, np.random.default_rng(seed).permutation(560)
    adjacent = pair[:, None] != pair
    adjacent[:40, :40] = core = graphs.random_adjacency(40, 0.72 + seed / 25, seed)
    truth = best_cliques(core, None)[0] + (560 - 40) // 2
    prepared = PreparedInstance(Graph.from_adjacency(adjacent[places][:, places])._adjacency, None)
    assert prove_alone(prepared, 1 + seed % 3, floor=truth - 1 - seed % 2) == truth
    (search := BranchAndBound(prepared, 1)).advance(Cpu(1), 100, truth - 1, False)
    assert search._workspaces.fetch("conflict_lists")[0, 3].any()  # Those are the members of classes.


@pytest.mark.kernels
@pytest.mark.parametrize("seed", range(10))
def test_both_peelings_always_take_a_vertex_of_least_degree(seed):
    graph = nx.gnp_random_graph(20 + 11 * seed, 0.2, seed)
    held = Graph(graph.edges(), graph)._adjacency
    for order, degeneracy, _ in map(peeling.peel, (held, held.as_lists())):
        left = graph.copy()
        assert degeneracy == max(nx.core_number(graph).values())
        for vertex in order.tolist():
            assert left.degree[vertex] == min(degree for _, degree in left.degree)
            left.remove_node(vertex)


def test_autos_proof_and_answer_do_not_depend_on_threads():
    graph = graphs.random_graph(150, 0.8)
    results = [solve(graph, seed=2, threads=threads, steps=10**9) for threads in (1, 2, 3)]
    assert len({(*result.vertices, result.steps, result.stopped_by) for result in results}) == 1
    assert results[0].stopped_by == "proof"
    assert solve(graph, seed=2, steps=results[0].steps).optimal


def test_a_hard_graph_gets_an_honest_bound(monkeypatch):
    for algorithm in ("auto", "exact"):
        result = solve("keller5", algorithm, steps=100_000, seed=1)
        assert (result.optimal, result.stopped_by, result.steps) == (False, "steps", 100_000)
        assert result.bound >= 27
    monkeypatch.setattr(LinearProgram, "due", False)  # It would take all of so few steps.
    under_way = solve("hamming8-4", "exact", weights="mod200", steps=20_000, replicas=2, seed=1)
    assert (under_way.optimal, under_way.bound_by) == (False, "search")


@examples(60)
@given(cases(30, [[1e20] * 18 + [1e-9 * share / 7 for share in range(1, 10)]], lambda _: (0.5, 0.7)))
def test_weights_too_unlike_for_64_bits_are_still_proven_exactly(case):
    result = solve(case.adjacent, "exact", weights=case.weights, seed=1)
    assert result.optimal
    assert result.vertices in best_cliques(case.adjacent, [Fraction(repr(weight)) for weight in case.weights])[1]


@pytest.mark.parametrize("algorithm", ["auto", "exact", "dls", "cph"])
def test_a_long_path_with_a_clique_needs_no_matrix(algorithm):
    graph = Graph([*((vertex, vertex + 1) for vertex in range(49_999)), *combinations(range(6), 2)])
    result = solve(graph, algorithm)
    assert isinstance(graph._adjacency, Lists)
    assert (result.vertices, result.optimal) == ([0, 1, 2, 3, 4, 5], True)


@pytest.mark.parametrize("weighted", [False, True])
def test_a_clique_outside_the_innermost_core_of_a_sparse_graph(weighted):
    dice = np.random.default_rng(1)
    bipartite = np.column_stack([dice.integers(0, 3000, 60_000), dice.integers(3000, 6000, 60_000)])
    edges = np.vstack([bipartite, list(combinations(range(70_000, 70_005), 2)), [[70_000, 0]]])
    graph = Graph(edges, range(70_005))
    result = solve(graph, weights=dice.integers(50, 100, 70_005) if weighted else None, seed=1, steps=10**8)
    assert (result.vertices, result.optimal) == (list(range(70_000, 70_005)), True)


@pytest.mark.parametrize("algorithm", ["auto", "exact"])
@examples(150)
@given(case=cases(30), count=st.integers(1, 90), seed=SEEDS)
def test_count_finds_all_the_best_or_as_many_as_asked(algorithm, case, count, seed):
    expected = best_cliques(*case)[1]
    result = solve(case.adjacent, algorithm, weights=case.weights, count=count, seed=seed)
    assert (result.stopped_by, result.alternatives[0]) == ("proof", result.vertices)
    assert len({*map(tuple, result.alternatives)}) == len(result.alternatives) == min(count, len(expected))
    assert all(clique in expected for clique in result.alternatives)


@pytest.mark.parametrize(("algorithm", "count"), [("auto", 5), ("exact", 500), ("dls", 40), ("edge-ac", 2)])
def test_a_few_of_very_many_answers(algorithm, count):
    part = np.arange(60) // 3
    result = solve(part[:, None] != part, algorithm, count=count, steps=10**7, replicas=60, seed=1)
    assert (len({*map(tuple, result.alternatives)}), result.size, result.stopped_by) == (count, 20, "proof")


def test_alternatives_where_there_is_no_proof():
    result = solve("keller5", count=30, target=27, seed=1, steps=10**8)
    assert (len({*map(tuple, result.alternatives)}), result.stopped_by) == (30, "target")
    assert {len(clique) for clique in result.alternatives} == {27}


def test_exact_refuses_a_complement_that_it_cannot_build():
    with pytest.raises(InputError, match="choose auto"):
        solve(nx.random_regular_graph(4, 9000, seed=1), "exact", problem="independent-set")
