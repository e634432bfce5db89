"""What the search among symmetric cliques has learnt: which subgroups did well, and which ways of drawing them pay."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from mclique_gpu.problems.symmetry.quotients import Shape
from mclique_gpu.problems.symmetry.subgroups import Dice, Subgroup

_PRIOR_REWARD, _PRIOR_WORK, _MEMORY = 0.5, 2e7, 0.998
_MOST_LEADERS, _PAYING_RANK = 48, 8
_MOST_IMAGES = 2**23  # in all the leaders' parents, which bounds their memory


class Bandit:
    """Each arm is chosen by its reward for work so far, with Thompson's sampling."""

    def __init__(self, arms: int) -> None:
        self.totals = np.zeros((2, arms))  # of rewards, and of work

    def choose(self, count: int, dice: Dice) -> list[int]:
        rewards, work = self.totals
        rates = dice.gamma(rewards + _PRIOR_REWARD, size=(count, len(work))) / (work + _PRIOR_WORK)
        return rates.argmax(axis=1).tolist()

    def learn(self, arm: int, reward: float, work: int) -> None:
        self.totals *= _MEMORY
        self.totals[:, arm] += reward, work


@dataclass
class Leader:
    """A subgroup that did well."""

    subgroup: Subgroup
    shape: Shape
    clique: np.ndarray
    weight: int
    searches: int = 1
    repeats: int = 0  # its last searches in a row that only matched its best
    work: int = 0


def is_worth_a_search(sightings: Counter[Shape], shape: Shape, warm: bool) -> bool:
    """A shape that comes again is mostly the same quotient. It is rarely searched, unless it has a warm start."""
    sightings[shape] += 1
    return sightings[shape] in (1, 4) or sightings[shape] % (2 if warm else 32) == 0


class Standings:
    def __init__(self) -> None:
        self.leaders: list[Leader] = []  # the best first
        self.sightings = Counter[Shape]()

    def enter(self, newcomer: Leader) -> bool:
        """Is it new, and among the best?"""
        if any(each.shape == newcomer.shape and each.weight >= newcomer.weight for each in self.leaders):
            return False
        self.leaders = [each for each in self.leaders if each.shape != newcomer.shape]
        rank = sum(each.weight >= newcomer.weight for each in self.leaders)
        self.leaders.insert(rank, newcomer)
        if len(self.leaders) > min(_MOST_LEADERS, max(_MOST_IMAGES // newcomer.subgroup.parent.size, _PAYING_RANK)):
            # One that is settled goes first, unless it is among the very best.
            places = range(_PAYING_RANK, len(self.leaders))
            del self.leaders[max(places, key=lambda at: (self.leaders[at].repeats > 1, at))]
        return rank < _PAYING_RANK

    def searched_again(self, leader: Leader, clique: np.ndarray, weight: int) -> None:
        leader.searches, leader.repeats = leader.searches + 1, (leader.repeats + 1) * (weight == leader.weight)
        if weight > leader.weight:
            leader.clique, leader.weight = clique, weight
            self.leaders.sort(key=lambda each: -each.weight)

    def to_change(self, dice: Dice) -> Leader:
        return self.leaders[int(len(self.leaders) * dice.random() ** 3)]

    def to_search_again(self) -> list[Leader]:
        """The most deserving come first.

        A leader's share of work falls with its rank, and quickly once it seems settled. It is larger for a large
        quotient, and for one that rules out few vertices.
        """
        ranks = np.cumsum([each.repeats < 2 for each in self.leaders]).tolist()
        most = max((each.shape.vertices for each in self.leaders), default=1)
        shares = [
            each.shape.orbits**1.5 * (each.shape.vertices / most) ** 10 / (rank + 4) ** 2 / 4 ** min(each.repeats, 12)
            for each, rank in zip(self.leaders, ranks, strict=True)
        ]
        spent = [(each.work + _PRIOR_WORK) / share for each, share in zip(self.leaders, shares, strict=True)]
        return [self.leaders[at] for at in np.argsort(spent, kind="stable")]
