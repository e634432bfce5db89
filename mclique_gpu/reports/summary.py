"""The statistics of a batch. A run that missed its target is censored: it says only that more time was needed."""

import statistics
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypedDict

import numpy as np

from mclique_gpu.reports import tables
from mclique_gpu.storage import records

_MOST_HISTORIES = 200  # of a row, for the charts

Number = int | float


class Row(TypedDict):
    graph: str
    algorithm: str
    runs: int
    best: Number
    mean: float
    deviation: float | None
    target: Number
    target_given: bool  # If not, it is the best that any run found on this graph.
    successes: int
    success_rate: float
    median_seconds_to_target: float | None
    expected_seconds_to_target: float | None
    steps_per_second: float | None


@dataclass
class Series:
    """The runs behind a row."""

    graph: str
    algorithm: str
    sign: int
    target: Number
    target_given: bool
    values: list[Number] = field(default_factory=list)
    times: list[float] = field(default_factory=list)  # to the target, or to the run's end
    reached: list[bool] = field(default_factory=list)
    histories: list[list[tuple[float, Number]]] = field(default_factory=list)  # each ends at its run's end
    steps: int = 0
    seconds: float = 0.0
    releases: set[str] = field(default_factory=set)

    def add(self, record: records.Record) -> None:
        hits = [entry["seconds"] for entry in record["history"] if self.sign * (entry["weight"] - self.target) >= 0]
        self.releases.add(records.release_of(record))
        self.values.append(record["weight"])
        self.times.append(hits[0] if hits else record["seconds"])
        self.reached.append(bool(hits))
        self.steps, self.seconds = self.steps + record["steps"], self.seconds + record["seconds"]
        if len(self.histories) < _MOST_HISTORIES:
            self.histories.append([(entry["seconds"], entry["weight"]) for entry in [*record["history"], record]])

    def distribution(self) -> tuple[np.ndarray, np.ndarray]:
        """The share of all runs that had reached the target by each time at which one reached it or ended.

        Kaplan and Meier's estimate would be too high: under a step limit, an early miss is still a miss.
        """
        order = np.argsort(self.times, kind="stable")
        return np.array(self.times)[order], np.cumsum(np.array(self.reached)[order]) / len(order)

    def row(self) -> Row:
        (times, chances), successes = self.distribution(), sum(self.reached)
        halfway = times[chances >= 0.5]
        return Row(
            graph=self.graph,
            algorithm=self.algorithm,
            runs=len(self.values),
            best=max(self.values, key=lambda value: self.sign * value),
            mean=float(statistics.mean(self.values)),
            deviation=statistics.stdev(self.values) if len(self.values) > 1 else None,
            target=self.target,
            target_given=self.target_given,
            successes=successes,
            success_rate=successes / len(self.values),
            median_seconds_to_target=float(halfway[0]) if len(halfway) else None,
            expected_seconds_to_target=sum(self.times) / successes if successes else None,
            steps_per_second=self.steps / self.seconds if self.seconds else None,
        )


@dataclass(frozen=True)
class Summary:
    """A batch's table: `rows` has a dictionary for each graph and algorithm, and `str()` lays them out."""

    rows: list[Row]
    failures: list[str] = field(default_factory=list)  # what `batch` could not run, and why
    releases: tuple[str, ...] = ()  # those that made the runs

    @classmethod
    def _of(cls, all_series: list[Series]) -> "Summary":
        releases = sorted({each for series in all_series for each in series.releases}, key=tables.natural_order)
        return cls([series.row() for series in all_series], releases=tuple(releases))

    def __str__(self) -> str:
        return tables.as_text(self.rows, self.releases)


def _distinct(folder: Path, warn: Callable[[str], None]) -> Iterator[records.Record]:
    seen: dict[tuple[str, str], set[int]] = {}
    for record in records.read(folder, warn):
        runs = seen.setdefault((record["graph"], record["variant"]), set())
        if record["run"] not in runs:
            runs.add(record["run"])
            yield record


def series_of(folder: Path, warn: Callable[[str], None]) -> list[Series]:
    """Graphs stand in the order of their first runs, and algorithms by name."""
    bests: dict[str, Number] = {}
    for record in records.read(folder, warn):
        better = min if record["problem"] == "vertex-cover" else max
        weight: Number = record["weight"]
        bests[record["graph"]] = better(bests.get(record["graph"], weight), weight)
    found: dict[str, dict[str, Series]] = {graph: {} for graph in bests}
    for record in _distinct(folder, lambda _: None):
        graph, variant, given = record["graph"], record["variant"], record["settings"]["target"]
        if graph in found:  # A batch may be writing meanwhile.
            if variant not in found[graph]:
                sign = -1 if record["problem"] == "vertex-cover" else 1
                found[graph][variant] = Series(graph, variant, sign, given or bests[graph], given is not None)
            found[graph][variant].add(record)
    return [own[variant] for own in found.values() for variant in sorted(own, key=tables.natural_order)]


def summarise(folder: Path, warn: Callable[[str], None]) -> Summary:
    return Summary._of(series_of(folder, warn))
