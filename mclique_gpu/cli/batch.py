"""`mclique batch`"""

import json
import re
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from mclique_gpu.batches import batch_observed
from mclique_gpu.batches.variants import variants_of
from mclique_gpu.cli import options as shared
from mclique_gpu.cli.progress import BatchObserver


def command(
    graphs: Annotated[list[str], Argument(metavar="GRAPH...", help="Files, folders and built-in names.")],
    runs: Annotated[str, Option(metavar="N", help="Runs of each algorithm on each graph.")],
    out: Annotated[Path, Option(metavar="DIR", help="The folder for the results.")],
    algorithm: Annotated[list[str] | None, Option(metavar="NAME", help="Repeatable; auto by default.")] = None,
    param: Annotated[list[str] | None, Option(metavar="KEY=A,B,...", help="Values to sweep. Repeatable.")] = None,
    problem: shared.Problem = "clique",
    weights: shared.Weights = "file",
    seconds: shared.Seconds = None,
    steps: shared.Steps = None,
    target: shared.Target = None,
    targets: Annotated[Path | None, Option(metavar="FILE", help="A table of graphs and their targets.")] = None,
    seed: Annotated[str | None, Option(metavar="N", help="Run r has the seed N + r. Random by default.")] = None,
    device: shared.Device = "auto",
    replicas: shared.Replicas = None,
    threads: shared.Threads = None,
    scheduler: shared.Scheduler = None,
    format: shared.Format = None,
    encoding: shared.Encoding = None,
    header: shared.Header = None,
    as_json: shared.Json = False,
) -> None:
    """Make many runs, and keep each in DIR/results.jsonl as it ends.

    After a crash or Ctrl-C, the same command goes on. A bad graph is reported, the others still run,
    and the exit status is 2.
    """
    given: dict[str, Any] = {"device": device, "seconds": seconds, "steps": steps, "target": target, "seed": seed}
    given |= {"replicas": replicas, "threads": threads, "weights": weights, "problem": problem}
    given |= {"format": format, "encoding": encoding, "header": header}
    # Commas within brackets belong to one value, which is a list.
    sweeps = {name: re.split(r",(?![^\[]*\])", values) for name, values in shared.parse_parameters(param).items()}
    variants = variants_of(algorithm or ["auto"], sweeps, given)
    observer = BatchObserver()
    try:
        with observer:
            summary = batch_observed(graphs, variants, runs, out, targets, scheduler, observer)
    except KeyboardInterrupt:
        observer.note(f"the finished runs are in {out}, and the same command goes on from them")
        raise typer.Exit(shared.INTERRUPTED) from None
    print(json.dumps(asdict(summary)) if as_json else summary)
    raise typer.Exit(shared.BAD_INPUT if summary.failures else 0)
