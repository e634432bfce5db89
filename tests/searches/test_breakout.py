"""The prices of classes and the breakout search, against their references and on a tiling."""

import networkx as nx
import numpy as np
import pytest

from mclique_gpu import Graph, solve
from mclique_gpu.devices import Cpu
from mclique_gpu.engine.parts import annealing, breakout, linear, pricing
from mclique_gpu.problems import kernelisation
from mclique_gpu.problems.filling import Breaker
from mclique_gpu.problems.linear.pricing import Pricing, maximal_classes
from tests.reference.breakout import Breakout, scaled_prices
from tests.support import proofs
from tests.support.conflicts import lists_of, random_conflicts
from tests.support.parts import retune, turns_taken
from tests.test_solve import timeless


def each_list(lists):
    return [lists.neighbours(number).tolist() for number in range(lists.vertex_count)]


@pytest.mark.kernels
@pytest.mark.parametrize("plain_worth", [4, 20])
def test_the_search_follows_the_reference(plain_worth):
    conflicts = lists_of(nx.random_geometric_graph(120, 0.15, seed=plain_worth))
    classes = maximal_classes(conflicts, 10**4, Cpu(1))
    walk = Breaker(conflicts, classes).walk(np.zeros(120, bool), 2000, plain_worth, 12345)
    reference, best = Breakout(each_list(conflicts), each_list(classes), 12345, plain_worth), set()
    for _ in range(2000):
        reference.move()
        best = max(best, set(reference.members), key=len)
    assert (set(np.flatnonzero(walk.last)), set(np.flatnonzero(walk.best))) == (reference.members, best)
    assert walk.moves == 2000 and max(reference.bonuses) > 1


@pytest.mark.kernels
def test_the_prices_are_near_those_in_floats():
    for seed in range(24):
        conflicts, weights = random_conflicts(seed)
        classes = maximal_classes(conflicts, 10**4, Cpu(1))
        network = nx.from_dict_of_lists(dict(enumerate(each_list(conflicts))))
        assert sorted(each_list(classes)) == sorted(map(sorted, nx.find_cliques(network)))
        found = Pricing(classes, weights)
        found.sweep(20)
        wanted = scaled_prices(each_list(classes), weights, weights.mean() / 2, 20)
        assert np.abs(found.prices - wanted).max() < weights.mean() / 8


def test_too_many_classes_are_not_listed():
    assert maximal_classes(lists_of(nx.complete_multipartite_graph(*[3] * 20)), 1000, Cpu(1)) is None


@pytest.fixture
def dominoes(monkeypatch):
    """A vertex is a domino's place on a board of 44 by 44, so a best answer has 968."""
    monkeypatch.setattr(kernelisation, "_MOST_MEAN_DEGREE", -1)
    monkeypatch.setattr(linear.LinearProgram, "due", False)
    retune(monkeypatch, pricing, wait=0, rate=8, turn_work=10**6)
    retune(monkeypatch, breakout, moves=2048, most_gap=1)
    retune(monkeypatch, annealing, wait=10**12)
    return Graph(nx.convert_node_labels_to_integers(nx.line_graph(nx.grid_2d_graph(44, 44))))


def test_a_tiling_is_found_and_proven(dominoes, monkeypatch):
    monkeypatch.setattr("mclique_gpu.engine.facts.PARTS", [pricing.PricingClasses])
    turns = turns_taken(monkeypatch)
    result = proofs.solve_and_check(dominoes, problem="independent-set", steps=10**7, seed=1, target=968)
    assert (result.size, result.bound_by) == (968, "linear-program") and result.bound < 975 and turns["breakout"]


def test_a_checkpoint_goes_on_as_the_run_would_have(dominoes, tmp_path, monkeypatch):
    retune(monkeypatch, breakout, moves=256)
    monkeypatch.setattr("mclique_gpu.engine.facts.PARTS", [pricing.PricingClasses])
    turns, settings = turns_taken(monkeypatch), {"problem": "independent-set", "seed": 1, "replicas": 16}
    whole = solve(dominoes, steps=140_000, **settings)
    assert turns["breakout"] > 2
    for steps in 20_000, whole.steps - 1500, 140_000:
        resumed = solve(dominoes, steps=steps, checkpoint=tmp_path / "saved", **settings)
    assert timeless(resumed) == timeless(whole)
