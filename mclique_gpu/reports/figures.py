"""Chooses a report's figures, and gives each to the page and to a PDF file."""

import re
from base64 import b64encode
from collections.abc import Callable, Sequence
from html import escape
from itertools import groupby, islice
from typing import Any

from mclique_gpu.reports import charts, tables
from mclique_gpu.reports.comparisons import profile_ratios
from mclique_gpu.reports.series import MEASURES, Series, natural_order

MOST_GRAPHS = 100  # Each takes about a second to draw.
_LONGEST_STEM = 60

_READING = (
    "A run that missed its target counts as not there at any time, and a cross ends such a curve. "
    "A run's seconds are its share of the time of a device that several runs used at once."
)
_PROFILES = "A curve shows on what share of the graphs a variant's expected cost is within that factor of the best."


def drawn(all_series: Sequence[Series], write: Callable[[str, bytes], None]) -> list[str]:
    """Call `write` with each file's name and content. Returns the parts of the page."""

    def picture(figure: Any, name: str, text: str) -> str:
        write(f"{name}.pdf", charts.rendered(figure, "pdf"))
        drawing = b64encode(charts.rendered(figure, "svg")).decode()
        return f'<img alt="{escape(text)}" src="data:image/svg+xml;base64,{drawing}">'

    all_titles = tables.titles(series.graph for series in all_series)
    titles = dict(islice(all_titles.items(), MOST_GRAPHS))
    shown = [series for series in all_series if series.graph in titles]
    styles = charts.styles_of(sorted({series.algorithm for series in all_series}, key=natural_order))
    parts = []
    ratios = {measure: profile_ratios(all_series, measure) for measure in MEASURES}
    if len(styles) > 1 and len(ratios["steps"][all_series[0].algorithm]):
        parts += [picture(charts.profiles(ratios, styles), "profiles", "Performance profiles"), f"<p>{_PROFILES}</p>"]
    if len(all_titles) > len(titles):
        parts.append(f"<p>The charts below show the first {len(titles)} of the {len(all_titles):,} graphs.</p>")
    parts.append(
        picture(charts.overview(shown, titles, styles), "reached", "The share of runs that reached the target")
    )
    parts.append(f"<p>{_READING}</p>")
    for number, (graph, group) in enumerate(groupby(shown, lambda series: series.graph), 1):
        own, title = list(group), titles[graph]
        stem = f"{number}-{re.sub(r'[^A-Za-z0-9]+', '-', title)[-_LONGEST_STEM:]}".strip("-")  # safe on any system
        parts.append(f"<h2>{escape(title)}</h2>")
        figure = charts.time_to_target(own, styles)
        parts.append(picture(figure, f"{stem}-time-to-target", f"Seconds and steps to the target on {title}"))
        figure = charts.answers(own, styles)
        parts.append(picture(figure, f"{stem}-answers", f"Best against time, and final values on {title}"))
    return parts
