"""`mclique batch`"""

import json
import re
from typing import Annotated, Any

import typer
from typer import Argument, Option

from mclique_gpu.batches import batch_observed
from mclique_gpu.cli import options as shared
from mclique_gpu.cli.terminal import TerminalObserver
from mclique_gpu.options import BatchOptions
from mclique_gpu.support import hints


@shared.with_flags(BatchOptions)
def command(
    graphs: Annotated[list[str], Argument(metavar="GRAPH...", help="Files, folders and built-in names.")],
    out: Annotated[str, Option(metavar="DIR", help="The folder for the results.")],
    algorithm: Annotated[list[str] | None, Option(metavar="NAME", help="Repeatable; auto by default.")] = None,
    param: Annotated[list[str] | None, Option(metavar="KEY=A,B,...", help="Values to sweep. Repeatable.")] = None,
    *,
    as_json: shared.Json = False,
    **given: Any,
) -> None:
    """Make many runs, and keep each in DIR/results.jsonl as it ends.

    After a crash or Ctrl-C, the same command goes on. A bad graph is reported, the others still run,
    and the exit status is 2.
    """
    options = BatchOptions.checked(given | {"out": out})
    # Commas within brackets belong to one value, which is a list.
    sweeps = {name: re.split(r",(?![^\[]*\])", values) for name, values in shared.parse_parameters(param).items()}
    algorithms = algorithm or [options.algorithm]
    BatchOptions.require_parameters(sweeps, algorithms, hints.as_flag)
    observer = TerminalObserver(options.progress is not False, options.verbose)  # It also writes to a log now and then.
    try:
        with observer:
            summary = batch_observed(shared.expanded(graphs), algorithms, sweeps, options, observer)
    except KeyboardInterrupt:
        observer.note(f"the finished runs are in {options.out}, and the same command goes on from them")
        raise typer.Exit(shared.INTERRUPTED) from None
    print(json.dumps({key: getattr(summary, key) for key in ("rows", "failures", "releases")}) if as_json else summary)
    raise typer.Exit(shared.BAD_INPUT if summary.failures else 0)
