"""Runs that end while their graph is being prepared."""

from itertools import count

import networkx as nx
import numpy as np
import pytest

from mclique_gpu import Graph, InputError, SearchInterrupted, batch, solve
from mclique_gpu.devices import clock
from mclique_gpu.engine import unprepared
from mclique_gpu.problems import kernelisation
from tests.support import graphs, proofs
from tests.support.commands import records_in

PROBLEMS = "clique", "independent-set", "vertex-cover"


@pytest.fixture
def a_map(monkeypatch):
    monkeypatch.setattr(unprepared, "_LARGE", 0)
    return Graph(nx.random_geometric_graph(5000, 0.04, seed=1))


def test_a_run_that_the_clock_cuts_in_any_stage_is_repeated_by_its_steps(a_map, monkeypatch):
    settings = {"problem": "vertex-cover", "weights": np.arange(5000) % 7 / 2 - 1, "seed": 1}
    first, heed = solve(a_map, steps=0, **settings), clock.heed_the_deadline
    for stage in count():
        calls = count()

        def heed_late(stage=stage, calls=calls):
            with clock.deadline_after(-1 if next(calls) == stage else 99):
                heed()

        monkeypatch.setattr(clock, "heed_the_deadline", heed_late)
        result = proofs.solve_and_check(a_map, seconds=99, steps=1, **settings)
        if result.steps:
            break
        assert (result.vertices, result.bound, result.stopped_by) == (first.vertices, first.bound, "seconds")
        monkeypatch.setattr(kernelisation, "_SMALL_COMPONENT", 0)  # Each piece would be a stage.
    assert stage > 8 and result.bound > first.bound


def test_the_limit_reaches_the_preparation(a_map):
    result = solve(a_map, problem="independent-set", seconds=1e-9)
    assert (result.steps, result.stopped_by, result.optimal) == (0, "seconds", False)
    assert "before the graph was prepared" in result.notes[-1] and result.size > 300 and "checked" in str(result)


@pytest.mark.parametrize("folder", [None, "runs"])
def test_the_limit_reaches_the_preparation_of_a_batch(a_map, tmp_path, folder):
    first = solve(a_map, problem="vertex-cover", steps=0)
    summary = batch(a_map, problem="vertex-cover", seconds=1e-9, runs=3, seed=1, out=folder and tmp_path / folder)
    assert f"{first.size}" in str(summary).replace(",", "") and not summary.failures
    if folder:
        assert [record["steps"] for record in records_in(tmp_path / folder)] == [0] * 3
    else:
        assert [(each.vertices, each.steps) for each in summary.results] == [(first.vertices, 0)] * 3
        assert len({each.seed for each in summary.results}) == 3


def test_the_limit_reaches_a_first_checkpoint_but_loses_no_saved_one(a_map, tmp_path):
    settings = {"problem": "independent-set", "checkpoint": tmp_path / "saved"}
    with pytest.warns(UserWarning, match="nothing to save"):
        assert solve(a_map, seconds=1e-9, **settings).steps == 0
    assert not (tmp_path / "saved").exists()
    saved = solve(a_map, steps=5000, **settings)
    assert solve(a_map, seconds=1e-9, **settings).size == saved.size


def test_ctrl_c_during_the_preparation_has_an_answer(a_map, monkeypatch, tmp_path):
    def interrupt():
        raise KeyboardInterrupt

    monkeypatch.setattr(clock, "heed_the_deadline", interrupt)
    with pytest.raises(SearchInterrupted) as caught:
        solve(a_map, problem="independent-set", output=tmp_path / "answer")
    assert caught.value.result.size == (tmp_path / "answer").read_text().count("\nv ") > 300


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize("source", ["matrix", "lists", "nearly complete"])
def test_the_first_answer_of_each_kind_of_graph(problem, source):
    graph = {"matrix": graphs.random_graph(60, 0.3), "lists": Graph(nx.cycle_graph(5001))}.get(source, "MANN_a243")
    result = proofs.solve_and_check(graph, problem=problem, steps=0, require=[2])
    assert 2 in result.vertices and result.size > 1 and result.steps == 0
    assert result.weight > result.bound if problem == "vertex-cover" else result.weight <= result.bound


def test_a_start_is_kept_if_it_is_better():
    best = solve("keller4", target=11)
    assert solve("keller4", steps=0).size < 11 == solve("keller4", steps=0, start=best).size


def test_what_cannot_do_with_no_step(tmp_path):
    with pytest.raises(InputError, match="nothing for a checkpoint"):
        solve("keller4", steps=0, checkpoint=tmp_path / "saved")
    with pytest.raises(InputError, match="steps must be"):
        batch("keller4", steps=0, runs=1)
    with pytest.raises(InputError, match="0 steps"):
        solve("hamming20-4", steps=0)
    with pytest.warns(UserWarning, match="before it had a colouring"):
        solve("keller4", steps=0, colouring=tmp_path / "colours")
