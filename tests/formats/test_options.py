"""The options that add to a graph's file: all its vertices, its points and its mutual arcs. And plain answers."""

import io
import json
import math
from itertools import combinations

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
from scipy import sparse
from scipy.spatial.distance import pdist

from mclique_gpu import InputError, batch, cliques, read_graph, solve
from tests.support.graphs import edge_set

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

KIN = "ID1,ID2,kinship\ns1,s2,0.25\ns2,s3,0.24\ns4,s5,0.01\n"
EVERYONE = [f"s{number}" for number in range(7, 0, -1)]
LISTS = {
    "lines": "\n".join(EVERYONE),
    "one line": ", ".join(EVERYONE),
    "a heading": "sample\n" + "\n".join(EVERYONE),
    "a count": "7\n" + "\n".join(EVERYONE),
    "PLINK's fam": "".join(f"F{name[1]} {name} 0 0 1 -9\n" for name in EVERYONE),
    "weights": "id,weight\n" + "".join(f"{name},{name[1]}\n" for name in EVERYONE),
    "JSON": json.dumps(EVERYONE),
}


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(name, text):
    with open(name, "w", encoding="utf-8") as file:
        file.write(text)
    return name


@pytest.mark.parametrize("form", LISTS)
def test_a_list_of_all_vertices(form):
    graph = read_graph(saved("kin", KIN), vertices=saved("all", LISTS[form]), above=0.1)
    assert (list(graph.vertices), edge_set(graph)) == (EVERYONE, {frozenset(["s1", "s2"]), frozenset(["s2", "s3"])})


def test_all_vertices_with_weights_batches_and_listings():
    asked = {"above": 0.1, "problem": "independent-set"}
    weights = saved("weights", LISTS["weights"])
    with pytest.raises(InputError, match=r"'s7', which is no vertex.*--vertices"):
        solve(saved("kin", KIN), weights=weights, **asked)
    assert solve("kin", weights=weights, vertices=weights, **asked).weight == 26
    assert solve("kin", weights=[1, 1, 1, 1, 1, 9, 1], vertices=EVERYONE, **asked).weight == 13
    assert max(map(len, cliques("kin", vertices=EVERYONE, **asked))) == 6
    assert solve(saved("none", "ID1,ID2,kinship\n"), vertices=weights, **asked).size == 7
    assert batch("kin", runs=1, vertices=weights, out="out", **asked).rows[0]["best"] == 6
    saved(weights, LISTS["weights"] + "s8,1\n")
    with pytest.raises(InputError, match="vertices' content"):
        batch("kin", runs=2, vertices=weights, out="out", **asked)


def test_the_list_must_have_every_vertex_but_can_name_a_matrixs():
    with pytest.raises(InputError, match="'s1' is a vertex of the graph, but --vertices does not list it"):
        read_graph(saved("kin", KIN), vertices=EVERYONE[:-1])
    assert solve(saved("matrix", "0 0 0\n0 0 1\n0 1 0\n"), vertices=["Ann Lee", "Bo", "Cy"]).vertices == ["Bo", "Cy"]
    assert read_graph(saved("pair", "Ann Lee,Bo\n"), vertices=saved("all", "Cy Li\nAnn Lee\nBo\n")).vertex_count == 3
    with pytest.warns(UserWarning, match="'Teilnehmer' was read as a vertex"):
        read_graph("kin", vertices=saved("all", "Teilnehmer\n" + LISTS["lines"]))
    graph = nx.Graph([(1, 2)])
    graph.nodes[2]["weight"] = 5
    assert solve(graph, vertices=[3, 2, 1], problem="independent-set").vertices == [3, 2]


@pytest.mark.parametrize("seed", range(12))
def test_points_against_all_their_distances(seed):
    dice = np.random.default_rng(seed)
    points = dice.integers(9, size=(40, 1 + seed % 3)).astype(float)  # So many distances are just at a bound.
    bounds = [{"below": 3}, {"above": 2}, {"above": 1, "below": 5}, {"below": 0}][seed % 4]
    frame = pd.DataFrame(points, columns=list("xyz"[: points.shape[1]])).assign(site=[f"p{at}" for at in range(40)])
    expected = {
        frozenset([f"p{one}", f"p{other}"])
        for one, other in combinations(range(40), 2)
        if bounds.get("above", -1) < math.dist(points[one], points[other]) < bounds.get("below", 99)
    }
    text = io.StringIO("Field records of 2026\n" + frame.to_csv())
    assert edge_set(read_graph(text, points=list(frame.columns[:-1]), **bounds)) == expected
    by_number = list(range(1, points.shape[1] + 1))
    for source, more in (frame, {"points": by_number}), (points, {"points": by_number}), (pdist(points), {}):
        assert solve(source, steps=1, **more, **bounds).graph_edges == len(expected)


@pytest.mark.parametrize("columns", ["lat,lon", "lon,lat"])
def test_great_circles(columns):
    """Paris is 344 km from London, and the last two lie 22 km apart across the date line."""
    table = saved("cities", "city;lat;lon\nParis;48,8566;2,3522\nLondon;51,5074;-0,1278\nE;0;179,9\nW;0;-179,9\n")
    counts = [
        read_graph(table, points=columns, great_circle=True, below=km).edge_count for km in (22, 23, 343, 344, 3e4)
    ]
    assert counts == [0, 1, 1, 2, 6]


def test_far_points_of_a_large_table_are_held_by_their_near_pairs():
    line = np.arange(70_000.0)[:, None]
    assert solve(line, points=[1], above=1.5).size == 35_000


