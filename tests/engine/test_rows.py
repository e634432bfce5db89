"""A batch's runs as rows of one device."""

import tracemalloc

import numpy as np
import pytest

from mclique_gpu import batch, solve
from mclique_gpu.engine import loop
from mclique_gpu.engine.streams import random_streams
from mclique_gpu.options import SolveOptions
from mclique_gpu.problems.instance import first_fault
from tests.support import graphs
from tests.support.commands import records_in
from tests.support.parts import turns_taken

GRAPH = graphs.random_graph(150, 0.8)
FEW_SLOTS = {"multiprocessors": 1, "threads": 512}


def outcome(record):
    course = [(entry["steps"], entry["weight"]) for entry in record["history"]]
    return record["vertices"], record["steps"], record["stopped_by"], record["optimal"], course


def test_streams_are_numpys():
    seeds = [0, 1, 2**32 - 1, 2**32, 2**63 + 5, 2**64 - 1]
    expected = [np.random.SeedSequence(seed).generate_state(7, np.uint64).tolist() for seed in seeds]
    assert random_streams(np.array(seeds, np.uint64), 7).view(np.uint64).tolist() == expected


@pytest.mark.parametrize(
    ("algorithm", "settings"),
    [
        ("dls", {"target": 23, "steps": 40_000}),
        ("collaborative-dls", {"target": 23, "steps": 40_000}),
        ("auto", {"steps": 300_000}),
        ("auto", {"steps": 50_000, "weights": "mod200"}),
        ("edge-ac", {"target": 21, "steps": 9000}),
    ],
)
@pytest.mark.parametrize("device", ["cpu", pytest.param("cuda", marks=pytest.mark.cuda)])
def test_a_run_does_not_depend_on_its_slot_or_its_neighbours(tmp_path, algorithm, settings, device, request):
    if device == "cuda":
        request.getfixturevalue("modelled_card")(**FEW_SLOTS)
    batch({"graph": GRAPH}, algorithm, out=tmp_path, device=device, runs=25, seed=3, **settings)
    found = records_in(tmp_path)
    assert len({record["seed"] for record in found}) == len(found) == 25
    for record in found:
        own = {key: record[key] for key in ("seed", "replicas")} | settings
        assert outcome(solve(GRAPH, algorithm, device="cpu", **own).to_dict()) == outcome(record)


@pytest.mark.cuda
def test_the_syncs_do_not_grow_with_the_runs(tmp_path, modelled_card):
    syncs, counts = [], modelled_card(**FEW_SLOTS).counts
    for runs in 2, 100, 800:
        counts.waits = 0
        batch({"graph": GRAPH}, "dls", out=tmp_path / str(runs), device="cuda", runs=runs, steps=2000, seed=1)
        syncs.append(counts.waits)
    assert syncs[2] < 3 * syncs[1]


def test_a_batch_proves_once(tmp_path, monkeypatch):
    turns = turns_taken(monkeypatch)
    graph = graphs.random_graph(110, 0.6)  # A smaller one is proven with no turn.
    assert solve(graph, seed=1, replicas=16).optimal
    alone = turns["proof"]
    batch({"graph": graph}, out=tmp_path, runs=50, seed=1, replicas=16)
    assert all(record["optimal"] for record in records_in(tmp_path))
    assert turns["proof"] == 2 * alone > 0


@pytest.mark.cuda
def test_diversity_is_copied_once(tmp_path, modelled_card):
    copied, counts = [], modelled_card(multiprocessors=4).counts
    for runs in 2, 4, 16:
        counts.copied_bytes = 0
        settings = {"cycles": 100, "ants": 10, "colonies": 1, "diversity": True}
        batch({"graph": GRAPH}, "vertex-ac", out=tmp_path / str(runs), device="cuda", runs=runs, **settings)
        copied.append(counts.copied_bytes)
    assert copied[2] < 5 * copied[1]


def test_a_batchs_memory_hardly_grows_with_its_runs(tmp_path, monkeypatch):
    monkeypatch.setattr(loop, "SLICE_SECONDS", 1e-4)
    peaks = []
    for runs in 2, 2000, 8000:
        tracemalloc.start()
        batch({"graph": GRAPH}, "dls", out=tmp_path / str(runs), runs=runs, steps=20, threads=1, seed=1)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] - peaks[1] < 6000 * 150


@pytest.mark.parametrize("place", range(3))
def test_a_wrong_answer_among_right_ones_is_caught(place):
    clique = np.array(solve(GRAPH, "dls", steps=500).vertices)
    instance = SolveOptions().instance_of(GRAPH)
    outsider = next(vertex for vertex in range(150) if not GRAPH.is_clique([*clique[1:].tolist(), vertex]))
    assert first_fault(instance, [clique] * 3) is None
    for wrong in np.append(clique[1:], outsider), np.append(clique, clique[0]):
        assert first_fault(instance, [wrong if each == place else clique for each in range(3)])
