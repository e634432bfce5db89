"""`mclique verify`"""

import json
import sys
from collections.abc import Hashable
from fractions import Fraction
from typing import Annotated, Any, NamedTuple

import typer
from typer import Argument, Option

from mclique_gpu.checker import WrongProof, check_proof
from mclique_gpu.cli import options as shared
from mclique_gpu.cli.checked_bound import WrongColouring, checked_bound
from mclique_gpu.cli.terminal import TerminalObserver
from mclique_gpu.errors import named
from mclique_gpu.formats import colourings, decoding, solution
from mclique_gpu.options import VerifyOptions
from mclique_gpu.problems import Instance
from mclique_gpu.problems.instance import checked_claim, hint_of_another_problem, hint_of_words
from mclique_gpu.problems.scaling import Exact, plain
from mclique_gpu.result import plain_label, shown_label
from mclique_gpu.support.text import printable


class _Finding(NamedTuple):
    """What one file shows."""

    line: str
    fault: str | None = None
    bound: Fraction | int | None = None
    assumed: list[Hashable] | None = None  # The bound is only for answers that hold these, which was not asked for.


def _shown(bound: Fraction | int) -> int | float:
    """A bound may be too large for a float."""
    return int(bound) if bound.denominator == 1 or abs(int(bound)) >= sys.float_info.max else float(bound)


def _ending(instance: Instance, bound: Fraction | int, weight: Exact) -> str:
    side = "at least" if instance.sign < 0 else "at most"
    return "it is optimal" if bound == weight else f"the best is {side} {_shown(bound)}"


def _refusal(kind: str, fault: Exception) -> _Finding:
    return _Finding(f"Not a valid {kind}: {fault}", f"the {kind} is wrong: {fault}")


def _by_colouring(instance: Instance, classes: list[colourings.ColourClass], weight: Exact) -> _Finding:
    instance.graph._require_a_matrix("a colouring")
    try:
        bound = checked_bound(instance.graph, instance.problem, instance.weights, classes)
    except WrongColouring as fault:
        return _refusal("colouring", fault)
    line = f"A valid colouring of {len(classes):,} classes shows that {_ending(instance, bound, weight)}"
    return _Finding(line, bound=bound)


def _by_proof(instance: Instance, path: str, weight: Exact) -> _Finding:
    try:
        with named(path):
            bound, required = check_proof(path, instance.graph, instance.problem, instance.weights)
    except WrongProof as fault:
        return _refusal("proof", fault)
    if set(required) <= set(instance.required):
        return _Finding(f"A valid proof shows that {_ending(instance, bound, weight)}", bound=bound)
    labels = [instance.graph.vertices[number] for number in required]
    listing, side = ", ".join(map(shown_label, labels)), "less" if instance.sign < 0 else "more"
    line = f"A valid proof shows that no answer with {listing} weighs {side} than {_shown(bound)}"
    return _Finding(f"{line}; add --require if that was the question", assumed=labels)


def _facts_of(findings: list[_Finding], instance: Instance, weight: Exact) -> dict[str, Any]:
    if faults := [each.fault for each in findings if each.fault]:
        return {"valid": False, "fault": faults[0]}
    facts: dict[str, Any] = {}
    if assumed := [label for each in findings for label in each.assumed or ()]:
        facts |= {"optimal": False, "proof_requires": plain_label(assumed)}
    if bounds := [each.bound for each in findings if each.bound is not None]:
        bound = min(bounds, key=lambda each: instance.sign * each)
        facts |= {"bound": _shown(bound), "optimal": bound == weight}
    return facts


def _lack_of(instance: Instance, numbers: list[int]) -> str | None:
    lacking = sorted(set(instance.required) - set(numbers))
    return f"it lacks the required vertex {instance.graph.vertices[lacking[0]]!r}" if lacking else None


@shared.with_flags(VerifyOptions)
def command(
    graph: shared.GraphName,
    answer: Annotated[
        str,
        Argument(
            metavar="SOLUTION", help="As from solve's --output or --json, or a code's words; - for standard input."
        ),
    ],
    *,
    colouring: Annotated[
        str | None, Option(metavar="FILE", help="As from solve's --colouring. Check the bound that it shows.")
    ] = None,
    proof: Annotated[
        str | None, Option(metavar="FILE", help="As from solve's --proof. Check the bound that it shows.")
    ] = None,
    as_json: shared.Json = False,
    **given: Any,
) -> None:
    """Check a solution against its graph. The exit status is 1 if it is wrong.

    A proof or a colouring can show that it is the best one. Without --problem, the file says which problem it answers.
    """
    with named(answer):
        content = solution.text_of(answer)
    with named(colouring or ""):
        classes = None if colouring is None else colourings.read(decoding.read_text(colouring))
    options = VerifyOptions.checked(given | {"problem": given["problem"] or solution.problem_in(content)})
    instance = options.instance_of(graph)
    TerminalObserver().graph_read(instance.graph)
    with named(answer):
        claim = solution.read_for(content, instance.graph)
    numbers, fault = checked_claim(instance, claim.labels, claim.size)
    hint = hint_of_words(instance, claim.labels) or hint_of_another_problem(instance, numbers) if fault else ""
    fault = fault or _lack_of(instance, numbers)
    verdict: dict[str, Any] = {"valid": not fault, "problem": options.problem, "fault": fault}
    kind, weight = options.problem.replace("-", " "), instance.weight_of(numbers)
    if fault:
        lines = [f"Not a valid {kind}: {fault}{hint}"]
    else:
        findings = [] if classes is None else [_by_colouring(instance, classes, weight)]
        findings += [] if proof is None else [_by_proof(instance, proof, weight)]
        verdict |= {"size": len(numbers), "weight": plain(weight)} | _facts_of(findings, instance, weight)
        weighing = f", weight {plain(weight)}" if instance.weights else ""
        lines = [f"A valid {kind} of {len(numbers):,} vertices{weighing}", *(each.line for each in findings)]
    print(json.dumps(verdict) if as_json else "\n".join(map(printable, lines)))
    raise typer.Exit(0 if verdict["valid"] else shared.BAD_ANSWER)
