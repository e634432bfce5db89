"""A checkpoint's lasting part, in the graph's own terms. Every release can go on from it."""

from fractions import Fraction

import numpy as np

from mclique_gpu.engine import replica_states
from mclique_gpu.engine.replicas import Replicas
from mclique_gpu.engine.streams import random_streams
from mclique_gpu.graph import bitsets
from mclique_gpu.problems import Answer, Instance, PreparedInstance
from mclique_gpu.problems.instance import first_fault
from mclique_gpu.support.named_arrays import Arrays, Damaged


def answers_saved(answers: list[Answer]) -> Arrays:
    if not answers:
        return {}
    numbers = [answer.numbers for answer in answers]
    arrays = {"answers": np.concatenate(numbers), "answer_sizes": np.array(list(map(len, numbers)))}
    if any(flags := [answer.by_symmetry for answer in answers]):
        arrays["by_symmetry"] = np.array(flags)
    for place, answer in enumerate(answers):
        if answer.generators is not None:
            arrays[f"answer_generators/{place}"] = answer.generators
    return arrays


def _require_answers(answers: list[np.ndarray], instance: Instance) -> None:
    """The proof will prune by their weight."""
    for numbers in answers:
        ascending = (np.diff(numbers, prepend=-1, append=instance.graph.vertex_count) > 0).all()
        if not ascending or not set(instance.required).issubset(numbers.tolist()):
            raise Damaged("it holds an answer with the wrong vertices")
    if fault := first_fault(instance, answers):
        raise Damaged(f"it holds a wrong answer ({fault})")


def answers_restored(arrays: Arrays, instance: Instance, prepared: PreparedInstance) -> list[Answer]:
    if not arrays:
        return []
    answers = np.split(arrays["answers"], np.cumsum(arrays["answer_sizes"])[:-1])
    _require_answers(answers, instance)
    weighed = ((numbers, instance.weight_of(numbers.tolist())) for numbers in answers)
    flags = arrays.get("by_symmetry", np.zeros(len(arrays["answer_sizes"]), bool)).tolist()
    return [
        Answer(numbers, weight, prepared.lifting.score(weight), flags[place], arrays.get(f"answer_generators/{place}"))
        for place, (numbers, weight) in enumerate(weighed)
    ]


def bound_saved(bound: int, prepared: PreparedInstance) -> str:
    return str(prepared.lifting.weight(bound))


def bound_restored(text: str, prepared: PreparedInstance) -> int:
    return prepared.lifting.score(Fraction(text))


def replicas_saved(raw: Arrays, prepared: PreparedInstance) -> Arrays:
    """Bit i of a replica's clique stands for `searched_vertices[i]`."""
    cliques = raw["set/clique"][:, 0]
    return {"searched_vertices": prepared.numbers[prepared.window], "cliques": cliques, "steps": raw["record/steps"]}


def rebuild(replicas: Replicas, prepared: PreparedInstance, arrays: Arrays, seed: int) -> None:
    """New replicas take over the old ones' cliques and steps, and get random streams that were not used yet."""
    old_vertices, steps = arrays["searched_vertices"], arrays["steps"]
    _, theirs, ours = np.intersect1d(old_vertices, prepared.numbers[prepared.window], return_indices=True)
    cliques = np.zeros((len(steps), len(prepared.window)), bool)
    cliques[:, ours] = bitsets.unpack(arrays["cliques"], len(old_vertices))[:, theirs]
    for flags in cliques:
        prepared.keep_a_clique(flags)
    unused_seed = np.array([seed ^ 2**63], np.uint64) + np.uint64(steps.sum())
    replica_states.take_over(replicas, cliques, steps, random_streams(unused_seed, len(steps))[0])
