"""`mclique solve`"""

import json
from typing import Annotated

import typer
from typer import Argument, Option

from mclique_gpu.algorithms import ALGORITHMS
from mclique_gpu.cli.progress import TerminalObserver
from mclique_gpu.errors import InputError, SearchInterrupted
from mclique_gpu.families import EXAMPLES
from mclique_gpu.result import Result
from mclique_gpu.solve import solve_observed


def algorithms_help() -> str:
    paragraphs = ["Algorithms and their parameters:"]
    for name, algorithm in ALGORITHMS.items():
        lines = ["\b", f"{name}: {algorithm.summary}"]  # \b keeps the line breaks.
        for parameter in algorithm.parameters:
            setting = parameter.name if parameter.default is None else f"{parameter.name}={parameter.default}"
            lines.append(f"  {setting:<18} {parameter.help}")
        paragraphs.append("\n".join(lines))
    return "\n\n".join(paragraphs)


def parse_parameters(assignments: list[str]) -> dict[str, str]:
    parameters: dict[str, str] = {}
    for assignment in assignments:
        name, _, value = assignment.partition("=")
        name = name.strip().replace("-", "_")
        if not name or not value:
            raise InputError(f"--param needs KEY=VALUE, such as penalty_delay=45, not {assignment!r}")
        if parameters.setdefault(name, value) != value:
            raise InputError(f"--param {name} is given twice, as {parameters[name]} and as {value}")
    return parameters


def _show(result: Result, as_json: bool) -> None:
    print(json.dumps(result.to_dict()) if as_json else result)


def command(
    graph: Annotated[
        str, Argument(metavar="GRAPH", help=f"A DIMACS file, - for standard input, or one like {EXAMPLES}.")
    ],
    algorithm: Annotated[str, Option(metavar="NAME", help="One of those listed below.")] = "auto",
    param: Annotated[
        list[str] | None, Option(metavar="KEY=VALUE", help="An algorithm's parameter. Repeatable.")
    ] = None,
    device: Annotated[str, Option(metavar="NAME", help="auto, cpu, cuda, or cuda:N for one card.")] = "auto",
    seconds: Annotated[str | None, Option(metavar="S", help="Limit on search time; 10 if there is no other.")] = None,
    steps: Annotated[str | None, Option(metavar="N", help="Limit on the steps of all replicas, such as 8e6.")] = None,
    target: Annotated[str | None, Option(metavar="VALUE", help="Stop at a clique at least this good.")] = None,
    seed: Annotated[str | None, Option(metavar="N", help="Random by default; the result reports it.")] = None,
    replicas: Annotated[
        str | None, Option(metavar="N", help="Searches side by side; enough for the device by default.")
    ] = None,
    threads: Annotated[str | None, Option(metavar="N", help="CPU threads; all cores by default.")] = None,
    weights: Annotated[
        str, Option(metavar="SOURCE", help="file (the graph's own), none, mod200, or a file's path.")
    ] = "file",
    as_json: Annotated[bool, Option("--json", help="Print the result as one JSON object.")] = False,
) -> None:
    """Search a graph for a maximum clique.

    The run ends at a proof or at the first limit. Ctrl-C prints the best clique so far.
    """
    options = {"seconds": seconds, "steps": steps, "target": target}
    options |= {"seed": seed, "replicas": replicas, "threads": threads, "weights": weights}
    try:
        with TerminalObserver() as observer:
            result = solve_observed(graph, algorithm, device, options, parse_parameters(param or []), observer)
    except SearchInterrupted as interrupt:
        _show(interrupt.result, as_json)
        raise typer.Exit(130) from None
    _show(result, as_json)
