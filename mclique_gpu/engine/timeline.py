"""The turns that a run gets, by its position: their steps and seconds, and the answers and bounds that they bring."""

from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from copy import copy
from typing import NamedTuple

import numpy as np

from mclique_gpu.engine.limits import Limits
from mclique_gpu.problems import Answer
from mclique_gpu.result import Basis


class Moment(NamedTuple):
    """When a turn came."""

    position: int
    step: int  # of all a run's steps: the first of the turn
    seconds: float  # of all turns, with this one's


OPENING = Moment(-1, 0, 0.0)


class TimedAnswer(NamedTuple):
    moment: Moment
    answer: Answer


class TimedBound(NamedTuple):
    moment: Moment
    steps: int  # of all turns, with this one's
    bound: int
    basis: Basis


class Timeline:
    """It has an *entry* for each position that had turns, with the steps and seconds of all turns up to there."""

    def __init__(self, replicas: int, limits: Limits, bound: int, basis: Basis) -> None:
        self.replicas, self.limits = replicas, limits
        self.positions = array("q", [OPENING.position])
        self.steps = array("q", [0])
        self.seconds = array("d", [0])
        self.answers: list[TimedAnswer] = []
        self.bounds = [TimedBound(OPENING, 0, bound, basis)]
        self.proved_at: Moment | None = None

    def copy(self) -> "Timeline":
        other = copy(self)
        other.positions, other.steps, other.seconds = copy(self.positions), copy(self.steps), copy(self.seconds)
        other.answers, other.bounds = list(self.answers), list(self.bounds)
        return other

    def add_turn(self, position: int, steps: int, seconds: float) -> Moment:
        first_step = self._search_steps(position) + self.steps[-1] + 1
        if self.positions[-1] < position:
            self.positions.append(position)
            self.steps.append(self.steps[-1])
            self.seconds.append(self.seconds[-1])
        self.steps[-1] += steps
        self.seconds[-1] += seconds
        return Moment(position, first_step, self.seconds[-1])

    def add_answers(self, moment: Moment, answers: Iterable[Answer]) -> None:
        self.answers += [TimedAnswer(moment, answer) for answer in sorted(answers, key=lambda each: -each.score)]

    def add_bound(self, moment: Moment, bound: int, basis: Basis) -> None:
        if (bound, basis) != (self.bounds[-1].bound, self.bounds[-1].basis):
            self.bounds.append(TimedBound(moment, self.steps[-1], bound, basis))

    @property
    def bound(self) -> int:
        """Return the tightest bound that the run can get within its step limit."""
        return self.bound_at(len(self.positions) - 1).bound

    def bound_at(self, entry: int) -> TimedBound:
        """Return the bound of a run that has passed that entry."""
        if len(self.bounds) == 1:
            return self.bounds[0]
        position, last_step = self.positions[entry], self.limits.steps
        for each in reversed(self.bounds):
            if each.moment.position <= position and each.moment.step <= last_step:
                break
        return each

    def bound_met_by(self, score: int) -> TimedBound | None:
        """Return the first bound that shows a score to be optimal."""
        if score < self.bounds[-1].bound or score < self.bound:  # The first is the quicker to know.
            return None
        return next(each for each in self.bounds if each.bound <= score)

    def entry_before(self, search_steps: int) -> int:
        """Return the last entry that a run has passed, once its replicas have made so many steps."""
        return bisect_left(self.positions, -(-search_steps // self.replicas)) - 1

    def entry_at(self, search_steps: int) -> int:
        """Return the same, or the entry that it stands at."""
        return bisect_right(self.positions, search_steps // self.replicas) - 1

    def entries_before(self, search_steps: np.ndarray) -> np.ndarray:
        return np.searchsorted(self.positions, -(-search_steps // self.replicas)) - 1

    def _search_steps(self, position: int) -> int:
        return position * self.replicas

    def _all_steps(self, entry: int) -> int:
        return self._search_steps(self.positions[entry]) + self.steps[entry]

    def search_limit(self, stops_at_the_goal: bool) -> int:
        """Return the steps that the replicas may make, as far as the turns so far decide it."""
        entries = len(self.positions)
        cut = bisect_left(range(entries), self.limits.steps, key=self._all_steps)  # The step limit falls within it.
        ends = [self.positions[cut]] if 0 < cut < entries else []
        if self.proved_at:
            ends.append(self.proved_at.position)
        if stops_at_the_goal:
            goal = self.limits.goal(self.bound)
            ends += [moment.position for moment, answer in self.answers if answer.score >= goal]
        left = self.limits.steps - self.steps[max(cut - 1, 0)]
        return max(min([left, *map(self._search_steps, ends)]), 0)
