"""The best codes that a search has met, each with the group that keeps it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from mclique_gpu.problems.symmetry.subgroups import Dice

_MOST_CORES, _MOST_REFINED, _FEWEST = 96, 24, 4
_MOST_WORDS = 2**22  # in the codes of either kind, which bounds their memory
_PAYING_RANK = 8


@dataclass(eq=False)
class CodeLeader:
    generators: np.ndarray
    code: np.ndarray  # the ranks of its words
    core_generators: np.ndarray  # of the last group but the trivial one on the way to this code
    order: int
    relative: int  # the number of its space, which is 0 at home
    worth: float  # the words that it would give at home
    lineage: int  # Those that were refined from one core have the same.
    shape: int = 0  # Groups that differ only by a symmetry have the same, and most others do not.
    good_orbits: int = 0
    searches: int = 1
    repeats: int = 0  # its last searches in a row that brought no gain
    changes: int = 0  # groups that were tried near its own
    refinements: int = 0  # since its last gain


class Leaders:
    """A *core* is the best code that was found with some group. A *refined* code has then lost some symmetry."""

    def __init__(self) -> None:
        self.cores: list[CodeLeader] = []  # the best first
        self.refined: list[CodeLeader] = []

    @property
    def paying_worth(self) -> float:
        """A core is among the very best if it is worth so much."""
        return self.cores[:_PAYING_RANK][-1].worth if self.cores else 0.0

    def would_take_core(self, worth: float) -> bool:
        return len(self.cores) < _most_of(self.cores, _MOST_CORES) or worth > self.cores[-1].worth

    def enter_core(self, newcomer: CodeLeader) -> None:
        self.cores = _entered(self.cores, newcomer, lambda each: each.shape, _MOST_CORES)

    def enter_refined(self, newcomer: CodeLeader) -> None:
        self.refined = _entered(self.refined, newcomer, lambda each: each.lineage, _MOST_REFINED)


def _most_of(leaders: list[CodeLeader], most: int) -> int:
    return min(most, max(_MOST_WORDS // len(leaders[0].code), _FEWEST)) if leaders else most


def _entered(
    leaders: list[CodeLeader], newcomer: CodeLeader, key: Callable[[CodeLeader], int], most: int
) -> list[CodeLeader]:
    """It replaces the one with its key, unless that is better."""
    if any(key(each) == key(newcomer) and each.worth > newcomer.worth for each in leaders):
        return leaders
    others = [each for each in leaders if key(each) != key(newcomer)]
    ranked = sorted([*others, newcomer], key=lambda each: -each.worth)
    return ranked[: _most_of(ranked, most)]


def drawn_by_worth(leaders: Sequence[CodeLeader], appeals: Sequence[float], sharpness: float, dice: Dice) -> CodeLeader:
    """A leader's chance is its appeal, times a power of its share of the best worth."""
    worths = np.array([each.worth for each in leaders])
    chances = np.cumsum((worths / worths.max()) ** sharpness * appeals)
    return leaders[int(chances.searchsorted(dice.random() * chances[-1]))]
