"""On a real scheduler with two worker processes."""

import json
import os
import signal
import socket
import time
from types import SimpleNamespace

import pytest
from distributed import Client, KilledWorker, LocalCluster

from bench.devices.mock_driver import Card
from bench.support.local_cluster import local_cluster
from mclique_gpu import Graph, InputError, batch, solve
from mclique_gpu.cluster import connection, islands, spreading, workers
from mclique_gpu.support import release
from tests.support import commands
from tests.support.commands import answers_in, lines_in
from tests.test_solve import HARD


@pytest.fixture(scope="module")
def cluster():
    with local_cluster() as running:
        yield running


def wait_until_empty(client):
    deadline = time.monotonic() + 60
    while any(client.run(lambda dask_worker: len(dask_worker.state.tasks)).values()) or client.who_has():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.fixture
def client(cluster):
    with Client(cluster.address, set_as_default=False) as client:
        yield client
        wait_until_empty(client)


@pytest.mark.quick
def test_a_batch_ends_as_it_would_here(client, tmp_path, monkeypatch):
    shared, share = [], connection.Cluster.share
    monkeypatch.setattr(connection.Cluster, "share", lambda self, *graph: shared.append(graph) or share(self, *graph))
    (tmp_path / "weighted").write_text("p edge 3 2\ne 1 2\ne 2 3\nn 1 5\n")
    graphs, settings = {"hard": HARD, "weighted": tmp_path / "weighted"}, {"runs": 12, "steps": 20_000, "seed": 1}
    for name, scheduler in ("here", None), ("there", client):
        with pytest.warns(UserWarning, match="weighted: dls cannot use vertex weights"):
            batch(graphs, ["auto", "dls"], out=tmp_path / name, scheduler=scheduler, **settings)
    assert answers_in(tmp_path / "there") == answers_in(tmp_path / "here")
    assert (len(shared), client.status) == (2, "running")


@pytest.mark.parametrize("name", ["hamming8-4", "johnson11-4-4", "hamming17-8"])
def test_a_code_graph_keeps_its_rule_on_the_workers(client, name):
    settings = {"runs": 2, "steps": 30_000, "seed": 1}
    here, there = (batch(name, scheduler=each, **settings).results for each in (None, client))
    for field in "vertices", "steps", "bound", "bound_by", "generators":
        assert [getattr(run, field) for run in there] == [getattr(run, field) for run in here]
    result = solve(name, steps=60_000, seed=1, scheduler=client)
    alone = solve(name, seed=result.seed, replicas=result.replicas, steps=30_000)
    assert (result.vertices, result.bound) == (alone.vertices, alone.bound)


def test_islands_share_the_steps_and_the_winner_can_be_repeated_alone(client):
    result = solve(HARD, steps=200_001, seed=1, scheduler=client)
    assert (result.steps, result.stopped_by, result.notes[-1][:21]) == (200_001, "steps", "the best of 2 islands")
    assert (
        solve(HARD, seed=result.seed, replicas=result.replicas, steps=result.steps_to_best).vertices == result.vertices
    )


def test_the_limit_reaches_the_preparation_on_the_workers(client):
    ring = Graph([(vertex, (vertex + step) % 50_000) for vertex in range(50_000) for step in (1, 7, 30)])
    settings = {"problem": "independent-set", "seconds": 1e-9, "scheduler": client}
    results = [solve(ring, **settings), *batch(ring, runs=3, **settings).results]
    first = solve(ring, problem="independent-set", steps=0)
    assert [(each.vertices, each.steps, each.stopped_by) for each in results] == [(first.vertices, 0, "seconds")] * 4


def test_islands_stop_at_a_target(mclique, cluster):
    status, output, _ = mclique(
        "solve", "keller5", "--target", 27, "--seconds", 900, "--scheduler", cluster.address, "--json"
    )
    assert (status, json.loads(output)["size"], json.loads(output)["stopped_by"]) == (0, 27, "target")


def busy(client):
    return sum(client.run(lambda dask_worker: dask_worker.state.executing_count).values())


@pytest.mark.posix
def test_ctrl_c_gathers_the_islands_best(cluster, client):
    process = commands.start("solve", "keller5", "--seconds", 900, "--scheduler", cluster.address, "--json")
    commands.wait_for(lambda: busy(client) == 2, process)
    process.send_signal(signal.SIGINT)
    assert json.loads(process.communicate()[0])["stopped_by"] == "interrupt"
    assert process.returncode == 130


def test_a_killed_client_leaves_nothing_behind(cluster, client):
    process = commands.start("solve", "keller6", "--seconds", 900, "--scheduler", cluster.address)
    commands.wait_for(lambda: busy(client) == 2, process)
    assert client.who_has()
    process.kill()
    process.communicate()
    wait_until_empty(client)


@pytest.mark.quick
def test_labels_that_compare_by_identity_and_a_callback(client):
    labels, heard = [object() for _ in HARD.vertices], []
    graph = Graph([(labels[first], labels[second]) for first, second in HARD.edges()])
    result = solve(graph, seconds=900, count=2, scheduler=client, callback=lambda it: heard.append(it) or it.size > 35)
    assert result.stopped_by == "callback" and result.size >= heard[-1].size > 35
    assert all(map(graph.is_clique, [result.vertices, *result.alternatives, heard[-1].vertices]))


