"""A user's program, written against the first release. It must keep passing as it is: only add to it."""

import dataclasses
import importlib
import inspect
import json
import pickle
from pathlib import Path

import numpy as np
import pytest

import mclique_gpu
from mclique_gpu import Graph, InputError, Result, SearchInterrupted, Summary, batch, read_graph, report, solve

STORED = Path(__file__).parent / "stored"
HOMES = {
    "graph": ["Graph"],
    "result": ["Result"],
    "errors": ["InputError", "SearchInterrupted"],
    "solve": ["solve"],
    "batches": ["batch"],
    "reports": ["Summary", "report"],
}
RESULT_FIELDS = [
    *("vertices", "size", "weight", "optimal", "bound", "stopped_by", "seconds", "seconds_to_best", "setup_seconds"),
    *("steps", "steps_to_best", "history", "problem", "algorithm", "parameters", "device", "replicas", "seed"),
    *("graph_vertices", "graph_edges", "diversity", "alternatives", "notes"),
]
ROW_KEYS = {
    *("graph", "algorithm", "runs", "best", "mean", "deviation", "target", "target_given", "successes"),
    *("success_rate", "median_seconds_to_target", "expected_seconds_to_target", "steps_per_second"),
}
SOLVE_DEFAULTS = {"algorithm": "auto", "device": "auto", "weights": "file", "problem": "clique", "require": ()}
SOLVE_DEFAULTS |= dict.fromkeys(["seconds", "steps", "target", "seed", "replicas", "threads", "count", "format"])
SOLVE_DEFAULTS |= dict.fromkeys(["encoding", "header", "output", "plot", "checkpoint", "checkpoint_seconds"])
SOLVE_DEFAULTS |= {"scheduler": None}
PHEROMONE = {"ants": 3, "colonies": 2, "alpha": 2, "rho": 0.9, "tau_min": 0.1, "tau_max": 4}
ANTS = PHEROMONE | {"capped": True, "cycles": 60, "local_search": True, "diversity": True}
PARAMETERS = {
    "auto": {},
    "exact": {},
    "dls": {"penalty_delay": [1, 2]},
    "collaborative-dls": {"penalty_delay": 2, "team_size": 4, "epoch_steps": 50, "consolidations": 3},
    "dynamic-ant-clique": PHEROMONE | {"penalty_delay": 2, "epoch_steps": 50, "cycles": 3},
    "vertex-ac": ANTS,
    "edge-ac": ANTS,
    "integration-of-variables": {"stop_rule": "LBS2", "population": 9, "add_probability": 0.9},
    "cph": {"population": 4, "temperature": 2, "iterations": 3, "iteration_increase": 1, "tabu_length": 2},
    "memetic": {"extraction": "CAG", "population": 5, "patience": 9, "least_distance": 2},
}
READING = {"format": "edges", "encoding": "cp1251", "header": True}
READING_FLAGS = ["--format", "edges", "--encoding", "cp1251", "--header"]
RUN_FLAGS = ["--seconds", 60, "--steps", "1e4", "--seed", 1, "--device", "cpu", "--replicas", 16, "--threads", 1]


