"""What users stored with a release must open in every later one. The files in `stored/` are never made again."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

from mclique_gpu import batch, report, solve
from mclique_gpu.storage.checkpoints import archive
from mclique_gpu.support import release
from tests.support import graphs
from tests.support.commands import records_in
from tests.support.results import course
from tests.support.symmetry import nameless, rotating_graph, shuffled

STORED = Path(__file__).parents[1] / "stored"


def with_paths():
    """Kernelisation folds the paths, and leaves the rest."""
    graph = nx.circulant_graph(260, [1, 5, 17, 40])
    for vertex in range(0, 260, 13):
        nx.add_path(graph, [vertex, 1000 + vertex, 2000 + vertex, vertex + 7 if vertex % 2 else 3000 + vertex])
    return graph


TEAMS = {"replicas": 4, "team_size": 2, "epoch_steps": 70, "penalty_delay": [3, 45]}
ANTS = {"colonies": 2, "ants": 5, "cycles": 300, "diversity": True, "local_search": True}
CHECKPOINTS = {
    "dls": ("keller5", {"algorithm": "dls", "replicas": 3, "penalty_delay": [1, 2, 15]}),
    "collaborative-dls": ("MANN_a27", {"algorithm": "collaborative-dls", **TEAMS}),
    "vertex-ac": ("keller4", {"algorithm": "vertex-ac", **ANTS}),
    "folded": (with_paths(), {"problem": "vertex-cover", "weights": "mod200"}),
    "auto": ("keller4", {}),
    "exact": ("hamming8-4", {"algorithm": "exact", "weights": "mod200", "count": 2}),
    "dynamic-ant-clique": ("keller4", {"algorithm": "dynamic-ant-clique", "ants": 3, "colonies": 2}),
    "edge-ac": ("hamming6-4", {"algorithm": "edge-ac", "colonies": 1}),
    "integration-of-variables": ("keller4", {"algorithm": "integration-of-variables", "replicas": 1}),
    "cph": ("MANN_a15", {"algorithm": "cph", "replicas": 1, "iterations": 100}),
    "memetic": ("keller4", {"algorithm": "memetic", "replicas": 1}),
    "lists": (nx.circulant_graph(8201, [1, 5, 17]), {"problem": "independent-set"}),
}
ENDS = {
    name: end
    for file in (STORED / "checkpoints-1").glob("*.json")
    for name, end in json.loads(file.read_text()).items()
}
COURSES = json.loads((STORED / "courses.json").read_text())
BATCH = {"graphs": ["keller4", "hamming6-4"], "algorithm": ["auto", "dls"], "penalty_delay": [2], "steps": 3000}
OF_PARTS = "lasting/facts", "lasting/course"  # Version 1 had only the run's answers to put there.


def arrays_in(checkpoint):
    with np.load(checkpoint) as archive:
        return {
            name: array.tobytes()
            for name, array in archive.items()
            if name != "header" and not name.startswith(OF_PARTS)
        }


@pytest.mark.parametrize("name", CHECKPOINTS)
@pytest.mark.parametrize("version", [1, 2])
def test_checkpoints_go_on_as_they_did(name, version, tmp_path):
    graph, settings = CHECKPOINTS[name]
    shutil.copy(STORED / f"checkpoints-{version}" / f"{name}.npz", tmp_path / "saved")
    result = solve(graph, checkpoint=tmp_path / "saved", steps=30_000, **settings)
    (vertex_sum, weight, steps, steps_to_best), proving = ENDS[name], name in ("auto", "exact", "folded")
    assert [sum(result.vertices), result.weight, result.steps_to_best] == [vertex_sum, weight, steps_to_best]
    assert result.steps == steps or (proving and result.optimal)
    if proving:  # The proof has another revision now. The replicas still go on as they were.
        assert [note.partition(", so ")[2][:10] for note in result.notes] == ["the proof "]
        return
    assert result.notes == []
    # On such easy graphs, even a misread state would end with the same answer.
    solve(graph, checkpoint=tmp_path / "unbroken", steps=30_000, seed=1, **{"replicas": result.replicas} | settings)
    resumed, unbroken = arrays_in(tmp_path / "saved"), arrays_in(tmp_path / "unbroken")
    assert [name for name in resumed | unbroken if resumed[name] != unbroken[name]] == []


STUDIES = {
    "symmetric": (shuffled("johnson10-4-4"), {"algorithm": "symmetric"}),
    "partite": (graphs.partite_adjacency([20] * 36, 0.845, 2)[0], {}),
}


@pytest.mark.parametrize(("name", "size", "bound"), [("symmetric", 30, None), ("partite", 36, 36)])
def test_checkpoints_with_symmetries_and_a_colouring_go_on(name, size, bound, tmp_path):
    graph, settings = STUDIES[name]
    saved = shutil.copy(STORED / "checkpoints-2" / f"{name}.npz", tmp_path)
    result = solve(graph, checkpoint=saved, steps=10**8 if bound else 300_000, **settings)
    assert (result.size, result.notes, bound and result.bound) == (size, [], bound)


THIRD_VERSION = {
    "symmetric": (*STUDIES["symmetric"], 400_000),
    "partite": (*STUDIES["partite"], 10**8),
    "proof": ("keller4", {"algorithm": "exact"}, 10**8),
    "search": (*CHECKPOINTS["collaborative-dls"], 30_000),
}


@pytest.mark.parametrize("part", THIRD_VERSION)
def test_checkpoints_of_version_3_go_on(part, tmp_path):
    """They were saved by an older `auto` and `exact`, so only a paper's algorithm has the same course as a new run."""
    graph, settings, steps = THIRD_VERSION[part]
    saved = shutil.copy(STORED / "checkpoints-3" / f"{part}.npz", tmp_path)
    assert archive.read(saved).within(f"raw/{part}")
    result = solve(graph, checkpoint=saved, steps=steps, **settings)
    graph = nameless(graph) if isinstance(graph, str) else graph  # They were saved before graphs knew their definition.
    unbroken = solve(graph, steps=steps, seed=1, **{"replicas": 16} | settings)
    assert (result.weight, result.bound, result.notes) == (unbroken.weight, unbroken.bound, [])
    assert course(result) == course(unbroken) or part != "search"


