"""Finding symmetries, working with their groups, and making quotients."""

import subprocess
from itertools import combinations

import igraph
import networkx as nx
import numpy as np
import pytest

from mclique_gpu import Graph
from mclique_gpu.devices import Cpu
from mclique_gpu.graph import bitsets
from mclique_gpu.graph.adjacency import Complement, Lists
from mclique_gpu.problems.symmetry import bliss, generators, groups, subgraphs, subgroups
from mclique_gpu.problems.symmetry.pairs import Pairs
from mclique_gpu.problems.symmetry.quotients import Quotients
from tests.support import graphs
from tests.support.symmetry import cayley_graph, finished, shuffled


def symmetries_of(graph, weights=None):
    weights = np.ones(graph.vertex_count, int) if weights is None else np.array(weights)
    return finished(generators.find(graph, weights, 10**9, Cpu(2)))


def matrix_of(graph):
    return bitsets.unpack(graph.as_matrix().rows, graph.vertex_count)


def all_keep(permutations, adjacent):
    return all((adjacent[np.ix_(each, each)] == adjacent).all() for each in permutations)


def orbits(permutations, count):
    joined = nx.empty_graph(count)
    joined.add_edges_from(pair for each in permutations for pair in enumerate(np.asarray(each).tolist()))
    return sorted(map(sorted, nx.connected_components(joined)))


@pytest.mark.parametrize("seed", range(9))
def test_the_orbits_are_igraphs(seed):
    adjacent, weights = cayley_graph(seed)
    graph = Graph.from_adjacency(adjacent)._adjacency
    found = symmetries_of(Complement(graph.complement().as_lists()) if seed % 2 else graph, weights)
    theirs = igraph.Graph.Adjacency(adjacent.tolist(), "undirected").automorphism_group(color=weights)
    assert all_keep(found.generators, adjacent)
    assert orbits(found.generators, len(weights)) == orbits(theirs, len(weights))
    assert bool(found.lack) == (not theirs)


@pytest.mark.parametrize(("name", "count"), [("hamming11-4", 1), ("hamming11-6", 1), ("keller5", 14)])
def test_a_dense_graph_is_studied_through_a_sparse_one(name, count, monkeypatch):
    """That of hamming11-6 has more symmetries than the graph."""
    graph, sizes, of = shuffled(name)._adjacency, [], bliss.generators_of
    monkeypatch.setattr(
        bliss, "generators_of", lambda lists, colours: sizes.append(lists.edge_count) or of(lists, colours)
    )
    found = symmetries_of(graph)
    assert all_keep(found.generators, matrix_of(graph))
    assert len(groups.orbits_of(found.generators).ends) == count
    assert max(sizes) < Pairs.fewer_of(graph).count / 2


@pytest.mark.parametrize("vertices", [100, 2500])
def test_the_nearest_pairs_are_those_of_a_plain_count(vertices):
    adjacent = graphs.random_adjacency(vertices, 0.6)
    rows, unpaired = adjacent.astype(np.float32), adjacent | np.eye(vertices, dtype=bool)
    distances = np.where(unpaired, 10**6, rows @ (1 - rows).T + (1 - rows) @ rows.T)
    near = (distances <= np.sort(distances)[:, 23:24]) & ~unpaired
    found, _ = finished(subgraphs.nearest_pairs(Pairs(Graph.from_adjacency(adjacent)._adjacency), Cpu(2), 10**6))
    assert (matrix_of(found) == near | near.T).all()


@pytest.mark.parametrize("on_lists", [False, True])
def test_a_permutation_that_breaks_one_pair_is_refused(on_lists):
    graph, turn = nx.circulant_graph(300, [1, 2]), np.roll(np.arange(300, dtype=np.int32), 1)
    for kept in 1, 0:
        held = Graph(graph.edges, range(300))._adjacency
        pairs = Pairs.fewer_of(Complement(held.as_lists()) if on_lists else held)
        assert len(finished(generators._checked(pairs, turn[None], Cpu(2)))) >= kept
        assert kept or not len(finished(generators._checked(pairs, turn[None], Cpu(2))))
        graph.add_edge(200, 250)


@pytest.mark.parametrize(
    "graph",
    [graphs.random_graph(700, 0.5)._adjacency, Complement(graphs.random_graph(700, 0.02)._adjacency.as_lists())],
)
def test_refinement_alone_shows_that_a_random_graph_has_none(graph, monkeypatch):
    monkeypatch.delattr(bliss, "generators_of")
    assert symmetries_of(graph).lack == generators.NONE


