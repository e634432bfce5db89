"""From a question about the user's graph to an instance."""

import sys

import numpy as np

from mclique_gpu.errors import InputError
from mclique_gpu.graph import Graph
from mclique_gpu.graph.adjacency import Adjacency, Complement, fitted, suits_a_matrix
from mclique_gpu.problems import kernelisation as independent_sets
from mclique_gpu.problems.instance import CLIQUE, VERTEX_COVER, Question, all_but, fault_of
from mclique_gpu.problems.prepared import Answer, Instance, Terms
from mclique_gpu.problems.scaling import LARGEST, in_units

_LARGEST_COMPLEMENT = 8192  # vertices of a sparse graph whose complement may be built


def _open_vertices(graph: Graph, question: Question, units: np.ndarray) -> np.ndarray:
    """Those that can join the required ones, and would gain by it. For a cover, those that can stay outside."""
    required, fitting = np.array(question.required, np.int64), units > 0
    if len(required) and question.problem != VERTEX_COVER:
        if fault := fault_of(graph, question.problem, required):
            raise InputError(f"no {question.problem.replace('-', ' ')} holds all the required vertices: {fault}")
        neighbours = np.concatenate([graph._adjacency.neighbours(vertex) for vertex in question.required])
        met = np.bincount(neighbours, minlength=graph.vertex_count)
        fitting &= met == (len(required) if question.problem == CLIQUE else 0)
    fitting[required] = False
    return np.flatnonzero(fitting)


def _complement(graph: Adjacency) -> Adjacency | Complement:
    if graph.vertex_count <= _LARGEST_COMPLEMENT or suits_a_matrix(graph.vertex_count, graph.edge_count):
        return graph.as_matrix().complement()
    return Complement(graph.as_lists())


def pose(graph: Graph, question: Question, proving: bool = True) -> Instance:
    """Take out all that is settled. With `proving`, the replicas need not see all that is left."""
    count, problem = graph.vertex_count, question.problem
    all_units, unit = in_units(question.weights) if question.weights else (np.ones(count, np.int64), 1)
    kept = _open_vertices(graph, question, all_units)
    left = graph._adjacency if len(kept) == count else fitted(graph._adjacency.induced(kept))
    reduction = independent_sets.Reduction(left, all_units[kept])
    if problem != CLIQUE and question.count == 1:  # A reduction keeps one best answer, and loses the others.
        reduction = independent_sets.reduce(left, reduction.units)
    left, units, undo = reduction

    def lift(clique: np.ndarray, score: int) -> Answer:
        chosen = kept[undo(clique)]
        if problem == VERTEX_COVER:
            numbers = all_but(chosen, count)
        else:
            numbers = np.sort(np.concatenate([chosen, np.array(question.required, np.int64)]))
        return Answer(numbers, int(all_units[numbers].sum()) * unit, score)

    terms = Terms(lift, lift(np.zeros(0, np.int64), 0).weight, question.sign * unit)
    instance = Instance(left if problem == CLIQUE else _complement(left), units, terms, proving, question.count)
    most = LARGEST if type(unit) is int else sys.float_info.max
    if not all(-most <= terms.weight(score) <= most for score in (0, instance.bound)):
        raise InputError("the weights could overflow: an answer's weight must fit in 64 bits, so scale them down")
    return instance
