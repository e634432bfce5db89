import csv
import json
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given

from mclique_gpu import Graph, InputError, read_graph
from mclique_gpu.algorithms import ALGORITHMS
from tests.support import graphs
from tests.support.cases import SEEDS, cases, examples
from tests.support.proofs import solve

TRIANGLE_AND_EDGE = Graph([(0, 1), (0, 2), (1, 2), (3, 4)])
WEIGHTED_FILE = "p edge 5 4\nn 4 9\ne 1 2\ne 1 3\ne 2 3\ne 4 5\nv 5 2.5\n"


def answer(graph, weights, **settings):
    result = solve(graph, weights=weights, **{"steps": 100_000, "seed": 1} | settings)
    return result.vertices, result.weight


@pytest.mark.parametrize(
    ("graph", "weights", "expected"),
    [
        (Graph([(0, 1), (0, 2), (1, 2), (2, 3)]), [7] * 4, ([0, 1, 2], 21)),
        (Graph([(0, 1), (2, 3), (0, 4), (1, 4)]), [1.4, 1.4, 1.6, 0.6, -2], ([0, 1], 2.8)),
        (TRIANGLE_AND_EDGE, [0.2, 0.2, 0.2, 0.9, 0.9], ([3, 4], 1.8)),
        (TRIANGLE_AND_EDGE, {4: 1, 3: 1, 2: 0.1, 1: 0.2, 0: 2}, ([0, 1, 2], 2.3)),
        (TRIANGLE_AND_EDGE, np.array([5, 0, 5, 1, 1]), ([0, 2], 10)),
        (TRIANGLE_AND_EDGE, [0, -1, 0, -2, -3], ([], 0)),
        (TRIANGLE_AND_EDGE, [2**61, 2**61, 1, 2**61, 2**61 + 2], ([3, 4], 2**62 + 2)),
        (TRIANGLE_AND_EDGE, [1, 1, 1, 2**63 - 4, 1], ([3, 4], 2**63 - 3)),
        (TRIANGLE_AND_EDGE, [1e-30, 1e-30, 1e-30, 1e30, 1 / 3], ([3, 4], 1e30)),
        (Graph(vertices="abc"), [1, 3, 2], (["b"], 3)),
        (Graph(), [], ([], 0)),
    ],
)
def test_known_answers(graph, weights, expected):
    found = answer(graph, weights)
    assert found == expected
    assert type(found[1]) is type(expected[1])


@examples(40)
@given(cases(11, [[Fraction(tenths, 10) for tenths in range(-20, 100)]]), SEEDS)
def test_against_every_subset(case, seed):
    graph, weights = Graph.from_adjacency(case.adjacent), case.weights
    cliques = [subset for size in range(12) for subset in combinations(graph.vertices, size) if graph.is_clique(subset)]
    heaviest = float(max(sum(weights[vertex] for vertex in clique) for clique in cliques))
    result = solve(graph, weights=weights, steps=20_000, seed=seed)
    assert result.weight == float(sum(weights[vertex] for vertex in result.vertices)) == heaviest <= result.bound
    assert result.optimal == (result.weight == result.bound)


def test_a_target_is_a_weight_and_decimals_meet_it():
    cycle = Graph([(vertex, (vertex + 1) % 5) for vertex in range(5)])
    result = solve(cycle, weights=[0.7, 0.1, 0.1, 0.6, 0.1], target=0.8, seconds=30)
    assert (result.weight, result.stopped_by in ("target", "proof")) == (0.8, True)


def test_threads_change_nothing():
    graph = graphs.random_graph(300, 0.9)
    assert answer(graph, "mod200", threads=1, steps=300_000) == answer(graph, "mod200", threads=2, steps=300_000)


def test_mod200_counts_vertices_from_1():
    assert answer(Graph(vertices=range(1, 301)), "mod200") == ([199], 200)
    assert answer("keller4", "mod200")[1] == 1153


@pytest.mark.parametrize(
    ("weights", "cause"),
    [
        ([1, 2, float("nan"), 4, 5], "vertex 2 must be a finite number"),
        ([1, 2, 3, 4, float("inf")], "vertex 4 must be a finite number"),
        ([1, None, 3, 4, 5], "vertex 1 must be a finite number"),
        ([2**62, 2**62, 1, 1, 1], "overflow"),
        ([2**63] * 5, "overflow"),
        ([1e308, 1e308, 1, 1, 1], "overflow"),
        ([1, 2], "2 weights for 5 vertices"),
        ({0: 1}, "no weight for vertex 1"),
        (dict.fromkeys(range(6), 1), "weight for 5, which is no vertex"),
        ("mod100", "file, none, mod200 or a path"),
        (3, "a mapping or a sequence"),
    ],
)
def test_bad_weights(weights, cause):
    with pytest.raises(InputError, match=cause):
        solve(TRIANGLE_AND_EDGE, weights=weights)


