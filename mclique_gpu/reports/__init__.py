"""A batch's report: its tables, its comparisons, its figures and its page."""

import os
from collections.abc import Callable, Sequence
from html import escape
from pathlib import Path

from mclique_gpu.engine import Observer
from mclique_gpu.errors import InputError, cause_of
from mclique_gpu.reports import comparisons, markup, page
from mclique_gpu.reports.folders import series_of
from mclique_gpu.reports.series import MEASURES, Measure, Series
from mclique_gpu.reports.summary import Summary
from mclique_gpu.support import files
from mclique_gpu.support.files import PathLike
from mclique_gpu.support.validation import unknown

__all__ = ["CSV", "PAGE", "Summary", "report", "write_report"]

CSV, PAGE = "report.csv", "report.html"
MARKDOWN, LATEX, COMPARISONS, FIGURES = "report.md", "report.tex", "comparisons.csv", "figures"


def report(folder: PathLike | Sequence[PathLike], *, out: PathLike | None = None, by: Measure = "seconds") -> Summary:
    """Write the tables, the figures and the page of the batch in a folder, which may still be running.

    The figures need matplotlib, and the comparisons SciPy.

    Args:
        folder: The batch's folder, or several to join.
        out: The folder for the files. By default they go beside the results of a single batch.
        by: Whether to compare the variants by their "seconds" or their "steps" to the target.

    Example:
        >>> from mclique_gpu import batch, report
        >>> _ = batch("keller4", runs=3, out="night")
        >>> report("night").rows[0]["best"]
        11
    """
    folders = [Path(folder)] if isinstance(folder, str | os.PathLike) else list(map(Path, folder))
    return write_report(folders, None if out is None else Path(out), Observer().warn, by)


def _write(path: Path, content: bytes, warn: Callable[[str], None]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with files.replacing(path) as file:
            file.write(content)
    except files.KeptBeside as error:  # The other files are still worth having.
        warn(cause_of(error))


def _summary(all_series: list[Series], measure: Measure, warn: Callable[[str], None]) -> Summary:
    try:
        compared = comparisons.compare(all_series, measure)
    except InputError as error:
        warn(f"the variants are not compared, because {error}")
        return Summary._of(all_series)
    return Summary._of(all_series, comparisons=compared, tallies=comparisons.tallies(compared), compared_by=measure)


def _write_figures(all_series: list[Series], out: Path, warn: Callable[[str], None]) -> list[str]:
    """Write each as PDF. Returns the parts of the page that show them."""
    try:
        from mclique_gpu.reports import figures  # matplotlib is an extra.
    except InputError as error:
        warn(f"the page has no charts, because {error}")
        return [f"<p>There are no charts, because {escape(str(error))}.</p>"]
    return figures.drawn(all_series, lambda name, content: _write(out / FIGURES / name, content, warn))


def write_report(
    folders: Path | Sequence[Path], out: Path | None, warn: Callable[[str], None], by: Measure = "seconds"
) -> Summary:
    folders = [folders] if isinstance(folders, Path) else folders
    if by not in MEASURES:
        raise unknown("measure", by, MEASURES)
    if not folders:
        raise InputError("a report needs the folder of a batch")
    if out is None and len(folders) > 1:
        raise InputError("a report on several batches needs a folder of its own: name one with --out")
    out = out or folders[0]
    if not (all_series := series_of(folders, warn)):
        raise InputError(f"{' and '.join(map(str, folders))} {'have' if folders[1:] else 'has'} no finished run")
    summary = _summary(all_series, by, warn)
    _write(out / CSV, markup.as_csv(summary.rows), warn)
    _write(out / MARKDOWN, markup.as_markdown(*summary._tables()).encode(), warn)
    _write(out / LATEX, markup.as_latex(*summary._tables()).encode(), warn)
    if summary.comparisons:
        _write(out / COMPARISONS, markup.as_csv(summary.comparisons), warn)
    name = " and ".join(folder.resolve().name for folder in folders)
    _write(out / PAGE, page.page(name, summary, _write_figures(all_series, out, warn)), warn)
    return summary
