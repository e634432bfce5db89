"""What the commands share. Their options are the declared ones, and are checked as those of `solve()` are."""

import inspect
from collections.abc import Callable
from typing import Annotated, Any

from typer import Argument, Option

from mclique_gpu.algorithms import ALGORITHMS
from mclique_gpu.errors import InputError
from mclique_gpu.graph.families import EXAMPLES
from mclique_gpu.support import declarations, hints, paths
from mclique_gpu.support.declarations import REQUIRED, Function

BAD_ANSWER, BAD_INPUT, INTERRUPTED, PIPE_CLOSED = 1, 2, 130, 141


def expanded(patterns: list[str] | None) -> list[str]:
    return [path for pattern in patterns or () for path in paths.matching(pattern)]


def _one_file(pattern: str) -> str:
    first, *others = paths.matching(pattern)
    if others:
        raise InputError(f"{pattern} fits {len(others) + 1:,} files: name one, or give them all to mclique batch")
    return first


GraphName = Annotated[
    str, Argument(metavar="GRAPH", help=f"A file, - for standard input, or one like {EXAMPLES}.", callback=_one_file)
]
Parameters = Annotated[list[str] | None, Option(metavar="KEY=VALUE", help="A parameter of the algorithm. Repeatable.")]
Json = Annotated[bool, Option("--json", help="Print JSON.")]


def _flag(name: str, declared: declarations.Option) -> inspect.Parameter:
    """A value arrives as text, and as None where the flag is missing."""
    flag = hints.as_flag(name)
    kind: Any
    if declared.annotation.startswith("bool"):
        kind, flag = bool, f"{flag}/--no-{flag[2:]}" if declared.default is None else flag
    else:
        kind = list[str] if declared.repeatable else str
    help = declared.help.partition(" From Python")[0] + (" Repeatable." if declared.repeatable else "")
    help += f" The default is {declared.default}." if isinstance(declared.default, str) else ""
    flags = [flag, f"-{declared.letter}"] if declared.letter else [flag]
    option = Option(
        ... if declared.default is REQUIRED else None, *flags, metavar=declared.placeholder or None, help=help
    )
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=option, annotation=kind)


def with_flags(options: type[declarations.Options], *only: str) -> Callable[[Function], Function]:
    """Give a command a flag for each option that it does not name itself. It takes them as `**given`."""

    def decorate(command: Function) -> Function:
        signature = inspect.signature(command)
        own = [each for each in signature.parameters.values() if each.kind is not each.VAR_KEYWORD]
        declared = {
            name: each for name, each in options.declared().items() if name in (only or [name]) and each.in_commands
        }
        flags = [_flag(name, each) for name, each in declared.items() if name not in signature.parameters]
        last = [each for each in own if each.kind is each.KEYWORD_ONLY]
        command.__signature__ = signature.replace(parameters=own[: len(own) - len(last)] + flags + last)  # type: ignore[attr-defined]
        command.__annotations__ |= {each.name: each.annotation for each in flags}
        return command

    return decorate


def algorithms_help() -> str:
    paragraphs = ["Algorithms and their parameters:"]
    for name, algorithm in ALGORITHMS.items():
        lines = ["\b", f"{name}: {algorithm.summary}"]  # \b keeps the line breaks.
        for parameter in algorithm.declared:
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
