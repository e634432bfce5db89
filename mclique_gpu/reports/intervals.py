"""Confidence intervals of 95% for a batch's figures. They do not depend on the order of the runs."""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

CONFIDENCE = 0.95
_TAIL = (1 - CONFIDENCE) / 2
_RESAMPLES = 2000
_MOST_BINS = 128  # Beyond this, like runs are drawn as one, so a large batch takes no longer than a small one.
_MOST_BINS_OF_MISSES = 16  # They mostly end at the same limit.
_NEARLY_NORMAL = 1 / 8  # Lyapunov's ratio. Below it, a normal law errs by less than so few resamples do.
_SEED = 0


class Interval(NamedTuple):
    """An end is None where the runs set no limit."""

    low: float | None = None
    high: float | None = None


def wilson(successes: int, runs: int) -> tuple[float, float]:
    """Return Wilson's score interval for the chance of success."""
    square = NormalDist().inv_cdf(1 - _TAIL) ** 2
    middle = (successes + square / 2) / (runs + square)
    reach = math.sqrt(square * (successes * (runs - successes) / runs + square / 4)) / (runs + square)
    return middle - reach if successes else 0.0, middle + reach if successes < runs else 1.0


def _binned(values: np.ndarray, counts: np.ndarray, bins: int = _MOST_BINS) -> tuple[np.ndarray, np.ndarray]:
    """Merge neighbouring rows of values into their means. Also returns how many runs each now stands for."""
    if len(values) <= bins:
        return values, counts
    starts = np.arange(bins) * len(values) // bins
    sizes = np.add.reduceat(counts, starts)
    return np.add.reduceat(values * counts[:, None], starts) / sizes[:, None], sizes


def _sums_are_normal(deviations: np.ndarray, counts: np.ndarray) -> bool:
    sizes = np.abs(deviations) / np.maximum(np.abs(deviations).max(axis=0), np.finfo(float).tiny)
    squares, cubes = (np.einsum("b,bc->c", counts, sizes**power) for power in (2, 3))
    return counts.sum() > _MOST_BINS and bool((cubes <= _NEARLY_NORMAL * squares**1.5).all())


def _resampled_sums(values: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Draw as many runs as there are, again and again, and return the sums of each column for each draw."""
    runs, dice, sums = counts.sum(), np.random.default_rng(_SEED), np.einsum("b,bc->c", counts, values)
    deviations = values - sums / runs
    if _sums_are_normal(deviations, counts):  # They are then drawn at once.
        spread = np.linalg.qr(np.sqrt(counts)[:, None] * deviations, mode="r")
        return sums[:, None] + np.einsum("dk,kc->cd", dice.standard_normal((_RESAMPLES, len(spread))), spread)
    return np.einsum("db,bc->cd", dice.multinomial(runs, counts / runs, _RESAMPLES), values)


def _percentiles(estimates: np.ndarray) -> Interval:
    rank = round(_TAIL * _RESAMPLES)
    ends = np.sort(estimates)[[rank - 1, -rank]].tolist()
    return Interval(*(end if math.isfinite(end) else None for end in ends))


def of_mean(values: list[float], counts: list[int]) -> Interval:
    """Return the bootstrap's percentile interval for the mean of runs that ended with those values so often."""
    runs = sum(counts)
    if runs < 2:
        return Interval()
    if len(values) == 1:
        return Interval(values[0], values[0])
    order = np.argsort(values)
    shares = np.array(values)[order, None] / runs  # The sum of large weights might not fit a float.
    return _percentiles(_resampled_sums(*_binned(shares, np.array(counts)[order]))[0])


def of_expected_costs(reached: np.ndarray, steps: np.ndarray, seconds: np.ndarray) -> tuple[Interval, Interval]:
    """Return the same for the steps and for the seconds of all runs, divided by the number that reached the target."""
    if len(reached) < 2 or not reached.any():
        return Interval(), Interval()
    runs = np.column_stack([reached, steps, seconds])[np.lexsort([seconds, steps])]
    # A success never shares a bin with a miss.
    kinds = (runs[runs[:, 0] == 1], _MOST_BINS), (runs[runs[:, 0] == 0], _MOST_BINS_OF_MISSES)
    values, counts = zip(*(_binned(kind, np.ones(len(kind), np.int64), bins) for kind, bins in kinds), strict=True)
    successes, *costs = _resampled_sums(np.concatenate(values), np.concatenate(counts))
    of_steps, of_seconds = (np.where(successes > 0, cost / np.maximum(successes, 1), np.inf) for cost in costs)
    return _percentiles(of_steps), _percentiles(of_seconds)
