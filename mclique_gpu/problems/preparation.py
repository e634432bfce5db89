"""From an instance to the heaviest clique that the kernels search for."""

import sys
from contextlib import suppress
from dataclasses import replace

import numpy as np

from cpu_fallback.layout import MAX_MATRIX_VERTICES
from mclique_gpu.devices import clock
from mclique_gpu.errors import InputError
from mclique_gpu.graph.adjacency import Adjacency, Complement, fitted, suits_a_matrix
from mclique_gpu.graph.rules import Rule
from mclique_gpu.problems import evidence
from mclique_gpu.problems.codes.bounds import clique_bound
from mclique_gpu.problems.codes.prepared import PreparedRule, fitting_sample
from mclique_gpu.problems.instance import CLIQUE, VERTEX_COVER, Instance, all_but
from mclique_gpu.problems.kernelisation import kernelise
from mclique_gpu.problems.prepared import Answer, Lifting, PreparedInstance, split, sums
from mclique_gpu.problems.proof_log import ProofLog
from mclique_gpu.problems.scaling import LARGEST, Exact, as_multiples
from mclique_gpu.problems.shrinking import Shrunk
from mclique_gpu.support import memory

_MANY_VERTICES, _BYTES_FOR_A_VERTEX = 10**6, 80
_SMALL_RULE = 16_384  # vertices
_LARGEST_COMPLEMENT = 8192  # vertices of a sparse graph whose complement may be built


def open_vertices(instance: Instance, weights: np.ndarray) -> np.ndarray:
    """Return those that can join the required ones, and would gain by it. For a cover, those that can stay outside."""
    graph = instance.graph
    required, fitting = np.array(instance.required, np.int64), weights > 0
    if len(required) and instance.problem != VERTEX_COVER:
        neighbours = np.concatenate([graph._adjacency.neighbours(vertex) for vertex in instance.required])
        met = np.bincount(neighbours, minlength=graph.vertex_count)
        fitting &= met == (len(required) if instance.problem == CLIQUE else 0)
    fitting[required] = False
    return np.flatnonzero(fitting)


def _complement(graph: Adjacency) -> Adjacency:
    if isinstance(graph, Complement):
        return fitted(graph.non_neighbours)
    if graph.vertex_count <= _LARGEST_COMPLEMENT or suits_a_matrix(graph.vertex_count, graph.edge_count):
        return graph.as_matrix().complement()
    return Complement(graph.as_lists())


def _rule_of(instance: Instance) -> Rule | None:
    """Return the graph's rule if the instance asks for a largest code."""
    is_plain = instance.problem == CLIQUE and not instance.weights
    return instance.graph._rule if is_plain and instance.uses_the_rule else None


def _gains_by_a_matrix(rule: Rule, instance: Instance) -> bool:
    """The exact search has a chance only on a graph that is small or not too dense."""
    is_settled_by_plotkin = rule.space.symbols == 2
    is_sparse = 4 * rule.edge_count <= rule.vertex_count**2 and not is_settled_by_plotkin
    is_asked_for = bool(instance.required) or instance.needs_a_matrix
    return rule.can_be_built and (rule.vertex_count <= _SMALL_RULE or is_sparse or rule.is_listed or is_asked_for)


def _without_a_matrix(instance: Instance) -> PreparedInstance | None:
    if (rule := _rule_of(instance)) is None or _gains_by_a_matrix(rule, instance):
        return None
    required = np.array(instance.required, np.int64)
    window = fitting_sample(rule, required)
    prepared: PreparedInstance = PreparedRule(rule, required, window, instance.count or 1)
    if not len(window):  # No vertex can join the required ones.
        prepared = PreparedInstance(prepared.searched, None, prepared.lifting)
        prepared.bound_by = "search"
    if instance.start is not None:
        _begin_with(prepared, instance, np.array(instance.start, np.int64))
    return prepared


def _take_the_rule(prepared: PreparedInstance, rule: Rule) -> None:
    """Among equal bounds the one from the edges stays, since its proof holds for any file of the graph."""
    prepared.rule = rule
    if (bound := clique_bound(rule)) < prepared.bound:
        prepared.bound, prepared.bound_by, prepared.evidence = bound, "definition", evidence.by_definition


