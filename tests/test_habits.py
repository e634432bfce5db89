"""What people expect of a library: a start, a callback, progress, tables in a notebook, and hints."""

import io
import sys

import networkx as nx
import numpy as np
import pytest

from mclique_gpu import Graph, InputError, batch, cliques, read_graph, solve
from mclique_gpu.algorithms import ALGORITHMS
from mclique_gpu.reports import status_lines
from tests.support import graphs, proofs
from tests.test_solve import HARD, timeless


@pytest.mark.filterwarnings("ignore:.*in place of symmetric")
@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_result_is_never_worse_than_its_start(algorithm):
    good = solve(HARD, steps=200_000, seed=1)
    for steps in 1, 30_000:
        result = solve(HARD, algorithm, start=good, steps=steps, seed=2)
        assert result.size >= good.size and (result.history[0]["size"], result.history[0]["steps"]) == (good.size, 0)


def test_the_replicas_go_on_from_the_start(device):
    good = solve(HARD, steps=200_000, seed=1)
    settings = {"algorithm": "dls", "steps": 64, "replicas": 8, "seed": 1, "device": device.name}
    assert solve(HARD, **settings).size < good.size - 10
    assert solve(HARD, start=good.vertices[2:], **settings).size > good.size - 2


@pytest.mark.parametrize("seed", range(36))
def test_any_start_leads_to_the_same_optimum(seed):
    """Also where kernelisation has ruled it out, or has folded its vertices."""
    dice, problem = np.random.default_rng(seed), ["clique", "independent-set", "vertex-cover"][seed % 3]
    adjacent = graphs.random_adjacency(60, [0.05, 0.1, 0.5][seed // 3 % 3], seed)
    weights = [None, dice.integers(-2, 9, 60), dice.integers(1, 99, 60) / 8, np.full(60, 3)][seed // 9]
    asked = {"problem": problem, "weights": weights, "count": [None, 2][seed % 2]}
    best = solve(adjacent, "exact", **asked)
    maximal = next(cliques(adjacent, problem="independent-set" if seed % 3 else "clique"))
    poor = set(range(60)) - set(maximal) if problem == "vertex-cover" else maximal
    for start in poor, best.vertices:
        result = proofs.solve(adjacent, "exact", start=start, **asked)
        assert (result.weight, result.optimal, len(result.alternatives)) == (best.weight, True, len(best.alternatives))
    assert solve(adjacent, start=best, steps=1, **asked).weight == best.weight


def test_a_start_on_lists():
    good = solve("MANN_a243", steps=300_000, seed=1)
    assert solve("MANN_a243", start=good, steps=100_000, seed=2).size >= good.size


def test_a_start_from_a_file_and_with_a_checkpoint(mclique, tmp_path):
    best, saved = tmp_path / "best.sol", tmp_path / "saved.npz"
    assert solve("keller5", "dls", steps=50, checkpoint=saved).size < 27
    solve("keller5", target=27, output=best)
    for more in [], ["--checkpoint", saved]:
        output = mclique("solve", "keller5", "--algorithm", "dls", "--steps", 99, "--start", best, "-o", best, *more)[1]
        assert output.startswith("Clique of 27")
    assert "already used" in mclique("solve", "keller5", "--start", best, "--colouring", best)[2]
    settings = {"start": solve(HARD, steps=500, seed=1), "seed": 1}
    solve(HARD, steps=40_000, checkpoint=tmp_path / "other.npz", **settings)
    resumed = solve(HARD, steps=150_000, checkpoint=tmp_path / "other.npz", **settings)
    assert timeless(resumed) == timeless(solve(HARD, steps=150_000, **settings))


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"start": ["a", "z"]}, "'z' is no vertex"),
        ({"start": ["a", "a"]}, "listed twice"),
        ({"start": ["a", "c"]}, "are not adjacent; it is a valid independent set.*problem="),
        ({"start": ["a", "b"], "require": "c"}, "lacks the required vertex 'c'"),
        ({"start": 2}, "start must be"),
        ({"callback": 2}, "callback must be a function"),
    ],
)
def test_a_bad_start_or_callback(settings, cause):
    with pytest.raises(InputError, match=cause):
        solve([("a", "b"), ("b", "c"), ("c", "d")], **settings)


