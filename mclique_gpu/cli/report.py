"""`mclique report`"""

import json
from pathlib import Path
from typing import Annotated, cast

from typer import Argument, Option

from mclique_gpu import reports
from mclique_gpu.cli import options as shared
from mclique_gpu.cli.terminal import TerminalObserver
from mclique_gpu.reports.series import Measure


def command(
    patterns: Annotated[list[str], Argument(metavar="DIR...", help="A batch's folder, or several to join.")],
    out: Annotated[Path | None, Option(metavar="DIR", help="Write the files here, not beside the results.")] = None,
    by: Annotated[str, Option(metavar="MEASURE", help="Compare the variants by seconds or by steps.")] = "seconds",
    as_json: shared.Json = False,
) -> None:
    """Print a batch's tables, and write them with its comparisons, its figures and a page.

    The batch may still be running.
    """
    observer, folders = TerminalObserver(), list(map(Path, shared.expanded(patterns)))
    summary = reports.write_report(folders, out, observer.warn, cast(Measure, by))
    keys = "rows", "releases", "comparisons", "tallies", "compared_by"
    print(json.dumps({key: getattr(summary, key) for key in keys}) if as_json else summary, flush=True)
    observer.note(f"wrote {(out or folders[0]) / reports.PAGE}, with the tables and the figures beside it")
