"""An instance whose graph is a rule, and gets no matrix. The replicas see only a few of its vertices."""

import hashlib
from functools import cached_property

import numpy as np

from mclique_gpu.graph.rules import Rule
from mclique_gpu.problems import evidence
from mclique_gpu.problems.codes import orbits
from mclique_gpu.problems.codes.bounds import clique_bound
from mclique_gpu.problems.codes.groups import WordGroup
from mclique_gpu.problems.prepared import Lifting, PreparedInstance, split

_WINDOW = 512  # vertices


def fitting_sample(rule: Rule, required: np.ndarray) -> np.ndarray:
    """Return some of the vertices that can join the required ones, and all of them if they are few."""
    space, dice = rule.space, np.random.default_rng(0)
    if not len(required):
        return np.unique(dice.integers(rule.vertex_count, size=_WINDOW))
    words = space.words_of(np.append(rule.ranks_of(required), rule.implied).astype(np.int64))
    near = orbits.Nearness(words, len(words))
    listed = orbits.finished(orbits.good_orbits(space, WordGroup.trivial(space.points), _WINDOW, dice, near))
    assert listed
    return np.sort(rule.vertices_of(space.ranks_of(listed.orbits.words)))


class PreparedRule(PreparedInstance):
    """Its cliques are vertices of the user's graph, less the required ones."""

    def __init__(self, rule: Rule, required: np.ndarray, window: np.ndarray, wanted: int) -> None:
        def lift(members: np.ndarray, offsets: np.ndarray) -> tuple[list[np.ndarray], list[int]]:
            answers = [np.sort(np.append(clique, required)) for clique in split(members, offsets)]
            return answers, list(map(len, answers))

        lifting = Lifting(lift, lambda sizes: sizes + len(required), len(required), 1)  # type: ignore[arg-type]
        self._set_up(rule, np.broadcast_to(np.int64(1), rule.vertex_count), lifting, wanted, False)
        self.numbers = np.arange(rule.vertex_count, dtype=np.int32)
        self.rule, self.required, self.settled_weight = rule, required, len(required)
        self.window, self.searched, self.partial = window, rule.induced(window), True
        self.first_cliques = list(window[:wanted, None])
        self.bound, self.bound_by = clique_bound(rule) - len(required), "definition"
        self.evidence = evidence.by_definition

    @cached_property
    def kernel_weights(self) -> np.ndarray:
        return self.weights

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(f"{self.rule} {self.required.tolist()}".encode()).hexdigest()
