"""A card that fails in mid-search loses no answer."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from mclique_gpu import InputError, batch, solve
from mclique_gpu.engine import good_state, loop, placement
from mclique_gpu.engine.parts import orbit_search
from mclique_gpu.storage.checkpoints import archive
from tests.support import graphs
from tests.support.parts import retune
from tests.support.results import course
from tests.support.symmetry import shuffled

pytestmark = pytest.mark.cuda
GRAPH = graphs.random_graph(300, 0.9)
SETTINGS = {"steps": 400_000, "replicas": 64, "seed": 3, "threads": 1}


@pytest.fixture
def failing(modelled_card, monkeypatch):
    """It gives a card that fails after that share of the launches that some work needs."""
    monkeypatch.setattr(placement, "_GPU_STEPS", 0)
    monkeypatch.setattr(placement, "_GPU_VERTICES", 0)
    monkeypatch.setattr(placement, "_WARPS_FOR_A_THREAD", 1)
    monkeypatch.setattr(good_state, "_LEAST_SECONDS", 0)
    monkeypatch.setattr(good_state, "_SHARE_OF_TIME", 1e9)
    monkeypatch.setattr(loop.Loop, "_next_slice", lambda *_: 500)  # The launches are then as many each time.

    def failing(work, share):
        computer = modelled_card(multiprocessors=1)
        work()
        computer.counts.launches = 0
        work()
        computer.cards[0].launches_left = int(share * computer.counts.launches)

    return failing


@pytest.mark.parametrize("share", [0, 0.1, 0.6])
@pytest.mark.parametrize(
    ("graph", "algorithm", "more"),
    [
        (GRAPH, "auto", {}),
        (GRAPH, "auto", {"count": 3, "start": [0], "weights": "mod200", "steps": 100_000}),
        (GRAPH, "dynamic-ant-clique", {"epoch_steps": 300}),
        (GRAPH, "edge-ac", {"colonies": 4, "ants": 3, "replicas": None, "steps": 40_000}),
        (shuffled("johnson10-4-4"), "symmetric", {}),
    ],
    ids=["auto", "ties", "ants", "colonies", "errands"],
)
def test_the_cpu_goes_on_to_the_same_answer(failing, monkeypatch, graph, algorithm, more, share):
    retune(monkeypatch, orbit_search, least_work_again=10**6, census=4)
    failing(lambda: solve(graph, algorithm, **SETTINGS | more), share)
    with pytest.warns(UserWarning, match="cuda:0 was stopped by its watchdog, so the CPU goes on"):
        result = solve(graph, algorithm, **SETTINGS | more)
    expected = solve(graph, algorithm, device="cpu", **SETTINGS | more)
    assert (course(result), result.alternatives, result.device) == (course(expected), expected.alternatives, "cpu")


def test_it_goes_on_from_the_last_good_state_and_not_from_the_start(failing):
    failing(lambda: solve(GRAPH, "dls", **SETTINGS), 0.8)
    steps, settle = [], loop.Loop.settle
    with pytest.MonkeyPatch.context() as patch, pytest.warns(UserWarning):
        patch.setattr(loop.Loop, "settle", lambda own: settle(own) or steps.append(own.so_far().steps))
        solve(GRAPH, "dls", **SETTINGS)
    assert steps == sorted(steps)


def test_a_run_that_ends_before_the_cpu_has_caught_up_keeps_the_cards_answer(failing, monkeypatch):
    failing(lambda: solve(GRAPH, "dls", **SETTINGS), 0.9)
    monkeypatch.setattr(good_state, "_LEAST_SECONDS", 1e9)
    heard, leave = [], loop.Loop.leave_the_card

    def leaving_late(own):
        leave(own)
        own.slots.seconds[0] = 100

    monkeypatch.setattr(loop.Loop, "leave_the_card", leaving_late)
    with pytest.warns(UserWarning):
        result = solve(GRAPH, "dls", seconds=100, callback=lambda update: heard.append(update.size), **SETTINGS)
    assert (result.stopped_by, result.size, heard) == ("seconds", heard[-1], sorted(heard))
    assert result.vertices == solve(GRAPH, "dls", device="cpu", **SETTINGS | {"steps": result.steps}).vertices


@pytest.mark.parametrize("share", [0, 0.02, 0.6])
def test_a_checkpoint_goes_on_through_a_failure(failing, tmp_path, share):
    solve(GRAPH, checkpoint=tmp_path / "saved", device="cpu", **SETTINGS | {"steps": 100_000})
    failing(lambda: solve(GRAPH, **SETTINGS), share)
    with pytest.warns(UserWarning, match="the CPU goes on"):
        result = solve(GRAPH, checkpoint=tmp_path / "saved", **SETTINGS)
    assert course(result) == course(solve(GRAPH, device="cpu", **SETTINGS))


@pytest.mark.parametrize("copies", [True, False])
def test_a_card_that_was_asked_for_hands_over_the_answer_and_the_checkpoint(
    failing, mclique, tmp_path, monkeypatch, copies
):
    failing(lambda: solve("keller5", device="cuda", **SETTINGS), 0.6)
    monkeypatch.setattr(good_state, "_LEAST_SECONDS", 0 if copies else 1e9)
    flags = [f"--{name}={value}" for name, value in SETTINGS.items()]
    saved, answer = tmp_path / "saved", tmp_path / "answer"
    status, output, errors = mclique(
        "solve", "keller5", *flags, "--device=cuda", "--checkpoint", saved, "-o", answer, "--json"
    )
    assert (status, errors.count("\n"), "watchdog" in errors) == (2, 1, True)
    assert (json.loads(output)["stopped_by"], json.loads(output)["size"]) == ("failure", 27)
    assert mclique("verify", "keller5", answer)[0] == 0
    assert (archive.read(saved).header["lasting"]["steps"] > 0) == copies
    resumed = solve("keller5", device="cpu", checkpoint=saved, **SETTINGS)
    assert course(resumed) == course(solve("keller5", device="cpu", **SETTINGS))


def test_in_python_the_error_has_the_best_answer(failing):
    failing(lambda: solve(GRAPH, "dls", device="cuda", **SETTINGS), 0.6)
    with pytest.raises(InputError, match="watchdog") as failure:
        solve(GRAPH, "dls", device="cuda", **SETTINGS)
    assert GRAPH.is_clique(failure.value.result.vertices) and failure.value.result.size > 40


@pytest.mark.parametrize("device", ["auto", "cuda"])
def test_a_batch_keeps_its_finished_runs(failing, device):
    given, settings = [GRAPH, "keller4"], {"runs": 12, "steps": 20_000, "replicas": 16, "seed": 1}
    failing(lambda: batch(given, "dls", device=device, **settings), 0.7)
    with pytest.warns(UserWarning, match="watchdog"):
        summary = batch(given, "dls", device=device, **settings)
    expected = {(each.place, each.run): course(each) for each in batch(given, "dls", device="cpu", **settings).results}
    assert all(course(each) == expected[each.place, each.run] for each in summary.results)
    if device == "auto":
        assert (len(summary.results), {each.device for each in summary.results}) == (24, {"cpu", "cuda:0"})
    else:
        assert 0 < len(summary.results) < 24 and summary.failures


FAILING_COMMAND = """
import sys
from bench.devices import mock_driver
from mclique_gpu import cli
from tests import executor
mock_driver._installed()[0].computer = executor.computer(mock_driver.Card(launches_left=40))
sys.exit(cli.run("solve keller4 --algorithm dls --replicas 4 --steps 1e6 --device cuda".split()))
"""


@pytest.mark.quick
def test_a_process_with_a_failed_card_ends_with_no_traceback(mock_card):
    root = Path(__file__).parents[2]
    done = subprocess.run([sys.executable, "-c", FAILING_COMMAND], cwd=root, capture_output=True, text=True)
    errors = [line for line in done.stderr.splitlines() if "compiling" not in line]
    assert (done.returncode, len(errors), done.stdout.startswith("Clique of")) == (2, 1, True), done.stderr
