"""Independent sets, vertex covers, required vertices, and solution files."""

import json
from fractions import Fraction
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given

from mclique_gpu import Graph, InputError
from mclique_gpu.graph.adjacency import Matrix
from mclique_gpu.problems import kernelisation, preparation
from tests.support.cases import SEEDS, cases, examples
from tests.support.proofs import solve

K4_AND_TRIANGLE = Graph([*combinations(range(4), 2), (3, 4), (3, 5), (4, 5)])


def heaviest_independent(graph, weights):
    cliques = nx.find_cliques(nx.complement(graph))
    return max((sum(max(weights[vertex], 0) for vertex in clique) for clique in cliques), default=0)


SPARSE = cases(22, [[1], [1, 2, 3], range(-3, 30), [1e20, 3e-9, 0.1, 1 / 3]], lambda count: (1 / count, 5 / count))


@pytest.mark.parametrize("with_struction", [False, True])
@examples(600)
@given(case=SPARSE, seed=SEEDS)
def test_against_networkx(with_struction, monkeypatch, case, seed):
    if with_struction:
        monkeypatch.setattr(kernelisation, "_FEWEST_FOR_STRUCTION", 0)
    graph, exact = nx.from_numpy_array(case.adjacent), [Fraction(repr(weight)) for weight in case.weights]
    best = heaviest_independent(graph, exact)
    for problem, expected in ("independent-set", best), ("vertex-cover", sum(exact) - best):
        result = solve(graph, problem=problem, weights=case.weights, seed=seed)
        assert (sum(exact[vertex] for vertex in result.vertices), result.optimal) == (expected, True)
        assert result.weight == result.bound == float(expected)


@pytest.mark.parametrize(
    ("graph", "size"),
    [
        (lambda: Graph((2 * edge, 2 * edge + 1) for edge in range(25_000)), 25_000),
        (lambda: Graph(vertices=range(1500)), 1500),
        (lambda: nx.cycle_graph(30_001), 15_000),
        (lambda: nx.disjoint_union_all([nx.petersen_graph()] * 1000), 4000),
        (lambda: nx.star_graph(20_000), 20_000),
        (lambda: nx.ring_of_cliques(1000, 6), 1000),
    ],
    ids=["matching", "isolated", "odd cycle", "components", "star", "domination"],
)
def test_sparse_graphs_are_proven_with_no_complement(graph, size, monkeypatch):
    complement = Matrix.complement
    monkeypatch.setattr(Matrix, "complement", lambda self: complement(self) if self.vertex_count < 20 else 1 / 0)
    result = solve(graph(), problem="independent-set")
    assert (result.size, result.stopped_by) == (size, "proof")


@examples(30)
@given(case=cases(22, [[1], range(-3, 30)], lambda count: (1 / count, 5 / count)), seed=SEEDS)
def test_the_search_on_lists(monkeypatch, case, seed):
    monkeypatch.setattr(preparation, "_complement", lambda graph: preparation.Complement(graph.as_lists()))
    monkeypatch.setattr(kernelisation, "_MOST_MEAN_DEGREE", -1)
    graph, weights = nx.from_numpy_array(case.adjacent), case.weights
    result = solve(graph, problem="independent-set", weights=weights, steps=20_000, seed=seed, replicas=8)
    assert 0.9 * (best := heaviest_independent(graph, weights)) <= result.weight <= best <= result.bound


def test_a_large_graph_that_kernelisation_cannot_shrink():
    graph, settings = (
        nx.random_regular_graph(3, 20_000, seed=1),
        {"problem": "independent-set", "seed": 1, "replicas": 2},
    )
    one, other = (solve(graph, steps=2_000_000, threads=threads, **settings) for threads in (1, 2))
    assert one.vertices == other.vertices
    assert 0.44 * 20_000 < one.size < one.bound  # A greedy choice gives 0.433 at best.


def test_a_few_independent_sets_of_a_large_graph():
    result = solve([(2 * edge, 2 * edge + 1) for edge in range(25_000)], problem="independent-set", count=5)
    assert (len({*map(tuple, result.alternatives)}), result.size, result.stopped_by) == (5, 25_000, "proof")


