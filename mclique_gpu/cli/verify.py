"""`mclique verify`"""

import json
import sys
from typing import Annotated

import numpy as np
import typer
from typer import Argument

from mclique_gpu.cli import options as shared
from mclique_gpu.cli.progress import TerminalObserver
from mclique_gpu.engine.solver import load
from mclique_gpu.errors import named
from mclique_gpu.formats import decoding, solution
from mclique_gpu.graph import Graph
from mclique_gpu.options import Options
from mclique_gpu.problems import fault_of
from mclique_gpu.problems.scaling import exact, plain
from mclique_gpu.support.text import printable


def _checked(graph: Graph, problem: str, claim: solution.Solution) -> tuple[list[int], str | None]:
    """The vertices' numbers, and what is wrong with them."""
    numbers: dict[int, str] = {}
    for label in claim.labels:
        if (number := graph._number_of(label)) is None or number in numbers:
            return [], f"{label!r} is {'no vertex of the graph' if number is None else 'listed twice'}"
        numbers[number] = label
    if claim.size not in (None, len(numbers)):
        return [], f"it states a size of {claim.size:,}, but lists {len(numbers):,} vertices"
    return list(numbers), fault_of(graph, problem, np.array(sorted(numbers), np.int64))


def command(
    graph: shared.GraphName,
    answer: Annotated[
        str, Argument(metavar="SOLUTION", help="As from solve's --output or --json; - for standard input.")
    ],
    problem: shared.Problem = None,
    weights: shared.Weights = "file",
    format: shared.Format = None,
    encoding: shared.Encoding = None,
    header: shared.Header = None,
    as_json: shared.Json = False,
) -> None:
    """Check a solution against its graph. The exit status is 1 if it is wrong.

    This does not check that it is the best one.
    """
    with named(answer):
        text = decoding.plain_text(decoding.unpacked(sys.stdin.buffer)) if answer == "-" else decoding.read_text(answer)
        claim = solution.read(text)
    options = Options.checked(
        problem=problem or claim.problem, weights=weights, format=format, encoding=encoding, header=header
    )
    found, question = load(graph, options)
    TerminalObserver().graph_read(found)
    numbers, fault = _checked(found, options.problem, claim)
    weight = plain(sum(exact(question.weights[number]) for number in numbers)) if question.weights else len(numbers)
    kind = options.problem.replace("-", " ")
    if as_json:
        verdict = {"valid": not fault, "problem": options.problem, "fault": fault}
        print(json.dumps(verdict if fault else verdict | {"size": len(numbers), "weight": weight}))
    elif fault:
        print(f"Not a valid {kind}: {printable(fault)}")
    else:
        print(f"A valid {kind} of {len(numbers):,} vertices" + f", weight {weight}" * bool(question.weights))
    raise typer.Exit(shared.BAD_ANSWER if fault else 0)
