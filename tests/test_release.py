"""A user's program, written against the releases so far. It must keep passing as it is: only add to it."""

import dataclasses
import importlib
import inspect
import json
import pickle
import zipfile
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import mclique_gpu
from mclique_gpu import Graph, InputError, Result, SearchInterrupted, Summary, batch, read_graph, report, solve
from mclique_gpu.cli import compiling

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


# What release 0.2.0 added.

MORE_READING = {"columns": None, "above": None, "below": None, "absolute": False, "missing": None, "member": None}
SCORES = {"columns": "a,b,score", "above": 0.5, "below": 2, "absolute": True, "missing": "?", "member": "scores.csv"}
SCORES_FLAGS = ["--columns", "a,b,score", "--above", 0.5, "--below", 2, "--absolute", "--missing", "?"]
SCORES_FLAGS += ["--member", "scores.csv"]
UPDATE_FIELDS = ["vertices", "size", "weight", "optimal", "bound", "seconds", "steps"]
MORE_PARAMETERS = {
    "auto": {"study_seed": 3},
    "exact": {"study_seed": 3},
    "symmetric": {},
    "vertex-ac": {"parallel_ants": True},
    "edge-ac": {"parallel_ants": True},
}


@pytest.fixture
def scores(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with zipfile.ZipFile("scores.zip", "w") as archive:
        archive.writestr("scores.csv", "score,a,b\n1,x,y\n-1,y,z\n1,x,z\n0.1,z,w\n9,w,x\n?,w,y\n")
        archive.writestr("other.csv", "1,2\n")
    return "scores.zip"


def test_the_names_and_keywords_of_the_second_release():
    def defaults(function):
        return {name: each.default for name, each in inspect.signature(function).parameters.items()}

    assert {"cliques", "Update"} <= set(mclique_gpu.__all__) and isinstance(mclique_gpu.__version__, str)
    assert importlib.import_module("mclique_gpu.result").Update is mclique_gpu.Update
    steering = dict.fromkeys(["start", "callback", "progress", "colouring"])
    assert defaults(solve).items() >= (MORE_READING | steering).items()
    assert defaults(batch).items() >= (MORE_READING | {"progress": None}).items()
    assert defaults(read_graph).items() >= MORE_READING.items()
    listing = {"min_size": 1, "require": (), "problem": "clique"}
    listing |= dict.fromkeys(["max_size", "limit", "seconds", "threads", *READING])
    assert defaults(mclique_gpu.cliques).items() >= (MORE_READING | listing).items()
    assert list(defaults(mclique_gpu.cliques))[:2] == ["graph", "min_size"]


@pytest.mark.filterwarnings("ignore:.*have no value")
def test_the_second_releases_keywords_of_solve_and_its_fields(scores):
    heard = []
    result = solve(scores, start=["x", "y"], callback=heard.append, progress=False, colouring="colours", **SCORES)
    assert (result.vertices, result.by_symmetry, result.bound_by) == (["x", "y", "z"], False, "colouring")
    assert list(result.to_dict())[len(RESULT_FIELDS) :][:2] == ["by_symmetry", "bound_by"]
    assert mclique_gpu.Update(**{name: getattr(result, name) for name in UPDATE_FIELDS}).size == heard[-1].size == 3
    assert json.loads(Path("colours").read_text()).keys() >= {"format", "version", "problem", "classes"}
    assert solve("keller5", callback=lambda update: True).stopped_by == "callback"
    solve(scores, output="best.sol", **SCORES)
    assert [solve(scores, start=start, steps=1, **SCORES).size for start in (result, "best.sol")] == [3, 3]
    assert (read_graph(scores, **SCORES).edge_count, Graph("keller4").vertex_count) == (3, 171)


@pytest.mark.parametrize("algorithm", MORE_PARAMETERS)
def test_the_second_releases_algorithms_and_parameters(algorithm):
    result = solve("keller4", algorithm, steps=20_000, seed=1, **MORE_PARAMETERS[algorithm])
    assert result.parameters.items() >= MORE_PARAMETERS[algorithm].items() and result.size >= 8


@pytest.mark.filterwarnings("ignore:.*have no value")
def test_listing(mclique, scores):
    limits = {"max_size": 3, "limit": 5, "seconds": 60, "threads": 1}
    found = mclique_gpu.cliques(graph=scores, min_size=2, require=["x"], problem="clique", **limits, **SCORES)
    assert (list(found), found.complete) == ([["x", "y", "z"]], True)
    flags = ["--min-size", 2, "--max-size", 3, "--limit", 5, "--seconds", 60, "--threads", 1, "--require", "x"]
    flags += ["--problem", "clique", "--format", "edges", "--encoding", "utf-8", "--header", *SCORES_FLAGS]
    assert mclique("list", scores, *flags)[:2] == (0, "x y z\n")
    assert answer_of(mclique, "list", scores, *flags) == ["x", "y", "z"]
    assert answer_of(mclique, "list", scores, "--count-only", *flags).items() >= {"count": 1, "complete": True}.items()


@pytest.mark.filterwarnings("ignore:.*have no value")
def test_the_second_releases_flags_and_keys(mclique, scores):
    files = ["--output", "best.sol", "--colouring", "colours"]
    assert answer_of(mclique, "solve", scores, "--progress", *files, *SCORES_FLAGS)["bound_by"] == "colouring"
    assert answer_of(mclique, "solve", scores, "--no-progress", "--start", "best.sol", *SCORES_FLAGS)["size"] == 3
    verdict = answer_of(mclique, "verify", scores, "best.sol", "--colouring", "colours", *SCORES_FLAGS)
    assert verdict.items() >= {"valid": True, "bound": 3, "optimal": True}.items()
    assert answer_of(mclique, "info", scores, *SCORES_FLAGS)["edges"] == 3
    for flag in "--progress", "--no-progress":
        summary = answer_of(mclique, "batch", scores, "--runs", 1, "--out", "night", flag, *SCORES_FLAGS)
        assert summary["releases"] == [mclique_gpu.__version__]
    assert batch(scores, runs=1, out="night", progress=False, **SCORES).releases == (mclique_gpu.__version__,)
    assert json.loads(Path("night/results.jsonl").read_text()).keys() >= {"release", "by_symmetry", "bound_by"}
    assert Summary(rows=[], failures=[], releases=("0.2.0",)).releases == ("0.2.0",)
    measured = answer_of(mclique, "bench", "keller4", "--seconds", 0.01, "--runs", 2, "--steps", 100, "--replicas", 4)
    keys = {"graph", "device", "runs", "steps", "seconds", "runs_per_second", "steps_per_second"}
    assert measured["batches"][0].keys() >= keys


def test_the_compile_command(mclique, monkeypatch):
    """Other tests compile the kernels, which takes too long to do twice."""
    monkeypatch.setattr(compiling, "_epochs", list)
    monkeypatch.setattr(compiling, "_rehearse", list)
    monkeypatch.setattr(compiling.cpu_kernels, "loaded", list)
    assert answer_of(mclique, "compile").keys() >= {"kernels", "folder", "seconds"}


def test_the_networkx_backend():
    graph, approximation = nx.karate_club_graph(), nx.approximation
    assert nx.max_weight_clique(graph, weight=None, backend="mclique")[1] == 5
    assert len(list(nx.find_cliques(graph, nodes=[0], min_size=5, backend="mclique"))) == 2
    assert len(approximation.max_clique(graph, seconds=5, backend="mclique")) == 5
    assert len(approximation.maximum_independent_set(graph, backend="mclique")) == 20
    assert approximation.large_clique_size(graph, backend="mclique") == 5


def test_the_second_releases_pickles():
    stored = pickle.loads((STORED / "pickles-0.2.0" / "objects.pickle").read_bytes())
    for each in stored, pickle.loads(pickle.dumps(stored)):
        result, dense, sparse = each["result"], each["dense graph"], each["sparse graph"]
        assert (result.vertices, result.weight, result.by_symmetry) == (["c", "d"], 3.5, False)
        assert result.to_dict()["bound_by"] and "optimal" in str(result) and each["update"].bound == 3.5
        assert (each["summary"].releases, each["summary"].rows[0]["best"]) == (("0.2.0",), 11)
        assert (solve(dense).vertices, sparse.vertex_count, solve(sparse).vertices) == (
            [1, 2, 3],
            4102,
            ["a", ("b", 1)],
        )


# What release 0.3.0 added.


def test_the_keywords_and_flags_of_the_third_release(mclique):
    reading = {"comments": None, "vertices": None, "points": None, "great_circle": False, "mutual": False}
    added = {
        "solve": (solve, reading | {"proof": None, "verbose": False, "words": False}),
        "batch": (batch, reading | {"verbose": False, "out": None}),
        "list": (mclique_gpu.cliques, reading | {"all": False, "min_weight": None, "weights": "file"}),
        "info": (read_graph, reading),
        "report": (mclique_gpu.report, {"out": None, "by": "seconds"}),
    }
    for command, (function, defaults) in added.items():
        parameters, text = inspect.signature(function).parameters, mclique(command, "--help")[1]
        assert {name: parameters[name].default for name in defaults} == defaults
        assert [name for name in defaults if f"--{name.replace('_', '-')}" not in text] == []
    assert "--proof" in mclique("verify", "--help")[1] and "--check" in mclique("bench", "--help")[1]


def test_the_third_releases_pickles():
    stored = pickle.loads((STORED / "pickles-0.3.0" / "objects.pickle").read_bytes())
    code, graph, (run,) = stored["result"], stored["graph"], stored["summary"].results
    assert (graph.words(code.vertices), code.size, code.bound_by) == (code.words, 13, "definition")
    assert isinstance(run, mclique_gpu.BatchResult) and (run.graph, run.place, run.run, run.size) == (
        "keller4",
        0,
        0,
        11,
    )
