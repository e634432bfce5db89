"""A graph that is held by its non-edges is the same graph."""

import pickle
import shutil
import tracemalloc
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

from mclique_gpu import Graph, InputError, read_graph
from mclique_gpu.formats import dimacs_binary
from mclique_gpu.graph import adjacency
from tests.support import graphs
from tests.support.proofs import solve

STORED = Path(__file__).parents[1] / "stored"


def hold_by_non_edges(monkeypatch):
    monkeypatch.setattr(adjacency, "_NEARLY_COMPLETE_VERTICES", 20)
    monkeypatch.setattr(adjacency, "_NEARLY_COMPLETE_NON_DEGREE", 70)


@pytest.mark.parametrize("vertices", [64, 700])
def test_it_has_its_matrixs_edges_digest_and_files(vertices, monkeypatch, tmp_path):
    matrix = graphs.random_graph(vertices, 0.95)
    hold_by_non_edges(monkeypatch)
    listed = pickle.loads(pickle.dumps(graphs.random_graph(vertices, 0.95)))
    assert isinstance(listed._adjacency, adjacency.Complement)
    assert (list(listed.edges()), listed._digest) == (list(matrix.edges()), matrix._digest)
    assert [listed.is_clique(range(at, at + 6)) for at in range(50)] == [
        matrix.is_clique(range(at, at + 6)) for at in range(50)
    ]
    with (tmp_path / "graph").open("wb") as file:
        dimacs_binary.write(listed, file, "")
    assert read_graph(tmp_path / "graph")._digest == matrix._digest


@pytest.mark.parametrize("seed", range(12))
def test_every_problem_against_networkx(seed, monkeypatch):
    hold_by_non_edges(monkeypatch)
    adjacent, weights = (
        graphs.random_adjacency(40, 0.85, seed),
        np.random.default_rng(seed).integers(1, 2 + seed % 2 * 9, 40).tolist(),
    )
    theirs, problem = nx.from_numpy_array(adjacent), "independent-set" if seed % 3 == 0 else "clique"
    theirs, required = theirs if problem == "clique" else nx.complement(theirs), [3] * (seed > 7)
    nx.set_node_attributes(theirs, dict(enumerate(weights)), "weight")
    truth = nx.max_weight_clique(theirs.subgraph([3, *theirs[3]]) if required else theirs)[1]
    for algorithm in "auto", "exact":
        result = solve(Graph.from_adjacency(adjacent), algorithm, problem=problem, weights=weights, require=required)
        assert (result.weight, result.optimal) == (truth, True)


def test_a_large_one_takes_memory_by_its_non_edges():
    solve("MANN_a243", steps=10_000)
    tracemalloc.start()
    result = solve("MANN_a405", steps=300_000, seed=1, replicas=2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (result.size > 27_300, peak < 82_215**2 / 8 / 10) == (True, True)
    with pytest.raises(InputError, match="dls needs a matrix of the 82,215 vertices"):
        solve("MANN_a405", "dls")


def test_a_first_releases_checkpoint_of_one_goes_on(monkeypatch, tmp_path):
    saved = shutil.copy(STORED / "checkpoints-1" / "auto.npz", tmp_path)
    hold_by_non_edges(monkeypatch)
    monkeypatch.setattr("mclique_gpu.problems.preparation._complement", adjacency.Complement)
    result = solve("keller4", checkpoint=saved, steps=30_000)
    assert (result.size, result.steps, "the replicas start again from their cliques" in result.notes[0]) == (
        11,
        30_000,
        True,
    )


def test_a_stored_pickle():
    graph = pickle.loads((STORED / "pickles-3" / "nearly-complete.pickle").read_bytes())
    assert graph._digest == read_graph("MANN_a9")._digest
