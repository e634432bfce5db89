"""A checkpoint's lasting part, in the graph's own terms. Every release can go on from it."""

from fractions import Fraction
from typing import Any

import numpy as np

from cpu_fallback import layout
from mclique_gpu.engine.replicas import Replicas
from mclique_gpu.engine.streams import random_streams
from mclique_gpu.graph import bitsets
from mclique_gpu.graph.adjacency import Complement, Matrix
from mclique_gpu.problems import Answer, Instance, PreparedInstance
from mclique_gpu.storage.checkpoints.archive import Arrays


def answers_saved(answers: list[Answer]) -> Arrays:
    numbers = [answer.numbers for answer in answers]
    return {"answers": np.concatenate(numbers), "answer_sizes": np.array(list(map(len, numbers)))}


def answers_restored(arrays: Arrays, instance: Instance, prepared: PreparedInstance) -> list[Answer]:
    weighed = (
        (numbers, instance.weight_of(numbers.tolist()))
        for numbers in np.split(arrays["answers"], np.cumsum(arrays["answer_sizes"])[:-1])
    )
    return [Answer(numbers, weight, prepared.lifting.score(weight)) for numbers, weight in weighed]


def bound_saved(bound: int, prepared: PreparedInstance) -> str:
    return str(prepared.lifting.weight(bound))


def bound_restored(text: str, prepared: PreparedInstance) -> int:
    return min(prepared.bound, prepared.lifting.score(Fraction(text)))


def replicas_saved(raw: Arrays, prepared: PreparedInstance) -> Arrays:
    """Bit i of a replica's clique stands for `searched_vertices[i]`."""
    cliques = raw["set/clique"][:, 0]
    return {"searched_vertices": prepared.numbers[prepared.window], "cliques": cliques, "steps": raw["record/steps"]}


def _keep_a_clique(graph: Matrix | Complement, flags: np.ndarray) -> None:
    """Kernelisation may since have given a vertex other neighbours. Members that now conflict leave."""
    members = np.flatnonzero(flags)
    if isinstance(graph, Complement):
        flags[members] = graph.non_neighbours.degrees_within(members) == 0
    else:
        flags[members] = graph.degrees_within(members) == len(members) - 1


def rebuild(replicas: Replicas, arrays: Arrays, seed: int) -> None:
    """New replicas take over the old ones' cliques and steps, and get random streams that were not used yet."""
    prepared, records, sets = replicas.prepared, replicas.fetch("replicas"), replicas.fetch("sets")
    _, theirs, ours = np.intersect1d(
        arrays["searched_vertices"], prepared.numbers[prepared.window], return_indices=True
    )
    cliques, weights = np.zeros((len(records), len(prepared.window)), bool), prepared.kernel_weights[prepared.window]
    cliques[:, ours] = bitsets.unpack(arrays["cliques"], len(arrays["searched_vertices"]))[:, theirs]
    for flags in cliques:
        _keep_a_clique(prepared.searched, flags)
    records["size"], records["weight"] = cliques.sum(axis=1), [weights[flags].sum() for flags in cliques]
    records["steps"] = arrays["steps"]
    records["steps_begun"] = arrays["steps"] * replicas.plan.epoch.search.populations
    records["random"] = random_streams(
        np.array([seed ^ 2**63], np.uint64) + np.uint64(arrays["steps"].sum()), len(records)
    )[0]
    words: Any = bitsets.pack(cliques).view(np.int64)
    sets[:, :, layout.CLIQUE] = words.reshape(len(sets), -1, layout.BLOCK_WORDS)
    for name, parts in replicas.plan.holding(prepared.searched, weights, cliques).items():
        replicas.workspaces.write(name, parts)
    replicas.write("replicas", records)
    replicas.write_with_miss_counts(sets)
