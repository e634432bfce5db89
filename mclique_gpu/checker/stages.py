"""A proof's three stages: reductions, searches, and a last cover. A part has a whole proof of its own."""

import math
from collections import Counter
from typing import NamedTuple

from mclique_gpu.checker.conflicts import Conflicts
from mclique_gpu.checker.lines import Lines, Step, misplaced, require
from mclique_gpu.checker.reductions import remove_unconfined, replace_by_rivals
from mclique_gpu.checker.searches import Searches


class _Reduced(NamedTuple):
    settled: int  # the most weight that an answer loses by the reductions
    split_off: int  # the most that an answer of any split weighs
    step: Step  # the first that is no reduction


def _reduce(lines: Lines, graph: Conflicts) -> _Reduced:
    settled = split_off = 0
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
            case "k", [centre, *rivals]:
                settled += replace_by_rivals(graph, centre, rivals)
            case "y", [vertex, *challengers]:
                remove_unconfined(graph, vertex, challengers)
            case "i", [vertex]:
                beside = graph.weighed({each: graph.weights[each] for each in graph.fitting(vertex, graph.vertices)})
                split_off = max(split_off, settled + graph.weights[vertex] + checked_bound(lines, beside))
                graph.remove({vertex})
            case _:
                return _Reduced(settled, split_off, step)


def _last_cover(lines: Lines, graph: Conflicts, searches: Searches, step: Step) -> tuple[int, Step]:
    """Return the most that an answer among the candidates can weigh, and the step after the cover."""
    denominator = 1
    if step[0] == "l" and len(step[1]) == 1:
        denominator, step = step[1][0], lines.next_step()
        require(denominator, "a denominator is 0")
    needs, total, paid_by_size = Counter[int](), 0, 0  # The needs are by orbit.
    if step[0] == "q" and len(step[1]) == 1:
        paid_by_size = step[1][0]
        total = paid_by_size * checked_bound(lines, graph.weighed(dict.fromkeys(searches.candidates, 1)))
        step = lines.next_step()
    for vertex in searches.candidates:
        needs[searches.orbit_of(vertex)] += denominator * graph.weights[vertex] - paid_by_size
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
    settled, split_off, step = _reduce(lines, graph)
    searches = Searches(lines, graph, checked_bound)
    step = searches.follow(step)
    of_the_rest, step = _last_cover(lines, graph, searches, step)
    if step[0] != "e" or len(step[1]) != 1:
        raise misplaced(step)
    claimed, shown = step[1][0], max(split_off, settled + max(searches.bound, of_the_rest))
    require(shown <= claimed, "it claims a tighter bound than its lines show")
    return claimed