def test_a_callback_hears_of_answers_and_bounds_and_changes_nothing():
    heard, graph = [], graphs.random_graph(150, 0.8)
    result = solve(graph, seed=1, callback=lambda update: heard.append(update) or 7)
    pairs = [(update.size, -update.bound) for update in heard]
    assert pairs == sorted(set(pairs)) and len(pairs) > 1
    assert all(graph.is_clique(update.vertices) for update in heard)
    assert (heard[-1].vertices, heard[-1].optimal, heard[0].optimal) == (result.vertices, True, False)
    assert timeless(result) == timeless(solve(graph, seed=1))


@pytest.mark.quick
def test_a_callback_stops_the_run_and_its_checkpoint_goes_on(tmp_path):
    settings = {"seed": 1, "steps": 600_000, "checkpoint": tmp_path / "saved.npz"}
    result = solve(HARD, callback=lambda update: update.size >= 38, **settings)
    assert (result.stopped_by, "by the callback" in str(result)) == ("callback", True)
    assert result.size >= 38 and result.steps < 600_000 and settings["checkpoint"].exists()
    with pytest.raises(ZeroDivisionError):
        solve(HARD, callback=lambda _: 1 / 0, **settings)
    assert timeless(solve(HARD, **settings)) == timeless(solve(HARD, seed=1, steps=600_000))


@pytest.mark.parametrize("terminal", [False, True])
@pytest.mark.quick
def test_progress(terminal, monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "stderr", shown := type("Stream", (io.StringIO,), {"isatty": lambda _: terminal})())
    monkeypatch.setenv("TERM", "xterm")
    for kind in status_lines.StatusLine, status_lines._OnTerminal:
        monkeypatch.setattr(kind, "pause", 0)
    result = solve(HARD, steps=300_000, progress=True)
    assert "s left" in shown.getvalue() and f"best {result.size} |" in shown.getvalue().splitlines()[-1]
    batch({"hard": HARD}, runs=20, steps=20_000, out=tmp_path, progress=True)
    assert shown.getvalue().endswith("20 of 20 runs\n") and ("\x1b" in shown.getvalue()) == terminal


def test_labels_stay_text_in_a_notebook(tmp_path):
    graph = Graph([("<script>", "$a$")])
    with pytest.warns(UserWarning):
        summary = batch({"<img>": graph, "<b>": "nowhere"}, runs=1, out=tmp_path)
    for table, name in (solve(graph), "script"), (summary, "img"), (summary, "b"):
        html = table._repr_html_()
        assert f"&lt;{name}&gt;" in html and f"<{name}>" not in html and "mathjax_ignore" in html


@pytest.mark.parametrize(
    ("settings", "hint"),
    [
        ({"timeout": 3}, "did you mean seconds=?"),
        ({"random_state": 1}, "did you mean seed=?"),
        ({"n_jobs": 2}, "did you mean threads=?"),
        ({"secs": 2}, "did you mean seconds=?"),
        ({"device": "gpu"}, "did you mean cuda?"),
        ({"problem": "MIS"}, "did you mean independent-set?"),
        ({"penalty_delay": 2}, "a parameter of dls, collaborative-dls, dynamic-ant-clique, and not of auto"),
        ({"weights": "weight"}, "an edge's can decide whether it counts"),
        ({"absolute": True}, "(in Python: above=, below=)"),
    ],
)
@pytest.mark.quick
def test_a_near_miss_gets_a_hint(settings, hint):
    with pytest.raises(InputError) as caught:
        solve(nx.karate_club_graph(), **settings)
    assert hint in str(caught.value)


@pytest.mark.quick
def test_other_functions_and_commands_give_hints_in_their_own_terms(mclique, tmp_path):
    with pytest.raises(InputError, match="did you mean threads="):
        batch("keller4", runs=1, out=tmp_path, n_jobs=2)
    with pytest.raises(TypeError, match="did you mean above="):
        read_graph("keller4", threshold=1)
    with pytest.raises(TypeError, match="did you mean min_size="):
        cliques("keller4", k=3)
    for wrong in ["--timeout", 3], ["--time-limit", 3], ["--param", "timeout=3"]:
        assert mclique("solve", "keller4", *wrong)[2].endswith("(did you mean --seconds?)\n")
    (tmp_path / "set").write_text("v 1\nv 2\n")
    status, output, _ = mclique("verify", "hamming6-4", tmp_path / "set")
    assert (status, output.endswith("which needs --problem independent-set\n")) == (1, True)
