"""The short way through a small graph's run ends as the engine does."""

import numpy as np
import pytest

from mclique_gpu import batch, solve
from mclique_gpu.engine import solver
from tests.support import graphs
from tests.test_solve import timeless


@pytest.mark.parametrize("problem", ["clique", "independent-set", "vertex-cover"])
def test_it_ends_as_the_engine_does(problem, monkeypatch):
    dice, proven_at_once, taken = np.random.default_rng(0), solver.proven_at_once, []

    def watched(*arguments):
        taken.append(proven_at_once(*arguments))
        return taken[-1]

    for seed in range(120):
        count = int(dice.integers(1, 110))
        upper = np.triu(dice.random((count, count)) < dice.random(), 1)
        weights = [None, dice.integers(1, 9, count), dice.integers(-2, 9, count) / 4][seed % 3]
        settings = {"problem": problem, "weights": weights, "seed": seed, "require": [0] * (seed % 5 == 0)}
        monkeypatch.setattr(solver, "proven_at_once", watched)
        short = solve(upper | upper.T, **settings)
        monkeypatch.setattr(solver, "proven_at_once", lambda *_: None)
        assert timeless(short) == timeless(solve(upper | upper.T, **settings))
    assert 30 < len(list(filter(None, taken))) < 120


def test_a_batchs_run_is_the_same():
    graph = graphs.random_graph(100, 0.5)
    (run,) = batch(graph, runs=1, seed=3).results
    alone = solve(graph, seed=3)
    assert (run.vertices, run.steps, run.bound_by) == (alone.vertices, alone.steps, alone.bound_by)
