"""Pictures of a run and of a batch. They change no global state of matplotlib's, so they need no screen."""

import io
import math
import os
import textwrap
import warnings
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from mclique_gpu.errors import InputError, missing_extra
from mclique_gpu.reports import tables
from mclique_gpu.reports.series import MEASURES, Measure, Series
from mclique_gpu.result import Result
from mclique_gpu.support import files
from mclique_gpu.support.files import PathLike
from mclique_gpu.support.text import printable

try:
    from matplotlib import rc_context, ticker
    from matplotlib.figure import Figure
    from matplotlib.lines import Line2D
except ImportError:
    raise missing_extra("drawing", "matplotlib", "plot") from None

_FORMATS = ("png", "svg", "pdf")
# Okabe and Ito's, which readers with colour blindness can tell apart.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_DASHES = ("-", "--", ":", "-.")
_EARLIEST = 1e-5  # seconds, on a logarithmic axis
_LEGEND_LETTERS = 110  # across a figure
_TICKS_ACROSS = 5  # Longer labels, such as 0.00005, would touch if there were more.

Styles = dict[str, dict[str, Any]]


def styles_of(algorithms: Sequence[str]) -> Styles:
    return {
        name: {"color": _COLOURS[place % len(_COLOURS)], "linestyle": _DASHES[place // len(_COLOURS) % len(_DASHES)]}
        for place, name in enumerate(algorithms)
    }


def _without_formulas(text: str) -> str:
    """matplotlib would read the part between two dollar signs as one."""
    return text.replace("$", r"\$")


def _dress(axes: Any, title: str, across: str, up: str = "") -> None:
    axes.set_title(title, loc="left", fontsize=11)
    axes.set(xlabel=across, ylabel=up, axisbelow=True)
    axes.grid(color="#e4e4e4")
    axes.spines[["top", "right"]].set_visible(False)


def _time_ticks(low: float, high: float) -> list[float]:
    """Return the finest round numbers of which only a few are in range."""
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    ladders = [
        (range(1, 10), 1),
        ((1, 2, 5), 1),
        ((1, 3), 1),
        *(((1,), stride) for stride in range(1, len(powers) + 1)),
    ]
    for digits, stride in ladders:
        ticks = [digit * 10.0**power for power in powers if power % stride == 0 for digit in digits]
        ticks = [tick for tick in ticks if low <= tick <= high]
        if all(later / earlier >= (high / low) ** (1 / _TICKS_ACROSS) for earlier, later in pairwise(ticks)):
            break
    return ticks or [float(f"{math.sqrt(low * high):.2g}")]


def _log_axis(axes: Any, first: float, last: float) -> None:
    axes.set(xscale="log", xlim=(max(first, _EARLIEST) / 1.3, max(last, _EARLIEST) * 1.3))
    axes.set_xticks(_time_ticks(*axes.get_xlim()))
    axes.xaxis.set_major_formatter(lambda value, _: f"{value:g}" if value < 1000 else tables.short_count(value))
    axes.xaxis.set_minor_formatter(ticker.NullFormatter())


def _value_axis(axis: Any, values: Sequence[float]) -> None:
    axis.set_major_locator(ticker.MaxNLocator(6, integer=all(value == int(value) for value in values), min_n_ticks=1))
    axis.get_major_formatter().set_useOffset(False)


def convergence(result: Result) -> Any:
    figure = Figure(figsize=(7, 6.4 if result.diversity else 3.8), layout="constrained")
    axes, *others = figure.subplots(2 if result.diversity else 1, squeeze=False)[:, 0]
    times = [max(entry["seconds"], _EARLIEST) for entry in result.history]
    values = [entry["weight"] for entry in result.history]
    axes.step([*times, result.seconds], [*values, values[-1]], where="post", color=_COLOURS[0])
    axes.plot(times, values, "o", color=_COLOURS[0], markersize=4)
    verdict = "optimal" if result.optimal else "not proven optimal"
    title = f"{result.algorithm}, seed {result.seed}: {result.weight}, {verdict}"
    _dress(axes, title, "seconds", "best size" if result.weight == result.size else "best weight")
    _log_axis(axes, times[0], result.seconds)
    _value_axis(axes.yaxis, values)
    for axes in others:
        entries: list[Any] = result.diversity or []
        for key, label, colour in ("resampling", "re-sampling", _COLOURS[1]), ("similarity", "similarity", _COLOURS[2]):
            axes.plot(
                [each["cycle"] for each in entries], [each[key] for each in entries], ".-", color=colour, label=label
            )
        _dress(axes, "The ants' diversity", "cycle", "ratio")
        axes.set(ylim=(-0.02, 1.02), xlim=(0, None))
        axes.legend(frameon=False)
    return figure


def _run_costs(axes: Any, graph: Sequence[Series], styles: Styles, measure: Measure) -> None:
    least = _EARLIEST if measure == "seconds" else 1
    first = max(min(each.costs(measure).spent.min() for each in graph), least)
    last = max(max(each.costs(measure).spent.max() for each in graph), least)
    for series in graph:
        costs, chances = series.costs(measure).distribution()
        kept = np.unique(np.linspace(0, len(costs) - 1, 400).astype(int))
        costs, chances = np.maximum(costs[kept], least), chances[kept]
        axes.step([first / 1.3, *costs], [0, *chances], where="post", **styles[series.algorithm])
        if not series.reached.all():
            axes.plot(costs[-1], chances[-1], "x", color=styles[series.algorithm]["color"])
    target = f"{graph[0].target:.10g}" if len({each.target for each in graph}) == 1 else "their target"
    _dress(axes, f"Runs that have reached {target}", measure)
    _log_axis(axes, first, last)
    _share_axis(axes)


def _share_axis(axes: Any) -> None:
    axes.set_ylim(-0.03, 1.03)
    axes.yaxis.set_major_formatter(ticker.PercentFormatter(1))


def _progress(axes: Any, graph: Sequence[Series], styles: Styles) -> None:
    spans, shown = [], [graph[0].target]
    for series in graph:
        # It begins when every run has an answer.
        first = max(max(history[0][0] for history in series.histories), _EARLIEST)
        grid = np.geomspace(first, max(first, *(history[-1][0] for history in series.histories)) * 1.0001, 80)
        steps = (np.array(history, float).T for history in series.histories)
        values = np.array(
            [weights[np.maximum(np.searchsorted(times, grid, "right") - 1, 0)] for times, weights in steps]
        )
        low, high = np.quantile(values, [0.25, 0.75], axis=0)
        style = styles[series.algorithm]
        axes.fill_between(grid, low, high, color=style["color"], alpha=0.15, linewidth=0)
        axes.plot(grid, values.mean(axis=0), marker="o", markevery=[-1], markersize=4, **style)
        spans += [grid[0], grid[-1]]
        shown += series.values
    axes.axhline(graph[0].target, color="#777777", linewidth=0.8, linestyle="--")
    _dress(axes, "Best so far: mean and quartiles", "seconds")
    _log_axis(axes, min(spans), max(spans))
    _value_axis(axes.yaxis, shown)
    # The first moments are far worse than any end, and would flatten the rest.
    (bottom, top), reach = axes.get_ylim(), max(max(shown) - min(shown), abs(max(shown)) / 20, 2)
    headroom = reach / 8 if graph[0].sign > 0 else reach  # A cover comes down from above.
    axes.set_ylim(max(bottom, min(shown) - reach), min(top, max(shown) + headroom))


def _final_values(axes: Any, graph: Sequence[Series], styles: Styles) -> None:
    for place, series in enumerate(graph):
        values, counts = np.array(list(series.values), float), np.array(series.counts)
        colour, areas = styles[series.algorithm]["color"], 8 + 300 * counts / counts.sum()
        axes.scatter(np.full(len(values), place), values, areas, colour, alpha=0.75, linewidths=0)
    axes.axhline(graph[0].target, color="#777777", linewidth=0.8, linestyle="--")
    _dress(axes, "Final values", "area: share of the runs")
    axes.set(xticks=[], xlim=(-0.6, len(graph) - 0.4))
    axes.margins(y=0.15)
    _value_axis(axes.yaxis, [graph[0].target, *(value for series in graph for value in series.values)])


def _with_legend(height: float, algorithms: Sequence[str], styles: Styles) -> Any:
    """Return a figure of that height in inches, and more for its legend.

    Long names get fewer columns, and are wrapped.
    """
    names = [textwrap.fill(printable(name), _LEGEND_LETTERS) for name in algorithms]
    columns = min(max(_LEGEND_LETTERS // (max(map(len, names)) + 6), 1), 3)
    lines = -(-sum(name.count("\n") + 1 for name in names) // columns)
    figure = Figure(figsize=(11, height + 0.25 * lines), layout="constrained")
    marks, labels = [Line2D([], [], linewidth=3, **styles[name]) for name in algorithms], map(_without_formulas, names)
    figure.legend(marks, list(labels), loc="outside lower center", ncols=columns, frameon=False)
    return figure


def time_to_target(graph: Sequence[Series], styles: Styles) -> Any:
    """Draw the variants' seconds and steps to the target on one graph."""
    figure = _with_legend(3.3, [series.algorithm for series in graph], styles)
    for axes, measure in zip(figure.subplots(1, 2), MEASURES, strict=True):
        _run_costs(axes, graph, styles, measure)
    return figure


def answers(graph: Sequence[Series], styles: Styles) -> Any:
    """Draw the variants' best answers on one graph, against time and at the end."""
    figure = _with_legend(3.3, [series.algorithm for series in graph], styles)
    left, right = figure.subplots(1, 2)
    _progress(left, graph, styles)
    _final_values(right, graph, styles)
    return figure


def profiles(ratios: Mapping[Measure, Mapping[str, np.ndarray]], styles: Styles) -> Any:
    """Draw the performance profiles, from each variant's ratios to the best in rising order."""
    figure = _with_legend(3.6, list(styles), styles)
    for axes, (measure, by_variant) in zip(figure.subplots(1, 2), ratios.items(), strict=True):
        finite = {variant: each[np.isfinite(each)] for variant, each in by_variant.items()}
        widest = 1.3 * max(each.max(initial=2) for each in finite.values())
        for variant, each in finite.items():
            shares = np.arange(len(each) + 1) / len(by_variant[variant])
            axes.step([1, *each, widest], [*shares, shares[-1]], where="post", **styles[variant])
        _dress(axes, f"Graphs within a factor of the best, by {measure}", "factor")
        _log_axis(axes, 1.25, widest / 1.3)
        _share_axis(axes)
    return figure


def overview(all_series: Sequence[Series], titles: dict[str, str], styles: Styles) -> Any:
    """The share of runs that reached the target, by graph and algorithm."""
    graphs, algorithms = list(titles), list(styles)
    figure = _with_legend(1.2 + len(graphs) * (0.1 + 0.19 * len(algorithms)), algorithms, styles)
    axes, thickness = figure.subplots(), 0.8 / len(algorithms)
    for series in all_series:
        place = graphs.index(series.graph) - 0.4 + thickness * (algorithms.index(series.algorithm) + 0.5)
        share, colour = float(np.mean(series.reached)), styles[series.algorithm]["color"]
        axes.barh(place, max(share, 0.002), 0.9 * thickness, color=colour)
        axes.text(share + 0.008, place, f"{series.reached.sum()}/{len(series.reached)}", va="center", fontsize=8)
    _dress(axes, "Runs that reached the target", "")
    axes.set(xlim=(0, 1.08), ylim=(len(graphs) - 0.5, -0.5), xticks=np.linspace(0, 1, 5))
    axes.set_yticks(range(len(graphs)), [_without_formulas(printable(title)[-40:]) for title in titles.values()])
    axes.xaxis.set_major_formatter(ticker.PercentFormatter(1))
    axes.grid(axis="y", visible=False)
    return figure


def rendered(figure: Any, kind: str) -> bytes:
    picture = io.BytesIO()
    with warnings.catch_warnings(), rc_context({"pdf.fonttype": 42}):  # Publishers refuse fonts of type 3.
        warnings.filterwarnings("ignore", "Glyph")  # The page has each name as text too.
        figure.savefig(picture, format=kind, dpi=130)
    return picture.getvalue()


def picture_format(path: PathLike) -> str:
    if (kind := os.path.splitext(path)[1][1:].lower()) not in _FORMATS:
        raise InputError(
            f"a plot's name must end in {', '.join(f'.{each}' for each in _FORMATS)}, unlike {os.fspath(path)}"
        )
    return kind


def save(figure: Any, path: PathLike) -> None:
    with files.replacing(path) as file:
        file.write(rendered(figure, picture_format(path)))
