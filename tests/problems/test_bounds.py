"""No bound is ever below the truth, and no reduction loses the best answer."""

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linprog

from mclique_gpu import Graph, read_graph
from mclique_gpu.devices import Cpu
from mclique_gpu.engine.parts import proving
from mclique_gpu.graph import bitsets
from mclique_gpu.problems import PreparedInstance, averaging, kernelisation, peeling
from mclique_gpu.problems.branch_and_bound import BranchAndBound
from mclique_gpu.problems.colouring import Colouring, IndependentSets, recoloured
from mclique_gpu.problems.roots import Roots
from mclique_gpu.problems.symmetry import stabilisers
from tests.support import graphs
from tests.support.parts import retune
from tests.support.proofs import best_cliques, generators_of, prove_alone, solve, with_short_epochs, without_heuristics
from tests.support.symmetry import cayley_graph, hasten, shuffled


def heaviest(adjacent, weights):
    graph = nx.from_numpy_array(adjacent)
    nx.set_node_attributes(graph, dict(enumerate(map(int, weights))), "weight")
    return nx.max_weight_clique(graph)[1]


def some_weights(count, seed):
    return np.random.default_rng(seed).integers(1, 2 + seed % 2 * 30, count)


def coloured(graph, weights, passes=20):
    classes, _ = IndependentSets(graph).take_out(graph.vertex_count, 64, 1)
    return recoloured(graph, weights, Colouring(classes, np.ones(len(classes), np.int64)), True, passes, 0, 1)[0]