def test_a_weighted_path():
    result = solve([(0, 1), (1, 2)], problem="independent-set", weights=[3, 5, 3])
    assert (result.vertices, result.weight, result.optimal) == ([0, 2], 6, True)


def test_a_covers_target_and_bound_are_the_other_way_round():
    graph = nx.gnp_random_graph(300, 0.1, seed=1)
    result = solve(graph, problem="vertex-cover", target=265, seed=1)
    assert result.stopped_by == "target"
    assert result.bound < result.size <= 265
    assert f"at least {result.bound}" in str(result)


@pytest.mark.parametrize(
    ("problem", "require", "expected"),
    [
        ("clique", [4], [3, 4, 5]),
        ("clique", "4,5", [3, 4, 5]),
        ("independent-set", {3}, [3]),
        ("vertex-cover", range(5), [0, 1, 2, 3, 4]),
    ],
)
def test_required_vertices(problem, require, expected):
    result = solve(K4_AND_TRIANGLE, problem=problem, require=require, weights=[1, 1, 1, 1, 1, 2])
    assert (result.vertices, result.optimal) == (expected, True)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"require": {0, 4}}, "0 and 4 are not adjacent"),
        ({"require": [0, 1], "problem": "independent-set"}, "0 and 1 are adjacent"),
        ({"require": [9]}, "9 is required, but is no vertex"),
        ({"problem": "cover"}, "unknown problem"),
        ({"count": 0}, "count must be"),
    ],
)
def test_bad_questions(settings, cause):
    with pytest.raises(InputError, match=cause):
        solve(K4_AND_TRIANGLE, **settings)


def test_a_required_vertex_counts_even_if_it_weighs_less_than_nothing():
    assert solve(K4_AND_TRIANGLE, require=4, weights=np.array([1, 1, 1, 1, -5, 1])).weight == -3


@pytest.fixture
def names(tmp_path):
    (tmp_path / "graph").write_text('from,to\nAnn Lee,"v, 1"\n"v, 1",c\nc,Ann Lee\nc,7\n')
    return tmp_path / "graph"


@pytest.mark.parametrize(("problem", "size"), [("clique", 3), ("independent-set", 2), ("vertex-cover", 2)])
def test_a_written_solution_verifies(mclique, names, tmp_path, problem, size):
    status, output, _ = mclique("solve", names, "--problem", problem, "-o", tmp_path / "answer", "--json")
    (tmp_path / "json").write_text(output)
    assert status == 0
    for file in "answer", "json":
        assert mclique("verify", names, tmp_path / file) == (
            0,
            f"A valid {problem.replace('-', ' ')} of {size} vertices\n",
            "",
        )


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("s cqu 2\nv Ann Lee\nv 7\n", "'Ann Lee' and '7' are not adjacent"),
        ("My answer\nv Ann Lee\nv 7\ns cqu 2\n", "'Ann Lee' and '7' are not adjacent"),
        ("s cqu 2\nv c\nv c\n", "'c' is listed twice"),
        ("s cqu 1\nv Bo\n", "'Bo' is no vertex of the graph"),
        ("s cqu 3\nv c\n", "it states a size of 3, but lists 1 vertices"),
        ("s vc 4 1\n7\n", "the edge between 'Ann Lee' and 'v, 1' is not covered"),
    ],
)
def test_a_wrong_solution_gets_status_1(mclique, names, tmp_path, text, fault):
    (tmp_path / "answer").write_text(text)
    status, output, _ = mclique("verify", names, tmp_path / "answer", "--json")
    assert (status, json.loads(output)["fault"]) == (1, fault)


def test_an_output_that_cannot_be_written_is_refused_first(mclique, names, tmp_path):
    assert "No such file" in mclique("solve", "keller6", "--seconds", 999, "-o", tmp_path / "no" / "answer")[2]
    assert "already used" in mclique("solve", names, "-o", names)[2]
    assert names.read_text().startswith("from,to")
    with pytest.raises(InputError, match="already used"):
        solve(names, checkpoint=str(tmp_path / "new"), output=str(tmp_path / "new"))


def test_info(mclique, names):
    output = mclique("info", names)[1]
    assert output.startswith("format        edges\nvertices      4\nedges         4\n")
    assert "'Ann Lee', 'v, 1'" in output
