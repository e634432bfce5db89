"""The bounds from linear programs and from pieces, against brute force. No heuristic helps them here."""

import highspy
import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from mclique_gpu.graph.adjacency import Lists
from mclique_gpu.problems import clusters
from mclique_gpu.problems.linear import branching
from mclique_gpu.problems.linear.branching import Branching, TooDeep
from mclique_gpu.problems.linear.classes import are_classes, exact_cover, violated_classes
from tests.reference.independent_sets import heaviest_weight
from tests.support.cases import examples, sparse_conflicts
from tests.support.conflicts import is_independent, lists_of, proving, random_conflicts


def first_classes(conflicts):
    return violated_classes(conflicts, np.ones(conflicts.vertex_count), np.random.default_rng(0))[0]


def check_the_search(conflicts, weights, best, floor=0):
    """Returns the letters of its proof."""
    with proving(conflicts, weights, best) as log:
        search = Branching(conflicts, weights, first_classes(conflicts), log)
        search.floor = floor
        for _ in search.search():
            assert search.floor <= best <= (search.root_cover.bound if search.root_cover else best)
        letters = {line[:1] for line in log.text.waiting.decode().split("\n")}
    assert search.floor == best
    assert floor == best or (is_independent(conflicts, search.best) and weights[search.best].sum() == best)
    return letters


def test_the_search_finds_the_best_and_proves_it():
    letters = set()

    @examples(200)
    @given(sparse_conflicts(), st.sampled_from([None, 1, 0]))
    def check(case, below_the_best):
        assume(case.adjacent.any())  # The search is only for what kernelisation leaves.
        best = heaviest_weight(*case.conflicts)
        letters.update(check_the_search(*case.conflicts, best, 0 if below_the_best is None else best - below_the_best))

    check()
    assert letters >= set("ilcq")


def test_components_that_appear_are_solved_apart():
    network = nx.disjoint_union_all([nx.cycle_graph(5), nx.cycle_graph(7), nx.petersen_graph(), nx.path_graph(3)])
    network.add_edges_from((25, vertex) for vertex in (0, 5, 12, 22))
    conflicts, with_parts = lists_of(network), 0
    for seed in range(30):
        weights = 10 + np.random.default_rng(seed).integers(1 + seed // 3, size=26)
        best = heaviest_weight(conflicts, weights)
        with_parts += "p" in check_the_search(conflicts, weights, best, [0, best - 1, best][seed % 3])
    assert with_parts >= 10


def test_weights_beyond_64_bits():
    for seed in range(8):
        conflicts, weights = random_conflicts(seed, most=12)
        weights = weights.astype(object) + 10**25
        check_the_search(conflicts, weights, heaviest_weight(conflicts, weights))


def test_wrong_floats_only_weaken_the_bound(monkeypatch):
    dice, get_solution = np.random.default_rng(0), highspy.Highs.getSolution

    def spoiled(highs):
        found = get_solution(highs)
        for name in "col_value", "row_dual":
            values = np.array(getattr(found, name))
            factors = dice.choice([1, 1, 1, 1, 1 - 1e-9, 0.5, -1, 1e30, np.nan], len(values))
            with np.errstate(all="ignore"):
                setattr(found, name, values * factors)
        return found

    monkeypatch.setattr(highspy.Highs, "getSolution", spoiled)
    for seed in range(24):
        conflicts, weights = random_conflicts(seed, most=12)
        check_the_search(conflicts, weights, heaviest_weight(conflicts, weights))


def test_a_set_that_is_no_class_is_left_out():
    conflicts, weights = lists_of(nx.path_graph(4)), np.ones(4, np.int64)
    for members in [0, 1, 2], [1, 1], [0, 3]:
        wrong = Lists(np.array([2, len(members)]), np.int32([0, 1, *members]))
        assert not are_classes(conflicts, wrong)
    everyone = Lists(np.array([4]), np.arange(4, dtype=np.int32))
    search = Branching(conflicts, weights, everyone, None)
    list(search.search())
    assert search.root_cover.bound == 2


def test_a_cover_is_exact_where_floats_are_not():
    one_edge, weights = Lists(np.array([2]), np.int32([0, 1])), np.array([2**60 + 1, 2**60])
    assert exact_cover(one_edge, np.array([2.0**60]), weights).bound == 2**60 + 1


def test_a_tree_that_the_checker_could_not_follow_is_given_up(monkeypatch):
    monkeypatch.setattr(branching, "_MOST_DEPTH", 0)
    conflicts = lists_of(nx.petersen_graph())
    with pytest.raises(TooDeep):
        list(Branching(conflicts, np.ones(10, np.int64), first_classes(conflicts), None).search())


@pytest.mark.parametrize("seed", range(3))
def test_planted_clusters_are_found(seed):
    conflicts = lists_of(nx.planted_partition_graph(8, 20, 0.6, 0.02, seed))
    labels = clusters.merged(conflicts, clusters.propagated_labels(conflicts, 48, seed), 48, 0.25).reshape(8, 20)
    assert (labels == labels[:, :1]).all() and len(set(labels[:, 0])) == 8
