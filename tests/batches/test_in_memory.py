"""A batch takes any iterable of graphs, and with no folder returns its results."""

import gc
import io
import pickle
import weakref

import igraph
import networkx as nx
import numpy as np
import pytest

from mclique_gpu import Graph, InputError, Result, batch, report, solve
from mclique_gpu.devices import Cpu
from mclique_gpu.engine import workload
from mclique_gpu.engine.solver import Solver
from tests.support import graphs
from tests.support.commands import records_in
from tests.support.results import course


@pytest.mark.quick
def test_results_come_in_order_and_nothing_is_written(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    given = ["keller4", ("friends", [("Ann", "Bo"), ("Bo", "Cy")]), nx.complete_graph(5), np.ones((3, 3)) - np.eye(3)]
    summary = batch(iter(given), ["dls", "auto"], runs=2, steps=20_000, seed=7)
    assert [(each.graph, each.place, each.size) for each in summary.results[::4]] == [
        ("keller4", 0, 11),
        ("friends", 1, 2),
        ("2", 2, 5),
        ("3", 3, 3),
    ]
    assert [(each.variant, each.run, each.seed) for each in summary.results[:4]] == [
        (variant, run, 7 + run) for variant in ("dls", "auto") for run in range(2)
    ]
    assert "Bo" in summary.results[4].vertices and isinstance(summary.results[0], Result)
    assert [row["graph"] for row in summary.rows[::2]] == ["keller4", "friends", "2", "3"]
    assert pickle.loads(pickle.dumps(summary)) == summary and not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "make",
    [
        lambda: nx.relabel_nodes(nx.complete_graph(3), str),
        lambda: Graph([(0, 1), (1, 2), (0, 2)]),
        lambda: igraph.Graph.Full(3),
        lambda: ~np.eye(3, dtype=bool),
        lambda: io.StringIO("p edge 3 3\ne 1 2\ne 2 3\ne 1 3\n"),
        lambda: ~np.eye(3, dtype=bool)[None],
    ],
    ids=["networkx", "ours", "igraph", "matrix", "file", "stack of matrices"],
)
def test_one_graph_is_not_taken_for_many(make):
    assert [(each.graph, each.size) for each in batch(make(), runs=1).results] == [("0", 3)]


def test_a_bad_graph_keeps_the_others_in_their_places():
    with pytest.warns(UserWarning, match="1: the graph is directed"):
        summary = batch([nx.path_graph(3), nx.DiGraph([(1, 2)]), nx.complete_graph(4)], runs=1)
    assert ([(each.place, each.size) for each in summary.results], len(summary.failures)) == ([(0, 2), (2, 4)], 1)


def test_no_graphs_and_equal_names():
    assert (batch([], runs=1).results, batch(iter([]), runs=1).rows) == ([], [])
    with pytest.raises(InputError, match="two of the batch's graphs have the name 'a'"):
        batch([("a", "keller4"), ("a", "hamming6-2")], runs=1)


@pytest.mark.parametrize("in_a_folder", [False, True])
@pytest.mark.parametrize("algorithm", ["dls", "auto"])
def test_a_generators_graphs_are_made_late_and_freed_early(algorithm, in_a_folder, tmp_path, monkeypatch):
    monkeypatch.setattr(workload, "_WINDOW_JOBS", 8)
    alive, counts = weakref.WeakSet(), []

    def made():
        for place in range(100):
            graph = Graph.from_adjacency(graphs.random_adjacency(100, 0.7, place))
            alive.add(graph._adjacency)
            counts.append(len(alive))
            yield graph

    gc.disable()  # A cycle would keep a graph for long.
    try:
        summary = batch(made(), algorithm, runs=1, steps=30_000, device="cpu", out=tmp_path if in_a_folder else None)
    finally:
        gc.enable()
    assert len(summary.rows) == 100 and 8 <= max(counts) <= 18


def test_a_generator_goes_on_in_a_folder_unless_its_graphs_have_changed(tmp_path):
    def made(count, density=0.7):
        return (graphs.random_adjacency(600 if place == 1 else 50, density, place) for place in range(count))

    settings = {"runs": 2, "steps": 2000, "out": tmp_path, "targets": {"2": 5}}
    batch(made(3), "dls", **settings)
    summary = batch(made(5), "dls", **settings)
    assert [(row["graph"], row["target_given"]) for row in summary.rows] == [(str(at), at == 2) for at in range(5)]
    assert len(records_in(tmp_path)) == 10 and report(tmp_path).rows == summary.rows and not summary.results
    with pytest.raises(InputError, match="0 has changed since its earlier runs"):
        batch(made(6, 0.6), "dls", **settings)
    assert len(records_in(tmp_path)) == 10


@pytest.mark.parametrize("count", [3, 8, 21])
def test_a_generator_that_fails_loses_none_of_its_earlier_graphs(count, tmp_path, monkeypatch):
    monkeypatch.setattr(workload, "_WINDOW_JOBS", 8)

    def made():
        yield from (graphs.random_adjacency(100, 0.7, place) for place in range(count))
        raise KeyError("the user's own")

    with pytest.raises(KeyError, match="the user's own"):
        batch(made(), "dls", runs=1, steps=200_000, threads=2, device="cpu", out=tmp_path)
    assert len(records_in(tmp_path)) == count


def test_the_next_graphs_are_prepared_while_other_threads_search(monkeypatch):
    monkeypatch.setattr(workload, "_WINDOW_JOBS", 4)
    monkeypatch.setattr(Cpu, "busy", True)
    given, order, enter = [graphs.random_graph(size, 0.7) for size in range(90, 98)], [], Solver.results_of

    def made():
        for graph in given:
            order.append("read")
            yield graph

    monkeypatch.setattr(Solver, "results_of", lambda *arguments: order.append("ended") or enter(*arguments))
    results = batch(made(), "dls", runs=1, steps=200_000, threads=2, device="cpu", seed=1).results
    assert order == ["read"] * 8 + ["ended"] * 8
    alone = [solve(graph, "dls", steps=200_000, seed=1, replicas=results[0].replicas) for graph in given]
    assert list(map(course, results)) == list(map(course, alone))
