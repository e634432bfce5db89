"""A resumed search ends exactly as an unbroken one."""

import json
import random
import signal

import networkx as nx
import pytest

from mclique_gpu import InputError, SearchInterrupted, solve
from mclique_gpu.algorithms import ALGORITHMS
from mclique_gpu.reports.progress import Reporter
from mclique_gpu.storage.checkpoints import archive
from tests.support import commands, graphs
from tests.test_solve import HARD, timeless


@pytest.fixture
def path(tmp_path):
    return tmp_path / "saved"


def broken_often(monkeypatch, path, graph, *arguments, **settings):
    """Ctrl-C each time that the steps have doubled."""
    last = [1000]

    def progress(_, run):
        if run.steps > 2 * last[-1]:
            last.append(run.steps)
            signal.raise_signal(signal.SIGINT)

    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    with monkeypatch.context() as patch:
        patch.setattr(Reporter, "progress", progress)
        for breaks in range(50):
            try:
                result = solve(graph, *arguments, checkpoint=path, **settings)
            except SearchInterrupted:
                continue
            signal.signal(signal.SIGINT, earlier)
            assert breaks
            return result


@pytest.mark.filterwarnings("ignore:.*in place of symmetric")
@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_every_algorithm(algorithm, monkeypatch, path):
    settings = {"steps": 120_001, "seed": 3}
    assert timeless(broken_often(monkeypatch, path, HARD, algorithm, **settings)) == timeless(
        solve(HARD, algorithm, **settings)
    )


@pytest.mark.parametrize(
    ("graph", "settings"),
    [
        (graphs.random_graph(200, 0.8), {"algorithm": "exact", "count": 3}),
        (HARD, {"weights": "mod200", "require": [5], "steps": 100_000}),
        (nx.random_regular_graph(4, 9000, seed=1), {"problem": "vertex-cover", "steps": 100_000}),
    ],
    ids=["a proof", "weights", "lists"],
)
def test_other_questions(graph, settings, monkeypatch, path):
    resumed, unbroken = broken_often(monkeypatch, path, graph, seed=1, **settings), solve(graph, seed=1, **settings)
    assert (timeless(resumed), resumed.alternatives, resumed.bound) == (
        timeless(unbroken),
        unbroken.alternatives,
        unbroken.bound,
    )


@pytest.mark.filterwarnings("ignore:.*in place of symmetric")
@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_limit_can_be_raised_and_the_seed_is_remembered(algorithm, path):
    first = solve(HARD, algorithm, steps=5, checkpoint=path)
    for steps in 16_000, 64_000, 64_003, 150_000, 150_000:
        resumed = solve(HARD, algorithm, steps=steps, checkpoint=path)
    assert timeless(resumed) == timeless(solve(HARD, algorithm, steps=150_000, seed=first.seed))


def test_a_proof_that_passed_the_step_limit(path):
    graph = graphs.random_graph(60, 0.5)
    assert solve(graph, steps=3, seed=1, checkpoint=path).steps == 3
    assert timeless(solve(graph, steps=10**6, checkpoint=path)) == timeless(solve(graph, steps=10**6, seed=1))


@pytest.mark.cuda
@pytest.mark.parametrize("algorithm", ["auto", "dynamic-ant-clique", "edge-ac"])
def test_from_one_device_to_the_other(cuda, algorithm, path):
    settings = {"replicas": 16, "seed": 1} | ({} if algorithm == "auto" else {"ants": 4})
    for steps, device in (1500, "cuda"), (5000, "cpu"), (6500, "cuda"):
        resumed = solve(HARD, algorithm, steps=steps, device=device, checkpoint=path, **settings)
    assert timeless(resumed) == timeless(solve(HARD, algorithm, steps=6500, device="cpu", **settings))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"graph": graphs.random_graph(300, 0.9, seed=1)}, "from another graph"),
        ({"algorithm": "auto"}, "for algorithm dls, not auto"),
        ({"seed": 2}, "for seed 1, not 2"),
        ({"penalty_delay": 3}, "for parameters"),
        ({"weights": [2] * 300}, "other weights"),
        ({"problem": "independent-set"}, "for problem clique"),
        ({"steps": 10}, "more than the limit"),
    ],
)
def test_another_searchs_checkpoint_is_refused_and_left(path, change, cause):
    settings = {"graph": HARD, "algorithm": "dls", "steps": 1000, "seed": 1, "checkpoint": path}
    solve(**settings)
    before = path.read_bytes()
    with pytest.raises(InputError, match=f"{cause}.*left as it is"):
        solve(**settings | change)
    assert path.read_bytes() == before


def test_damage_is_refused_and_left_or_makes_no_difference(path):
    solve(HARD, steps=20_000, seed=1, checkpoint=path)
    whole, dice, expected, refused = path.read_bytes(), random.Random(1), timeless(solve(HARD, steps=30_000, seed=1)), 0
    flips = [whole[:at] + bytes([whole[at] ^ 16]) + whole[at + 1 :] for at in dice.sample(range(len(whole)), 100)]
    for damaged in [b"", b"p edge 1 0", whole[:-1], whole[: len(whole) // 2], *flips]:
        path.write_bytes(damaged)
        try:
            assert timeless(solve(HARD, steps=30_000, checkpoint=path)) == expected
        except InputError as error:
            assert "damaged" in str(error) and path.read_bytes() == damaged
            refused += 1
    assert refused > 50  # The others hit the archive's own headings.


def test_a_later_format_is_refused(path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(archive, "VERSION", 4)
        solve(HARD, steps=10, checkpoint=path)
    with pytest.raises(InputError, match="version 4, from a later release"):
        solve(HARD, checkpoint=path)


def test_a_failed_save_keeps_the_last_one_and_the_result(path, monkeypatch):
    solve(HARD, steps=1000, seed=1, checkpoint=path)
    before = path.read_bytes()

    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    with pytest.warns(UserWarning, match="could not save .* No space"):
        assert solve(HARD, steps=2000, checkpoint=path).steps == 2000
    assert (path.read_bytes(), list(path.parent.iterdir())) == (before, [path])


@pytest.mark.parametrize(("name", "status"), [("SIGINT", 130), ("SIGTERM", 143), ("SIGKILL", -9)])
@pytest.mark.posix
def test_signals(path, name, status):
    arguments = "solve keller5 --steps 1e12 --seed 1 --json --checkpoint-seconds 0.05 --checkpoint"
    process = commands.start(*arguments.split(), path)
    commands.wait_for(path.exists, process)
    process.send_signal(getattr(signal, name))
    output = process.communicate()[0]
    assert process.returncode == status
    saved = solve("keller5", seconds=1e-9, checkpoint=path)
    assert status < 0 or (json.loads(output)["stopped_by"], json.loads(output)["steps"]) == ("interrupt", saved.steps)
    more = saved.steps + 50_000
    assert timeless(solve("keller5", steps=more, checkpoint=path)) == timeless(solve("keller5", steps=more, seed=1))
