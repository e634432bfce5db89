"""`mclique solve`"""

import json
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Option

from mclique_gpu.cli import options as shared
from mclique_gpu.cli.progress import TerminalObserver
from mclique_gpu.options import Options
from mclique_gpu.reports.outputs import Outputs
from mclique_gpu.solve import solve_observed
from mclique_gpu.storage.checkpoint import DEFAULT_SECONDS, Checkpoint


def command(
    graph: shared.GraphName,
    algorithm: Annotated[str, Option(metavar="NAME", help="One of those listed below.")] = "auto",
    param: Annotated[list[str] | None, Option(metavar="KEY=VALUE", help="Its parameter. Repeatable.")] = None,
    problem: shared.Problem = "clique",
    weights: shared.Weights = "file",
    require: Annotated[
        list[str] | None, Option(metavar="VERTICES", help="The answer must hold these, as in 4,7.")
    ] = None,
    count: Annotated[str | None, Option(metavar="N", help="Find up to N distinct best answers.")] = None,
    seconds: shared.Seconds = None,
    steps: shared.Steps = None,
    target: shared.Target = None,
    seed: shared.Seed = None,
    device: shared.Device = "auto",
    replicas: shared.Replicas = None,
    threads: shared.Threads = None,
    scheduler: shared.Scheduler = None,
    format: shared.Format = None,
    encoding: shared.Encoding = None,
    header: shared.Header = None,
    checkpoint: Annotated[Path | None, Option(metavar="FILE", help="Save the search here, and go on from it.")] = None,
    checkpoint_seconds: Annotated[
        str | None, Option(metavar="S", help=f"Between saves; {DEFAULT_SECONDS} by default.")
    ] = None,
    output: Annotated[Path | None, Option("--output", "-o", metavar="FILE", help="Write a DIMACS solution.")] = None,
    plot: Annotated[Path | None, Option(metavar="FILE", help="Draw the convergence, as PNG, SVG or PDF.")] = None,
    as_json: shared.Json = False,
) -> None:
    """Search a graph for a maximum clique, an independent set or a vertex cover.

    The run ends at a proof or at the first limit. Ctrl-C prints the best answer so far.
    """
    given: dict[str, Any] = {"device": device, "seconds": seconds, "steps": steps, "target": target, "seed": seed}
    given |= {"replicas": replicas, "threads": threads, "weights": weights, "problem": problem, "require": require}
    given |= {"count": count, "format": format, "encoding": encoding, "header": header}
    options, outputs = Options.checked(algorithm, shared.parse_parameters(param), **given), Outputs(output, plot)
    outputs.check(graph, weights, checkpoint)
    saved = Checkpoint.at(checkpoint, checkpoint_seconds)
    with TerminalObserver() as observer:
        result = solve_observed(graph, options, observer, saved, scheduler)
    try:
        print(json.dumps(result.to_dict()) if as_json else result, flush=True)
    finally:
        outputs.write(result)
    if result.stopped_by == "interrupt":
        raise typer.Exit(128 + saved.signal if saved and saved.signal else shared.INTERRUPTED)
