"""No text of a chart overprints another, or leaves the picture, over a spread of data."""

from itertools import combinations

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

from mclique_gpu.reports import charts, comparisons
from mclique_gpu.reports.series import MEASURES, Statistics


def series_from(seed):
    dice, statistics = np.random.default_rng(seed), Statistics()
    soonest, spread = 10 ** dice.uniform(-5.5, 3), [1.01, 3, 12, 28, 200, 10**6][seed % 6]
    value = [11, 1100, 0.004, 7 * 10**17][seed % 4]
    for graph in range(dice.integers(1, 4)):
        for algorithm in range([1, 2, 5, 12][seed // 2 % 4]):
            name = f"dynamic-ant-clique{' tau_max=6.5' * [0, 2, 14][seed % 3]} rho={algorithm}"
            shared = {"graph": "g" * 30 * graph, "variant": name, "problem": "clique", "settings": {"target": value}}
            for run in range(4):
                first, last = np.sort(soonest * spread ** dice.random(2)).tolist()
                weight = value - type(value)(value / 10 * dice.integers(3))
                history = [{"seconds": first, "weight": weight / 2}, {"seconds": last, "weight": weight}]
                history[-1]["steps"] = steps = int(last * 10**7)
                statistics.add(
                    shared, [{"run": run, "history": history, "weight": weight, "seconds": last, "steps": steps}]
                )
    return statistics.series()


def shown_texts(figure):
    for axes in figure.axes:
        yield from (*axes.texts, axes._left_title)
        for axis in axes.xaxis, axes.yaxis:
            yield from (axis.label, axis.offsetText, *(tick.label1 for tick in axis._update_ticks()))
    yield from (text for legend in figure.legends for text in legend.texts)


def faults_of(figure):
    FigureCanvasAgg(figure).draw()
    boxes = [(text.get_text(), text.get_window_extent()) for text in shown_texts(figure) if text.get_text()]
    assert len(boxes) > 5
    outside = [text for text, box in boxes if not all(figure.bbox.contains(*corner) for corner in box.corners())]
    return outside + [(one[0], other[0]) for one, other in combinations(boxes, 2) if one[1].overlaps(other[1])]


@pytest.mark.filterwarnings("error:.*constrained_layout")
@pytest.mark.parametrize("seed", range(12))
def test_a_batchs_charts(seed):
    series = series_from(seed)
    styles = charts.styles_of(list(dict.fromkeys(each.algorithm for each in series)))
    assert faults_of(charts.time_to_target(series[: len(styles)], styles)) == []
    assert faults_of(charts.answers(series[: len(styles)], styles)) == []
    ratios = {measure: comparisons.profile_ratios(series, measure) for measure in MEASURES}
    assert faults_of(charts.profiles(ratios, styles)) == []
    assert faults_of(charts.overview(series, {each.graph: each.graph for each in series}, styles)) == []


def test_a_time_axis_has_a_few_ticks():
    dice = np.random.default_rng(0)
    for low in 10 ** dice.uniform(-5, 4, 2000):
        ticks = charts._time_ticks(low, high := low * 1.69 * 10 ** (7 * dice.random() ** 3))
        assert 1 <= len(ticks) <= 6 and low <= min(ticks) <= max(ticks) <= high
