"""The table, the CSV file and the page of a batch."""

from collections.abc import Callable
from html import escape
from pathlib import Path

from mclique_gpu.engine import Observer
from mclique_gpu.errors import InputError
from mclique_gpu.reports import page, tables
from mclique_gpu.reports.summary import Summary, series_of
from mclique_gpu.storage import records
from mclique_gpu.support import files
from mclique_gpu.support.files import PathLike

__all__ = ["CSV", "PAGE", "Summary", "report", "write_report"]

CSV, PAGE = "report.csv", "report.html"


def report(folder: PathLike, *, out: PathLike | None = None) -> Summary:
    """Write `report.csv` and `report.html` for the batch in a folder, which may still be running.

    They go beside its results, or to the folder `out`. The page has charts if matplotlib is installed.
    """
    return write_report(Path(folder), Path(folder if out is None else out), Observer().warn)


def write_report(folder: Path, out: Path, warn: Callable[[str], None]) -> Summary:
    if not (folder / records.RESULTS).is_file():
        raise InputError(f"{folder} is not the folder of a batch: it has no {records.RESULTS}")
    if not (all_series := series_of(folder, warn)):
        raise InputError(f"{folder} has no finished run")
    summary = Summary._of(all_series)
    out.mkdir(parents=True, exist_ok=True)
    with files.replacing(out / CSV) as file:
        file.write(tables.as_csv(summary.rows))
    try:
        parts = page.pictures(all_series)
    except InputError as error:
        warn(f"the page has no charts, because {error}")
        parts = [f"<p>There are no charts, because {escape(str(error))}.</p>"]
    with files.replacing(out / PAGE) as file:
        file.write(page.page(folder.resolve().name, summary, parts))
    return summary
