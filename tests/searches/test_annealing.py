"""Annealing against its reference, its CUDA twin against it, and the combining of its answers against brute force."""

import networkx as nx
import numpy as np
import pytest

from cpu_fallback import layout
from mclique_gpu.algorithms.annealing import Coolings
from mclique_gpu.devices import Cpu, Cuda
from mclique_gpu.engine import replica_states
from mclique_gpu.engine.replicas import Job, Replicas
from mclique_gpu.engine.streams import random_streams
from mclique_gpu.graph import bitsets
from mclique_gpu.graph.adjacency import Complement
from mclique_gpu.problems import greedy
from mclique_gpu.problems.combining import combined
from mclique_gpu.problems.prepared import Searched
from tests.reference.annealing import Annealer
from tests.reference.independent_sets import heaviest_weight
from tests.support.conflicts import is_independent, lists_of, random_conflicts
from tests.support.replicas import vertices_in

# Each is its vertices, its mean degree, its least weight and their spread.
CASES = {"sparse": (300, 4, 1, 1), "long lists": (200, 45, 1, 9), "huge weights": (130, 6, 10**15, 10**15)}
WIDE = {"wide": (4200, 3, 1, 5)}
STEPS = 1500


def job_of(count, degree, least, spread):
    conflicts = lists_of(nx.gnm_random_graph(count, count * degree // 2, seed=1))
    weights = least + np.random.default_rng(0).integers(spread, size=count)
    return Job(
        Searched(Complement(conflicts), weights, spread > 1), Coolings(conflicts, weights).plan(STEPS, [0.3, 1.5])
    )


def after_the_cooling(job, device, first_members):
    with device:
        replicas = Replicas([job], 1, device).start(np.ones(1, np.uint64))
        if len(first_members):
            replica_states.begin_with(replicas, np.isin(np.arange(len(job.searched.weights)), first_members)[None])
        for position in 7, STEPS:
            replicas.advance_to(position)
        return replicas.state()


def require_the_references_course(job, first_members):
    conflicts, weights, arrays = job.searched.graph.non_neighbours, job.searched.weights, job.plan.start(None).arrays
    lists = [conflicts.neighbours(vertex).tolist() for vertex in range(len(weights))]
    state = after_the_cooling(job, Cpu(), first_members)
    for place, random in enumerate(random_streams([1], 2)[0].tolist()):
        temperature = int(arrays["first_temperatures"][place])
        walker = Annealer(lists, random, weights.tolist(), arrays["coarse_weights"].tolist(), temperature, STEPS)
        walker.clique = set(first_members)
        while walker.steps < STEPS:
            walker.work_item()
        record, sets = state["replicas"][place], state["sets"][place]
        assert (record["steps_begun"], vertices_in(sets, layout.CLIQUE)) == (walker.steps, walker.clique)
        assert (record["best"], vertices_in(sets, layout.BEST)) == (walker.weigh(walker.best), walker.best)
        assert record["weight"] == walker.weigh(walker.clique) > 0


@pytest.mark.kernels
@pytest.mark.parametrize("case", CASES)
def test_it_follows_the_reference(case):
    job = job_of(*CASES[case])
    require_the_references_course(job, [])
    require_the_references_course(
        job, greedy.by_merit(job.searched.graph.non_neighbours, job.searched.weights).tolist()
    )


def test_prefetching_on_a_large_graph_changes_nothing():
    require_the_references_course(job_of(66_000, 2, 1, 1), [])


@pytest.mark.cuda
@pytest.mark.parametrize("case", CASES | WIDE)
def test_the_twin_agrees(cuda, case):
    found, expected = (after_the_cooling(job_of(*(CASES | WIDE)[case]), each, [0]) for each in (Cuda(), Cpu()))
    assert [name for name in expected if found[name].tobytes() != expected[name].tobytes()] == []


@pytest.mark.kernels
def test_two_answers_combine_to_the_best_among_their_vertices():
    gains = 0
    for seed in range(240):
        conflicts, weights = random_conflicts(seed, most=40)
        orders = [np.random.default_rng([seed, side]).permutation(len(weights)) for side in range(2)]
        flags = np.array([np.isin(np.arange(len(weights)), greedy.taken_in_order(conflicts, each)) for each in orders])
        best = bitsets.members(combined(conflicts, weights, bitsets.pack(flags).view(np.int64))[0])
        either = np.flatnonzero(flags.any(axis=0))
        assert is_independent(conflicts, best)
        assert weights[best].sum() == heaviest_weight(conflicts.induced(either), weights[either]), seed
        gains += weights[best].sum() > max(weights[each].sum() for each in flags)
    assert gains > 50