@pytest.mark.parametrize("algorithm", COURSES)
def test_the_papers_algorithms_keep_their_course(algorithm):
    pinned = COURSES[algorithm]
    result = solve("hamming11-4", algorithm, seed=5, replicas=16, steps=200_001, **pinned["parameters"])
    history = [[entry["size"], entry["steps"]] for entry in result.history]
    assert (result.vertices, result.steps, history) == (pinned["vertices"], pinned["steps"], pinned["history"])


# The sets in another order, and the record's fields too.
OTHER_LAYOUT = """
BEST, EPOCH_BEST, BARRED, PLATEAU, SETS = EPOCH_BEST, BEST, PLATEAU, BARRED, SETS + 2
REPLICA = _record(*reversed(REPLICA.names))
"""
GOING_ON = """
import sys
from cpu_fallback import layout
assert layout.BEST > layout.EPOCH_BEST
from mclique_gpu import solve
result = solve("MANN_a27", "collaborative-dls", checkpoint=sys.argv[1], steps=30_000)
print([sum(result.vertices), result.weight, result.steps, result.steps_to_best])
"""


def test_a_papers_algorithm_goes_on_exactly_under_another_memory_layout(tmp_path):
    saved = shutil.copy(STORED / "checkpoints-2" / "collaborative-dls.npz", tmp_path)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    shutil.copytree(STORED.parents[1] / "cpu_fallback", tmp_path / "cpu_fallback")
    with (tmp_path / "cpu_fallback" / "layout.py").open("a") as layout:
        layout.write(OTHER_LAYOUT)
    printed = subprocess.check_output([sys.executable, "-c", GOING_ON, saved], env=environment, cwd=tmp_path)
    assert json.loads(printed) == ENDS["collaborative-dls"]


def test_a_first_releases_batch_is_reported_and_added_to(tmp_path):
    out = shutil.copytree(STORED / "batch-1", tmp_path / "batch")
    earlier, summary = (out / "results.jsonl").read_bytes(), report(out)
    assert [(row["runs"], row["best"]) for row in summary.rows] == [(2, 11), (2, 11), (2, 4), (2, 4)]
    assert (summary.releases, "mix" in str(summary)) == (("0.1.0",), False)
    assert {row["runs"] for row in batch(out=out, runs=3, **BATCH).rows} == {3}
    assert (out / "results.jsonl").read_bytes().startswith(earlier)
    assert {record["release"] for record in records_in(out)[8:]} == {release.VERSION}
    assert f"mix releases 0.1.0 and {release.VERSION}" in str(report(out))
    assert "mix releases" in (out / "report.html").read_text("utf-8")


SECOND_RELEASE = STORED / "checkpoints-0.2.0"
SECOND_ENDS = json.loads((SECOND_RELEASE / "ends.json").read_text())


