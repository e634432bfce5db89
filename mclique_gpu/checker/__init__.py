"""Checks a proof file against the user's graph. `docs/proofs.md` gives its rules, and why each one is sound.

It uses only whole numbers, takes nothing on trust, and shares no code with the search or with the proof's writer.
"""

import math
from fractions import Fraction
from typing import Any, NamedTuple

from mclique_gpu.checker.conflicts import Conflicts, conflicts_of
from mclique_gpu.checker.families import checked_family_bound
from mclique_gpu.checker.lines import Lines, WrongProof, opened, require
from mclique_gpu.checker.stages import checked_bound
from mclique_gpu.graph import Graph, Weights
from mclique_gpu.support.files import PathLike

__all__ = ["Proven", "WrongProof", "check_proof"]


class Proven(NamedTuple):
    bound: Fraction  # on the weight of every answer that holds the required vertices
    required: list[int]  # places in the graph's order


def _places(graph: Graph, labels: list[Any]) -> list[int]:
    """Return the place of each of the proof's vertices in the graph's order."""
    places = []
    for label in labels:
        place = graph._number_of(label)
        place = graph._number_of(str(label)) if place is None else place
        if place is None:
            raise WrongProof(f"it is for another graph: {label!r:.80} is no vertex of this one")
        places.append(place)
    require(len(set(places)) == len(places), "it lists a vertex twice")
    return places


def _require_same_question(heading: dict[str, Any], graph: Graph, problem: str, total_weight: Fraction) -> None:
    """The rules alone would be enough, but would not name the cause."""
    require(heading["problem"] == problem, f"it is for another problem: {heading['problem']:.40}")
    counts = len(heading["vertices"]), heading["edges"]
    cause = "it is for another graph, of {:,} vertices and {:,} edges".format(*counts)
    require(counts == (graph.vertex_count, graph.edge_count), cause)
    cause = f"it is for other weights, which add up to {heading['weight']:.40}: give --weights as in the search"
    require(heading["weight"] == str(total_weight), cause)


def _take_required(conflicts: Conflicts, required: list[int]) -> None:
    """Leave only the vertices that can join them."""
    joining = set(conflicts.vertices)
    for vertex in required:
        require(conflicts.fitting(vertex, set(required)) | {vertex} == set(required), "its required vertices conflict")
        joining = conflicts.fitting(vertex, joining)
    conflicts.remove(conflicts.vertices - joining)


def _proven_by_definition(
    lines: Lines, heading: dict[str, Any], graph: Graph, problem: str, weights: Weights
) -> Proven:
    require(heading["problem"] == problem == "clique", f"it is for another problem: {heading['problem']:.40}")
    require(all(weight == 1 for weight in weights or ()), "it is for other weights, which are all 1")
    bound = checked_family_bound(lines, heading, graph)
    require(next(lines.steps, None) is None, "it goes on after its end")
    return Proven(Fraction(bound), [])


def _proven(lines: Lines, graph: Graph, problem: str, weights: Weights) -> Proven:
    heading = lines.heading()
    if "family" in heading:
        return _proven_by_definition(lines, heading, graph, problem, weights)
    require(not graph._has_no_matrix, "it is for another graph, which has a matrix")
    exact = [Fraction(repr(weight)) if isinstance(weight, float) else weight for weight in weights or ()]
    exact = exact or [1] * graph.vertex_count
    total_weight, scale = Fraction(sum(exact)), math.lcm(*{weight.denominator for weight in exact})
    _require_same_question(heading, graph, problem, total_weight)
    places, required = _places(graph, heading["vertices"]), sorted(set(heading["required"]))
    conflicts = conflicts_of(graph, places, problem == "clique", [int(exact[place] * scale) for place in places])
    if problem == "vertex-cover":  # The proof is about the vertices that stay outside.
        conflicts.remove(set(required))
    else:
        _take_required(conflicts, required)
    bound = Fraction(checked_bound(lines, conflicts), scale)
    require(next(lines.steps, None) is None, "it goes on after its end")
    required = sorted(places[vertex] for vertex in required)
    if problem == "vertex-cover":
        return Proven(total_weight - bound, required)
    return Proven(bound + sum(exact[place] for place in required), required)


def check_proof(path: PathLike, graph: Graph, problem: str, weights: Weights) -> Proven:
    """This raises WrongProof for a proof that does not hold, and InputError for a file that cannot be read as one."""
    labels = () if graph._has_no_matrix else graph.vertices
    longest_line = 2**24 + sum(24 + 12 * len(str(label)) for label in labels)  # A damaged one may be endless.
    with opened(path, longest_line) as lines:
        try:
            return _proven(lines, graph, problem, weights)
        except LookupError:
            cause = "it names a vertex, a class, a node or a symmetry that is not there"
        except RecursionError:
            cause = "its parts lie too deep within each other"
        except WrongProof as fault:
            cause = str(fault)
        raise WrongProof(f"line {lines.number:,}: {cause}" if lines.number else cause)
