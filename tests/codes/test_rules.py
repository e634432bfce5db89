"""The built-in code graphs against their definitions, with and without a matrix."""

import json
import pickle
from collections import Counter
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest

from mclique_gpu import Graph, InputError, batch, cliques, read_graph, solve
from mclique_gpu.algorithms import ALGORITHMS
from mclique_gpu.graph import words as word_spaces
from mclique_gpu.problems.symmetry.checking import SymmetryCheck
from tests.reference.codes import definition

SMALL = [
    *("hamming1-1", "hamming5-1", "hamming6-3", "hamming4-4", "hamming3-9", "hamming4-3-q3", "hamming2-2-q11"),
    *("johnson8-3-4", "johnson8-4-3", "johnson9-6-4", "johnson5-5-2", "johnson6-1-2", "johnson7-3-8", "johnson7-2-1"),
    *("keller2", "keller3", "keller4"),
]
HUGE = "johnson40-5-6"


@pytest.mark.parametrize("name", SMALL)
def test_a_rule_and_its_matrix_follow_the_definition(name):
    (words, adjacent), graph = definition(name), read_graph(name)
    expected = {pair for pair in combinations(graph.vertices, 2) if adjacent(*(words[each - 1] for each in pair))}
    degrees = Counter(vertex for pair in expected for vertex in pair)
    assert graph.words(graph.vertices) == words
    assert (set(graph.edges()), graph.edge_count) == (expected, len(expected))
    assert +graph._rule.degree_counts == Counter(degrees[vertex] for vertex in graph.vertices)
    assert graph._rule.vertices_spelled(words).tolist() == list(range(len(words)))
    assert set(Graph._of(graph._adjacency, graph.vertices).edges()) == expected


@pytest.mark.parametrize("name", SMALL)
def test_the_generators_are_symmetries(name):
    graph = read_graph(name)
    check = SymmetryCheck(graph._adjacency.as_matrix(), np.ones(graph.vertex_count, np.int64))
    assert {check.passes(each) for each in graph._rule.generators()} == {True}


@pytest.mark.parametrize("name", ["hamming9-4", "hamming6-3-q3", "johnson12-5-6", "johnson70-2-4", "keller5"])
@pytest.mark.parametrize("is_sorted", [False, True])
def test_conflicts_are_counted_as_the_matrix_has_them(name, is_sorted, monkeypatch):
    monkeypatch.setattr(word_spaces, "_FEW_WORDS", 0 if is_sorted else 10**6)
    graph = read_graph(name)
    chosen = np.random.default_rng(0).permutation(graph.vertex_count)[:300]
    assert graph._rule.degrees_within(chosen).tolist() == graph._adjacency.degrees_within(chosen).tolist()


@pytest.mark.parametrize(
    ("name", "vertices", "last_word"),
    [
        ("hamming24-8", 2**24, "1" * 24),
        ("hamming15-6-q3", 3**15, "2" * 15),
        ("johnson26-13-8", 10_400_600, "1" * 13 + "0" * 13),
        ("johnson140-4-6", 15_329_615, "1111" + "0" * 136),
        ("keller12", 4**12 - 3**12 - 12, "3" * 11 + "2"),
    ],
)
def test_a_huge_graph_is_never_built(name, vertices, last_word, mclique):
    graph = pickle.loads(pickle.dumps(read_graph(name)))
    assert (graph.vertex_count, graph.words([vertices])) == (vertices, [last_word])
    assert not graph.is_clique([1, vertices + 1]) and not graph.is_clique([1, 2]) and graph.is_clique([vertices])
    facts = json.loads(mclique("info", name, "--json")[1])
    assert (facts["vertices"], facts["held_as"], facts["edges"]) == (vertices, "a rule", graph.edge_count)


@pytest.mark.parametrize("algorithm", sorted(ALGORITHMS.keys() - {"auto", "symmetric"}))
def test_an_algorithm_that_needs_the_matrix_says_so(algorithm):
    with pytest.raises(InputError, match=f"{algorithm} needs the graph's matrix.*658,008 vertices.*choose auto"):
        solve(HUGE, algorithm)
    with pytest.warns(UserWarning, match="needs the graph's matrix"):
        assert len(batch([HUGE, "keller3"], algorithm, runs=1, steps=100).results) == 1


@pytest.mark.parametrize(
    "asked", [{"problem": "independent-set"}, {"problem": "vertex-cover"}, {"weights": "mod200"}, {"colouring": "c"}]
)
def test_so_does_every_other_use_of_it(asked, mclique, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match="needs the graph's matrix"):
        solve(HUGE, **asked)
    with pytest.raises(InputError, match="a listing needs the graph's matrix"):
        next(cliques(HUGE))
    status, _, errors = mclique("generate", HUGE)
    assert (status, "a DIMACS file needs the graph's matrix" in errors) == (2, True)


def test_only_a_code_graph_has_words():
    with pytest.raises(InputError, match="are words"):
        read_graph("MANN_a9").words([1])
    with pytest.raises(InputError, match="0 is no vertex"):
        read_graph("hamming4-2").words([0])
    with pytest.raises(InputError, match="words needs a built-in"):
        solve("MANN_a9", words=True)


def test_a_stored_pickle():
    stored = pickle.loads((Path(__file__).parents[1] / "stored" / "pickles-4" / "rules.pickle").read_bytes())
    for name, graph in stored["graphs"].items():
        assert (graph._rule, graph.vertices) == (read_graph(name)._rule, read_graph(name).vertices)
    result = stored["result"]
    assert (result.words, result.bound_by) == (read_graph("johnson26-6-8").words(result.vertices), "definition")
    assert "\n  group " in str(result)