@pytest.fixture
def weighted_file(tmp_path):
    (tmp_path / "graph").write_text(WEIGHTED_FILE)
    return tmp_path / "graph"


def test_a_files_own_weights_count_by_default(weighted_file, mclique):
    assert read_graph(weighted_file).weights == (1, 1, 1, 9, 2.5)
    assert json.loads(mclique("solve", weighted_file, "--steps", 9000, "--json")[1])["weight"] == 11.5
    assert "2 vertices, weight 11.5" in mclique("solve", weighted_file, "--steps", 9000)[1]
    assert answer(weighted_file, "none") == ([1, 2, 3], 3)


@pytest.mark.parametrize("algorithm", [name for name, each in ALGORITHMS.items() if not each.uses_weights])
def test_weights_are_never_ignored_silently(weighted_file, algorithm):
    with pytest.raises(InputError, match=f"{algorithm} cannot use vertex weights.*--weights none"):
        solve(weighted_file, algorithm)
    assert answer(weighted_file, [2] * 5, algorithm=algorithm) == ([1, 2, 3], 6)


@pytest.mark.parametrize(
    ("line", "cause"),
    [("n 1 nan", "finite"), ("n 1 1e999", "finite"), ("n 6 1", "between"), ("n 4 8", "already"), ("n 1", "cut off")],
)
def test_bad_weight_lines(weighted_file, line, cause):
    weighted_file.write_text(WEIGHTED_FILE + line)
    with pytest.raises(InputError, match=f"line 8: .*{cause}"):
        read_graph(weighted_file)


@pytest.mark.parametrize(
    "content",
    [
        b"1\n1\n1\n2\n2.5\n",
        b"Weight,note,Vertex\n1,,1\n1,a,2\n1,b,3\n2,c,4\n2.5,d,5\n",
        b"# note\n5 2.5\n4 2\n3 1\n2 1\n1 1",
        b"c note\nn 1 1\nn 2 1\nn 3 1\nn 4 2\nn 5 2.5\n",
        b"Pes\xe9es 2026\nvertex;weight\n1;1\n2;1\n;\n3;1\n4;2\n5;2.5\n",
        '"vertex","weight"\r\n"1","1"\r\n2,1\r\n3,1\r\n4,2\r\n5,2.5\r\n'.encode("utf-16"),
    ],
)
def test_weight_files(weighted_file, tmp_path, content):
    (tmp_path / "weights").write_bytes(content)
    assert answer(weighted_file, tmp_path / "weights") == ([4, 5], 4.5)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "no weights"),
        ("1\n2\n", "2 weights for 5 vertices"),
        ("1\nnan\n", "line 2: a weight must be"),
        ("vertex\n1\n2\n3\n4\n5\n", "line 1: the only column is 'vertex'"),
        ("My graph\n\nID\n1\n2\n3\n4\n5\n", "line 3: the only column is 'ID'"),
        (",vertex\n1,1\n2,2\n3,3\n4,4\n5,5\n", "line 1: the only column is 'vertex'"),
        ("vertex,weight\n1,\n2,\n3,\n4,\n5,\n", "line 2: a weight must be"),
        ("1 1\n2\n", "line 2: expected"),
        ("1;1\n2;2 kg\n", "line 2: a weight must be"),
        ("1,5\n2,5\n3,5\n4,5\n4,7\n", "line 5: vertex '4' already has the weight"),
        ("0 1\n1 1\n2 1\n3 1\n4 1\n", "weight for '0', which is no vertex"),
    ],
)
def test_bad_weight_files(weighted_file, tmp_path, content, cause):
    (tmp_path / "weights").write_text(content)
    with pytest.raises(InputError, match=f"weights: .*{cause}"):
        solve(weighted_file, weights=tmp_path / "weights")


def test_public_weighted_files(public_graphs):
    with (public_graphs / "index.tsv").open() as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if row["problem"] == "weighted-clique"]
    assert rows
    for row in rows:
        best = int(row["best_known"])
        assert answer(public_graphs / row["path"], "file", target=best, steps=10**8)[1] == best, row["path"]
