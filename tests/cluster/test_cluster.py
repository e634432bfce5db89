"""On a real scheduler with two worker processes."""

import json
import signal
import socket

import pytest
from distributed import Client

from bench.support.local_cluster import local_cluster
from mclique_gpu import InputError, batch, solve
from mclique_gpu.cluster import connection, workers
from tests.support import commands
from tests.support.commands import answers_in, lines_in
from tests.test_solve import HARD


@pytest.fixture(scope="module")
def cluster():
    with local_cluster() as running:
        yield running


@pytest.fixture
def client(cluster):
    with Client(cluster.address, set_as_default=False) as client:
        yield client
        left = client.run(lambda dask_worker: [name for name in dask_worker.plugins if name.startswith("mclique")])
        assert not any(left.values())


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


def test_islands_share_the_steps_and_the_winner_can_be_repeated_alone(client):
    result = solve(HARD, steps=200_001, seed=1, scheduler=client)
    assert (result.steps, result.stopped_by, result.notes[-1][:21]) == (200_001, "steps", "the best of 2 islands")
    assert (
        solve(HARD, seed=result.seed, replicas=result.replicas, steps=result.steps_to_best).vertices == result.vertices
    )


def test_islands_stop_at_a_target(mclique, cluster):
    status, output, _ = mclique(
        "solve", "keller5", "--target", 27, "--seconds", 900, "--scheduler", cluster.address, "--json"
    )
    assert (status, json.loads(output)["size"], json.loads(output)["stopped_by"]) == (0, 27, "target")


def busy(client):
    return sum(client.run(lambda dask_worker: dask_worker.state.executing_count).values())


def test_ctrl_c_gathers_the_islands_best(cluster, client):
    process = commands.start("solve", "keller5", "--seconds", 900, "--scheduler", cluster.address, "--json")
    commands.wait_for(lambda: busy(client) == 2, process)
    process.send_signal(signal.SIGINT)
    assert json.loads(process.communicate()[0])["stopped_by"] == "interrupt"
    assert process.returncode == 130


def test_a_scheduler_that_is_not_there(mclique, monkeypatch):
    monkeypatch.setattr(connection, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        status, _, errors = mclique("solve", "keller4", "--scheduler", f"tcp://127.0.0.1:{closed.getsockname()[1]}")
    assert (status, errors.count("\n"), "cannot reach a Dask scheduler" in errors) == (2, 1, True)
    with pytest.raises(InputError, match="an address or a Dask Client"):
        solve("keller4", scheduler=5)


@pytest.mark.cuda
def test_the_workers_of_a_host_take_its_cards_in_turn(stand_in, monkeypatch):
    stand_in(cards=2)
    addresses, plugins = ["tcp://a:1", "tcp://a:2", "tcp://b:1"], []
    cluster = connection.Cluster.__new__(connection.Cluster)
    cluster._shared, cluster.threads = set(), lambda: addresses
    cluster._client = type("Client", (), {"register_plugin": lambda _, plugin, name: plugins.append(plugin)})()
    cluster.share(workers.Instance(HARD))
    devices = []
    for address in addresses:
        monkeypatch.setattr(workers, "get_worker", lambda address=address: type("Worker", (), {"address": address}))
        devices.append(
            workers._solver(plugins[0], workers.SearchOptions(algorithm="dls"), workers.Observer(), 1).device.name
        )
    assert devices == ["cuda:0", "cuda:1", "cuda:0"]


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