@pytest.mark.parametrize(
    ("content", "asked", "cause"),
    [
        ("n,x,y\na,1,2\n", {"points": "x,y"}, "needs a distance"),
        (
            "n,x,y\na,1,2\nb,NA,3\n",
            {"points": "x,y", "below": 1},
            "line 3: columns 'x' and 'y' must each have a number",
        ),
        ("n,x,y\na,1,2\n", {"points": "x,z", "below": 1}, "no column 'z'"),
        ("n,x,y\na,91,2\n", {"points": "x,y", "below": 1, "great_circle": True}, "line 2: expected a latitude"),
        ("n,x,y\na,1,2\n", {"points": "x", "below": 1, "great_circle": True}, "the latitude and the longitude"),
        ('{"nodes": [1], "edges": []}', {"points": "x", "below": 1}, "no table of points"),
    ],
)
def test_bad_points(content, asked, cause):
    with pytest.raises(InputError, match=cause):
        read_graph(saved("table", content), **asked)


ARCS = [(0, 1), (1, 0), (1, 2), (2, 1), (0, 2), (2, 3), (3, 2), (3, 0)]
DIRECTED = nx.DiGraph(ARCS)


def written(write):
    write(file := io.BytesIO())
    return io.BytesIO(file.getvalue())


DIRECTED_FILES = {
    "edges": lambda: written(lambda file: nx.write_edgelist(DIRECTED, file, data=False)),
    "GraphML": lambda: written(lambda file: nx.write_graphml_xml(DIRECTED, file)),
    "Pajek": lambda: written(lambda file: nx.write_pajek(DIRECTED, file)),
    "matrix": lambda: written(lambda file: np.savetxt(file, nx.to_numpy_array(DIRECTED))),
    "Matrix Market": lambda: written(lambda file: scipy.io.mmwrite(file, nx.to_scipy_sparse_array(DIRECTED))),
    "DIMACS": lambda: io.StringIO("p sp 4 8\n" + "".join(f"a {u + 1} {v + 1}\n" for u, v in ARCS)),
    "JSON": lambda: io.StringIO(json.dumps(nx.node_link_data(DIRECTED))),
}
DIRECTED_OBJECTS = [
    *(
        DIRECTED,
        igraph.Graph(ARCS, directed=True),
        ARCS,
        np.array(ARCS),
        np.array(ARCS).T,
        nx.to_dict_of_lists(DIRECTED),
    ),
    *(nx.to_numpy_array(DIRECTED), sparse.csr_array(nx.to_numpy_array(DIRECTED)), nx.to_pandas_edgelist(DIRECTED)),
    nx.to_pandas_adjacency(DIRECTED),
]


@pytest.mark.parametrize("form", DIRECTED_FILES)
def test_only_mutual_arcs_of_a_file(form):
    either, both = (read_graph(DIRECTED_FILES[form](), mutual=mutual) for mutual in (False, True))
    assert (either.edge_count, "--mutual" in either.notes[0]) == (5, True)
    assert (both.edge_count, both.notes) == (3, ("2 arcs go only one way, and were left out",))


@pytest.mark.parametrize("source", DIRECTED_OBJECTS, ids=lambda source: type(source).__name__)
def test_only_mutual_arcs_of_an_object(source):
    assert sorted(map(sorted, cliques(source, mutual=True))) == [[0, 1], [1, 2], [2, 3]]


def test_edges_are_mutual_already():
    assert read_graph(saved("graph", "p edge 2 1\ne 1 2\n"), mutual=True).edge_count == 1
    assert solve(nx.path_graph(3), mutual=True).graph_edges == 2
    with pytest.warns(UserWarning, match="no arc goes both ways"):
        read_graph(saved("list", "1 2\n2 3\n"), mutual=True)


FRIENDS = "from,to\nAnn Lee,Bo\nBo,c\nAnn Lee,c\nc,#4\n"


@pytest.mark.parametrize(
    "answer",
    [
        *("Ann Lee\nBo\nc\n", "3\nAnn Lee\nBo\nc\n", "Ann Lee, Bo, c", "3\nAnn Lee;Bo;c\n", "Ann Lee\tBo\tc"),
        *("Our best so far\n# checked\nc\nBo\nAnn Lee\n", "['Ann Lee', 'Bo', 'c']", '["Ann Lee", "Bo", "c"]'),
        *('"Ann Lee" Bo c', [], ["--json"]),
    ],
    ids=repr,
)
def test_a_plain_list_of_names_is_an_answer(answer, mclique):
    graph = saved("graph", FRIENDS)
    saved("answer", answer if isinstance(answer, str) else mclique("list", graph, "--min-size", 3, *answer)[1])
    assert mclique("verify", graph, "answer")[:2] == (0, "A valid clique of 3 vertices\n")
    assert solve(graph, "dls", start="answer", steps=1).history[0]["size"] == 3


@pytest.mark.parametrize(
    ("answer", "verdict"),
    [
        ("1 2 3", "A valid clique of 3"),
        ("2\n1 3", "A valid clique of 2"),
        ("2\n1\n3", "A valid clique of 3"),
        ("2\n4\n5", "A valid clique of 2"),
        ("9\n1 2 3", "it states a size of 9"),
        ("1 2 4", "1 and 4 are not adjacent"),
        ("1 2 3 x", "'x' is no vertex"),
    ],
)
def test_a_first_number_is_a_size_or_a_vertex(answer, verdict, mclique):
    assert verdict in mclique("verify", saved("graph", "1 2\n1 3\n2 3\n3 4\n4 5\n5 6\n"), saved("answer", answer))[1]