@pytest.fixture
def friends(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("friends.csv").write_text("one,two\nЮля,Bo\nBo,Cy\nЮля,Cy\nCy,Di\n", "cp1251")
    return "friends.csv"


def test_the_names_and_their_modules():
    assert {"read_graph", *(name for names in HOMES.values() for name in names)} <= set(mclique_gpu.__all__)
    for module, names in HOMES.items():
        for name in names:
            assert getattr(importlib.import_module(f"mclique_gpu.{module}"), name) is getattr(mclique_gpu, name)
    assert issubclass(InputError, ValueError) and issubclass(SearchInterrupted, KeyboardInterrupt)


def test_the_signatures():
    def defaults(function):
        return {name: each.default for name, each in inspect.signature(function).parameters.items()}

    assert defaults(solve).items() >= SOLVE_DEFAULTS.items()
    assert defaults(batch).items() >= {"algorithm": "auto", "targets": None, "scheduler": None}.items()
    assert defaults(read_graph).items() >= dict.fromkeys(READING).items()
    assert list(defaults(solve))[:2] == ["graph", "algorithm"] and list(defaults(batch))[:2] == ["graphs", "algorithm"]
    assert solve(graph=[(1, 2)], **SOLVE_DEFAULTS).vertices == [1, 2]
    with pytest.raises(TypeError):
        batch("keller4", out="nowhere")


def test_every_keyword_of_solve_and_every_field(friends):
    limits = {"seconds": 60, "steps": 10_000, "target": 3.5, "seed": 1, "replicas": 16, "threads": 1, "device": "cpu"}
    question = {"weights": [1, 1, 1, 2.5], "problem": "clique", "require": ["Cy"], "count": 2}
    files = {"output": "best.sol", "plot": Path("plot.svg"), "checkpoint": "saved", "checkpoint_seconds": 5}
    result = solve(friends, "auto", **limits, **question, **READING, **files, scheduler=None)
    assert isinstance(result, Result) and list(result.to_dict())[: len(RESULT_FIELDS)] == RESULT_FIELDS
    assert result.to_dict() == dataclasses.asdict(result)
    expected = {
        **{"vertices": ["Cy", "Di"], "size": 2, "weight": 3.5, "optimal": True, "bound": 3.5, "stopped_by": "proof"},
        **{"problem": "clique", "algorithm": "auto", "parameters": {}, "device": "cpu", "replicas": 16, "seed": 1},
        **{"graph_vertices": 4, "graph_edges": 4, "diversity": None, "alternatives": [["Cy", "Di"]], "notes": []},
    }
    assert {name: getattr(result, name) for name in expected} == expected
    assert 0 <= result.seconds_to_best <= result.seconds and result.setup_seconds >= 0
    assert result.history[-1].keys() >= {"size", "weight", "steps", "seconds"} and result.steps_to_best <= result.steps
    assert str(result).startswith("Clique of 2 vertices, weight 3.5 (checked; optimal)")
    assert Path("best.sol").read_text().endswith("s cqu 2\nv Cy\nv Di\n")
    assert Path("plot.svg").exists() and Path("saved").exists()
    assert Result(**{name: getattr(result, name) for name in RESULT_FIELDS}).size == 2
    assert SearchInterrupted(result).result is result


@pytest.mark.parametrize("algorithm", PARAMETERS)
def test_every_algorithm_and_parameter(algorithm):
    result = solve("keller4", algorithm, steps=20_000, seed=1, **PARAMETERS[algorithm])
    assert result.parameters.items() >= PARAMETERS[algorithm].items()
    assert read_graph("keller4").is_clique(result.vertices) and result.size >= 8
    if "diversity" in PARAMETERS[algorithm]:
        assert result.diversity[0].keys() >= {"cycle", "resampling", "similarity"}


def test_graphs(friends):
    graph = Graph(edges=[("a", "b"), ("b", "c")], vertices=["z"])
    assert (list(graph.vertices), graph.vertex_count, graph.edge_count) == (["z", "a", "b", "c"], 4, 2)
    assert (list(graph.edges()), graph.weights, graph.notes) == ([("a", "b"), ("b", "c")], None, ())
    assert graph.is_clique(vertices=["a", "b"]) and not graph.is_clique(["a", "c"])
    assert list(Graph.from_adjacency(matrix=np.ones((2, 2))).edges()) == [(0, 1)]
    assert list(read_graph(source=friends, **READING).vertices) == ["Юля", "Bo", "Cy", "Di"]
    with pytest.raises(InputError):
        read_graph(friends, format="none such")
    with pytest.raises(OSError):
        read_graph("nowhere")


def test_every_keyword_of_batch_and_report(friends):
    limits = {"seconds": 60, "steps": 2000, "target": 9, "seed": 1, "replicas": 2, "threads": 1, "device": "cpu"}
    summary = batch(
        graphs=[friends],
        algorithm=["dls"],
        runs=2,
        out="night",
        targets={"friends": 3},
        scheduler=None,
        penalty_delay=[1, 2],
        **limits | READING | {"weights": "none", "problem": "clique"},
    )
    assert isinstance(summary, Summary) and summary.failures == [] and "friends" in str(summary)
    assert [(row.keys() >= ROW_KEYS, row["successes"]) for row in summary.rows] == [(True, 2)] * 2
    assert report(folder="night", out="pages").rows == Summary(rows=summary.rows, failures=[]).rows
    assert {"report.csv", "report.html"} <= {path.name for path in Path("pages").iterdir()}
    line = json.loads(Path("night/results.jsonl").read_text().splitlines()[0])
    assert line.keys() >= {"version", "run", "graph", "graph_digest", "variant", "settings", *RESULT_FIELDS}
    assert line["settings"].keys() >= {"seconds", "steps", "target", "problem", "weights", *READING}


def test_pickles():
    stored = pickle.loads((STORED / "pickles-1" / "objects.pickle").read_bytes())
    for each in stored, pickle.loads(pickle.dumps(stored)):
        result, dense, sparse = each["result"], each["dense graph"], each["sparse graph"]
        assert (result.vertices, result.weight, result.to_dict()["seed"]) == ([3, 4], 11.5, 1)
        assert "optimal" in str(result) and each["summary"].rows[0]["best"] == 11
        assert (dense.weights, dense.notes) == ((1, 1, 2.5, 9), ("1 self loops were left out",))
        assert solve(dense).vertices == [3, 4]
        assert (sparse.vertex_count, sparse.edge_count, solve(sparse).vertices) == (4102, 3, ["a", ("b", 1), 7])


def answer_of(mclique, *arguments, status=0):
    ended, output, errors = mclique(*arguments, "--json")
    assert ended == status, errors
    return json.loads(output)


def test_solve_verify_and_info(mclique, friends):
    question = ["--problem", "clique", "--weights", "none", *READING_FLAGS]
    files = ["--output", "best.sol", "--plot", "plot.png", "--checkpoint", "saved", "--checkpoint-seconds", 5]
    own = ["--algorithm", "dls", "--param", "penalty_delay=2", "--require", "Bo,Cy", "--count", 1, "--target", 3]
    result = answer_of(mclique, "solve", friends, *own, *question, *RUN_FLAGS, *files)
    assert (list(result)[: len(RESULT_FIELDS)], result["vertices"]) == (RESULT_FIELDS, ["Юля", "Bo", "Cy"])
    verdict = {"valid": True, "problem": "clique", "fault": None, "size": 3, "weight": 3}
    assert answer_of(mclique, "verify", friends, "best.sol", *question).items() >= verdict.items()
    assert mclique("solve", friends, "--problem", "independent-set", "-o", "other.sol", *READING_FLAGS)[0] == 0
    assert answer_of(mclique, "verify", friends, "other.sol", *READING_FLAGS)["problem"] == "independent-set"
    assert answer_of(mclique, "verify", friends, "other.sol", *question, status=1).keys() >= {"valid", "fault"}
    facts = answer_of(mclique, "info", friends, *READING_FLAGS)
    assert facts.keys() >= {"format", "vertices", "edges", "density", "degrees", "weights", "first_labels", "notes"}
    assert (facts["edges"], facts["held_as"]) == (4, "a matrix")
    assert answer_of(mclique, "info", friends, "--no-header")["edges"] == 5


def test_batch_and_report(mclique, friends):
    Path("targets.csv").write_text("graph,target\nfriends,3\n")
    own = ["--runs", 2, "--out", "night", "--algorithm", "auto", "--algorithm", "dls", "--param", "penalty_delay=1,2"]
    flags = [*own, "--targets", "targets.csv", "--target", 2, "--problem", "clique", "--weights", "none"]
    summary = answer_of(mclique, "batch", friends, *flags, *RUN_FLAGS, *READING_FLAGS)
    assert (summary["failures"], [row.keys() >= ROW_KEYS for row in summary["rows"]]) == ([], [True] * 3)
    assert answer_of(mclique, "report", "night", "--out", "pages")["rows"] == summary["rows"]
    assert answer_of(mclique, "batch", friends, "nowhere", *flags, *RUN_FLAGS, *READING_FLAGS, status=2)["failures"]


def test_the_other_commands(mclique, friends):
    assert mclique("generate", "keller4", "--output", "text")[0] == 0
    assert mclique("generate", "keller4", "--binary", "-o", "binary")[0] == 0
    assert [answer_of(mclique, "info", name)["format"] for name in ("text", "binary")] == ["dimacs", "dimacs-binary"]
    assert answer_of(mclique, "devices")["devices"][0].keys() >= {"device", "hardware", "usable", "reason"}
    flags = ["--algorithm", "dls", "--param", "penalty_delay=2", "--device", "cpu", "--replicas", 4, "--threads", 1]
    measured = answer_of(mclique, "bench", "keller4", *flags, "--seconds", 0.01)
    assert measured.keys() >= {"version", "algorithm", "parameters", "devices", "results"}
    keys = {"graph", "device", "replicas", "steps", "seconds", "size", "steps_per_second"}
    assert measured["results"][0].keys() >= keys
    assert [mclique(flag)[0] for flag in ("--version", "--help", "-h")] == [0, 0, 0]


@pytest.mark.parametrize("command", ["solve keller4", "batch keller4 --runs 1 --out night"])
def test_the_scheduler_flag_and_status_2(mclique, friends, command):
    status, _, errors = mclique(*command.split(), "--scheduler", "none://such")
    assert (status, "cannot reach a Dask scheduler" in errors) == (2, True)


@pytest.mark.parametrize("command", ["solve keller4", "batch keller4 --runs 1 --out night", "bench keller4"])
def test_status_130(mclique, friends, command, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(np, "packbits", interrupt)
    assert mclique(*command.split())[0] == 130
