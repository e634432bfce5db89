"""Compares a batch's variants: by a rank test on each graph, and by their performance profiles."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations, groupby
from typing import TypedDict

import numpy as np

from mclique_gpu.errors import missing_extra
from mclique_gpu.reports.intervals import CONFIDENCE
from mclique_gpu.reports.series import Measure, Series, natural_order


class Comparison(TypedDict):
    graph: str
    first: str
    second: str
    first_sooner: float  # the chance that a run of the first reaches the target before one of the second; ties are half
    p_value: float
    corrected_p_value: float
    winner: str | None


class Tally(TypedDict):
    """On how many graphs the first variant beat the second, tied with it, or lost."""

    first: str
    second: str
    wins: int
    ties: int
    losses: int


def holm(p_values: Sequence[float]) -> list[float]:
    """Correct them so that the chance of any false verdict among them all is at most the level."""
    order = np.argsort(p_values, kind="stable")
    corrected = np.empty(len(order))
    corrected[order] = np.maximum.accumulate(np.array(p_values)[order] * np.arange(len(order), 0, -1))
    return np.minimum(corrected, 1).tolist()


def _rank_test(first: Series, second: Series, measure: Measure) -> tuple[float, float]:
    """Mann and Whitney's test. A miss is censored: it ranks after every success, and ties with every other miss."""
    try:
        from scipy.stats import mannwhitneyu
    except ImportError:
        raise missing_extra("a rank test", "SciPy", "plot") from None
    ours, theirs = (np.where(each.reached, each.costs(measure).spent, np.inf) for each in (first, second))
    levels, ranks = np.unique(np.concatenate([ours, theirs]), return_inverse=True)
    if len(levels) == 1:
        return 0.5, 1.0
    later, p_value = mannwhitneyu(ranks[: len(ours)], ranks[len(ours) :])
    return 1 - float(later) / (len(ours) * len(theirs)), float(p_value)


def _rivals(all_series: Sequence[Series]) -> Iterator[tuple[Series, Series]]:
    for _, own in groupby(all_series, lambda series: series.graph):
        yield from ((first, second) for first, second in combinations(own, 2) if first.target == second.target)


def compare(all_series: Sequence[Series], measure: Measure) -> list[Comparison]:
    """Compare every two variants on every graph where they had the same target."""
    pairs = list(_rivals(all_series))
    tests = [_rank_test(first, second, measure) for first, second in pairs]
    comparisons = []
    for (first, second), (sooner, p_value), corrected in zip(pairs, tests, holm([p for _, p in tests]), strict=True):
        leader = first if sooner > 0.5 else second
        comparisons.append(
            Comparison(
                graph=first.graph,
                first=first.algorithm,
                second=second.algorithm,
                first_sooner=sooner,
                p_value=p_value,
                corrected_p_value=corrected,
                winner=leader.algorithm if corrected < 1 - CONFIDENCE else None,
            )
        )
    return comparisons


def tallies(comparisons: Sequence[Comparison]) -> list[Tally]:
    counts = Counter((each["first"], each["second"], each["winner"]) for each in comparisons)
    pairs = sorted({(first, second) for first, second, _ in counts}, key=lambda pair: list(map(natural_order, pair)))
    return [
        Tally(
            first=first,
            second=second,
            wins=counts[first, second, first],
            ties=counts[first, second, None],
            losses=counts[first, second, second],
        )
        for first, second in pairs
    ]


def profile_ratios(all_series: Sequence[Series], measure: Measure) -> dict[str, np.ndarray]:
    """For each variant, return its expected cost on each graph over the best variant's, in rising order.

    These make Dolan and Moré's performance profile. A graph counts only if all variants ran it, with one target.
    """
    ratios: dict[str, list[float]] = {series.algorithm: [] for series in all_series}
    for _, group in groupby(all_series, lambda series: series.graph):
        own = list(group)
        if len(own) < len(ratios) or len({series.target for series in own}) > 1:
            continue
        costs = {series.algorithm: series.costs(measure).expected for series in own}
        least = min((cost for cost in costs.values() if cost is not None), default=0)
        for variant, cost in costs.items():
            if cost is None or (cost and not least):
                ratios[variant].append(np.inf)
            else:
                ratios[variant].append(cost / least if least else 1)
    return {variant: np.sort(each) for variant, each in ratios.items()}
