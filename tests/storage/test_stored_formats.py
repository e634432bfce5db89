"""What users stored with a release must open in every later one. The files in `stored/` are never made again.

A checkpoint holds the kernels' raw state. So a change to a layout, a search, a reduction or the proof's schedule that
fails here needs a new format version, and a migration from this one.
"""

import json
import shutil
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

from mclique_gpu import batch, report, solve
from tests.support.commands import answers_in

STORED = Path(__file__).parents[1] / "stored"
CHECKPOINTS = {
    "auto": ("keller4", {}),
    "exact": ("hamming8-4", {"algorithm": "exact", "weights": "mod200", "count": 2}),
    "dynamic-ant-clique": ("keller4", {"algorithm": "dynamic-ant-clique", "ants": 3, "colonies": 2}),
    "edge-ac": ("hamming6-4", {"algorithm": "edge-ac", "colonies": 1}),
    "integration-of-variables": ("keller4", {"algorithm": "integration-of-variables", "replicas": 1}),
    "cph": ("MANN_a15", {"algorithm": "cph", "replicas": 1, "iterations": 100}),
    "memetic": ("keller4", {"algorithm": "memetic", "replicas": 1}),
    "lists": (nx.circulant_graph(8201, [1, 5, 17]), {"problem": "independent-set"}),
}
BATCH = {"graphs": ["keller4", "hamming6-4"], "algorithm": ["auto", "dls"], "penalty_delay": [2], "steps": 3000}


def arrays_in(checkpoint):
    with np.load(checkpoint) as archive:
        return {name: array.tobytes() for name, array in archive.items() if name != "header"}


@pytest.mark.parametrize("name", CHECKPOINTS)
def test_version_1_checkpoints_go_on_as_they_did(name, tmp_path):
    (graph, settings), expected = CHECKPOINTS[name], json.loads((STORED / "checkpoints-1" / "ends.json").read_text())
    shutil.copy(STORED / "checkpoints-1" / f"{name}.npz", tmp_path / "saved")
    result = solve(graph, checkpoint=tmp_path / "saved", steps=30_000, **settings)
    assert [sum(result.vertices), result.weight, result.steps, result.steps_to_best] == expected[name]
    # On such easy graphs, even a misread state would end with the same answer.
    solve(graph, checkpoint=tmp_path / "unbroken", steps=30_000, seed=1, **{"replicas": result.replicas} | settings)
    assert arrays_in(tmp_path / "saved") == arrays_in(tmp_path / "unbroken")


def test_a_version_1_batch_is_reported_and_added_to(tmp_path):
    out = shutil.copytree(STORED / "batch-1", tmp_path / "batch")
    earlier = answers_in(out)
    assert [(row["runs"], row["best"]) for row in report(out).rows] == [(2, 11), (2, 11), (2, 4), (2, 4)]
    assert {row["runs"] for row in batch(out=out, runs=3, **BATCH).rows} == {3}
    assert [answer for answer in answers_in(out) if answer[2] < 2] == earlier
