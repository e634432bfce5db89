"""Whole runs on graphs like those of applications: packings, hidden pieces, constraints and maps."""

import networkx as nx
import numpy as np
import pytest

import mclique_gpu
from mclique_gpu import Graph, batch
from mclique_gpu.engine import parts
from mclique_gpu.engine.parts import annealing, linear, pieces, pricing
from mclique_gpu.problems import kernelisation
from tests.reference.independent_sets import heaviest_weight
from tests.support import graphs, proofs
from tests.support.conflicts import hidden_pieces, random_conflicts
from tests.support.parts import retune, turns_taken
from tests.test_solve import timeless

SETS = {"problem": "independent-set", "seed": 1}


def packing(items, sets, size, seed):
    """Sets fit if they share no item. Their weights are huge, and differ only in their last digits."""
    dice = np.random.default_rng(seed)
    members = np.array([dice.permutation(items) < size for _ in range(sets)], int)
    return Graph.from_adjacency(members @ members.T == 0), (10**12 + dice.integers(4, size=sets)).tolist()


def a_map(count):
    network = nx.random_geometric_graph(count, (5 / count) ** 0.5, seed=1)
    return Graph(network), np.random.default_rng(0).integers(50, 200, count).tolist()


@pytest.mark.quick
def test_a_packing_is_proven_by_its_linear_program():
    graph, weights = packing(31, 300, 2, seed=0)
    result = proofs.solve(graph, weights=weights, steps=10**8, seed=1)
    assert (result.size, result.optimal, result.bound_by) == (15, True, "linear-program")


def test_hidden_pieces_are_proven_by_their_sum():
    result = proofs.solve(hidden_pieces(15), steps=10**8, seed=1)
    assert (result.size, result.optimal, result.bound_by) == (30, True, "pieces")


def test_constraints_with_no_solution_are_proven_class_by_class():
    dice, classes = np.random.default_rng(0), np.arange(34 * 8) // 8
    conflicts = np.triu(dice.random((len(classes),) * 2) < 0.121)
    result = mclique_gpu.solve(~(conflicts | conflicts.T) & (classes[:, None] != classes), steps=2 * 10**6, seed=1)
    assert (result.size, result.optimal) == (33, True)


@pytest.mark.parametrize("first", [linear.LinearProgram, pieces.AddingUpPieces, pricing.PricingClasses])
def test_each_bound_with_no_heuristic_and_cut_at_any_step(monkeypatch, first):
    monkeypatch.setattr("mclique_gpu.engine.course.PARTS", [])
    monkeypatch.setattr(kernelisation, "_MOST_MEAN_DEGREE", -1)
    monkeypatch.setattr(first, "due", property(lambda part: not part.done))
    monkeypatch.setattr(linear.LinearProgram, "_seems_worthwhile", lambda *_: True)
    monkeypatch.setattr("mclique_gpu.engine.facts.PARTS", [first])
    retune(monkeypatch, linear, turn_work=1)
    retune(monkeypatch, parts.conflicts, most_easy_edges=0, fewest_vertices=0, most_density=1, far=9, closed_gap=-9)
    retune(monkeypatch, pieces, least_within=0, least_size=1, sizes=(5, 8, 30))
    bases = set()
    for seed in range(48):
        conflicts, weights = random_conflicts(seed)
        graph, best = Graph._of(conflicts, range(len(weights))), heaviest_weight(conflicts, weights)
        for steps in 1, 900 + 100 * seed, 30_000:
            result = proofs.solve_and_check(graph, weights=weights.tolist(), steps=steps, **SETS)
            assert result.weight <= best <= result.bound
            bases.add(result.bound_by)
    assert bases & {"linear-program", "pieces"}


