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
_OUTLIERS = 8  # bins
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


def _resampled_sums(values: np.ndarray, counts: np.ndarray, sizes: np.ndarray, dice: np.random.Generator) -> np.ndarray:
    """Draw so many of the runs for each resample, and return the sums of each column for each.

    Many runs have nearly normal sums once their outliers are set apart, and such sums are drawn at once.
    """
    if not (runs := counts.sum()):
        return np.zeros((values.shape[1], _RESAMPLES))
    if runs <= _MOST_BINS or len(values) <= _OUTLIERS:
        return np.einsum("db,bc->cd", dice.multinomial(sizes, counts / runs), values)
    means = np.einsum("b,bc->c", counts / runs, values)
    distances = np.abs(values - means)
    distances /= np.maximum(distances.max(axis=0), np.finfo(float).tiny)
    squares, cubes = (np.einsum("b,bc->c", counts, distances**power) for power in (2, 3))
    if (cubes <= _NEARLY_NORMAL * squares**1.5).all():
        spread = np.linalg.qr(np.sqrt(counts / runs)[:, None] * (values - means), mode="r")
        noise = np.einsum("dk,kc->cd", dice.standard_normal((_RESAMPLES, len(spread))), spread)
        return means[:, None] * sizes + noise * np.sqrt(sizes)
    rest, outliers = np.split(np.argsort(distances.max(axis=1), kind="stable"), [-_OUTLIERS])
    of_outliers = dice.binomial(sizes, counts[outliers].sum() / runs)
    sums = _resampled_sums(values[outliers], counts[outliers], of_outliers, dice)
    return sums + _resampled_sums(values[rest], counts[rest], sizes - of_outliers, dice)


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
    bins = _binned(shares, np.array(counts)[order])
    return _percentiles(_resampled_sums(*bins, np.full(_RESAMPLES, runs), np.random.default_rng(_SEED))[0])


def of_expected_costs(reached: np.ndarray, steps: np.ndarray, seconds: np.ndarray) -> tuple[Interval, Interval]:
    """Return the same for the steps and for the seconds of all runs, divided by the number that reached the target."""
    if len(reached) < 2 or not reached.any():
        return Interval(), Interval()
    order, dice = np.lexsort([seconds, steps]), np.random.default_rng(_SEED)
    runs = np.column_stack([steps, seconds])[order]
    successes = dice.binomial(len(runs), np.count_nonzero(reached) / len(runs), _RESAMPLES)
    kinds = (
        (runs[reached[order]], _MOST_BINS, successes),
        (runs[~reached[order]], _MOST_BINS_OF_MISSES, len(runs) - successes),
    )
    costs = np.zeros((2, _RESAMPLES))
    for kind, bins, sizes in kinds:
        costs += _resampled_sums(*_binned(kind, np.ones(len(kind), np.int64), bins), sizes, dice)
    of_steps, of_seconds = (np.where(successes > 0, cost / np.maximum(successes, 1), np.inf) for cost in costs)
    return _percentiles(of_steps), _percentiles(of_seconds)