@pytest.mark.quick
def test_bliss_is_bounded_by_a_count_of_its_nodes(monkeypatch):
    graph, verdicts = shuffled("MANN_a27")._adjacency, []
    for most in 5, 5000:
        monkeypatch.setattr(bliss, "most_nodes", lambda _, most=most: most)
        verdicts.append(symmetries_of(graph).lack)
    assert verdicts == [generators.TOO_HARD, ""]


@pytest.mark.quick
def test_bliss_is_bounded_in_memory(monkeypatch):
    """Each two isolated vertices would give a generator."""
    monkeypatch.setattr(bliss, "_MOST_BYTES", 2**27)
    monkeypatch.setattr(bliss, "most_nodes", lambda _: 10**9)
    edgeless = Lists(np.zeros(20_000, np.int64), np.zeros(0, np.int32))
    assert finished(bliss.generators_of(edgeless, np.arange(20_000) // 2)) is None


def test_closing_the_search_ends_its_program(monkeypatch):
    programs, start = [], subprocess.Popen
    monkeypatch.setattr(
        subprocess, "Popen", lambda *given, **named: programs.append(start(*given, **named)) or programs[0]
    )
    monkeypatch.setattr(bliss, "_POLL_SECONDS", 0)
    waiting = bliss.generators_of(Pairs(shuffled("MANN_a81")._adjacency).as_lists(), np.zeros(3321, int))
    next(waiting)
    waiting.close()
    assert programs[0].poll()


@pytest.fixture(scope="module", params=["johnson9-4-4", "MANN_a27"])
def group(request):
    graph = shuffled(request.param)._adjacency
    return graph, groups.Group(symmetries_of(graph).generators)


@pytest.mark.parametrize("seed", range(4))
def test_powers_stabilisers_and_centralisers(group, seed):
    (graph, whole), dice = group, np.random.default_rng(seed)
    element, involution = whole.random(dice), whole.involution(dice)
    cycles, powers = groups.Cycles(element), [np.arange(graph.vertex_count)]
    while len(powers) == 1 or (powers[-1] != powers[0]).any():
        powers.append(element[powers[-1]])
    assert cycles.order == len(powers) - 1
    assert all((cycles.power(exponent) == power).all() for exponent, power in enumerate(powers))
    assert np.prod([each[-1] for each in cycles.prime_powers()]) == cycles.order
    assert all(each[7] == 7 for each in whole.stabiliser(7, dice).pool)
    assert all((each[involution] == involution[each]).all() for each in whole.centraliser(involution, dice).pool)


@pytest.mark.parametrize("descent", subgroups.DESCENTS)
def test_quotients_against_their_definition(group, descent):
    (graph, whole), dice = group, np.random.default_rng(len(descent))
    adjacent, quotients = matrix_of(graph), Quotients(graph, np.full(graph.vertex_count, 3))
    found = subgroups.drawn(whole, descent, list(subgroups.RECIPES), dice)[0]
    found += [subgroups.changed(whole, found[3], change, dice)[0] for change in subgroups.CHANGES]
    for subgroup in found + subgroups.of_prime_orders(whole, 2, dice)[0]:
        assert all_keep(subgroup.generators, adjacent)
        every, numbered = orbits(subgroup.generators, len(adjacent)), quotients.clique_orbits(subgroup.generators)[0]
        cliques = [each for each in every if all(adjacent[pair] for pair in combinations(each, 2))]
        if len(cliques) in (0, len(adjacent)):
            assert numbered is None
            continue
        quotient, holds = quotients.of(numbered)[0], np.array([np.isin(range(len(adjacent)), each) for each in cliques])
        conflicts = holds @ (~adjacent & ~np.eye(len(adjacent), dtype=bool)).astype(np.float32) @ holds.T > 0
        rows = quotient.graph.as_matrix().complement().rows
        assert (bitsets.unpack(rows, len(cliques)) == conflicts).all()
        assert quotient.weights.tolist() == [3 * len(each) for each in cliques]
        lifted = quotients.lifted(quotient, np.arange(len(cliques)) == 0)[0]
        assert numbered.within(lifted)[0]
        assert (
            np.flatnonzero(adjacent[lifted].sum(axis=0) >= len(lifted) - np.isin(range(len(adjacent)), lifted)).tolist()
            == lifted.tolist()
        )
