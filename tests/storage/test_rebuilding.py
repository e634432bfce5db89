"""A checkpoint from a release whose searches had other revisions."""

import random

import networkx as nx
import numpy as np
import pytest

from mclique_gpu import Graph, solve
from mclique_gpu.problems import branch_and_bound, kernelisation, peeling
from mclique_gpu.storage.checkpoints import archive
from tests.support import graphs
from tests.support.proofs import best_cliques
from tests.test_solve import HARD


def as_from_another_release(path, *parts):
    """The raw arrays of those parts are then of no use, whatever they hold."""
    header, arrays = archive.read(path)
    for part in header["raw"]["revisions"].keys() & parts:
        header["raw"]["revisions"][part] += " and a half"
        arrays |= {name: np.zeros(1) for name in arrays if name.startswith(f"raw/{part}/")}
    archive.write(path, archive.Saved(header, arrays))
    return archive.read(path)


@pytest.mark.parametrize(
    ("graph", "settings"),
    [
        (HARD, {}),
        (HARD, {"weights": "mod200", "require": [5], "count": 2}),
        (nx.random_regular_graph(4, 9000, seed=1), {"problem": "vertex-cover", "weights": "mod200"}),
    ],
    ids=["plain", "weights", "lists"],
)
def test_all_that_lasts_is_kept(graph, settings, tmp_path):
    path = str(tmp_path / "saved")
    first = solve(graph, steps=200_000, checkpoint=path, **settings)
    before = as_from_another_release(path, "search", "proof")
    again = solve(graph, steps=200_000, checkpoint=path, **settings)
    after = archive.read(path)
    kept = "vertices", "alternatives", "history", "seed", "steps", "steps_to_best", "bound", "replicas"
    assert [getattr(again, name) for name in kept] == [getattr(first, name) for name in kept]
    assert "the replicas start again from their cliques" in again.notes[-1]
    assert [name for name, value in before.header["lasting"].items() if after.header["lasting"][name] != value] == []
    lasting = [name for name in before.arrays if name.startswith("lasting")]
    assert [name for name in lasting if not np.array_equal(before.arrays[name], after.arrays[name])] == []
    longer = solve(graph, steps=900_000, checkpoint=path, **settings)
    assert (longer.steps, longer.history[: len(first.history) - 1], longer.notes) == (900_000, first.history[:-1], [])
    assert (longer.weight <= first.weight) if "problem" in settings else (longer.weight >= first.weight)


@pytest.mark.parametrize("seed", range(12))
def test_a_proof_that_goes_on_from_its_finished_roots_is_right(seed, tmp_path, monkeypatch):
    dice, path = random.Random(seed), str(tmp_path / "saved")
    adjacent = graphs.random_adjacency(150, 0.55, seed)
    weights = [dice.randint(1, 3) for _ in adjacent] if seed % 2 else None
    (best, cliques), settings = best_cliques(adjacent, weights), {"weights": weights, "count": 10**4, "seed": seed}
    whole, finished = solve(adjacent, "exact", **settings), [0]
    for steps in range(whole.steps // 8, 3 * whole.steps, whole.steps // 8):
        result = solve(adjacent, "exact", steps=steps, checkpoint=path, **settings)
        if result.stopped_by == "proof":
            break
        roots = as_from_another_release(path, "search", "proof").within("lasting/proof")
        finished.append(int(roots["finished_roots"].sum()) if roots else 0)
        # A later release may order the vertices in another way. The proof must keep its own order.
        if roots:
            monkeypatch.setattr(peeling, "peel", lambda graph: peeling.in_order(graph, np.arange(150)))
    result = solve(adjacent, "exact", checkpoint=path, **settings)
    assert (result.weight, result.optimal, sorted(result.alternatives)) == (best, True, cliques)
    assert finished == sorted(finished)


@pytest.mark.parametrize("on_lists", [False, True])
def test_finished_roots_hide_no_better_clique(on_lists):
    """With no heuristic beside it, and cut after every epoch."""
    for seed in range(8):
        adjacent = graphs.random_adjacency(110, 0.6, seed)
        held = Graph.from_adjacency(adjacent)._adjacency
        prepared = branch_and_bound.PreparedInstance(held.as_lists() if on_lists else held)
        order = peeling.in_order(prepared.graph, np.random.default_rng(seed).permutation(110))
        score, finished, cuts = 0, np.zeros(110, bool), 0
        with branch_and_bound.Cpu(2) as cpu:
            while not finished.all():
                search, cuts = (
                    branch_and_bound.BranchAndBound(prepared, 2, branch_and_bound.Roots(order), finished),
                    cuts + 1,
                )
                score = max([score, *map(len, search.advance(cpu, cuts, score, False))])
                finished = search.finished_roots()
        assert (score, cuts > 2) == (best_cliques(adjacent, None)[0], True)


def test_a_graph_that_is_now_prepared_in_another_way(tmp_path, monkeypatch):
    graph, settings = (
        nx.gnm_random_graph(500, 1300, seed=1),
        {"problem": "independent-set", "checkpoint": tmp_path / "c"},
    )
    first = solve(graph, "exact", steps=50_000, seed=1, **settings)
    monkeypatch.setattr(kernelisation, "_MOST_MEAN_DEGREE", -1)
    again = solve(graph, "exact", steps=60_000, **settings)
    assert again.size >= first.size and again.bound <= first.bound and again.history[0] == first.history[0]
    assert "prepared in another way" in again.notes[-1]
