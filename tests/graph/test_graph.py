import numpy as np
import pytest

from mclique_gpu import Graph, InputError
from tests.support import graphs


def test_loops_and_repeats_make_no_difference():
    graph = Graph([("a", "b"), ("b", "a"), ("c", "c")], vertices=["z"])
    assert (graph.vertices, graph.edge_count, list(graph.edges())) == (("z", "a", "b", "c"), 1, [("a", "b")])


@pytest.mark.parametrize("vertices", [1, 7, 64, 513, 1030])
def test_edges_and_matrices_agree(vertices):
    graph = graphs.random_graph(vertices, 0.1)
    assert (Graph(graph.edges(), graph.vertices)._adjacency.rows == graph._adjacency.rows).all()


@pytest.mark.parametrize(
    ("vertices", "expected"), [([], True), ([1], True), ([1, 2], True), ([1, 3], False), ([1, 1], False), ([9], False)]
)
def test_is_clique(vertices, expected):
    assert Graph([(1, 2), (2, 3)]).is_clique(vertices) is expected


@pytest.mark.parametrize(
    ("matrix", "cause"),
    [
        (np.triu(np.ones((3, 3)), 1), r"directed: it has 0->1 but not 1->0.*m \+ m.T"),
        (np.ones((2, 3)), "square"),
        ([["a"]], "numeric"),
        ([[0, np.nan], [np.nan, 0]], "NaN"),
    ],
)
def test_bad_matrices(matrix, cause):
    with pytest.raises(InputError, match=cause):
        Graph.from_adjacency(matrix)


@pytest.mark.parametrize("edge", ["abc", 5, ([1], 2)])
def test_bad_edges(edge):
    with pytest.raises(InputError, match="pair of hashable labels"):
        Graph([edge])
