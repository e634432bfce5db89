"""`mclique verify`"""

import json
import sys
from typing import Annotated, Any

import numpy as np
import typer
from typer import Argument

from mclique_gpu.cli import options as shared
from mclique_gpu.cli.progress import TerminalObserver
from mclique_gpu.errors import named
from mclique_gpu.formats import decoding, solution
from mclique_gpu.graph import Graph
from mclique_gpu.options import InstanceOptions
from mclique_gpu.problems import fault_of
from mclique_gpu.problems.scaling import plain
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


@shared.with_flags(InstanceOptions)
def command(
    graph: shared.GraphName,
    answer: Annotated[
        str, Argument(metavar="SOLUTION", help="As from solve's --output or --json; - for standard input.")
    ],
    *,
    as_json: shared.Json = False,
    **given: Any,
) -> None:
    """Check a solution against its graph. The exit status is 1 if it is wrong.

    This does not check that it is the best one. Without --problem, the file says which problem it answers.
    """
    with named(answer):
        text = decoding.plain_text(decoding.unpacked(sys.stdin.buffer)) if answer == "-" else decoding.read_text(answer)
        claim = solution.read(text)
    options = InstanceOptions.checked(given | {"problem": given["problem"] or claim.problem})
    instance = options.instance_of(graph)
    TerminalObserver().graph_read(instance.graph)
    numbers, fault = _checked(instance.graph, options.problem, claim)
    weight = plain(instance.weight_of(numbers))
    kind = options.problem.replace("-", " ")
    if as_json:
        verdict = {"valid": not fault, "problem": options.problem, "fault": fault}
        print(json.dumps(verdict if fault else verdict | {"size": len(numbers), "weight": weight}))
    elif fault:
        print(f"Not a valid {kind}: {printable(fault)}")
    else:
        print(f"A valid {kind} of {len(numbers):,} vertices" + f", weight {weight}" * bool(instance.weights))
    raise typer.Exit(shared.BAD_ANSWER if fault else 0)
