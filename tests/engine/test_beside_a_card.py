"""What the host does while a card searches, and before it is asked for one."""

import subprocess
import sys

import numpy as np
import pytest

from mclique_gpu import Graph, solve
from mclique_gpu.engine import solver
from mclique_gpu.engine.course import Course
from mclique_gpu.engine.parts import finding, orbit_search, part, proving
from mclique_gpu.engine.uploaded_graphs import UploadedGraph, non_neighbour_rows
from mclique_gpu.problems.prepared import Searched
from mclique_gpu.problems.symmetry.quotients import Quotients
from tests.support import graphs
from tests.support.parts import retune, turns_taken
from tests.support.results import course
from tests.support.symmetry import hasten, shuffled

HARD = graphs.random_graph(400, 0.9)


@pytest.mark.parametrize("vertices", [6, 130, 1100, 4300])
def test_a_device_builds_the_quotient_that_the_host_does(device, vertices):
    half, dice = vertices // 2, np.random.default_rng(vertices)
    within, across = (graphs.random_adjacency(half, 0.6, seed) for seed in (1, 2))
    np.fill_diagonal(across, dice.random(half) < 0.8)
    graph = Graph.from_adjacency(np.block([[within, across], [across, within]]))._adjacency.as_matrix()
    whole = Searched(graph, np.ones(vertices, np.int64), False)
    quotients = Quotients(graph, whole.weights)
    orbits, _ = quotients.clique_orbits(np.roll(np.arange(vertices, dtype=np.int32), half)[None])
    ((unbuilt, _),), (built, _) = quotients.unbuilt(whole, [orbits]), quotients.of(orbits)
    expected = non_neighbour_rows(built.graph.as_matrix())
    with device:
        found = device.fetch(
            UploadedGraph(Searched(unbuilt.graph, unbuilt.weights, True), device).buffers["non_neighbours"]
        )
    words = expected.shape[1]
    assert (
        np.array_equal(found[:, :words], expected) and (found[-1, words:] == -1).all() and not found[:-1, words:].any()
    )


@pytest.fixture
def small_card_sized_runs(monkeypatch):
    hasten(monkeypatch)
    retune(monkeypatch, part, cards_replicas=64)
    retune(monkeypatch, finding, rate=1000)
    retune(monkeypatch, orbit_search, least_work_again=10**6, census=4)


@pytest.mark.cuda
@pytest.mark.parametrize("name", ["johnson12-4-4", "MANN_a45"])
def test_turns_that_begin_ahead_of_the_run_change_nothing(
    modelled_card, small_card_sized_runs, monkeypatch, name, tmp_path
):
    modelled_card(multiprocessors=1, hertz=1e8)
    graph, settings = shuffled(name), {"steps": 4_000_000, "replicas": 64, "seed": 2}
    early, work, turns = [], Course.work_on_own_turn, turns_taken(monkeypatch)
    monkeypatch.setattr(Course, "work_on_own_turn", lambda *given: early.append(given[2] is None) or work(*given))
    on_the_card = solve(graph, device="cuda", **settings)
    assert turns["symmetric"] >= 2 and sum(early) >= 3
    expected = solve(graph, device="cpu", **settings)
    for steps in 1_300_000, 2_100_000, settings["steps"]:
        resumed = solve(graph, device="cuda", checkpoint=tmp_path / "saved", **settings | {"steps": steps})
    assert course(on_the_card) == course(resumed) == course(expected)


def test_a_card_sized_run_reaches_a_record_by_symmetry(small_card_sized_runs):
    result = solve(shuffled("johnson15-4-4"), "symmetric", target=105, replicas=64, steps=10**9, seed=1, device="cpu")
    assert (result.size, result.by_symmetry) == (105, True)


@pytest.mark.cuda
def test_the_proof_has_the_cpus_time_while_the_card_searches(modelled_card, monkeypatch):
    """This card is so slow that the run would not earn the proof in its time."""
    graph, settings = graphs.random_graph(200, 0.7), {"replicas": 1024, "seed": 1}
    modelled_card(hertz=2e6)
    retune(monkeypatch, proving, patience=0, near=0)
    result = solve(graph, device="cuda", seconds=20, **settings)
    again = solve(graph, device="cpu", steps=result.steps, **settings)
    assert (result.optimal, result.bound_by, again.optimal) == (True, "search", False)
    assert (result.vertices, result.steps_to_best) == (again.vertices, again.steps_to_best)
    assert result.size == solve(graph, "exact").size
    assert course(solve(graph, device="cuda", steps=result.steps, **settings)) == course(again)


