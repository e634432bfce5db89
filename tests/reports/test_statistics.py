"""Intervals and comparisons, against SciPy."""

import numpy as np
import pytest
from scipy import stats

from mclique_gpu.reports import comparisons, intervals
from mclique_gpu.reports.series import Statistics
from mclique_gpu.reports.summary import row_of


def series_of(costs_by_name, limit=100.0):
    """Each key is a graph and a variant. A cost beyond the limit is a miss, and a step takes a millisecond."""
    statistics = Statistics()
    for (graph, variant), costs in costs_by_name.items():
        shared = {"graph": graph, "variant": variant, "problem": "clique", "settings": {"target": 10}}
        for run, cost in enumerate(costs):
            end = {"weight": 10 if cost <= limit else 9, "seconds": min(cost, limit), "steps": 1000 * min(cost, limit)}
            statistics.add(shared, [end | {"run": run, "history": [end]}])
    return statistics.series()


@pytest.mark.quick
@pytest.mark.parametrize("runs", [1, 2, 7, 100, 10**6])
def test_wilsons_interval(runs):
    for successes in {0, 1, runs // 3, runs - 1, runs}:
        expected = stats.binomtest(successes, runs).proportion_ci(0.95, "wilson")
        assert intervals.wilson(successes, runs) == pytest.approx(tuple(expected), abs=1e-12)


def scipys_interval(statistic, *samples):
    settings = {
        "paired": len(samples) > 1,
        "method": "percentile",
        "n_resamples": 4000,
        "batch": 200,
        "random_state": 1,
    }
    return tuple(stats.bootstrap(samples, statistic, **settings).confidence_interval)


def assert_alike(found, expected):
    assert found == pytest.approx(expected, abs=0.07 * (expected[1] - expected[0]))


@pytest.mark.parametrize("runs", [30, 200, 3000])
def test_the_bootstraps_intervals(runs):
    dice = np.random.default_rng(runs)
    weights = dice.integers(0, 1000, runs).astype(float)
    values, counts = np.unique(weights, return_counts=True)
    assert_alike(intervals.of_mean(values.tolist(), counts.tolist()), scipys_interval(np.mean, weights))

    costs = dice.exponential(60, runs)
    row = row_of(*series_of({("g", "a"): costs}))
    expected = scipys_interval(
        lambda spent, hits, axis: spent.sum(axis) / hits.sum(axis), costs.clip(max=100), costs <= 100
    )
    for measure, scale in ("seconds", 1), ("steps", 1000):
        assert_alike([row[f"expected_{measure}_to_target_{end}"] / scale for end in ("low", "high")], expected)
    assert row_of(*series_of({("g", "a"): dice.permutation(costs)})) == row


def test_a_few_outliers_among_many_runs_still_skew_an_interval():
    dice = np.random.default_rng(1)
    weights = np.concatenate([dice.normal(500, 20, 997).round(), [10**4, 2 * 10**4, 10**5]])
    values, counts = np.unique(weights, return_counts=True)
    low, high = intervals.of_mean(values.tolist(), counts.tolist())
    assert_alike((low, high), scipys_interval(np.mean, weights))
    assert high - weights.mean() > 1.5 * (weights.mean() - low)


def test_an_interval_is_open_where_the_runs_set_no_limit():
    one, rare, none = map(row_of, series_of({("g", "a"): [5], ("g", "b"): [5] + [999] * 9, ("g", "c"): [999] * 3}))
    assert (one["mean_low"], one["expected_seconds_to_target_low"], one["success_rate_high"]) == (None, None, 1)
    assert rare["expected_seconds_to_target_low"] < rare["expected_seconds_to_target"] == 905
    assert (rare["expected_seconds_to_target_high"], none["expected_steps_to_target_low"]) == (None, None)
    assert (none["mean_low"], none["mean_high"], none["success_rate_low"]) == (9, 9, 0)


def test_steps_stand_beside_seconds():
    (row,) = map(row_of, series_of({("g", "a"): [1, 2, 999, 4]}))
    assert (row["median_steps_to_target"], row["expected_steps_to_target"]) == (2000, pytest.approx(107_000 / 3))


@pytest.mark.quick
@pytest.mark.parametrize("seed", range(4))
def test_the_rank_test_takes_misses_as_censored(seed):
    dice = np.random.default_rng(seed)
    first, second = dice.exponential(40, 25), dice.exponential(120, 15)
    (found,) = comparisons.compare(series_of({("g", "a"): first, ("g", "b"): second}), "seconds")
    expected = stats.mannwhitneyu(np.where(second > 100, 101, second), np.where(first > 100, 101, first))
    assert (found["p_value"], found["first_sooner"]) == pytest.approx((expected.pvalue, expected.statistic / 375))


def test_an_early_miss_is_no_quick_success():
    (quitter,), (stayer,) = series_of({("g", "a"): [2] * 10}, limit=1), series_of({("g", "b"): np.arange(50.0, 60)})
    assert comparisons.compare([quitter, stayer], "steps")[0]["winner"] == "b"


def test_holms_correction():
    assert comparisons.holm([0.01, 0.04, 0.03, 0.005, 0.9]) == pytest.approx([0.04, 0.09, 0.09, 0.025, 0.9])


def test_equal_variants_rarely_win_anywhere():
    dice, false_reports, raw_wins = np.random.default_rng(0), 0, 0
    for _ in range(20):
        costs = {(str(graph), variant): dice.exponential(80, 12) for graph in range(8) for variant in "abc"}
        found = comparisons.compare(series_of(costs), "seconds")
        false_reports += any(each["winner"] for each in found)
        raw_wins += any(each["p_value"] < 0.05 for each in found)
    assert false_reports <= 2 and raw_wins >= 8


def test_wins_ties_losses_and_profiles():
    quick, slow, never = np.arange(1.0, 13), np.arange(1.0, 13) * 2 + 13, [999] * 12
    by_graph = {"1": (quick, slow), "2": (quick, never), "3": (slow, quick), "4": (never, never), "5": (quick, quick)}
    costs = {(graph, variant): own for graph, both in by_graph.items() for variant, own in zip("ab", both, strict=True)}
    all_series = series_of(costs | {("6", "a"): quick})
    assert comparisons.tallies(comparisons.compare(all_series, "steps")) == [
        {"first": "a", "second": "b", "wins": 2, "ties": 2, "losses": 1}
    ]
    ratios = comparisons.profile_ratios(all_series, "seconds")
    assert (ratios["a"].tolist(), ratios["b"].tolist()) == ([1, 1, 1, 4, np.inf], [1, 1, 4, np.inf, np.inf])
