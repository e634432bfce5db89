"""An answer and a bound that need no preparation of the graph."""

from typing import NamedTuple

import numpy as np

from mclique_gpu.graph.adjacency import Adjacency, Complement, Lists
from mclique_gpu.problems import greedy
from mclique_gpu.problems.instance import CLIQUE, VERTEX_COVER, Instance, all_but
from mclique_gpu.problems.preparation import open_vertices
from mclique_gpu.problems.scaling import Exact, as_multiples

_MOST_PICKS = 1000  # Each reads a whole row.


class FirstAnswer(NamedTuple):
    numbers: np.ndarray
    weight: Exact
    bound: Exact  # It counts every vertex that could join the required ones.
    open_weight: int  # of those vertices, in a proof's whole weights


def _picked_by_rows(graph: Adjacency, order: np.ndarray, of_a_clique: bool) -> np.ndarray:
    picked: list[int] = []
    while len(order) and len(picked) < _MOST_PICKS:
        picked.append(order[0])
        order = order[1:][np.isin(order[1:], graph.neighbours(order[0])) == of_a_clique]
    return np.array(picked, np.int64)


def greedy_choice(graph: Adjacency, weights: np.ndarray, candidates: np.ndarray, of_a_clique: bool) -> np.ndarray:
    conflict_counts = graph.vertex_count - 1 - graph.degrees if of_a_clique else graph.degrees
    order = candidates[greedy.order_by_merit(conflict_counts[candidates], weights[candidates])]
    if isinstance(graph, Complement) and of_a_clique:
        return greedy.taken_in_order(graph.non_neighbours, order)
    if isinstance(graph, Lists) and not of_a_clique:
        return greedy.taken_in_order(graph, order)
    return _picked_by_rows(graph, order, of_a_clique)


def first_answer(instance: Instance) -> FirstAnswer:
    """Return a greedy answer, or the user's start if that is as good."""
    graph, count = instance.graph._adjacency, instance.graph.vertex_count
    weights, fraction = as_multiples(instance.weights) if instance.weights else (np.ones(count, np.int64), 1)
    candidates, required = open_vertices(instance, weights), np.array(instance.required, np.int64)

    def answer_with(chosen: np.ndarray) -> np.ndarray:
        return all_but(chosen, count) if instance.problem == VERTEX_COVER else np.sort(np.append(chosen, required))

    def weight_of(numbers: np.ndarray) -> Exact:
        return int(weights[numbers].sum()) * fraction

    answers = [] if instance.start is None else [np.array(instance.start, np.int64)]
    answers.append(answer_with(greedy_choice(graph, weights, candidates, instance.problem == CLIQUE)))
    best = max(answers, key=lambda numbers: instance.sign * weight_of(numbers))
    return FirstAnswer(best, weight_of(best), weight_of(answer_with(candidates)), int(weights[candidates].sum()))
