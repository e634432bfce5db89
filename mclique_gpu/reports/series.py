"""The runs of each graph and variant. One that missed its target is censored: it says only that more was needed."""

from __future__ import annotations

import math
import re
from array import array
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np

from mclique_gpu.algorithms.plan import STUDY_SEED
from mclique_gpu.storage import records

_MOST_HISTORIES = 200  # of a series, for the charts

Number = int | float
Measure = Literal["seconds", "steps"]
MEASURES: tuple[Measure, ...] = "seconds", "steps"


def natural_order(text: str) -> list[Any]:
    """Return a key by which 5 comes before 15."""
    return [float(part) if place % 2 else part for place, part in enumerate(re.split(r"([0-9]+(?:\.[0-9]+)?)", text))]


def _for_each_measure() -> dict[Measure, array[float]]:
    return {measure: array("d") for measure in MEASURES}


class Costs(NamedTuple):
    """The steps or the seconds of some runs."""

    spent: np.ndarray  # by each, up to the target or up to its end
    reached: np.ndarray

    @property
    def expected(self) -> float | None:
        """The mean cost of reaching the target, if you restart after each miss."""
        successes = np.count_nonzero(self.reached)
        return math.fsum(self.spent.tolist()) / int(successes) if successes else None

    @property
    def median(self) -> float | None:
        """Return the cost by which half of all runs had reached the target."""
        successes, middle = np.sort(self.spent[self.reached]), (len(self.spent) - 1) // 2
        return float(successes[middle]) if middle < len(successes) else None

    def distribution(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the costs in order, and the share of all runs that had reached the target by each.

        Kaplan and Meier's estimate would be too high: under a step limit, an early miss is still a miss.
        """
        order = np.argsort(self.spent, kind="stable")
        return self.spent[order], np.cumsum(self.reached[order]) / len(order)


@dataclass(slots=True)
class Series:
    """The runs behind a row. It keeps 37 bytes of each."""

    graph: str
    algorithm: str
    sign: int
    target: Number  # until the series is finished, only if it was given
    target_given: bool
    values: dict[Number, int] = field(default_factory=dict)  # each distinct weight's index
    histories: list[list[tuple[float, Number]]] = field(default_factory=list)  # each ends at its run's end
    releases: set[str] = field(default_factory=set)
    shared_study: bool = False  # Some of its runs had the same partite and symmetric searches.
    done: bytearray = field(default_factory=bytearray)  # by a run's number
    _indices: array[int] = field(default_factory=lambda: array("i"))
    _to_value: dict[Measure, array[float]] = field(default_factory=_for_each_measure)  # or to the target, if sooner
    _to_end: dict[Measure, array[float]] = field(default_factory=_for_each_measure)

    def add(self, run: records.Record, most_histories: int) -> None:
        """Only a run's first line counts."""
        number, history = run["run"], run["history"]
        if number >= len(self.done):
            self.done += bytes(number + 1 - len(self.done))
        if self.done[number]:
            return
        self.done[number] = True
        first = len(history) - 1
        while self.target_given and first and self.sign * (history[first - 1]["weight"] - self.target) >= 0:
            first -= 1
        self._indices.append(self.values.setdefault(run["weight"], len(self.values)))
        for measure in MEASURES:
            self._to_value[measure].append(history[first][measure])
            self._to_end[measure].append(run[measure])
        if len(self.histories) < most_histories:
            self.histories.append([(entry["seconds"], entry["weight"]) for entry in [*history, run]])

    @property
    def counts(self) -> list[int]:
        """Return how many runs ended with each of the `values`."""
        return np.bincount(self._indices).tolist()

    @property
    def reached(self) -> np.ndarray:
        by_value = np.array([self.sign * (value - self.target) >= 0 for value in self.values])
        return by_value[np.frombuffer(self._indices, np.intc)]

    def total(self, measure: Measure) -> float:
        return math.fsum(self._to_end[measure])

    def costs(self, measure: Measure) -> Costs:
        reached = self.reached
        to_value, to_end = np.frombuffer(self._to_value[measure]), np.frombuffer(self._to_end[measure])
        return Costs(np.where(reached, to_value, to_end), reached)


def _shared_a_study(record: records.Record) -> bool:
    """Release 0.2.0 put the seed of a batch's one study among the parameters. A user's own is in the variant too."""
    return STUDY_SEED in record.get("parameters", ()) and STUDY_SEED not in record["variant"]


class Statistics:
    """The series of a batch, as its runs come."""

    def __init__(self, most_histories: int = _MOST_HISTORIES) -> None:
        self._most_histories = most_histories
        self._graphs: dict[str, dict[str, Series]] = {}
        self._places: dict[str, int] = {}
        self.next_place = 0

    def place_of(self, graph: str, stated: Any = None) -> int:
        """Return a graph's place in the table. Runs end in any order, so their lines state it."""
        place = self._places.setdefault(graph, stated if type(stated) is int else self.next_place)
        self.next_place = max(self.next_place, place + 1)
        return place

    def add(self, shared: records.Record, runs: Iterable[records.Record]) -> None:
        graph, variant, given = shared["graph"], shared["variant"], shared["settings"]["target"]
        if (series := self._graphs.setdefault(graph, {}).get(variant)) is None:
            sign = -1 if shared["problem"] == "vertex-cover" else 1
            series = self._graphs[graph][variant] = Series(graph, variant, sign, given or 0, given is not None)
            self.place_of(graph, shared.get("place"))
        series.releases.add(records.release_of(shared))
        series.shared_study |= _shared_a_study(shared)
        for run in runs:
            series.add(run, self._most_histories)

    def has_another_target(self, graph: str, variant: str, target: Number | None) -> bool:
        series = self._graphs.get(graph, {}).get(variant)
        return series is not None and target != (series.target if series.target_given else None)

    def missing(self, graph: str, variant: str, runs: int) -> np.ndarray:
        """Return the numbers of those runs that have no line yet."""
        series = self._graphs.get(graph, {}).get(variant)
        if series is None:
            return np.arange(runs)
        return np.flatnonzero(np.frombuffer(series.done[:runs].ljust(runs, b"\0"), np.uint8) == 0)

    def series(self) -> list[Series]:
        """Graphs stand in the order that they were given in, and variants by name."""
        in_order = []
        for graph in sorted(self._graphs, key=self._places.__getitem__):
            own = self._graphs[graph]
            for variant in sorted(own, key=natural_order):
                series = own[variant]
                if not series.target_given:
                    best = max(series.sign * value for each in own.values() for value in each.values)
                    series.target = series.sign * best
                in_order.append(series)
        return in_order