def test_a_worker_of_another_release(client, monkeypatch):
    monkeypatch.setattr(release, "VERSION", "9.9")
    with pytest.raises(InputError, match=r"and not 9\.9; install the same"):
        solve("keller4", scheduler=client)


def test_every_run_pays_its_share_of_the_preparation(client, tmp_path, monkeypatch):
    given, submit = [], connection.Cluster.submit
    monkeypatch.setattr(connection.Cluster, "submit", lambda *call: given.append(call[-1]) or submit(*call))
    batch({"hard": HARD}, runs=30, steps=1000, out=tmp_path, scheduler=client)
    assert len(given) > 1 and set(given) == {30}


@pytest.fixture(scope="module")
def nursed():
    """Its one worker is started again when it dies."""
    settings = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"allowed_failures": 1}}
    with (
        LocalCluster(n_workers=1, threads_per_worker=2, silence_logs=100, **settings) as running,
        Client(running, set_as_default=False) as client,
    ):
        yield client


def test_a_graph_that_kills_workers_fails_alone(nursed, tmp_path, monkeypatch):
    def make_runs(shared, *more):
        return os._exit(1) if shared.instance.graph.vertex_count == 171 else workers.make_runs(shared, *more)

    monkeypatch.setattr(spreading, "make_runs", make_runs)
    with pytest.warns(UserWarning, match="keller4: the same runs ended several workers"):
        summary = batch(["keller4", "hamming6-2"], runs=2, steps=1000, out=tmp_path, scheduler=nursed)
    assert [(row["graph"], row["runs"]) for row in summary.rows] == [("hamming6-2", 2)]


def test_a_graph_whose_loading_was_blamed_is_sent_again(nursed, tmp_path, monkeypatch):
    def blamed():
        raise KilledWorker("loads", SimpleNamespace(address="a worker"), 1)

    def share(cluster, instance):
        monkeypatch.undo()
        return nursed.submit(blamed)

    monkeypatch.setattr(connection.Cluster, "share", share)
    summary = batch("hamming6-2", runs=2, steps=1000, out=tmp_path, scheduler=nursed)
    assert (summary.failures, summary.rows[0]["runs"]) == ([], 2)


@pytest.mark.posix
def test_a_lost_island_keeps_its_answer_and_gets_no_new_time(nursed, monkeypatch):
    heard, clock = [], [time.monotonic]
    monkeypatch.setattr(islands, "monotonic", lambda: clock[-1]())

    def lose_it(update):
        if not heard:
            os.kill(*nursed.run(os.getpid).values(), signal.SIGKILL)
            clock.append(lambda: time.monotonic() + 900)
        heard.append(update.size)

    result = solve("keller6", "dls", seconds=900, scheduler=nursed, callback=lose_it)
    assert (result.stopped_by, result.size >= heard[0]) == ("seconds", True)


def test_a_scheduler_that_is_not_there(mclique, monkeypatch):
    monkeypatch.setattr(connection, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        status, _, errors = mclique("solve", "keller4", "--scheduler", f"tcp://127.0.0.1:{closed.getsockname()[1]}")
    assert (status, errors.count("\n"), "cannot reach a Dask scheduler" in errors) == (2, 1, True)
    with pytest.raises(InputError, match="an address or a Dask Client"):
        solve("keller4", scheduler=5)


@pytest.mark.cuda
def test_the_workers_of_a_host_take_its_cards_in_turn(mock_card, monkeypatch):
    mock_card(Card(), Card())
    addresses = ["tcp://a:1", "tcp://a:2", "tcp://b:1", "inproc://127.0.0.1/7/1", "inproc://127.0.0.1/7/2"]
    shared, devices = (
        workers.SharedInstance(workers.Instance(HARD), connection.places_in_hosts(addresses), release.VERSION),
        [],
    )
    for address in *addresses, "inproc://127.0.0.1/7/late":
        monkeypatch.setattr(workers, "get_worker", lambda address=address: type("Worker", (), {"address": address}))
        devices.append(
            workers._solver(
                shared, workers.SearchOptions(algorithm="dls"), workers.Observer(), workers.Share(1, workers.Company(1))
            ).device.name
        )
    assert devices[:5] == ["cuda:0", "cuda:1", "cuda:0", "cuda:0", "cuda:1"] and devices[5].startswith("cuda")


def test_a_batch_that_loses_a_worker(cluster, tmp_path):
    """It comes last, because the worker stays dead."""
    arguments = ["batch", "keller5", "hamming8-4", "--runs", "100", "--steps", "1e5", "--seed", "1"]
    process = commands.start(*arguments, "--out", tmp_path / "there", "--scheduler", cluster.address)
    commands.wait_for(lambda: lines_in(tmp_path / "there") > 3, process)
    cluster.workers[0].kill()
    assert lines_in(tmp_path / "there") < 200
    assert process.wait(120) == 0, process.communicate()
    batch(["keller5", "hamming8-4"], runs=100, steps=100_000, seed=1, out=tmp_path / "here")
    assert answers_in(tmp_path / "there") == answers_in(tmp_path / "here")
