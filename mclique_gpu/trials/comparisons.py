"""Short searches that must end on a card exactly as on the CPU: every kernel at each width, and some whole runs."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from cpu_fallback.layout import FORCE_AND_REPAIR, TABU_WALK
from mclique_gpu.algorithms import ALGORITHMS, partite, quotients, repair_on_lists
from mclique_gpu.algorithms.annealing import Coolings
from mclique_gpu.algorithms.plan import Sizing
from mclique_gpu.batches import batch
from mclique_gpu.devices import Cuda, cuda_source
from mclique_gpu.engine import known_answer
from mclique_gpu.engine.parts.quotient_errands import extending_job
from mclique_gpu.engine.replicas import Job
from mclique_gpu.graph import bitsets
from mclique_gpu.graph.adjacency import Complement, Matrix
from mclique_gpu.problems.prepared import Searched
from mclique_gpu.problems.symmetry.quotients import CliqueOrbits, Unbuilt
from mclique_gpu.trials.jobs import random_graph

WIDTHS = [200, 700, 1300, 2500, 4200]  # vertices, for each register tier and beyond
_CLASS_SIZE = 4
_BRIEF = {"ants": 3, "colonies": 2, "population": 3, "team_size": 4, "penalty_delay": 3, "local_search": True}
_BATCHES: list[tuple[str, str, dict[str, Any]]] = [
    ("keller4", "auto", {"steps": 3000, "replicas": 16}),
    ("hamming8-4", "dls", {"steps": 2000, "target": 16, "replicas": 3, "penalty_delay": [1, 5]}),
    ("keller4", "symmetric", {"steps": 9000, "replicas": 16}),
]


def _jobs_of_the_algorithms(graph: Matrix, weights: np.ndarray) -> Iterator[tuple[str, Job]]:
    ones = np.ones(graph.vertex_count, np.int64)
    for name, algorithm in ALGORITHMS.items():
        declared = {each.name for each in algorithm.declared}
        brief = {key: value for key, value in _BRIEF.items() if key in declared}
        for more in [{}, {"parallel_ants": True}] if "parallel_ants" in declared else [{}]:
            plan = algorithm.plan(algorithm.checked(brief | more), Sizing(graph.vertex_count, None, 16))
            if cuda_source.has_a_twin(plan.epoch.search) and name not in ("exact", "symmetric"):  # They run auto's.
                yield " with ".join([name, *more]), Job(Searched(graph, ones, False), plan)
                if algorithm.uses_weights:
                    yield f"{name} with weights", Job(Searched(graph, weights, True), plan)


def _partite_job(graph: Matrix) -> Job:
    colours = np.arange(graph.vertex_count) // _CLASS_SIZE
    classes = bitsets.pack(colours == np.unique(colours)[:, None])
    renumbered = partite.renumbered(Matrix(graph.rows & ~classes[colours]), classes.view(np.int64))
    return Job(Searched(renumbered.graph, np.ones(1, np.int64), False), partite.plan(renumbered, 3))


def _built_quotient_job(whole: Searched) -> Job:
    """Its orbits are single vertices, and every third vertex is left out."""
    leaders = np.flatnonzero(np.arange(len(whole.weights)) % 3).astype(np.int32)
    numbers = np.full(len(whole.weights), -1, np.int32)
    numbers[leaders] = np.arange(len(leaders))
    orbits = CliqueOrbits(numbers, bitsets.pack(numbers >= 0).view(np.int64), leaders, np.ones_like(leaders))
    unbuilt: Any = Unbuilt(whole, orbits, min(bitsets.block_count(len(numbers)), 8))
    return Job(Searched(unbuilt, whole.weights[leaders], True), quotients.plan(leaders == leaders[0], 4))


def kernel_jobs(vertices: int) -> dict[str, Job]:
    """Return a small job of each kind that a card can run."""
    graph = random_graph(vertices, 0.7)._adjacency.as_matrix()
    weights, ones = np.arange(vertices) * 7 % 200 + 1, np.ones(vertices, np.int64)
    weighted, first = Searched(graph, weights, True), np.arange(vertices) == 0
    sparse = random_graph(vertices, 8 / vertices)._adjacency.as_lists()
    on_lists = repair_on_lists.plan({}, Sizing(vertices, 2, 2))
    return dict(_jobs_of_the_algorithms(graph, weights)) | {
        "partite": _partite_job(graph),
        "quotient": Job(weighted, quotients.plan(first, 4)),
        "quotient of a code graph": Job(weighted, quotients.plan(first, 4, [TABU_WALK, FORCE_AND_REPAIR])),
        "quotient that the card builds": _built_quotient_job(weighted),
        "extension": Job(Searched(graph, ones, False), quotients.plan(first, 4)),
        "plain extension": extending_job(Searched(graph, ones, False), 2),
        "plain extension with weights": extending_job(weighted, 2),
        "lists": Job(Searched(Complement(sparse), ones, False), on_lists),
        "annealing": Job(Searched(Complement(sparse), ones, False), Coolings(sparse, ones).plan(4000, [0.2, 1])),
        "annealing with weights": Job(
            Searched(Complement(sparse), weights, True), Coolings(sparse, weights).plan(4000, [0.2, 1])
        ),
        "lists with weights": Job(Searched(Complement(sparse), weights, True), on_lists),
    }


def compare_kernels(card: Cuda, widths: Sequence[int]) -> Iterator[tuple[str, list[str]]]:
    """Yield each comparison's name, and the arrays that differ."""
    for vertices in widths:
        for name, job in kernel_jobs(vertices).items():
            for many_jobs in False, True:
                title = f"{name}, {vertices:,} vertices{', two jobs' * many_jobs}"
                yield title, known_answer.differences(job, card, many_jobs)


def compare_batches(card: Cuda) -> Iterator[tuple[str, list[str]]]:
    """Yield each comparison's name, and the results' fields that differ."""
    for graph, algorithm, settings in _BATCHES:
        found, expected = (
            batch(graph, algorithm, runs=3, seed=1, device=each, **settings) for each in (card.name, "cpu")
        )
        differing = [
            name
            for name in ("vertices", "steps", "steps_to_best")
            if [getattr(run, name) for run in found.results] != [getattr(run, name) for run in expected.results]
        ]
        yield f"a batch of {algorithm} on {graph}", found.failures or differing
