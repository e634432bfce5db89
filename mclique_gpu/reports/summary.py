"""A batch's figures, with a row for each graph and variant."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypedDict

import numpy as np

from mclique_gpu.reports import intervals, markup, tables
from mclique_gpu.reports.comparisons import Comparison, Tally
from mclique_gpu.reports.series import Measure, Number, Series, natural_order
from mclique_gpu.result import BatchResult
from mclique_gpu.support.text import printable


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
    median_steps_to_target: float | None
    expected_steps_to_target: float | None
    mean_low: float | None
    mean_high: float | None
    success_rate_low: float
    success_rate_high: float
    expected_seconds_to_target_low: float | None
    expected_seconds_to_target_high: float | None
    expected_steps_to_target_low: float | None
    expected_steps_to_target_high: float | None
    shared_study: bool


def _square_root(number: Fraction) -> float:
    """The square of a large weight does not fit a float."""
    return float((Decimal(number.numerator) / number.denominator).sqrt())


def _mean_and_deviation(values: Sequence[Number], counts: Sequence[int]) -> tuple[float, float | None]:
    runs = sum(counts)
    if runs == 1:
        return float(values[0]), None
    counted = list(zip(map(Fraction, values), counts, strict=True))
    mean = sum(value * count for value, count in counted) / runs
    squares = sum((value - mean) ** 2 * count for value, count in counted)
    return float(mean), _square_root(Fraction(squares) / (runs - 1))


def row_of(series: Series) -> Row:
    values, counts = list(series.values), series.counts
    steps, seconds = series.costs("steps"), series.costs("seconds")
    runs, successes, all_seconds = len(steps.reached), int(np.count_nonzero(steps.reached)), series.total("seconds")
    mean, deviation = _mean_and_deviation(values, counts)
    of_mean = intervals.of_mean(list(map(float, values)), counts)
    least_rate, most_rate = intervals.wilson(successes, runs)
    of_steps, of_seconds = intervals.of_expected_costs(steps.reached, steps.spent, seconds.spent)
    return Row(
        graph=series.graph,
        algorithm=series.algorithm,
        runs=runs,
        best=max(values, key=lambda value: series.sign * value),
        mean=mean,
        deviation=deviation,
        target=series.target,
        target_given=series.target_given,
        successes=successes,
        success_rate=successes / runs,
        median_seconds_to_target=seconds.median,
        expected_seconds_to_target=seconds.expected,
        steps_per_second=series.total("steps") / all_seconds if all_seconds else None,
        median_steps_to_target=steps.median,
        expected_steps_to_target=steps.expected,
        mean_low=of_mean.low,
        mean_high=of_mean.high,
        success_rate_low=least_rate,
        success_rate_high=most_rate,
        expected_seconds_to_target_low=of_seconds.low,
        expected_seconds_to_target_high=of_seconds.high,
        expected_steps_to_target_low=of_steps.low,
        expected_steps_to_target_high=of_steps.high,
        shared_study=series.shared_study,
    )


@dataclass(frozen=True)
class Summary:
    """A summary holds the figures of a batch. `batch` and `report` return one, and `str()` lays it out as a table.

    Attributes:
        rows: A dictionary for each graph and variant, with the columns of `report.csv`.
        failures: What `batch` could not run, and why.
        releases: The releases that made the runs.
        results: Each run's `BatchResult`, if the batch had no folder.
        comparisons: A report's test of each two variants on each graph.
        tallies: A report's counts of each variant's wins, ties and losses.
        compared_by: Whether a report compared "seconds" or "steps".

    Example:
        >>> from mclique_gpu import batch
        >>> (row,) = batch("keller4", runs=3, target=11).rows
        >>> row["best"], row["success_rate"]
        (11, 1.0)
    """

    rows: list[Row]
    failures: list[str] = field(default_factory=list)
    releases: tuple[str, ...] = ()
    results: Sequence[BatchResult] = field(default=(), repr=False)
    comparisons: Sequence[Comparison] = ()
    tallies: Sequence[Tally] = ()
    compared_by: Measure | None = None

    @classmethod
    def _of(cls, all_series: Sequence[Series], **more: Any) -> Summary:
        releases = sorted({each for series in all_series for each in series.releases}, key=natural_order)
        return cls(list(map(row_of, all_series)), releases=tuple(releases), **more)

    def _tables(self) -> tuple[list[markup.Table], list[str]]:
        """Return them with their notes."""
        notes = tables.notes(self.rows, self.releases)
        if self.tallies:
            notes.append(tables.VERDICTS.format(measure=self.compared_by))
        return tables.of_rows(self.rows) + tables.of_tallies(self.tallies), notes

    def __str__(self) -> str:
        return markup.as_text(*self._tables())

    def _repr_html_(self) -> str:
        shown, notes = self._tables()
        return markup.as_html(shown, notes + [f"Not run: {printable(each)}" for each in self.failures])
