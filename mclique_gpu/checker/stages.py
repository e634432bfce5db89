"""A proof's three stages: reductions, searches, and a last cover. A part has a whole proof of its own."""

import math
from collections import Counter

from mclique_gpu.checker.conflicts import Conflicts
from mclique_gpu.checker.lines import Lines, Step, misplaced, require
from mclique_gpu.checker.searches import Searches


def _reduce(lines: Lines, graph: Conflicts) -> tuple[int, Step]:
    """Returns the most weight that an answer loses by them, and the first step that is no reduction."""
    settled = 0
    while True:
        match step := lines.next_step():
            case "c", [weight, *listed]:
                members = set(listed) & graph.vertices
                graph.require_class(members)
                graph.lighten(members, weight)
                settled += weight
            case "p", listed:
                settled += checked_bound(lines, graph.part(listed, [graph.weights[member] for member in listed]))
                graph.remove(set(listed))
            case "x", [vertex, better]:
                graph.exchange(vertex, better)
            case "f", [vertex]:
                settled += graph.fold(vertex)
            case _:
                return settled, step


def _last_cover(lines: Lines, graph: Conflicts, searches: Searches, step: Step) -> tuple[int, Step]:
    """Returns the most that an answer among the candidates can weigh, and the step after the cover."""
    denominator = 1
    if step[0] == "l" and len(step[1]) == 1:
        denominator, step = step[1][0], lines.next_step()
        require(denominator, "a denominator is 0")
    needs, total = Counter[int](), 0  # by orbit
    for vertex in searches.candidates:
        needs[searches.orbit_of(vertex)] += denominator * graph.weights[vertex]
    while step[0] == "c" and step[1]:
        weight, members = step[1][0], set(step[1][1:]) & searches.candidates
        graph.require_class(members)
        for member in members:
            needs[searches.orbit_of(member)] -= weight
        total += weight
        step = lines.next_step()
    most = (total + sum(need for need in needs.values() if need > 0)) // denominator
    grain = math.gcd(*graph.weights.values()) or 1  # Every answer weighs a multiple of it.
    return most - most % grain, step


def checked_bound(lines: Lines, graph: Conflicts) -> int:
    """No answer of the graph weighs more. It reads the lines up to the end of the graph's proof."""
    settled, step = _reduce(lines, graph)
    searches = Searches(lines, graph, checked_bound)
    step = searches.follow(step)
    of_the_rest, step = _last_cover(lines, graph, searches, step)
    if step[0] != "e" or len(step[1]) != 1:
        raise misplaced(step)
    claimed, shown = step[1][0], settled + max(searches.bound, of_the_rest)
    require(shown <= claimed, "it claims a tighter bound than its lines show")
    return claimed
