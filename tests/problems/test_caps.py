"""Graphs that state a covering of triples, and the search among their caps."""

import numpy as np
import pytest

from mclique_gpu import Graph, read_graph, solve
from mclique_gpu.graph.adjacency import Complement
from mclique_gpu.problems.symmetry.caps import triple_system_of
from mclique_gpu.problems.symmetry.groups import orbits_of
from tests.reference.codes import largest_cap
from tests.support.parts import turns_taken
from tests.support.results import course
from tests.support.symmetry import hasten, shuffled


def non_edges_of(triples, points):
    pairs = []
    for number, triple in enumerate(triples):
        corners = range(points + 3 * number, points + 3 * number + 3)
        pairs += [*zip(corners, triple, strict=True), *zip(corners, np.roll(corners, 1).tolist(), strict=True)]
    return pairs


def graph_without(pairs):
    return Complement(Graph(pairs, vertices=range(np.max(pairs) + 1))._adjacency.as_lists())


@pytest.mark.kernels
@pytest.mark.parametrize("seed", range(12))
def test_the_best_symmetric_cap_against_brute_force(seed):
    dice, order = np.random.default_rng(seed), 1 + seed % 4
    points = np.arange(10 * order + 2)
    rotation = np.where(points < 10 * order, points - points % order + (points + 1) % order, points)
    seeds = [[point, *dice.permutation(np.delete(points, point))[:2]] for point in [*points[::order], points[-1]] * 4]
    triples = []
    for triple in seeds:
        for _ in range(order):
            triples.append(triple := rotation[triple].tolist())
    graph = graph_without(non_edges_of(triples, len(points)))
    system, orbits = triple_system_of(graph), orbits_of(rotation[None].astype(np.int32))
    cap = system.symmetric_cap(orbits, 2000, dice)
    as_sets = [frozenset(np.flatnonzero(orbits.orbit_of == each).tolist()) for each in range(len(orbits.ends))]
    assert cap.size == cap.points.sum() == largest_cap(list(map(set, triples)), as_sets)
    clique = system.clique_of(cap.points)
    assert (graph.degrees_within(clique) == len(triples) + cap.size - 1).all()


def test_other_graphs_are_no_coverings():
    triples = triple_system_of(Complement(read_graph("MANN_a9")._adjacency.complement().as_lists())).triples.tolist()
    pairs = non_edges_of(triples, 9)
    assert triple_system_of(graph_without(pairs)).triples.tolist() == triples
    hexagon = [*(pair for pair in pairs if set(pair) not in ({9, 11}, {12, 14})), (9, 14), (11, 12)]
    for other in [*pairs, (0, 1)], [*pairs, (0, 45)], pairs[1:], hexagon, non_edges_of([*triples, [0, 0, 1]], 9):
        assert triple_system_of(graph_without(other)) is None


def test_it_reaches_a_record_on_a_shuffled_graph_and_goes_on_from_a_checkpoint(monkeypatch, tmp_path):
    hasten(monkeypatch)
    turns, graph = turns_taken(monkeypatch), shuffled("MANN_a243")
    result = solve(graph, target=9846, steps=10**8, seed=1, threads=2)
    assert (result.size, result.by_symmetry, turns["caps"] > 0, turns["symmetric"]) == (9846, True, True, 0)
    for steps in result.steps_to_best - 1, 10**8:
        resumed = solve(graph, target=9846, steps=steps, seed=1, threads=1, checkpoint=tmp_path / "saved")
    assert course(resumed) == course(result)