@pytest.mark.parametrize("name", SECOND_ENDS)
def test_the_second_releases_checkpoints_go_on(name, tmp_path):
    graph, settings, end = SECOND_ENDS[name].values()
    result = solve(graph, checkpoint=shutil.copy(SECOND_RELEASE / f"{name}.npz", tmp_path), **settings)
    if name == "exact-by-orbits":
        assert (result.weight, result.optimal) == (end["weight"], True) and result.steps > 1.5 * end["steps"]
        assert [note.endswith("wrongly by symmetry, so the proof starts again") for note in result.notes] == [True]
    else:
        assert ({field: getattr(result, field) for field in end}, result.notes) == (end, [])


THIRD_RELEASE = STORED / "checkpoints-0.3.0"
THIRD_RELEASES_ENDS = json.loads((THIRD_RELEASE / "ends.json").read_text())


@pytest.mark.parametrize("part", THIRD_RELEASES_ENDS)
def test_the_third_releases_checkpoints_go_on_as_its_unbroken_runs_did(part, tmp_path):
    (graph, settings, steps), end = THIRD_VERSION[part], THIRD_RELEASES_ENDS[part]
    saved = shutil.copy(THIRD_RELEASE / f"{part}.npz", tmp_path)
    assert archive.read(saved).within(f"raw/{part}")
    result = solve(graph, checkpoint=saved, steps=steps, **settings)
    assert ({field: getattr(result, field) for field in end}, result.notes) == (end, [])


def test_the_third_releases_batch_is_added_to(tmp_path):
    out = shutil.copytree(STORED / "batch-1-of-0.3.0", tmp_path / "batch")
    earlier, summary = (out / "results.jsonl").read_bytes(), report(out)
    assert ([row["best"] for row in summary.rows], summary.releases) == ([11, 11, 4, 4], ("0.3.0",))
    assert {row["runs"] for row in batch(out=out, runs=3, **BATCH).rows} == {3}
    assert (out / "results.jsonl").read_bytes().startswith(earlier)


def test_a_card_sized_checkpoint_of_the_second_release_goes_on(tmp_path):
    """Its proof has 32 explorers, and its partite search is under way."""
    saved = shutil.copy(SECOND_RELEASE / "card-sized.npz", tmp_path)
    result = solve("keller5", checkpoint=saved, steps=330_000_000, device="cpu")
    assert (result.size, result.bound, result.replicas, result.steps, result.notes) == (27, 31, 1024, 330_000_000, [])
    assert len(archive.read(saved).arrays["raw/proof/search/record/steps"]) == 32


def test_a_false_proof_of_the_second_release_is_made_again(tmp_path):
    """That release saved it as optimal, with a weight of 64."""
    adjacent, weights = rotating_graph(30, 9, 65, seed=1)
    saved = shutil.copy(SECOND_RELEASE / "false-optimal.npz", tmp_path)
    assert archive.read(saved).header["lasting"]["turns"]["proved_at"]
    result = solve(adjacent, "exact", weights=weights, checkpoint=saved)
    assert (result.weight, result.optimal, "prune wrongly by symmetry" in result.notes[0]) == (81, True, True)
    assert 64 in [entry["weight"] for entry in result.history]
    again = solve(adjacent, "exact", weights=weights, checkpoint=saved)
    assert (again.weight, again.steps, again.notes) == (81, result.steps, [])


def test_the_second_releases_batch_is_reported_and_added_to(tmp_path):
    out = shutil.copytree(STORED / "batch-1-of-0.2.0", tmp_path / "batch")
    earlier, summary = (out / "results.jsonl").read_bytes(), report(out)
    assert [(row["runs"], row["best"]) for row in summary.rows] == [(2, 11), (2, 11), (2, 4), (2, 4)]
    assert summary.releases == ("0.2.0",)
    longer = batch(["keller4", "hamming6-4"], ["auto", "symmetric"], runs=3, steps=3000, out=out)
    assert {row["runs"] for row in longer.rows} == {3}
    assert (out / "results.jsonl").read_bytes().startswith(earlier)


def test_the_second_releases_colouring(mclique, tmp_path):
    (weights := tmp_path / "weights").write_text("".join(f"{vertex} 0.5\n" for vertex in range(1, 17)))
    answer, colouring = (STORED / "colourings-1" / f"hamming4-2-halves.{kind}" for kind in ("sol", "json"))
    status, output, _ = mclique("verify", "hamming4-2", answer, "--colouring", colouring, "--weights", weights)
    assert (status, output.endswith("shows that it is optimal\n")) == (0, True)
