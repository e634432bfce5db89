"""A colouring of the user's whole graph, from that of the part which was searched.

For an independent set or a cover, its classes are cliques.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np

from mclique_gpu.formats.colourings import ColourClass
from mclique_gpu.graph import bitsets
from mclique_gpu.graph.adjacency import Complement, Lists
from mclique_gpu.problems.colouring import Colouring
from mclique_gpu.problems.instance import CLIQUE, Instance
from mclique_gpu.problems.prepared import PreparedInstance


class _Classes:
    def __init__(self, instance: Instance) -> None:
        held = instance.graph._adjacency
        self._listed = held.non_neighbours if isinstance(held, Complement) else held
        self._listed_go_together = (instance.problem == CLIQUE) == isinstance(held, Complement)
        self.classes: list[ColourClass] = []
        self.of: list[list[int]] = [[] for _ in range(held.vertex_count)]

    def open_to(self, vertex: int) -> Iterator[int]:
        met = Counter(chain.from_iterable(self.of[other] for other in self._listed.neighbours(vertex).tolist()))
        if self._listed_go_together:
            return (colour for colour, count in met.items() if count == len(self.classes[colour].vertices))
        return (colour for colour in range(len(self.classes)) if colour not in met)

    def put(self, vertex: int, colour: int) -> None:
        self.classes[colour].vertices.append(vertex)
        self.of[vertex].append(colour)


def _order(prepared: PreparedInstance, count: int) -> list[int]:
    """Return an order in which greedy colouring does as well as the first bound."""
    innermost_first: Any = (
        prepared.peeling.order[::-1] if isinstance(prepared.graph, Lists) and prepared.graph.edge_count else []
    )
    prepared_order = np.concatenate([[] if prepared.partial else prepared.window, innermost_first]).astype(np.int64)
    return list(dict.fromkeys([*prepared.numbers[prepared_order].tolist(), *range(count)]))


def whole_colouring(instance: Instance, prepared: PreparedInstance, found: Colouring | None) -> list[ColourClass]:
    """Its vertices are numbers. Those that `found` lacks join the first classes that they can."""
    made, names = _Classes(instance), prepared.numbers[prepared.window]
    for row, weight in zip(*found, strict=True) if found else ():
        colour = len(made.classes)
        made.classes.append(ColourClass(prepared.score_of(int(weight)) * prepared.lifting.rate * instance.sign, []))
        for place, vertex in enumerate(names[bitsets.members(row)].tolist()):
            # After kernelisation, a vertex may have had other neighbours.
            if not (place and prepared.kernelised) or colour in made.open_to(vertex):
                made.put(vertex, colour)
    for vertex in _order(prepared, instance.graph.vertex_count):
        left = instance.weight_of([vertex]) - sum(made.classes[colour].weight for colour in made.of[vertex])
        for colour in made.open_to(vertex) if left > 0 else ():
            if colour not in made.of[vertex]:
                made.put(vertex, colour)
                if (left := left - made.classes[colour].weight) <= 0:
                    break
        if left > 0:
            made.classes.append(ColourClass(left, []))
            made.put(vertex, len(made.classes) - 1)
    return made.classes
