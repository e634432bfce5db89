"""Small sparse graphs of conflicts, and the checking of what is proven about them."""

import tempfile
from contextlib import contextmanager
from itertools import combinations
from pathlib import Path

import networkx as nx
import numpy as np

from mclique_gpu import Graph
from mclique_gpu.checker import check_proof
from mclique_gpu.options import SolveOptions
from mclique_gpu.problems import Instance
from mclique_gpu.reports import outputs


def lists_of(network):
    return Graph(network)._adjacency.as_lists()


def random_conflicts(seed, most=26):
    """They are random, geometric, regular or made of small cliques, with each kind of weights."""
    dice = np.random.default_rng(seed)
    count = 2 * int(dice.integers(3, most // 2 + 1))
    if seed % 4 == 0:
        network = nx.gnp_random_graph(count, dice.uniform(2, 7) / count, seed)
    elif seed % 4 == 1:
        network = nx.random_geometric_graph(count, dice.uniform(0.25, 0.45), seed=seed)
    elif seed % 4 == 2:
        network = nx.random_regular_graph(int(dice.integers(3, 5)), count, seed)
    else:
        network = nx.empty_graph(count)
        for _ in range(count // 2):
            network.add_edges_from(nx.complete_graph(dice.choice(count, dice.integers(2, 5), False).tolist()).edges)
    least, spread = [(1, 1), (1, 3), (1, 100), (10**12, 3), (7, 1), (2**51, 2)][seed // 4 % 6]
    return lists_of(network), least + dice.integers(spread, size=count)


def is_independent(conflicts, vertices):
    return len(set(vertices.tolist())) == len(vertices) and not conflicts.degrees_within(vertices).any()


@contextmanager
def proving(conflicts, weights, bound):
    """It gives a log, whose lines and those of no other rule must show that bound on an independent set."""
    instance = Instance(Graph._of(conflicts, range(len(weights))), "independent-set", tuple(weights.tolist()))
    with tempfile.TemporaryDirectory() as folder:
        with outputs.proof_log(instance, SolveOptions(proof=Path(folder, "proof"))) as log:
            yield log
            log.end(bound)
            log.text.save()
        assert check_proof(Path(folder, "proof"), instance.graph, instance.problem, instance.weights).bound == bound


def formula(variables, clauses, seed, planted=True):
    """A vertex is a literal of a clause. If it is planted, each clause has both a plain and a negated one."""
    dice = np.random.default_rng(seed)
    names = np.array([dice.choice(variables, 3, replace=False) for _ in range(clauses)]).ravel()
    signs = (dice.integers(planted, 8 - planted, clauses)[:, None] >> np.arange(3) & 1).ravel()
    opposed = np.argwhere((names[:, None] == names) & (signs[:, None] > signs))
    within = [pair for first in range(0, 3 * clauses, 3) for pair in combinations(range(first, first + 3), 2)]
    return Graph(np.concatenate([opposed, within]).tolist(), range(3 * clauses))


def hidden_pieces(count):
    """Each piece is a graph with no triangle that needs four colours. Pieces are nearly all adjacent."""
    network = nx.complement(nx.disjoint_union_all([nx.complement(nx.mycielski_graph(4))] * count))
    dice = np.random.default_rng(0)
    network.remove_edges_from(
        [edge for edge in network.edges if edge[0] // 11 != edge[1] // 11 and dice.random() < 0.02]
    )
    order = dice.permutation(11 * count)
    return Graph.from_adjacency(nx.to_numpy_array(network, sorted(network))[order][:, order])