@pytest.mark.cuda
@pytest.mark.parametrize("weights", ["none", "mod200"])
def test_a_proof_that_ran_ahead_of_the_card_is_verified(modelled_card, mclique, tmp_path, weights):
    modelled_card(multiprocessors=1, hertz=1e6)
    answer, proof, problem = tmp_path / "answer", tmp_path / "proof", ("keller4", "--weights", weights)
    arguments = "--device=cuda", "--replicas=1024", "--seconds=1e5", "--seed=1", "-o", answer, "--proof", proof
    assert "; optimal" in mclique("solve", *problem, *arguments)[1]
    status, output, _ = mclique("verify", *problem, answer, "--proof", proof)
    assert (status, "it is optimal" in output) == (0, True)


@pytest.mark.cuda
def test_a_likely_proof_comes_before_the_runs_own_turns(modelled_card, small_card_sized_runs, monkeypatch):
    modelled_card(multiprocessors=1, hertz=1e7)
    monkeypatch.setattr(proving.Proving, "is_promising", True)
    monkeypatch.setattr("mclique_gpu.engine.turns._SECONDS_OF_PRECEDENCE", 1e9)
    graph, settings = shuffled("johnson9-4-4"), {"replicas": 64, "seed": 1}
    finished, work = [], Course.work_on_own_turn
    monkeypatch.setattr(
        Course, "work_on_own_turn", lambda *given: finished.append(given[0].facts.finished) or work(*given)
    )
    result = solve(graph, device="cuda", seconds=1000, **settings)
    assert (result.size, result.optimal, all(finished)) == (18, True, True)
    assert result.vertices == solve(graph, device="cpu", steps=result.steps, **settings).vertices


@pytest.mark.cuda
def test_a_run_that_lasts_moves_to_the_card_and_can_be_repeated(modelled_card, monkeypatch):
    modelled_card(multiprocessors=2)
    monkeypatch.setattr(solver, "_OPENING_WORK", 10**7)
    monkeypatch.setattr("mclique_gpu.engine.placement._GPU_STEPS", 0)
    heard = []
    result = solve(HARD, steps=3_000_000, seed=1, callback=lambda update: heard.append((update.size, update.seconds)))
    assert result.device == "cuda:0" and heard == sorted(heard)
    assert course(result) == course(solve(HARD, steps=3_000_000, seed=1, replicas=result.replicas, device="cpu"))


@pytest.mark.cuda
def test_an_opening_that_did_better_is_the_result(modelled_card, monkeypatch):
    modelled_card(multiprocessors=2, hertz=1e5)
    monkeypatch.setattr(solver, "_OPENING_WORK", 10**7)
    monkeypatch.setattr(solver, "_SECONDS_FOR_A_CARD", 0)
    monkeypatch.setattr("mclique_gpu.engine.placement._GPU_SECONDS", 0.1)
    graph = graphs.random_graph(900, 0.9)
    result = solve(graph, seconds=0.5, seed=1)
    assert (result.device, result.stopped_by) == ("cpu", "seconds")
    assert result.vertices == solve(graph, steps=result.steps, seed=1, device="cpu").vertices


@pytest.mark.cuda
def test_with_no_card_the_opening_simply_goes_on(mock_card, monkeypatch):
    mock_card().cards = []
    monkeypatch.setattr(solver, "_OPENING_WORK", 10**6)
    monkeypatch.setattr("mclique_gpu.engine.placement._GPU_STEPS", 0)
    assert course(solve(HARD, steps=500_000, seed=1)) == course(solve(HARD, steps=500_000, seed=1, device="cpu"))


@pytest.mark.cuda
def test_a_quick_proof_never_waits_for_cupy(mock_card):
    program = "import sys, mclique_gpu; print(mclique_gpu.solve('hamming8-4').optimal, 'cupy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "True False\n"
