"""Listing and counting all cliques, and those of some weight, against NetworkX."""

import json
import math
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mclique_gpu import InputError, cliques
from mclique_gpu.engine import Observer
from mclique_gpu.listing import Cliques
from mclique_gpu.options import ListOptions
from mclique_gpu.problems import explorers
from tests.support import graphs
from tests.support.cases import cases, examples


def counted(graph, **asked):
    return sum(found.total for found in Cliques(graph, ListOptions.checked(asked), Observer(), True)._slices())


@pytest.mark.kernels
@examples(60)
@given(
    case=cases(70, [None, range(-5, 30)], lambda count: (0, min(0.95, 0.35 + 10 / count))),
    least=st.integers(1, 5),
    more=st.sampled_from([0, 1, 2, 70]),
    requires=st.booleans(),
    lists_all=st.sampled_from([True, True, True, False]),
    mean_tenths=st.integers(-1, 14),
)
def test_random_graphs(monkeypatch, case, least, more, requires, lists_all, mean_tenths):
    monkeypatch.setattr(explorers, "_EDGES_PER_EXPLORER", 10)
    adjacent, most, required = case.adjacent, least + more, [0] * requires
    asked = {"min_size": least, "max_size": most, "require": required, "all": lists_all}
    listed = (nx.enumerate_all_cliques if lists_all else nx.find_cliques)(nx.from_numpy_array(adjacent))
    expected = [sorted(each) for each in listed if least <= len(each) <= most and set(required) <= set(each)]
    if case.weights:
        tenths, fewest_tenths = np.array(case.weights), mean_tenths * least
        asked |= {"weights": (tenths / 10).tolist(), "min_weight": float(Fraction(fewest_tenths, 10))}
        expected = [each for each in expected if tenths[each].sum() >= fewest_tenths]
    found = list(cliques(adjacent, threads=2, **asked))
    assert (sorted(found), counted(adjacent, **asked)) == (sorted(expected), len(expected))
    assert found == list(cliques(adjacent, threads=1, **asked))


def test_counts_far_beyond_64_bits(mclique):
    assert counted(graphs.complete(600), all=True) == 2**600 - 1
    assert counted(graphs.complete(600), all=True, min_size=40, max_size=41) == math.comb(601, 41)
    pairs = ~np.kron(np.eye(18, dtype=bool), np.ones((2, 2), bool))
    assert counted(pairs, all=True) == 3**18 - 1
    assert counted(~pairs & ~np.eye(36, dtype=bool), all=True, problem="independent-set", max_size=18) == 3**18 - 1
    status, output, told = mclique("list", "hamming4-1", "--all", "--count-only", "--json", "--limit", 99)
    assert (status, json.loads(output), "found 99 cliques" in told) == (0, {"count": 99, "complete": False}, True)


def test_weights_need_a_least_weight_and_must_fit():
    with pytest.raises(InputError, match="only to --min-weight"):
        cliques("keller4", weights="mod200")
    with pytest.raises(InputError, match="64 bits"):
        cliques([(0, 1)], weights=[2**62, 2**62], min_weight=1)
    assert list(cliques([(0, 1)], weights=[10**15, 1], min_weight=10**15 + 1, all=True)) == [[0, 1]]


def test_the_backend_lists_them_by_size():
    graph = nx.relabel_nodes(nx.karate_club_graph(), lambda node: f"n{node}")
    found, expected = (list(nx.enumerate_all_cliques(graph, backend=name)) for name in ("mclique", "networkx"))
    assert (sorted(found), list(map(len, found))) == (sorted(expected), list(map(len, expected)))
