"""Other libraries' graphs, and the NetworkX backend."""

import os
import subprocess
import sys

import igraph
import networkx as nx
import numpy as np
import pytest
from scipy import sparse

from mclique_gpu import InputError, solve

EDGES = [(0, 1), (1, 2), (0, 2), (2, 3), (3, 4)]
MATRIX = nx.to_numpy_array(nx.Graph(EDGES))
ARCS = [(0, 1), (1, 2), (0, 2)]


class OnTheCard:
    """Like a CuPy array, it refuses to become a NumPy one unasked."""

    __module__ = "cupy"

    def __array__(self):
        raise TypeError

    def get(self):
        return MATRIX


SOURCES = {
    "NetworkX": nx.Graph(EDGES),
    "multigraph with loops": nx.MultiGraph([*EDGES, *EDGES, (4, 4)]),
    "igraph": igraph.Graph(EDGES),
    "floats": MATRIX,
    "booleans": MATRIX > 0,
    "nested lists": MATRIX.tolist(),
    "CuPy": OnTheCard(),
    "SciPy": sparse.csr_array(MATRIX),
    "stored zeros": sparse.coo_matrix(([0, *[1] * 10], np.array([(0, 4), *EDGES, *(edge[::-1] for edge in EDGES)]).T)),
    "edge list": EDGES,
    "edge array": np.array(EDGES),
    "dictionary": nx.to_dict_of_lists(nx.Graph(EDGES)),
}


@pytest.mark.parametrize("name", SOURCES)
def test_objects(name):
    result = solve(SOURCES[name])
    assert (result.vertices, result.graph_edges, result.optimal) == ([0, 1, 2], 5, True)


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (nx.DiGraph(ARCS), r"directed.*to_undirected\(\).*reciprocal"),
        (igraph.Graph(ARCS, directed=True), "directed.*as_undirected"),
        (np.triu(np.ones((3, 3)), 1), r"directed.*m \+ m.T"),
        (sparse.csr_array(np.triu(np.ones((3, 3)), 1)), r"directed: it has 0->1 but not 1->0"),
        (np.array([[0, 1], [1, 2]]), "two edges or a matrix"),
        (3.5, "cannot solve a float"),
    ],
)
def test_what_cannot_be_read_one_way_is_refused(source, cause):
    with pytest.raises(InputError, match=cause):
        solve(source)


def test_loops_never_change_an_answer():
    assert solve(nx.Graph([*nx.complete_graph(5).edges(), (0, 0), (3, 3)])).size == 5
    assert solve(nx.Graph([(0, 0), (1, 1)]), problem="independent-set").size == 2


def test_vertex_attributes():
    graph = nx.relabel_nodes(nx.Graph(EDGES), "abcde".__getitem__)
    graph.nodes["e"].update(weight=9)
    graph.nodes["a"].update(price=9)
    other = igraph.Graph(
        EDGES, vertex_attrs={"name": list("abcde"), "weight": [1, 1, 1, 1, 9], "price": [9, 1, 1, 1, 1]}
    )
    for source in graph, other:
        assert [solve(source, weights=name).weight for name in ("file", "price", "none")] == [10, 11, 3]
        assert solve(source).vertices == ["d", "e"]


@pytest.mark.filterwarnings("ignore:Note. conversions")
def test_the_backend():
    graph = nx.karate_club_graph()
    assert len(nx.approximation.max_clique(graph, backend="mclique")) == 5
    assert len(nx.approximation.maximum_independent_set(graph, backend="mclique", seconds=5)) == 20
    assert nx.approximation.large_clique_size(graph, backend="mclique") == 5
    nx.set_node_attributes(graph, dict(graph.degree), "weight")
    assert nx.max_weight_clique(graph, backend="mclique")[1] == nx.max_weight_clique(graph)[1]


def test_the_backend_passes_networkxs_own_tests(tmp_path):
    modules = "networkx.algorithms.approximation.tests.test_clique", "networkx.algorithms.tests.test_max_weight_clique"
    command = [
        sys.executable,
        "-m",
        "pytest",
        "-q",
        "-p",
        "no:cacheprovider",
        "-k",
        "not Removal",
        "--pyargs",
        *modules,
    ]
    done = subprocess.run(
        command, env=os.environ | {"NETWORKX_TEST_BACKEND": "mclique"}, cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout
    assert "passed" in done.stdout and "xfailed" not in done.stdout, done.stdout


def test_importing_networkx_imports_nothing_of_ours():
    script = "import networkx, sys; sys.exit(bool({'numba', 'mclique_gpu'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
