"""Batches, and all that can happen to their folder."""

import json
import os
import random
import signal
import time

import networkx as nx
import pytest

from mclique_gpu import InputError, batch, formats, solve
from mclique_gpu.storage import records
from tests.support import commands
from tests.support.commands import answers_in, lines_in, records_in

BRIEF = {"runs": 4, "steps": 3000, "seed": 7}


def test_every_run_is_recorded_and_can_be_repeated_alone(mclique, tmp_path):
    sweep = "--algorithm auto --algorithm dls --algorithm vertex-ac --param penalty_delay=1,[2,5] --param ants=3"
    status, output, _ = mclique(
        "batch", "keller4", "MANN_a27", *f"{sweep} --runs 3 --steps 2e4 --json".split(), "--out", tmp_path
    )
    variants = ["auto", "dls penalty_delay=1", "dls penalty_delay=[2,5]", "vertex-ac ants=3"]
    assert status == 0
    assert [(row["algorithm"], row["runs"]) for row in json.loads(output)["rows"]] == [
        (name, 3) for name in variants
    ] * 2
    for record in records_in(tmp_path):
        own = {key: record[key] for key in ("algorithm", "seed", "replicas")} | record["parameters"]
        alone = solve(record["graph"], **record["settings"], **own)
        assert (alone.vertices, alone.steps, record["version"]) == (record["vertices"], record["steps"], 1)
        assert record.keys() >= alone.to_dict().keys()


def test_folders_targets_and_bad_graphs(mclique, tmp_path, monkeypatch):
    mclique("generate", "keller4", "-o", tmp_path / "keller4.clq.b")
    (tmp_path / "broken.clq").write_text("p edge 2 1\ne 1 5\n")
    (tmp_path / "weighted.clq").write_text("p edge 2 1\ne 1 2\nn 1 5\n")
    (tmp_path / "targets.csv").write_text("Graph;note;Best known\nKELLER4;x;9\ndimacs/hamming8-4.clq;;16\n")
    loaded, read = [], formats.reading.read
    monkeypatch.setattr(formats.reading, "read", lambda name, hints: loaded.append(name) or read(name, hints))
    arguments = "batch", tmp_path, "hamming8-4", "--targets", tmp_path / "targets.csv", "--out", tmp_path / "out"
    status, output, errors = mclique(
        *arguments, *["--runs", "2", "--steps", "1e5", "--algorithm", "dls", "--algorithm", "auto"]
    )
    assert (status, len(loaded), errors.count("warning:")) == (2, 4, 2)
    assert "broken.clq: line 2" in errors and "weighted.clq: dls cannot use vertex weights" in errors
    targets = {(os.path.basename(each["graph"]), each["settings"]["target"]) for each in records_in(tmp_path / "out")}
    assert targets == {("keller4.clq.b", 9), ("hamming8-4", 16), ("weighted.clq", None)}
    assert "100%" in output


def test_objects_from_python(tmp_path):
    graphs = {"karate": nx.karate_club_graph(), "grid": nx.grid_2d_graph(3, 3), "arcs": nx.DiGraph([(1, 2)])}
    with pytest.warns(UserWarning, match="arcs: the graph is directed"):
        summary = batch(graphs, out=tmp_path, problem="vertex-cover", targets={"karate": 14}, **BRIEF)
    assert [(row["graph"], row["best"], row["successes"]) for row in summary.rows] == [
        ("karate", 14, 4),
        ("grid", 4, 4),
    ]
    assert len(summary.failures) == 1


@pytest.fixture
def graph_file(tmp_path, mclique):
    mclique("generate", "keller4", "-o", tmp_path / "graph.clq")
    return tmp_path / "graph.clq"


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"steps": 3001}, "steps 3000, not 3001"),
        ({"seed": 8}, "seed 7, not 8"),
        ({"algorithm": "dls"}, "algorithms"),
        ({"replicas": 32}, "replicas"),
        ({"weights": "mod200"}, "weights"),
        ({"targets": {"graph": 11}}, "the target None, not 11"),
        ({}, "graph.clq has changed"),
    ],
)
def test_a_folder_refuses_runs_of_another_kind(tmp_path, graph_file, change, cause):
    batch(graph_file, out=tmp_path / "out", **BRIEF)
    before = {path: path.read_bytes() for path in (tmp_path / "out").iterdir()}
    if not change:
        graph_file.write_text("p edge 2 1\ne 1 2\n")
    with pytest.raises(InputError, match=f"cannot go on in .*{cause}"):
        batch(graph_file, out=tmp_path / "out", **BRIEF | change)
    assert {path: path.read_bytes() for path in (tmp_path / "out").iterdir()} == before


