"""`mclique bench`"""

import json
from collections.abc import Iterator
from dataclasses import asdict, replace
from itertools import product
from typing import Annotated, Any

import typer
from typer import Argument, Option

from mclique_gpu.cli.devices import describe
from mclique_gpu.cli.options import INTERRUPTED, Json, Parameters, parse_parameters, with_flags
from mclique_gpu.cli.progress import TerminalObserver
from mclique_gpu.engine.device_checks import check_devices
from mclique_gpu.formats import read_graph
from mclique_gpu.options import SolveOptions
from mclique_gpu.solve import solve_observed
from mclique_gpu.support import release

GRAPHS = ["hamming10-4", "MANN_a45", "keller6"]
# None is the device's own default.
SWEEPS: dict[str, list[Any]] = {"cpu": [None, 256, 1024], "cuda": [256, 1024, None, 16_384]}

_HEADING = f"{'graph':<16}{'device':<8}{'replicas':>9}{'M steps/s':>11}{'best':>7}"


def _measurements(
    graphs: list[str], devices: list[str], sweep: list[Any], options: SolveOptions
) -> Iterator[dict[str, Any]]:
    loaded = {name: read_graph(name) for name in graphs}
    notes = TerminalObserver()
    for (name, graph), device in product(loaded.items(), devices):
        for replicas in sweep or SWEEPS["cuda" if device.startswith("cuda") else "cpu"]:
            with notes:
                result = solve_observed(graph, replace(options, device=device, replicas=replicas), notes)
            if result.stopped_by == "interrupt":
                raise KeyboardInterrupt
            measured = {key: getattr(result, key) for key in ("device", "replicas", "steps", "seconds", "size")}
            yield {"graph": name, **measured, "steps_per_second": result.steps / result.seconds if result.steps else 0}


def _line(row: dict[str, Any]) -> str:
    rate = row["steps_per_second"] / 1e6
    return f"{row['graph']:<15} {row['device']:<8}{row['replicas']:>9,}{rate:>11,.2f}{row['size']:>7,}"


@with_flags(SolveOptions, "threads")
def command(
    graphs: Annotated[list[str] | None, Argument(metavar="GRAPH", help=f"By default {', '.join(GRAPHS)}.")] = None,
    algorithm: Annotated[str, Option(metavar="NAME", help="As for solve.")] = "collaborative-dls",
    param: Parameters = None,
    device: Annotated[list[str] | None, Option(metavar="NAME", help="Repeatable; all that work by default.")] = None,
    replicas: Annotated[list[str] | None, Option(metavar="N", help="Repeatable; a sweep by default.")] = None,
    seconds: Annotated[str, Option(metavar="S", help="Search time for each row.")] = "1",
    *,
    as_json: Json = False,
    **given: Any,
) -> None:
    """Measure steps a second on this computer, by graph, device and replica count."""
    parameters = parse_parameters(param)
    options = SolveOptions.checked(given | {"algorithm": algorithm, "seconds": seconds, "seed": 1}).with_parameters(
        parameters
    )
    sweep = [SolveOptions.checked({"replicas": count}).replicas for count in replicas or []]
    with TerminalObserver() as observer:
        checks = check_devices(observer, options.threads)
    devices = device or [check.device for check in checks if check.usable]
    rows: list[dict[str, Any]] = []
    status = 0
    try:
        for row in _measurements(graphs or GRAPHS, devices, sweep, options):
            if not as_json and not rows:
                print(*map(describe, checks), "", algorithm, _HEADING, sep="\n")
            rows.append(row)
            if not as_json:
                print(_line(row), flush=True)
    except KeyboardInterrupt:
        status = INTERRUPTED
    if as_json:
        about = {"version": release.VERSION, "algorithm": algorithm, "parameters": parameters}
        print(json.dumps({**about, "devices": list(map(asdict, checks)), "results": rows}))
    raise typer.Exit(status)
