"""Checks a proof from a family's definition: a chain of counting rules on the parameters of a code."""

from math import comb
from typing import Any, NamedTuple

from mclique_gpu.checker.lines import Lines, Step, misplaced, require
from mclique_gpu.errors import InputError
from mclique_gpu.graph import Graph
from mclique_gpu.graph.families import generate

_NAMES = {"hamming": "hamming{}-{}-q{}", "johnson": "johnson{}-{}-{}", "keller": "keller{}"}
_COUNTS = {"hamming": 3, "johnson": 3, "keller": 1}  # of parameters
_LONGEST = 4096  # length to which a chain may lead


class Codes(NamedTuple):
    """These are the codes that a line is about."""

    length: int
    distance: int
    symbols: int
    weight: int | None = None  # If it is constant, this is the lesser of the counts of ones and zeros at first.


def _reduced(codes: Codes, letter: str) -> tuple[Codes, int, int] | None:
    """Return other codes and a fraction. These have at most that fraction of the others' most words."""
    length, distance, symbols, weight = codes
    shorter = codes._replace(length=length - 1)
    if weight is not None:
        if letter == "j" and weight > 0:
            return shorter._replace(weight=weight - 1), length, weight
        if letter == "k" and weight < length:
            return shorter, length, length - weight
    elif letter == "j" and length > 0:
        return shorter, symbols, 1
    elif letter == "y" and length > 0 and distance > 1:
        return shorter._replace(distance=distance - 1), 1, 1
    elif letter == "a" and symbols == 2 and distance % 2 and length < _LONGEST:
        return Codes(length + 1, distance + 1, 2), 1, 1
    return None


def _are_too_many(words: int, codes: Codes) -> bool:
    """Count the ordered pairs of words that share a one, or a symbol in a place. They are fewest if spread evenly."""
    length, distance, symbols, weight = codes
    if weight is None:
        cells, filled, most_shared = length * symbols, length, length - distance
    else:
        cells, filled, most_shared = length, weight, weight - (distance + 1) // 2
    if not cells or words < 2:
        return False
    each, fuller = divmod(words * filled, cells)
    return (cells - fuller) * each * (each - 1) + fuller * (each + 1) * each > most_shared * words * (words - 1)


def _last_bound(codes: Codes, step: Step) -> int:
    length, distance, symbols, weight = codes
    match step:
        case "i", []:
            widest = length if weight is None else 2 * min(weight, length - weight)
            require(widest < distance, "two words can be far enough apart")
            return 1
        case "q", [words]:
            require(_are_too_many(words, codes), f"counting does not rule out {words:,} words")
            return words - 1
        case "w", [] if weight is None:
            radius = min((distance - 1) // 2, length)
            return symbols**length // sum(comb(length, wrong) * (symbols - 1) ** wrong for wrong in range(radius + 1))
    raise misplaced(step)


def _most_words(lines: Lines, codes: Codes) -> int:
    fractions = []
    while not (step := lines.next_step())[1] and (reduced := _reduced(codes, step[0])):
        codes = reduced[0]
        fractions.append(reduced[1:])
    bound = _last_bound(codes, step)
    for numerator, denominator in reversed(fractions):
        bound = bound * numerator // denominator
    return bound


def _require_the_family(graph: Graph, family: str, parameters: list[int]) -> None:
    """The graph may come from a file, if it has the same labels and no other edges."""
    require(_COUNTS.get(family) == len(parameters), "it names no family")
    name = _NAMES[family].format(*parameters)
    try:
        member = generate(name)
    except InputError:
        member = None
    require(member, "it names no family")
    assert member and member._rule
    cause = f"it is for another graph, {name.removesuffix('-q2')}"
    require((graph.vertex_count, graph.edge_count) == (member.vertex_count, member.edge_count), cause)
    if graph._rule != member._rule:
        require(member._rule.can_be_built, cause)
        places = [member._number_of(str(label)) for label in graph.vertices]
        require(set(places) == set(range(member.vertex_count)), cause)
        for vertex, place in enumerate(places):
            neighbours = {places[each] for each in graph._adjacency.neighbours(vertex).tolist()}
            require(place is not None and neighbours <= set(member._adjacency.neighbours(place).tolist()), cause)


def checked_family_bound(lines: Lines, heading: dict[str, Any], graph: Graph) -> int:
    """No clique of the graph has more vertices."""
    family, parameters = heading["family"], heading["parameters"]
    _require_the_family(graph, family, parameters)
    if family == "keller":
        if (step := lines.next_step()) != ("h", []):
            raise misplaced(step)
        shown = 2 ** parameters[0] - 1
    elif family == "hamming":
        shown = _most_words(lines, Codes(*parameters))
    else:
        length, weight, distance = parameters
        shown = _most_words(lines, Codes(length, distance, 2, min(weight, length - weight)))
    if (step := lines.next_step())[0] != "e" or len(step[1]) != 1:
        raise misplaced(step)
    require(shown <= step[1][0], "it claims a tighter bound than its lines show")
    return step[1][0]