def test_it_goes_on_with_its_own_seed_more_runs_and_from_another_directory(tmp_path, graph_file, monkeypatch):
    batch(graph_file, out=tmp_path / "out", runs=2, steps=3000)
    monkeypatch.chdir(tmp_path)
    assert [row["runs"] for row in batch(["graph.clq", "keller4"], out="out", runs=5, steps=3000, threads=1).rows] == [
        5,
        5,
    ]
    assert len({record["seed"] - record["run"] for record in records_in(tmp_path / "out")}) == 1


def test_a_second_writer_is_refused(tmp_path):
    with records.Writer(tmp_path), pytest.raises(InputError, match="another batch is writing"):
        batch("keller4", out=tmp_path, **BRIEF)


@pytest.mark.parametrize("cut", [1, 2, 100, 1000])
def test_a_torn_last_line(tmp_path, cut):
    batch("keller4", out=tmp_path, **BRIEF)
    whole, path = answers_in(tmp_path), tmp_path / "results.jsonl"
    path.write_bytes(path.read_bytes()[:-cut])
    batch("keller4", out=tmp_path, **BRIEF)
    assert answers_in(tmp_path) == whole


def test_a_damaged_line_is_reported_and_its_run_made_again(tmp_path):
    rows = batch("keller4", out=tmp_path, **BRIEF).rows
    (tmp_path / "results.jsonl").write_bytes(b"\0" * 9 + (tmp_path / "results.jsonl").read_bytes()[9:])
    with pytest.warns(UserWarning, match="line 1 of .* is damaged"):
        assert batch("keller4", out=tmp_path, **BRIEF).rows[0]["mean"] == rows[0]["mean"]
    assert lines_in(tmp_path) == 5


def test_a_later_format_is_refused(tmp_path):
    batch("keller4", out=tmp_path, **BRIEF)
    with (tmp_path / "results.jsonl").open("a") as file:
        file.write('{"version": 2}\n')
    with pytest.raises(InputError, match="version 2, from a later release"):
        batch("keller4", out=tmp_path, **BRIEF)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--runs 0", "runs must be"),
        ("--runs 1 --param rho=0.9", "rho is a parameter of dynamic-ant-clique"),
        ("--runs 1 --algorithm dls --param penalty_delay=1,x", "penalty_delay must be"),
        ("--runs 1 --device tpu", "unknown device"),
        ("--runs 1 --targets nowhere", "No such file"),
        ("--runs 1 -", "must be files"),
    ],
)
def test_bad_usage_writes_nothing(mclique, tmp_path, arguments, cause):
    status, _, errors = mclique("batch", "keller4", "--out", tmp_path / "out", *arguments.split())
    assert (status, cause in errors, os.listdir(tmp_path)) == (2, True, [])


LONG = ["batch", "hamming8-4", "keller4", "--algorithm", "dls", "--param", "penalty_delay=1,2"]
LONG += ["--runs", 150, "--replicas", 8, "--steps", 60_000, "--seed", 1, "--threads", 1, "--out"]


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    out = tmp_path_factory.mktemp("unbroken")
    batch(["hamming8-4", "keller4"], "dls", penalty_delay=[1, 2], runs=150, replicas=8, steps=60_000, seed=1, out=out)
    return answers_in(out)


@pytest.mark.posix
@pytest.mark.thorough
def test_killed_at_20_random_moments(mclique, tmp_path, unbroken):
    dice = random.Random(1)
    for _ in range(20):
        before, process = lines_in(tmp_path), commands.start(*LONG, tmp_path)
        commands.wait_for(lambda before=before: lines_in(tmp_path) > before, process)
        time.sleep(dice.uniform(0, 0.03))
        process.kill()
        assert process.wait() == -signal.SIGKILL
    assert mclique(*LONG, tmp_path)[0] == 0
    assert answers_in(tmp_path) == unbroken


@pytest.mark.posix
def test_a_full_disk_and_ctrl_c(mclique, tmp_path, unbroken):
    import resource

    process = commands.start(
        *LONG, tmp_path, before=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))
    )
    assert "the same command goes on" in process.communicate()[1]
    assert process.returncode == 2
    before, process = lines_in(tmp_path), commands.start(*LONG, tmp_path)
    commands.wait_for(lambda: lines_in(tmp_path) > before, process)
    process.send_signal(signal.SIGINT)
    assert "the same command goes on" in process.communicate()[1]
    assert (process.returncode, mclique(*LONG, tmp_path)[0]) == (130, 0)
    assert answers_in(tmp_path) == unbroken


@pytest.mark.cuda
def test_runs_share_a_gpu_and_end_as_on_the_cpu(cuda, tmp_path):
    for device in "cpu", "cuda":
        batch("keller4", "dls", out=tmp_path / device, device=device, runs=3, steps=500, seed=1)
    assert answers_in(tmp_path / "cuda") == answers_in(tmp_path / "cpu")
    assert {record["device"] for record in records_in(tmp_path / "cuda")} == {"cuda:0"}
