"""The two stronger reductions of a proof. Each keeps the weight of the best answer, less what it returns."""

from mclique_gpu.checker.conflicts import Conflicts
from mclique_gpu.checker.lines import require

_MOST_TRIALS = 2**16


def remove_unconfined(graph: Conflicts, vertex: int, challengers: list[int]) -> None:
    """Suppose that every best answer has the vertex. The challengers lead from there to one that lacks it."""
    assumed, blocked, weights = {vertex}, graph.conflicting(vertex), graph.weights
    for challenger in challengers:
        require(challenger in blocked, "a challenger is in conflict with no vertex that is assumed")
        in_the_way = graph.conflicting(challenger) - blocked
        defenders = in_the_way - assumed
        if sum(weights[other] for other in in_the_way) <= weights[challenger]:
            graph.remove({vertex})
            return
        require(sum(weights[other] for other in in_the_way & assumed) <= weights[challenger], "a challenger is light")
        require(len(defenders) == 1, "a challenger has several defenders")
        assumed |= defenders
        blocked |= graph.conflicting(*defenders)
    require(False, "every challenger has a defender")


def _rivals_of(graph: Conflicts, centre: int) -> set[frozenset[int]]:
    """Return the answers among its conflicts that weigh more than it."""
    rivals, least = set[frozenset[int]](), graph.weights[centre]
    waiting = [(frozenset[int](), graph.conflicting(centre))]
    for _ in range(_MOST_TRIALS):
        if not waiting:
            break
        chosen, candidates = waiting.pop()
        if sum(graph.weights[vertex] for vertex in chosen | candidates) <= least:
            continue
        if not candidates:
            rivals.add(chosen)
            continue
        vertex = min(candidates)
        waiting += [(chosen, candidates - {vertex}), (chosen | {vertex}, graph.fitting(vertex, candidates))]
    require(not waiting, "the centre of a struction has too many conflicts")
    return rivals


def _listed_rivals(numbers: list[int]) -> dict[int, frozenset[int]]:
    """Each is its new vertex, its size and its members."""
    rivals, at = dict[int, frozenset[int]](), 0
    while at < len(numbers):
        end = at + 2 + numbers[at + 1]
        require(end <= len(numbers) and numbers[at] not in rivals, "a struction's rivals are not listed right")
        rivals[numbers[at]] = frozenset(numbers[at + 2 : end])
        at = end
    return rivals


def replace_by_rivals(graph: Conflicts, centre: int, numbers: list[int]) -> int:
    """Some best answer has the centre, or one of its rivals. Returns the weight that it is sure to have."""
    rivals, going, weight = _listed_rivals(numbers), graph.conflicting(centre) | {centre}, graph.weights[centre]
    require(rivals.keys() <= going, "a rival takes the place of a vertex that stays")
    require(set(rivals.values()) == _rivals_of(graph, centre), "a struction does not list just the centre's rivals")
    gains = {name: sum(graph.weights[member] for member in rival) - weight for name, rival in rivals.items()}
    outer = {name: set().union(*map(graph.conflicting, rival)) - going for name, rival in rivals.items()}
    graph.remove(going - rivals.keys())
    for name in rivals:
        graph.redefine(name, gains[name], outer[name] | rivals.keys() - {name})
    return weight
