"""The search on lists against its reference, and its CUDA twin against it."""

import numpy as np
import pytest

from cpu_fallback import layout
from mclique_gpu import read_graph
from mclique_gpu.algorithms import repair_on_lists
from mclique_gpu.algorithms.plan import Sizing
from mclique_gpu.devices import Cpu, Cuda
from mclique_gpu.devices import cuda as launcher
from mclique_gpu.engine.replicas import Job, Replicas
from mclique_gpu.engine.streams import random_streams
from mclique_gpu.graph.adjacency import Complement
from mclique_gpu.problems.prepared import Searched
from tests.reference.lists import RepairOnLists
from tests.support import graphs
from tests.support.replicas import vertices_in

CASES = {"hubs": ("MANN_a27", 1), "weighted hubs": ("MANN_a27", 5), "none": (300, 1), "wide": (4200, 9)}


def searched(case):
    source, most = CASES[case]
    graph = read_graph(source) if isinstance(source, str) else graphs.random_graph(source, 1 - 8 / source)
    weights = np.random.default_rng(0).integers(1, most + 1, graph.vertex_count)
    return Searched(Complement(graph._adjacency.as_matrix().complement().as_lists()), weights, most > 1)


def after(steps, searched, device):
    with device:
        replicas = Replicas([Job(searched, repair_on_lists.plan({}, Sizing(len(searched.weights), 2, 2)))], 1, device)
        replicas.start(np.ones(1, np.uint64)).advance_to(steps)
        return replicas.state()


@pytest.mark.kernels
@pytest.mark.parametrize("case", list(CASES)[:3])
def test_it_follows_the_reference(case):
    graph, weights, _ = given = searched(case)
    state, lists = (
        after(2000, given, Cpu()),
        [graph.non_neighbours.neighbours(at).tolist() for at in range(len(weights))],
    )
    for record, sets, random in zip(state["replicas"], state["sets"], random_streams([1], 2)[0].tolist(), strict=True):
        walker = RepairOnLists(lists, random, weights.tolist())
        while walker.steps < 2000:
            walker.work_item()
        assert (record["steps_begun"], vertices_in(sets, layout.CLIQUE)) == (walker.steps, walker.clique)
        assert bool(walker.hubs) == ("hubs" in case)


@pytest.mark.cuda
@pytest.mark.parametrize("patience", [10**12, -1], ids=["unbroken", "paused"])
@pytest.mark.parametrize("case", CASES)
def test_the_twin_agrees(cuda, monkeypatch, case, patience):
    monkeypatch.setattr(launcher, "_SHORT_ITEMS_VERTICES", 0)
    monkeypatch.setattr(launcher, "_PATIENCE_CYCLES", patience)
    found, expected = (after(500, searched(case), device) for device in (Cuda(), Cpu()))
    assert [name for name in expected if found[name].tobytes() != expected[name].tobytes()] == []
