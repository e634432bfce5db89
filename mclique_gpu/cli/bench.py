"""`mclique bench`"""

import json
import tempfile
from collections.abc import Iterator
from dataclasses import asdict, replace
from itertools import product
from pathlib import Path
from time import perf_counter
from typing import Annotated, Any, NoReturn

import typer
from typer import Argument, Option

from mclique_gpu.batches import batch_observed
from mclique_gpu.cli.devices import describe
from mclique_gpu.cli.options import INTERRUPTED, Json, Parameters, expanded, parse_parameters, with_flags
from mclique_gpu.cli.terminal import TerminalObserver
from mclique_gpu.devices import Cuda
from mclique_gpu.engine import Observer
from mclique_gpu.engine.device_checks import check_devices
from mclique_gpu.errors import InputError
from mclique_gpu.formats import read_graph
from mclique_gpu.graph import Graph
from mclique_gpu.options import BatchOptions, SolveOptions
from mclique_gpu.solve import solve_observed
from mclique_gpu.storage import records
from mclique_gpu.support import release
from mclique_gpu.support.validation import real
from mclique_gpu.trials.check import check_card

GRAPHS = ["hamming10-4", "MANN_a45", "keller6"]
# None is the device's own default.
SWEEPS: dict[str, list[Any]] = {"cpu": [None, 256, 1024], "cuda": [256, 1024, None, 16_384]}

_HEADING = f"{'graph':<16}{'device':<8}{'replicas':>9}{'M steps/s':>11}{'best':>7}"
_BATCH_HEADING = f"{'graph':<16}{'device':<8}{'runs':>9}{'M steps/s':>11}{'runs/s':>11}"

Row = dict[str, Any]


def _solves(graphs: dict[str, Graph], devices: list[str], sweep: list[Any], options: SolveOptions) -> Iterator[Row]:
    notes = TerminalObserver()
    for (name, graph), device in product(graphs.items(), devices):
        for replicas in sweep or SWEEPS["cuda" if device.startswith("cuda") else "cpu"]:
            with notes:
                result = solve_observed(graph, replace(options, device=device, replicas=replicas), notes)
            if result.stopped_by == "interrupt":
                raise KeyboardInterrupt
            measured = {key: getattr(result, key) for key in ("device", "replicas", "steps", "seconds", "size")}
            yield {"graph": name, **measured, "steps_per_second": result.steps / result.seconds if result.steps else 0}


def _timed_batch(graph: Graph, search: SolveOptions, options: BatchOptions) -> Row:
    """Time it from the graph in memory to the last result on disk."""
    sweeps = {name: [value] for name, value in search.parameters.items()}
    with tempfile.TemporaryDirectory() as out:
        began = perf_counter()
        summary = batch_observed({"graph": graph}, [search.algorithm], sweeps, replace(options, out=out), Observer())
        seconds = perf_counter() - began
        if summary.failures:
            raise InputError(summary.failures[0])
        steps = sum(record["steps"] for record in records.read(Path(out), print))
    rates = {"runs_per_second": options.runs / seconds, "steps_per_second": steps / seconds}
    return {"runs": options.runs, "steps": steps, "seconds": seconds, **rates}


