"""The linear program, in HiGHS: each vertex has a share from 0 to 1, and each class has at most 1 in all.

Its floats only make suggestions. Every class is checked as it comes in, and every bound is an exact cover.
"""

from collections.abc import Generator
from dataclasses import dataclass
from importlib import import_module
from typing import NamedTuple

import numpy as np

from mclique_gpu.graph.adjacency import Lists
from mclique_gpu.problems.linear.classes import DENOMINATOR, Cover, are_classes, exact_cover, violated_classes
from mclique_gpu.support import signals

_DEAREST = 2.0**20  # of the costs. HiGHS's tolerances are absolute, so they then hide the least.
_INSTALMENT_WORK, _CALL_WORK, _ENTRY_WORK, _EFFORT_WORK = 2 * 10**7, 400_000, 6, 2
_SIZE_TOLERANCE = 1e-4
_MOST_INSTALMENTS = 2000  # of one solution, in case the simplex method stalls


@dataclass(frozen=True)
class Rounds:
    """A round solves the program, and then adds the classes that its shares violate."""

    most: int
    barren: int  # searches in a row that may find none


class Optimum(NamedTuple):
    shares: np.ndarray
    cover: Cover


class _SizeRow(NamedTuple):
    """It limits the sum of all shares to a whole number."""

    number: int
    cover: Cover  # of the whole graph, with weights of 1

    def cover_of(self, present: np.ndarray) -> Cover:
        prices = self.cover.weights.astype(float) / DENOMINATOR
        return exact_cover(self.cover.classes, prices, present.astype(np.int64))


class Program:
    def __init__(self, conflicts: Lists, weights: np.ndarray, classes: Lists) -> None:
        with signals.put_off():
            self._highspy = import_module("highspy")
        self._conflicts, self._weights, count = conflicts, weights, conflicts.vertex_count
        self._dice, self._columns = np.random.default_rng(0), np.arange(count, dtype=np.int32)
        self._cost_weight = max(int(weights.max()) / _DEAREST, 1.0)
        self._highs = highs = self._highspy.Highs()
        for name, value in {"output_flag": False, "presolve": "off", "solver": "simplex", "parallel": "off"}.items():
            highs.setOptionValue(name, value)
        highs.addVars(count, np.zeros(count), np.ones(count))
        highs.changeColsCost(count, self._columns, -weights.astype(float) / self._cost_weight)
        self._size_row: _SizeRow | None = None
        self.classes = Lists(np.zeros(0, np.int64), np.zeros(0, np.int32))
        self._add(classes)

    def _add(self, classes: Lists) -> bool:
        """Add them all, unless one of them is no class. Were any added?"""
        count, members = len(classes.degrees), classes.listed
        if not count or not are_classes(self._conflicts, classes):
            return False
        starts, ones = classes.offsets[:-1].astype(np.int32), np.ones(len(members))
        self._highs.addRows(count, np.full(count, -np.inf), np.ones(count), len(members), starts, members, ones)
        self.classes = Lists(np.append(self.classes.degrees, classes.degrees), np.append(self.classes.listed, members))
        return True

    def _optimise(self) -> Generator[int, None, None]:
        highs, classes = self._highs, self.classes
        iteration_work = _ENTRY_WORK * (len(self._columns) + len(classes.degrees) + len(classes.listed) // 2)
        highs.setOptionValue("simplex_iteration_limit", max(_INSTALMENT_WORK // iteration_work, 100))
        for _ in range(_MOST_INSTALMENTS):
            highs.run()
            is_unfinished = highs.getModelStatus() == self._highspy.HighsModelStatus.kIterationLimit
            yield _CALL_WORK + iteration_work * (10 + max(highs.getInfo().simplex_iteration_count, 0))
            if not is_unfinished:
                return

    def _solution(self, weights: np.ndarray, of_the_size: Cover | None) -> Optimum:
        """If HiGHS has failed, the shares and the prices are all 0."""
        found = self._highs.getSolution()
        shares, prices = np.zeros(len(weights)), np.zeros(self._highs.getNumRow())
        if (len(found.col_value), len(found.row_dual)) == (len(shares), len(prices)):
            shares, prices = np.array(found.col_value), -np.array(found.row_dual) * self._cost_weight
        size_price = 0.0
        if self._size_row:
            size_price, prices = prices[self._size_row.number], np.delete(prices, self._size_row.number)
        cover = exact_cover(self.classes, prices, weights, of_the_size, size_price)
        return Optimum(np.clip(np.nan_to_num(shares), 0, weights > 0), cover)

    def _add_violated(self, shares: np.ndarray, searches: int) -> Generator[int, None, bool]:
        for _ in range(searches):
            found, effort = violated_classes(self._conflicts, shares, self._dice)
            yield _CALL_WORK + _EFFORT_WORK * effort
            if self._add(found):
                return True
        return False

    def solve(self, present: np.ndarray, enough: int, rounds: Rounds) -> Generator[int, None, Optimum]:
        """Solve it for the flagged vertices, or until its bound is low enough. It yields each instalment's work."""
        count, weights = len(present), np.where(present, self._weights, 0)
        self._highs.changeColsBounds(count, self._columns, np.zeros(count), present.astype(float))
        of_the_size = self._size_row and self._size_row.cover_of(present)
        if self._size_row and of_the_size:
            self._highs.changeRowBounds(self._size_row.number, -np.inf, of_the_size.bound)
        for rounds_left in range(rounds.most)[::-1]:
            yield from self._optimise()
            solution = self._solution(weights, of_the_size)
            if solution.cover.bound <= enough or not rounds_left:
                break
            if not (yield from self._add_violated(solution.shares, rounds.barren)):
                break
        return solution

    def limit_the_size(self, shares: np.ndarray, rounds: Rounds) -> Generator[int, None, bool]:
        """No answer has half a vertex. Add that row if the shares of the whole graph violate it, and say so."""
        count, size = len(shares), float(shares.sum())
        if (self._weights == self._weights[0]).all() or abs(size - round(size)) < _SIZE_TOLERANCE:
            return False
        unweighted = Program(self._conflicts, np.ones(count, np.int64), self.classes)
        _, cover = yield from unweighted.solve(np.ones(count, bool), int(size), rounds)
        if cover.bound > size:
            return False
        self._size_row = _SizeRow(self._highs.getNumRow(), cover)
        self._highs.addRow(-np.inf, cover.bound, count, self._columns, np.ones(count))
        return True
