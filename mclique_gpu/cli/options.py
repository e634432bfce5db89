"""The options that several commands share. Their values are checked below the command line, as `solve()`'s are."""

from typing import Annotated

from typer import Argument, Option

from mclique_gpu.algorithms import ALGORITHMS
from mclique_gpu.errors import InputError
from mclique_gpu.formats import FORMATS
from mclique_gpu.graph.families import EXAMPLES
from mclique_gpu.problems import PROBLEMS

BAD_ANSWER, BAD_INPUT, INTERRUPTED, PIPE_CLOSED = 1, 2, 130, 141

GraphName = Annotated[str, Argument(metavar="GRAPH", help=f"A file, - for standard input, or one like {EXAMPLES}.")]
Device = Annotated[str, Option(metavar="NAME", help="auto, cpu, cuda, or cuda:N for one card.")]
Seconds = Annotated[str | None, Option(metavar="S", help="Limit on a run's search time; 10 if there is no other.")]
Steps = Annotated[str | None, Option(metavar="N", help="Limit on the steps of all a run's replicas, such as 8e6.")]
Target = Annotated[str | None, Option(metavar="VALUE", help="Stop at an answer at least this good.")]
Seed = Annotated[str | None, Option(metavar="N", help="Random by default; the result reports it.")]
Replicas = Annotated[str | None, Option(metavar="N", help="A run's searches side by side.")]
Threads = Annotated[str | None, Option(metavar="N", help="CPU threads; all cores by default.")]
Weights = Annotated[str, Option(metavar="SOURCE", help="file (the graph's own), none, mod200, or a file's path.")]
Problem = Annotated[str | None, Option(metavar="NAME", help=f"One of {', '.join(PROBLEMS)}.")]
Format = Annotated[str | None, Option(metavar="NAME", help=f"By default recognised: {', '.join(FORMATS)}.")]
Encoding = Annotated[str | None, Option(metavar="NAME", help="The code page of a file that is not Unicode.")]
Header = Annotated[
    bool | None, Option("--header/--no-header", help="Whether an edge list's first row is a heading or counts.")
]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Spread the work over this Dask scheduler's workers.")]
Json = Annotated[bool, Option("--json", help="Print JSON.")]


def algorithms_help() -> str:
    paragraphs = ["Algorithms and their parameters:"]
    for name, algorithm in ALGORITHMS.items():
        lines = ["\b", f"{name}: {algorithm.summary}"]  # \b keeps the line breaks.
        for parameter in algorithm.parameters:
            setting = parameter.name if parameter.default is None else f"{parameter.name}={parameter.default}"
            lines.append(f"  {setting:<18} {parameter.help}")
        paragraphs.append("\n".join(lines))
    return "\n\n".join(paragraphs)


def parse_parameters(assignments: list[str] | None) -> dict[str, str]:
    parameters: dict[str, str] = {}
    for assignment in assignments or ():
        name, _, value = assignment.partition("=")
        name = name.strip().replace("-", "_")
        if not name or not value:
            raise InputError(f"--param needs KEY=VALUE, such as penalty_delay=45, not {assignment!r}")
        if parameters.setdefault(name, value) != value:
            raise InputError(f"--param {name} is given twice, as {parameters[name]} and as {value}")
    return parameters
