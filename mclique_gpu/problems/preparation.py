"""From an instance to the heaviest clique that the kernels search for."""

import sys

import numpy as np

from mclique_gpu.errors import InputError
from mclique_gpu.graph.adjacency import Adjacency, Complement, fitted, suits_a_matrix
from mclique_gpu.problems.instance import CLIQUE, VERTEX_COVER, Instance, all_but, fault_of
from mclique_gpu.problems.kernelisation import Shrunk, kernelise
from mclique_gpu.problems.prepared import Answer, Lifting, PreparedInstance
from mclique_gpu.problems.scaling import LARGEST, as_multiples

_LARGEST_COMPLEMENT = 8192  # vertices of a sparse graph whose complement may be built


def _open_vertices(instance: Instance, weights: np.ndarray) -> np.ndarray:
    """Those that can join the required ones, and would gain by it. For a cover, those that can stay outside."""
    graph = instance.graph
    required, fitting = np.array(instance.required, np.int64), weights > 0
    if len(required) and instance.problem != VERTEX_COVER:
        if fault := fault_of(graph, instance.problem, required):
            raise InputError(f"no {instance.problem.replace('-', ' ')} holds all the required vertices: {fault}")
        neighbours = np.concatenate([graph._adjacency.neighbours(vertex) for vertex in instance.required])
        met = np.bincount(neighbours, minlength=graph.vertex_count)
        fitting &= met == (len(required) if instance.problem == CLIQUE else 0)
    fitting[required] = False
    return np.flatnonzero(fitting)


def _complement(graph: Adjacency) -> Adjacency | Complement:
    if graph.vertex_count <= _LARGEST_COMPLEMENT or suits_a_matrix(graph.vertex_count, graph.edge_count):
        return graph.as_matrix().complement()
    return Complement(graph.as_lists())


def prepare(instance: Instance, proving: bool = True) -> PreparedInstance:
    """Take out all that is settled. With `proving`, the replicas need not see all that is left."""
    graph, problem, count = instance.graph, instance.problem, instance.graph.vertex_count
    weights, fraction = as_multiples(instance.weights) if instance.weights else (np.ones(count, np.int64), 1)
    kept = _open_vertices(instance, weights)
    left = graph._adjacency if len(kept) == count else fitted(graph._adjacency.induced(kept))
    shrunk, wanted = Shrunk.not_at_all(left, weights[kept]), instance.count or 1
    if problem != CLIQUE and wanted == 1:  # Kernelisation keeps one best answer, and loses the others.
        shrunk = kernelise(left, shrunk.weights)

    def lift(clique: np.ndarray, score: int) -> Answer:
        chosen = kept[shrunk.undo(clique)]
        if problem == VERTEX_COVER:
            numbers = all_but(chosen, count)
        else:
            numbers = np.sort(np.concatenate([chosen, np.array(instance.required, np.int64)]))
        return Answer(numbers, int(weights[numbers].sum()) * fraction, score)

    lifting = Lifting(lift, lift(np.zeros(0, np.int64), 0).weight, instance.sign * fraction)
    of_cliques = shrunk.graph if problem == CLIQUE else _complement(shrunk.graph)
    prepared = PreparedInstance(of_cliques, shrunk.weights, lifting, proving, wanted, kept[shrunk.kept])
    most = LARGEST if type(fraction) is int else sys.float_info.max
    if not all(-most <= lifting.weight(score) <= most for score in (0, prepared.bound)):
        raise InputError("the weights could overflow: an answer's weight must fit in 64 bits, so scale them down")
    return prepared
