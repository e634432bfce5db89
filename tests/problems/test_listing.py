"""Listing maximal cliques, against igraph."""

import json
import os
import subprocess
import sys
import tracemalloc
from itertools import islice

import igraph
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mclique_gpu import Graph, InputError, cliques, read_graph
from mclique_gpu.problems import explorers
from tests.support import graphs
from tests.support.cases import cases, examples


def theirs(graph, least=0, most=0, required=()):
    other = igraph.Graph(graph.vertex_count, list(graph.edges()))
    return sorted(sorted(each) for each in other.maximal_cliques(least, most) if set(required) <= set(each))


@pytest.fixture
def many_explorers(monkeypatch):
    """So that they hand over their work even on a small graph."""
    monkeypatch.setattr(explorers, "_EDGES_PER_EXPLORER", 10)


@pytest.mark.kernels
@examples(80)
@given(
    case=cases(130, [None], lambda count: (0, min(0.95, 0.3 + 25 / count))),
    least=st.integers(1, 8),
    more=st.none() | st.integers(0, 3),
    requires=st.booleans(),
)
def test_random_graphs(many_explorers, case, least, more, requires):
    adjacent, count = case.adjacent, len(case.adjacent)
    graph, most, required = Graph.from_adjacency(adjacent), None if more is None else least + more, [0] * requires
    expected = theirs(graph, least, most or 0, required)
    assert sorted(cliques(graph, least, max_size=most, require=required)) == expected
    complement = ~adjacent & ~np.eye(count, dtype=bool)
    assert sorted(cliques(complement, least, max_size=most, require=required, problem="independent-set")) == expected


@pytest.mark.parametrize("least", [1, 2, 3, 6, 12])
def test_a_large_sparse_graph_with_hubs(least):
    dice = np.random.default_rng(least)
    ends = (6000 * dice.random((30_000, 2)) ** 3).astype(int)
    planted = [(a, b) for first in (10, 15, 3000) for a in range(first, first + 14) for b in range(first, a)]
    graph = Graph([*map(tuple, ends.tolist()), *planted], range(6000))
    assert type(graph._adjacency).__name__ == "Lists"
    assert sorted(cliques(graph, min_size=least)) == theirs(graph, least) != []


def test_neighbourhoods_wider_than_a_block():
    adjacent = ~np.eye(700, dtype=bool)
    adjacent[:24, :24] = graphs.random_adjacency(24, 0.6)
    graph = Graph.from_adjacency(adjacent)
    small = theirs(Graph.from_adjacency(adjacent[:24, :24]), 5)
    assert sorted(cliques(graph, 681)) == [each + list(range(24, 700)) for each in small] != []


def test_a_nearly_complete_graph_has_its_independent_sets_listed():
    graph = read_graph("MANN_a243")
    sizes = [len(each) for each in cliques(graph, problem="independent-set")]
    assert (sizes.count(3), sizes.count(2)) == (243 * 242 // 6, 243 * 242 // 2)
    with pytest.raises(InputError, match="too large to build"):
        cliques("MANN_a405")


@pytest.mark.quick
def test_small_cases_and_labels():
    friends = Graph([("Ann", "Bo"), ("Bo", "Cy"), ("Ann", "Cy"), ("Cy", (1, 2))], ["alone"])
    assert sorted(cliques(friends), key=len) == [["alone"], ["Cy", (1, 2)], ["Ann", "Bo", "Cy"]]
    assert list(cliques(friends, require=[(1, 2), "Cy"])) == [["Cy", (1, 2)]]
    assert list(cliques(friends, 3, require=[(1, 2), "Cy"])) == list(cliques(Graph())) == []
    assert list(cliques(friends, max_size=1, require="Ann")) == []
    for cause, settings in {
        "no clique holds": {"require": ["Ann", "alone"]},
        "no size is": {"min_size": 3, "max_size": 2},
        "list independent-set": {"problem": "vertex-cover"},
    }.items():
        with pytest.raises(InputError, match=cause):
            cliques(friends, **settings)


def test_the_order_is_the_same_on_any_thread_count():
    graph = graphs.random_graph(260, 0.35)
    first, *others = (list(cliques(graph, 5, threads=threads)) for threads in (1, 2, 5))
    assert others == [first, first] and len(first) > 50_000
    assert list(cliques(graph, 5, limit=30_000)) == first[:30_000]


def test_it_is_lazy_and_its_memory_does_not_grow():
    listing, peaks = cliques(graphs.random_graph(400, 0.9), threads=1), []  # It would never end.
    tracemalloc.start()
    for count in 50_000, 150_000:
        assert sum(1 for _ in islice(listing, count)) == count
        peaks.append(tracemalloc.get_traced_memory()[1])
    tracemalloc.stop()
    assert peaks[1] < 1.5 * peaks[0] and not listing.complete


def test_it_tells_whether_it_is_complete():
    for settings, complete in ({}, True), ({"limit": 5}, False), ({"limit": 10**6}, True), ({"seconds": 1e-9}, False):
        listing = cliques("keller4", 11, **settings)
        assert (len(list(listing)) == 2304, listing.complete) == (complete, complete)


@pytest.mark.quick
def test_the_command(mclique, tmp_path):
    (tmp_path / "g.csv").write_text("source,target\nAnn Lee,Bo\nBo,Cy\nCy,Ann Lee\nCy,Di\n")
    whole = "note: found 1 maximal clique; the list is complete\n"
    assert mclique("list", tmp_path / "g.csv", "--min-size", 3) == (0, "'Ann Lee' Bo Cy\n", whole)
    lines = mclique("list", tmp_path / "g.csv", "--json", "--problem", "independent-set")[1].splitlines()
    assert sorted(map(json.loads, lines)) == [["Ann Lee", "Di"], ["Bo", "Di"], ["Cy"]]
    counted = mclique("list", "keller4", "--min-size", 11, "--count-only", "--json")[1]
    assert json.loads(counted) == {"count": 2304, "complete": True}
    status, output, errors = mclique("list", "keller5", "--limit", 7)
    assert (status, output.count("\n"), "may be incomplete, because it stopped at --limit" in errors) == (0, 7, True)
    assert "stopped at --seconds" in mclique("list", "keller5", "--min-size", 28, "--seconds", 0.01)[2]


def test_a_closed_pipe_is_no_error():
    command = [sys.executable, "-m", "mclique_gpu", "list", "keller5"]
    buffered = {name: value for name, value in os.environ.items() if name != "PYTHONUNBUFFERED"}
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, env=buffered) as process:
        assert read_graph("keller5").is_clique(map(int, process.stdout.readline().split()))
        process.stdout.close()
        assert process.stderr.read().endswith("because its output was closed\n")
    assert process.returncode == 0


@pytest.mark.quick
def test_networkxs_find_cliques():
    graph = nx.les_miserables_graph()
    for nodes in None, ["Valjean"], ["Valjean", "Javert"]:
        ours, plain = (sorted(map(sorted, nx.find_cliques(graph, nodes, backend=it))) for it in ("mclique", "networkx"))
        assert ours == plain
    assert [len(each) for each in nx.find_cliques(graph, min_size=10, backend="mclique")] == [10, 10]