def _batches(
    graphs: dict[str, Graph], solves: list[Row], search: SolveOptions, options: BatchOptions, fixed: bool
) -> Iterator[Row]:
    """Unless their count is `fixed`, there are as many runs as the best pace of a solve allows in the time."""
    paces = {(row["graph"], row["device"]): row for row in sorted(solves, key=lambda row: row["steps_per_second"])}
    for name, device in dict.fromkeys((row["graph"], row["device"]) for row in solves):
        runs = options.runs if fixed else max(paces[name, device]["steps"] // (options.steps or 1), 1)
        _timed_batch(graphs[name], search, replace(options, device=device, runs=2, steps=1))  # It loads the code.
        yield {"graph": name, "device": device} | _timed_batch(
            graphs[name], search, replace(options, device=device, runs=runs)
        )


def _line(row: Row) -> str:
    count, last = (
        (row["runs"], f"{row['runs_per_second']:>11,.1f}") if "runs" in row else (row["replicas"], f"{row['size']:>7,}")
    )
    return f"{row['graph']:<15} {row['device']:<8}{count:>9,}{row['steps_per_second'] / 1e6:>11,.2f}{last}"


def _gather(measured: Iterator[Row], rows: list[Row], heading: list[str] | None) -> None:
    """With a heading, it prints them as they come."""
    for row in measured:
        if heading:
            print(*heading * (not rows), _line(row), sep="\n", flush=True)
        rows.append(row)


def _check(devices: list[str], output: Path, scale: str, as_json: bool) -> NoReturn:
    device = SolveOptions.checked({"device": devices[0]}).device
    if len(devices) > 1 or not device.startswith("cuda"):
        raise InputError("--check tries one card: name it as in --device cuda:1")
    share = real(0, 1, above=True)("scale", scale)
    card = Cuda(int(device.partition(":")[2] or 0))
    report = check_card(card, output, share, lambda line: None if as_json else print(line, flush=True))
    verdict = "passed" if report["passed"] else "failed"
    print(json.dumps(report) if as_json else f"{card.name} {verdict}. The figures are in {output}.", flush=True)
    if report["error"]:
        raise InputError(report["error"])
    raise typer.Exit(0 if report["passed"] else 1)


@with_flags(SolveOptions, "threads")
def command(
    graphs: Annotated[list[str] | None, Argument(metavar="GRAPH", help=f"By default {', '.join(GRAPHS)}.")] = None,
    algorithm: Annotated[str, Option(metavar="NAME", help="As for solve.")] = "collaborative-dls",
    param: Parameters = None,
    device: Annotated[list[str] | None, Option(metavar="NAME", help="Repeatable; all that work by default.")] = None,
    replicas: Annotated[list[str] | None, Option(metavar="N", help="Repeatable; a sweep by default.")] = None,
    seconds: Annotated[str, Option(metavar="S", help="Search time for each row.")] = "1",
    runs: Annotated[str | None, Option(metavar="N", help="Of each batch; by default as fit in the time.")] = None,
    steps: Annotated[str, Option(metavar="N", help="Of each run in a batch.")] = "200000",
    check: Annotated[
        bool, Option("--check", help="Compare a GPU with the CPU, and time the usual jobs on it.")
    ] = False,
    output: Annotated[str, Option("--output", "-o", metavar="FILE", help="For --check's figures.")] = "card-check.json",
    scale: Annotated[str, Option(metavar="SHARE", help="Under 1, --check's jobs are so much smaller.")] = "1",
    *,
    as_json: Json = False,
    **given: Any,
) -> None:
    """Measure steps a second on this computer, by graph, device and replica count, and a batch's runs a second."""
    if check:
        _check(device or ["cuda"], Path(output), scale, as_json)
    parameters, given = parse_parameters(param), given | {"seed": 1}
    options = SolveOptions.checked(given | {"algorithm": algorithm, "seconds": seconds}).with_parameters(parameters)
    of_batch = BatchOptions.checked(given | {"out": ".", "runs": runs or 1, "steps": steps})
    sweep = [SolveOptions.checked({"replicas": count}).replicas for count in replicas or []]
    with TerminalObserver() as observer:
        checks = check_devices(observer, options.threads)
    devices = device or [check.device for check in checks if check.usable]
    solves: list[Row] = []
    batches: list[Row] = []
    status = 0
    try:
        loaded = {name: read_graph(name) for name in expanded(graphs) or GRAPHS}
        heading = [*map(describe, checks), "", algorithm, _HEADING]
        _gather(_solves(loaded, devices, sweep, options), solves, None if as_json else heading)
        heading = ["", f"batches, with {of_batch.steps:,} steps in a run", _BATCH_HEADING]
        _gather(_batches(loaded, solves, options, of_batch, bool(runs)), batches, None if as_json else heading)
    except KeyboardInterrupt:
        status = INTERRUPTED
    if as_json:
        about = {"version": release.VERSION, "algorithm": algorithm, "parameters": parameters}
        print(json.dumps({**about, "devices": list(map(asdict, checks)), "results": solves, "batches": batches}))
    raise typer.Exit(status)
