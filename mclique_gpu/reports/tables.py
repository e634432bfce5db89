"""The cells of a batch's tables, and the notes below them."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from mclique_gpu.reports.markup import Table
from mclique_gpu.support.text import printable, short_name

LEGEND = "Times and steps are to the target, and count runs that missed it as censored. Brackets hold intervals of 95%."
NO_TARGET = "* No target was given, so it is the best that any run found."
SHARED_STUDY = (
    "Runs from release 0.2.0 shared one study in {rows}: they had the same partite and symmetric searches. "
    "So they are not independent, and their rates, intervals and tests may mislead."
)
VERDICTS = "A win is a graph on which the first needs fewer {measure}, by a rank test with Holm's correction at 5%."
_MOST_NAMED = 5  # rows, in a note

Rows = Sequence[Mapping[str, Any]]


def titles(graphs: Iterable[str]) -> dict[str, str]:
    """Return short names, where they tell the graphs apart."""
    names = dict.fromkeys(graphs)
    counts = Counter(map(short_name, names))
    return {name: printable(short_name(name) if counts[short_name(name)] == 1 else name) for name in names}


def _two_places(value: float) -> str:
    return f"{value:,.2f}"


def _mean(value: float) -> str:
    return f"{value:.2f}"


def _seconds(value: float) -> str:
    return format(value, ".4f" if value < 0.1 else ".3f" if value < 10 else ",.1f")


def short_count(value: float) -> str:
    """Keep three digits."""
    rounded = float(f"{value:.3g}")
    for unit, letter in (10**9, "G"), (10**6, "M"), (10**3, "k"):
        if rounded >= unit:
            return f"{rounded / unit:g}{letter}"
    return f"{value:.0f}"


def _share(share: float) -> str:
    """Only none is 0%, and only all is 100%."""
    return "<1%" if 0 < share < 0.01 else ">99%" if 0.99 < share < 1 else f"{share:.0%}"


def _figure(row: Mapping[str, Any], key: str, shown: Callable[[float], str]) -> str:
    """Show it with its interval, if it has one. The rows of an earlier release lack some keys."""
    value, low, high = (row.get(name) for name in (key, f"{key}_low", f"{key}_high"))
    if value is None:
        return "-"
    if low is None:
        return shown(value)
    return f"{shown(value)} [{shown(low)}, {'inf' if high is None else shown(high)}]"


def _quality(row: Mapping[str, Any]) -> dict[str, str]:
    return {
        "runs": f"{row['runs']:,}",
        "best": str(row["best"]),
        "mean": _figure(row, "mean", _mean),
        "deviation": _figure(row, "deviation", _mean),
        "target": f"{'' if row['target_given'] else '*'}{row['target']}",
        "reached": _figure(row, "success_rate", _share),
    }


def _cost(row: Mapping[str, Any]) -> dict[str, str]:
    return {
        "median s": _figure(row, "median_seconds_to_target", _seconds),
        "expected s": _figure(row, "expected_seconds_to_target", _seconds),
        "median steps": _figure(row, "median_steps_to_target", short_count),
        "expected steps": _figure(row, "expected_steps_to_target", short_count),
        "M steps/s": _figure(row, "steps_per_second", lambda rate: _two_places(rate / 1e6)),
    }


def _table(title: str, lines: Sequence[Mapping[str, str]]) -> Table:
    return Table(title, list(lines[0]), [list(line.values()) for line in lines])


def of_rows(rows: Rows) -> list[Table]:
    if not rows:
        return []
    shown = titles(row["graph"] for row in rows)
    names = [{"graph": shown[row["graph"]], "algorithm": printable(row["algorithm"])} for row in rows]
    return [
        _table(title, [name | cells(row) for name, row in zip(names, rows, strict=True)])
        for title, cells in (("Answers", _quality), ("Time and steps to the target", _cost))
    ]


def of_tallies(tallies: Rows) -> list[Table]:
    lines = [{heading: printable(value) for heading, value in tally.items()} for tally in tallies]
    return [_table("Wins, ties and losses", lines)] if lines else []


def notes(rows: Rows, releases: Sequence[str]) -> list[str]:
    if not rows:
        return ["No runs have finished."]
    found = [LEGEND]
    if not all(row["target_given"] for row in rows):
        found.append(NO_TARGET)
    if len(releases) > 1:
        found.append(f"These runs mix releases {' and '.join(releases)}, whose searches and speeds may differ.")
    if shared := [f"{row['algorithm']} on {short_name(row['graph'])}" for row in rows if row.get("shared_study")]:
        rest = f" and {len(shared) - _MOST_NAMED:,} more" if len(shared) > _MOST_NAMED else ""
        found.append(SHARED_STUDY.format(rows=", ".join(shared[:_MOST_NAMED]) + rest))
    return list(map(printable, found))
