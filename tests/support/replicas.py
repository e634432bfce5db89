"""Drives some replicas by hand, and reads their state."""

import math
from dataclasses import replace

import numpy as np

from cpu_fallback import layout
from mclique_gpu.algorithms import find_algorithm
from mclique_gpu.algorithms.plan import Sizing
from mclique_gpu.devices.cpu import Cpu
from mclique_gpu.engine.errands import Errands
from mclique_gpu.engine.replicas import Job, Replicas
from mclique_gpu.graph import Graph, bitsets
from mclique_gpu.problems import PreparedInstance


def instance_of(graph, weights=None):
    """The replicas search the whole graph, however sparse it is."""
    return PreparedInstance(graph._adjacency.as_matrix(), None if weights is None else np.array(weights, np.int64))


def job_of(graph, algorithm, replicas, weights=None, epoch=None, **parameters):
    """`epoch` shortens the epochs of an algorithm that has no parameter for it."""
    chosen, instance = find_algorithm(algorithm), instance_of(graph, weights)
    plan = chosen.plan(chosen.checked(parameters), Sizing(graph.vertex_count, replicas, 1, weighted=instance.weighted))
    if epoch:
        plan = replace(plan, epoch=replace(plan.epoch, steps=epoch))
    return Job(instance.for_replicas, plan)


def start_replicas(graph, algorithm, replicas, seeds=(1,), device=None, **settings):
    return Replicas([job_of(graph, algorithm, replicas, **settings)], len(seeds), device or Cpu(2)).start(seeds)


def run_errands(errands, device):
    with device:
        runner = Errands(device)
        runner.add(errands, lambda *_: None)
        runner.advance(math.inf)
    assert all(errand.done for errand in errands)


def non_neighbours_of(graph):
    rows = (graph._adjacency if isinstance(graph, Graph) else graph).as_matrix().rows
    everyone = set(range(graph.vertex_count))
    return [everyone - {vertex} - set(bitsets.members(row).tolist()) for vertex, row in enumerate(rows)]


def vertices_in(sets, set_id):
    return set(bitsets.members(sets[:, set_id].ravel()).tolist())


def values_in(sets, set_ids, vertices):
    """The bit-sliced number of each vertex."""
    planes = [bitsets.unpack(sets[:, set_id].ravel(), vertices).astype(np.int64) for set_id in set_ids]
    return sum(plane << place for place, plane in enumerate(planes)).tolist()


MISS_SETS = [*range(layout.MISSES, layout.FAR), *range(layout.HIGH_MISSES, layout.HIGH_MISSES + layout.HIGH_PLANES)]
PENALTY_SETS = range(layout.PENALTY, layout.PENALTY + layout.PENALTY_PLANES)


def assert_same_walk(state, sets, walker):
    """One replica's record and sets against its reference."""
    assert int(state["random"]) % 2**64 == walker.dice.state
    assert (state["steps"], state["size"]) == (walker.steps, len(walker.clique))
    assert (state["best"], state["best_step"]) == (walker.weigh(walker.best), walker.best_step)
    assert state["weight"] == walker.weigh(walker.clique)
    assert vertices_in(sets, layout.CLIQUE) == walker.clique
    assert vertices_in(sets, layout.BARRED) == walker.barred
    assert vertices_in(sets, layout.BEST) == walker.best
    misses = [len(walker.conflicts(vertex)) for vertex in walker.vertices]
    assert values_in(sets, MISS_SETS, len(walker.vertices)) == misses
