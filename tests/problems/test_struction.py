"""The stronger rules of kernelisation, against brute force."""

from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given

from mclique_gpu.problems import kernelisation, struction
from mclique_gpu.problems.kernelisation import kernelise
from mclique_gpu.problems.pieces import PieceLimits, solved_pieces
from mclique_gpu.problems.shrinking import Rules
from mclique_gpu.problems.struction import by_struction
from tests.reference.independent_sets import heaviest_weight
from tests.support.cases import examples, sparse_conflicts
from tests.support.conflicts import is_independent, lists_of, proving
from tests.support.proofs import solve


def check_one(conflicts, weights):
    best = heaviest_weight(conflicts, weights)
    with proving(conflicts, weights, best) as log:
        shrunk = by_struction(conflicts, weights, log)
        together, chosen = np.zeros(len(shrunk.kept), np.int64), np.zeros(0, np.int64)
        for rest in solved_pieces(shrunk.graph, shrunk.weights, together, PieceLimits(99, 0), True):
            log.within(shrunk.kept).part(rest.members, rest.proof)
            chosen = rest.best
    answer = shrunk.undo(chosen)
    assert is_independent(conflicts, answer) and weights[answer].sum() == best
    assert np.array_equal(by_struction(conflicts, weights, None).graph.listed, shrunk.graph.listed)
    assert len(set(weights)) > 1 or set(shrunk.weights) <= set(weights)
    return len(shrunk.kept) < len(weights)


def share_that_shrink(count):
    shrank = []

    @examples(count)
    @given(sparse_conflicts())
    def check(case):
        shrank.append(check_one(*case.conflicts))

    check()
    return sum(shrank) / len(shrank)


def test_the_rules_keep_the_best_weight_and_prove_it():
    assert share_that_shrink(480) > 5 / 6


@pytest.mark.parametrize("effort", [1, 60, 400])
def test_the_rules_may_be_cut_at_any_effort(monkeypatch, effort):
    monkeypatch.setattr(struction, "_EFFORT_PER_ENTRY", 0)
    monkeypatch.setattr(struction, "_SPARE_EFFORT", effort)
    assert share_that_shrink(48) > 0


def test_unconfined_vertices_alone(monkeypatch):
    monkeypatch.setattr(struction, "_NEIGHBOUR_LIMITS", [0])
    assert share_that_shrink(240) > 1 / 2


def test_the_instalments_change_nothing(monkeypatch):
    conflicts, weights = lists_of(nx.random_geometric_graph(900, 0.06, seed=1)), np.arange(900) % 17 + 1
    whole, basic = by_struction(conflicts, weights, None), kernelise(conflicts, weights, Rules.BASIC)
    monkeypatch.setattr(kernelisation, "_VISITS", 1)
    assert 0 < len(basic.kept) < 800 and np.array_equal(kernelise(conflicts, weights, Rules.BASIC).kept, basic.kept)
    monkeypatch.setattr(struction, "_INSTALMENT", 1)
    assert 0 < len(whole.kept) < 700 and np.array_equal(by_struction(conflicts, weights, None).kept, whole.kept)


def test_a_graph_whose_edges_were_replaced_by_gadgets_is_solved_by_the_rules():
    network = nx.Graph()
    for vertex in range(3000):  # Each vertex of a prism becomes a triangle.
        network.add_edges_from(combinations([(vertex, corner) for corner in range(3)], 2))
        network.add_edges_from([((vertex, 0), ((vertex + 2) % 3000, 1)), ((vertex, 2), (vertex ^ 1, 2))])
    result = solve(network, problem="independent-set", steps=1)
    assert (result.size, result.bound_by) == (3000, "kernelisation")