def test_reheats_and_coolings_beat_the_replicas_on_any_threads(monkeypatch):
    graph, weights = a_map(12_000)
    settings = {"weights": weights, "steps": 4_000_000, "replicas": 2, **SETS}
    retune(monkeypatch, annealing, most_samples=2)
    one, other = (mclique_gpu.solve(graph, threads=threads, **settings) for threads in (1, 2))
    assert timeless(one) == timeless(other)
    assert batch(graph, runs=2, **settings).results[0].vertices == one.vertices
    monkeypatch.setattr(annealing.Annealing, "due", False)
    assert mclique_gpu.solve(graph, **settings).weight < one.weight


@pytest.mark.parametrize("kind", ["annealing", "linear", "pieces"])
def test_a_checkpoint_goes_on_as_the_run_would_have(kind, tmp_path, monkeypatch):
    retune(monkeypatch, annealing, piece_steps=5000, vertex_piece_steps=1, most_samples=2)
    retune(monkeypatch, linear, turn_work=1, probe_rate=1, wait=0)
    if kind == "annealing":
        graph, settings = Graph(nx.random_regular_graph(3, 9000, seed=1)), {"replicas": 2, **SETS}
    elif kind == "linear":
        graph, settings = Graph(nx.random_regular_graph(3, 150, seed=1)), SETS
        monkeypatch.setattr(linear.LinearProgram, "_seems_worthwhile", lambda *_: True)
        monkeypatch.setattr(linear.LinearProgram, "_rate", lambda _: 1)
        monkeypatch.setattr(linear.LinearProgram, "_tell_the_root", go_on_from_any_root)
    else:
        graph, settings = hidden_pieces(15), {"seed": 1, "count": 10**5}
        retune(monkeypatch, pieces, rate=1, hopeful_rate=8)
    turns, last = turns_taken(monkeypatch), 600_000
    whole = mclique_gpu.solve(graph, steps=last, **settings)
    assert turns[kind] > 1
    for steps in 50_000, 230_000, last:
        resumed = mclique_gpu.solve(graph, steps=steps, checkpoint=tmp_path / "saved", **settings)
    assert timeless(resumed) == timeless(whole)


def test_a_later_order_of_sweeps_can_use_the_annealings_checkpoint(tmp_path, monkeypatch):
    monkeypatch.setattr(kernelisation, "_MOST_MEAN_DEGREE", -1)
    graph, settings = a_map(9000)[0], {"replicas": 2, "checkpoint": tmp_path / "saved", **SETS}
    first = mclique_gpu.solve(graph, steps=200_000, **settings)
    retune(monkeypatch, annealing, wide_front=0)
    monkeypatch.setattr(annealing.Annealing, "revision", annealing.Annealing.revision + 1)
    assert mclique_gpu.solve(graph, steps=400_000, **settings).size >= first.size


def go_on_from_any_root(part, _):
    part._has_told_the_root = True
    return ""


@pytest.mark.cuda
def test_annealing_on_a_card(cuda):
    graph = Graph(nx.random_regular_graph(3, 9000, seed=1))
    runs = [mclique_gpu.solve(graph, steps=20_000, replicas=2, device=each, **SETS) for each in ("cuda", "cpu")]
    assert runs[0].vertices == runs[1].vertices and runs[0].size > 0.43 * 9000


def test_annealing_goes_on_from_a_start_in_its_own_numbering(monkeypatch):
    monkeypatch.setattr(kernelisation, "_MOST_MEAN_DEGREE", -1)
    retune(monkeypatch, annealing, behind_rate=32, most_samples=2)
    graph, turns = a_map(9000)[0], turns_taken(monkeypatch)
    poor = mclique_gpu.solve(graph, steps=0, **SETS)
    better = mclique_gpu.solve(graph, steps=10**6, replicas=2, start=poor, **SETS)
    assert better.size > 1.05 * poor.size and turns["annealing"] > 1


def test_no_conflicts_are_listed_for_a_bound_that_is_far_off(monkeypatch):
    monkeypatch.setattr(parts.conflicts, "first_classes", lambda _: pytest.fail("the conflicts were listed"))
    turns = turns_taken(monkeypatch)
    mclique_gpu.solve(graphs.random_graph(2000, 0.2), weights="mod200", steps=10**6, seed=1)
    assert turns["linear"] == 1