def prepare(
    instance: Instance,
    proving: bool = True,
    on_lists: bool = True,
    log: ProofLog | None = None,
    by_groups: bool = False,
) -> PreparedInstance:
    """Take out all that is settled. With `proving`, the replicas need not see all that is left.

    Without `on_lists`, a nearly complete graph gets a matrix if it can. The checkpoints of release 0.1.0 need that.
    An algorithm that can search `by_groups` may need no matrix.
    """
    if not (proving or by_groups):  # The papers' algorithms keep their course, so no further bound may end them.
        instance = replace(instance, uses_the_rule=False)
    if by_groups and (by_rule := _without_a_matrix(instance)):
        return by_rule
    count, edges = instance.graph.vertex_count, instance.graph.edge_count
    with suppress(MemoryError):
        if count < _MANY_VERTICES or count * _BYTES_FOR_A_VERTEX < memory.free_bytes():
            return _prepare(instance, proving, on_lists, log)
    raise InputError(f"a graph of {count:,} vertices and {edges:,} edges is too large for this computer's free memory")


def _prepare(instance: Instance, proving: bool, on_lists: bool, log: ProofLog | None) -> PreparedInstance:
    graph, problem, count = instance.graph, instance.problem, instance.graph.vertex_count
    weights, fraction = as_multiples(instance.weights) if instance.weights else (np.ones(count, np.int64), 1)
    kept = open_vertices(instance, weights) if instance.weights or instance.required else np.arange(count)
    left = graph._adjacency if len(kept) == count else fitted(graph._adjacency.induced(kept))
    if isinstance(left, Complement) and not on_lists and len(kept) <= MAX_MATRIX_VERTICES:
        left = left.as_matrix()
    clock.heed_the_deadline()
    independent = problem != CLIQUE or isinstance(left, Complement)  # Is an independent set of `left` sought?
    if problem == CLIQUE and isinstance(left, Complement):
        left = left.non_neighbours
    shrunk, wanted = Shrunk.not_at_all(left, weights[kept]), instance.count or 1
    if independent and wanted == 1:  # Kernelisation keeps one best answer, and loses the others.
        shrunk = kernelise(left, shrunk.weights, instance.reductions, log and log.within(kept))

    required = np.array(instance.required, np.int64)

    def lift_one(clique: np.ndarray) -> np.ndarray:
        chosen = kept[shrunk.undo(clique)]
        return all_but(chosen, count) if problem == VERTEX_COVER else np.sort(np.concatenate([chosen, required]))

    def lift(members: np.ndarray, offsets: np.ndarray) -> tuple[list[np.ndarray], list[Exact]]:
        if not independent and not len(required):  # All at once, since a large batch has many.
            numbers = members if len(kept) == count else kept[members]
            return split(numbers, offsets), [total * fraction for total in sums(weights, numbers, offsets)]
        answers = list(map(lift_one, split(members, offsets)))
        return answers, [int(weights[numbers].sum()) * fraction for numbers in answers]

    least, base = required, 0 * fraction  # the answer that the empty clique stands for
    if independent or instance.required:
        (least,), (base,) = lift(np.zeros(0, np.int64), np.zeros(2, np.int64))
    # Among unequal weights, kernelisation makes vertices that stand for a swap, and add nothing to the size.
    by_size = not independent or not instance.weights
    size = (lambda sizes: len(least) + instance.sign * sizes) if by_size else None
    lifting = Lifting(lift, size, base, instance.sign * fraction)
    if shrunk.graph.vertex_count:
        clock.heed_the_deadline()
    of_cliques = _complement(shrunk.graph) if independent else shrunk.graph
    prepared = PreparedInstance(of_cliques, shrunk.weights, lifting, proving, wanted, kept[shrunk.kept])
    if shrunk.matching and (bound := shrunk.matching.bound(shrunk.weights)) < prepared.bound:
        prepared.bound, prepared.bound_by = bound, "matching"
        prepared.evidence = evidence.by_matching(*shrunk.matching)
    if log:
        prepared.settled_weight = int(weights[kept[shrunk.undo(np.zeros(0, np.int64))]].sum())
    prepared.kernelised = len(shrunk.kept) < len(kept)
    if prepared.kernelised and not of_cliques.edge_count:
        prepared.bound_by = "kernelisation"
    if (rule := _rule_of(instance)) and not independent and not instance.required:
        _take_the_rule(prepared, rule)
    most = LARGEST if type(fraction) is int else sys.float_info.max
    if not all(-most <= lifting.weight(score) <= most for score in (0, prepared.bound)):
        raise InputError("the weights could overflow: an answer's weight must fit in 64 bits, so scale them down")
    if instance.start is not None:
        _begin_with(prepared, instance, np.array(instance.start, np.int64))
    return prepared


def _begin_with(prepared: PreparedInstance, instance: Instance, start: np.ndarray) -> None:
    """The answer is kept as it is, since kernelisation may have ruled it out. The replicas get what is left of it."""
    weight = instance.weight_of(start.tolist())
    flags = np.isin(prepared.numbers[prepared.window], start, invert=instance.problem == VERTEX_COVER)
    prepared.keep_a_clique(flags)
    prepared.start, prepared.start_flags = Answer(start, weight, prepared.lifting.score(weight)), flags