@pytest.mark.kernels
@pytest.mark.parametrize("seed", range(16))
def test_classes_are_independent_and_cover_the_weights(seed):
    count = [1, 2, 65, 600][seed // 4]
    adjacent, weights = graphs.random_adjacency(count, [0.1, 0.9][seed // 2 % 2], seed), some_weights(count, seed)
    first, later = (coloured(Graph.from_adjacency(adjacent)._adjacency, weights, passes) for passes in (1, 30))
    members = bitsets.unpack(later.classes, count)
    assert not any(adjacent[np.ix_(flags, flags)].any() for flags in members)
    assert (later.weights @ members >= weights).all() and later.total <= first.total


def mixed_bound(shares, counts, demands):
    weights, denominator = averaging.exact_mix(shares, counts, demands)
    assert (weights >= 0).all() and (weights @ counts.astype(object) >= denominator * demands.astype(object)).all()
    return sum(weights) // denominator


@pytest.mark.parametrize(("orbits", "counts", "bound"), [([1024], [[20], [16]], 51), ([5, 1], [[2, 0], [0, 1]], 3)])
def test_averaging_gives_the_fractional_bound(orbits, counts, bound):
    counts, demands = np.array(counts), np.array(orbits)
    assert mixed_bound(averaging.best_mix(counts, demands.astype(float))[0], counts, demands) == bound


@pytest.mark.parametrize("seed", range(10))
def test_the_best_mix_is_scipys(seed):
    dice = np.random.default_rng(seed)
    counts, demands = np.vstack([dice.integers(0, 9, (30, 12)), np.eye(12, dtype=int)]), dice.integers(1, 10**6, 12)
    least = linprog(np.ones(len(counts)), -counts.T, -demands).fun
    assert mixed_bound(averaging.best_mix(counts, demands.astype(float))[0], counts, demands) == int(least + 1e-6)
    assert mixed_bound(dice.random(len(counts)), counts, demands) >= int(least)
    assert mixed_bound(np.append([np.nan, np.inf, -9], np.ones(len(counts) - 3)), counts, demands) >= int(least)


def steps_of_a_proof(prepared, roots, optimum):
    proof = BranchAndBound(prepared, 1, roots)
    while not proof.finished:
        proof.advance(Cpu(1), 16, optimum, False)
    return proof.steps


def test_orbits_and_mirror_images_each_shorten_a_proof(monkeypatch):
    prepared = PreparedInstance(shuffled("keller4")._adjacency)
    symmetric = Roots(prepared.peeling, False, generators_of(bitsets.unpack(prepared.graph.rows, 171), None))
    plain, by_both = (steps_of_a_proof(prepared, roots, 11) for roots in (Roots(prepared.peeling), symmetric))
    monkeypatch.setattr(stabilisers, "MOST_SYMMETRIES_OF_A_ROOT", 1)
    by_orbits = steps_of_a_proof(prepared, symmetric, 11)
    assert by_orbits < plain / 5 and by_both < by_orbits / 2


def test_the_filter_by_classes_shortens_a_proof():
    """The limit is a third above today's count."""
    adjacent, colours = graphs.partite_adjacency([12] * 16, 0.72, 1)
    prepared = PreparedInstance(Graph.from_adjacency(adjacent)._adjacency)
    order = peeling.in_order(prepared.graph, np.argsort(colours, kind="stable"))
    assert steps_of_a_proof(prepared, Roots(order, True), 15) < 1180


@pytest.mark.parametrize(("weighted", "most_steps"), [(False, 900), (True, 1750)])
def test_colours_and_propagation_shorten_a_proof(weighted, most_steps):
    """The limits are a third above today's counts. Without any one of the rules, a proof takes far more."""
    adjacent, weights = graphs.random_adjacency(100, 0.8), some_weights(100, weighted)
    prepared = PreparedInstance(Graph.from_adjacency(adjacent)._adjacency, weights)
    assert steps_of_a_proof(prepared, Roots(prepared.peeling), prove_alone(prepared, 1)) < most_steps


def sparse_graph(seed):
    """With crowns and bipartite parts that the simple rules leave."""
    parts = [nx.bipartite.random_graph(8 + seed % 5, 9, 0.45, seed), nx.random_regular_graph(4, 12, seed)]
    graph, dice = nx.disjoint_union_all(parts), np.random.default_rng(seed)
    graph.add_edges_from(dice.choice(len(graph), 2, replace=False).tolist() for _ in range(seed % 4))
    return nx.to_numpy_array(graph, dtype=bool)


@pytest.mark.parametrize("effort", [10**7, 0], ids=["whole flow", "flow cut short"])
@pytest.mark.parametrize("seed", range(30))
def test_the_matchings_reduction_and_bound(seed, effort, monkeypatch):
    monkeypatch.setattr(kernelisation, "_MATCHING_EFFORT", effort)
    monkeypatch.setattr(kernelisation, "_EFFORT_PER_ENTRY", 1)
    adjacent = sparse_graph(seed)
    weights, apart = some_weights(len(adjacent), seed), ~adjacent & ~np.eye(len(adjacent), dtype=bool)
    shrunk, matching = kernelisation._by_matching(Graph.from_adjacency(adjacent)._adjacency.as_lists(), weights)
    taken, rest = shrunk.undo(np.zeros(0, int)), heaviest(apart[np.ix_(shrunk.kept, shrunk.kept)], shrunk.weights)
    assert not adjacent[np.ix_(taken, np.append(taken, shrunk.kept))].any()
    assert weights[taken].sum() + rest == heaviest(apart, weights)
    assert rest <= shrunk.weights.sum() - matching.flows.sum() / 2
    assert len(taken) or seed % 4 or not effort


@pytest.mark.parametrize("weights", ["none", "mod200"])
def test_a_shuffled_grid_is_proven(weights):
    order = np.random.default_rng(0).permutation(120**2)
    edges = order[np.array(nx.convert_node_labels_to_integers(nx.grid_2d_graph(120, 120)).edges)]
    result = solve(Graph(edges, range(120**2)), problem="vertex-cover", weights=weights, steps=1000)
    assert (result.optimal, result.bound_by, weights == "mod200" or result.size == 7200) == (
        True,
        "kernelisation",
        True,
    )


def test_a_matching_bounds_a_graph_with_no_triangles():
    result = solve(nx.circulant_graph(9001, [1, 3, 9]), problem="independent-set", steps=1000)
    assert result.bound == 4500


@pytest.mark.parametrize("seed", range(12))
def test_a_run_that_is_cut_at_any_step(seed, monkeypatch):
    hasten(monkeypatch)
    with_short_epochs(monkeypatch, 100)  # The bound then falls several times within so small a proof.
    retune(monkeypatch, proving, trial_effort=1000)
    adjacent, weights = (
        cayley_graph(seed) if seed % 4 == 3 else (graphs.random_adjacency(110, 0.65, seed), some_weights(110, seed))
    )
    adjacent = adjacent if seed % 4 != 2 else graphs.partite_adjacency([11] * 10, 0.75, seed)[0]
    truth, algorithm = heaviest(adjacent, weights), ["auto", "exact"][seed // 4 % 2]
    results = [
        solve(adjacent, algorithm, weights=list(weights), steps=int(1.7**power), seed=seed) for power in range(8, 30, 2)
    ]
    assert all(result.weight <= truth <= result.bound for result in results)
    assert [result.bound for result in results] == sorted((result.bound for result in results), reverse=True)
    assert results[-1].optimal


def test_whole_weights_near_the_limit():
    adjacent = graphs.random_adjacency(120, 0.8)
    weights = np.random.default_rng(0).integers(1, 1000, 120)
    scale = (2**63 - 1) // solve(adjacent, weights=weights, steps=1).bound
    result = solve(adjacent, "exact", weights=[int(weight) * scale for weight in weights], seed=1)
    assert (result.weight, result.optimal) == (solve(adjacent, "exact", weights=weights).weight * scale, True)


def test_weights_whose_colouring_could_overflow(monkeypatch):
    without_heuristics(monkeypatch)
    adjacent, weights = graphs.random_adjacency(60, 0.6), (np.random.default_rng(0).random(60) ** 9).tolist()
    result = solve(adjacent, "exact", weights=weights, seed=1)
    assert (result.weight, result.optimal) == (pytest.approx(best_cliques(adjacent, weights)[0]), True)


def test_the_bound_falls_as_the_proof_goes_on():
    adjacent = graphs.random_adjacency(170, 0.8)
    whole = solve(adjacent, "exact", seed=1)
    cut = [solve(adjacent, "exact", seed=1, steps=whole.steps * share // 100) for share in (70, 97, 99)]
    assert whole.size <= cut[-1].bound < cut[0].bound and cut[-1].bound_by == "search"


@pytest.mark.parametrize(("name", "bound", "basis"), [("keller5", 31, "colouring"), ("hamming10-4", 51, "orbits")])
def test_known_bounds(name, bound, basis, monkeypatch):
    hasten(monkeypatch)
    result = solve(shuffled(name), steps=1_500_000, seed=1)
    assert (result.bound, result.bound_by, f"bound     {bound}, from" in str(result)) == (bound, basis, True)
    assert solve(read_graph(name), "dls", steps=1000).bound > bound
