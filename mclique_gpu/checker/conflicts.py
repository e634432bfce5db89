"""The graph that a proof is about. Two vertices are in conflict if no answer can hold both."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from mclique_gpu.checker.lines import require
from mclique_gpu.graph import Graph
from mclique_gpu.graph.adjacency import Complement

_MOST_REMEMBERED = 2**23  # partners of all vertices


class Conflicts:
    """A vertex's partners are either those in conflict with it, or all the others. Some of them may be gone."""

    def __init__(self, weights: list[int], partners: Callable[[int], set[int]], partners_conflict: bool) -> None:
        self.weights = {vertex: weight for vertex, weight in enumerate(weights) if weight > 0}
        self.vertices = set(self.weights)
        self._first_partners, self._partners_conflict = partners, partners_conflict
        self._changed_partners: dict[int, set[int]] = {}

    def partners(self, vertex: int) -> set[int]:
        changed = self._changed_partners.get(vertex)
        return self._first_partners(vertex) if changed is None else changed

    def fitting(self, vertex: int, among: set[int]) -> set[int]:
        """Return the others that can be in an answer with it."""
        partners = self.partners(vertex)
        return among - partners - {vertex} if self._partners_conflict else among & partners

    def conflicting(self, vertex: int) -> set[int]:
        partners = self.partners(vertex)
        return self.vertices & partners if self._partners_conflict else self.vertices - partners - {vertex}

    def require_vertices(self, listed: list[int]) -> None:
        distinct = set(listed)
        require(len(distinct) == len(listed) and distinct <= self.vertices, "a vertex is listed twice, or is gone")

    def require_class(self, members: set[int]) -> None:
        require(not any(self.fitting(member, members) for member in members), "two vertices of a class fit together")

    def part(self, members: list[int], weights: list[int]) -> "Conflicts":
        """Return their own graph, in which they are numbered from 0."""
        self.require_vertices(members)
        numbers, among = {member: number for number, member in enumerate(members)}, set(members)
        partners = [{numbers[partner] for partner in among & self.partners(member)} for member in members]
        return Conflicts(weights, partners.__getitem__, self._partners_conflict)

    def weighed(self, weights: dict[int, int]) -> "Conflicts":
        """Return the graph of those vertices, with the numbers that they have here."""
        graph = Conflicts([], self.partners, self._partners_conflict)
        graph.weights, graph.vertices = weights, set(weights)
        return graph

    def remove(self, vertices: set[int]) -> None:
        for vertex in vertices & self.vertices:
            self.vertices.remove(vertex)
            del self.weights[vertex]

    def lighten(self, vertices: set[int], weight: int) -> None:
        for vertex in vertices:
            self.weights[vertex] -= weight
        self.remove({vertex for vertex in vertices if self.weights[vertex] <= 0})

    def exchange(self, vertex: int, better: int) -> None:
        """Any answer with the vertex could have the better one in its place."""
        excluded = self.conflicting(better)
        require(vertex in excluded, "the vertices of an exchange are not in conflict")
        require(self.weights[better] >= self.weights[vertex], "an exchange would lose weight")
        require(not self.fitting(vertex, excluded), "an exchange would bring a new conflict")
        self.remove({vertex})

    def fold(self, vertex: int) -> int:
        """Some best answer has the vertex, or both its two conflicts. Returns the weight that it is sure to have."""
        weight, sides = self.weights[vertex], self.conflicting(vertex)
        require(len(sides) == 2, "the vertex of a fold does not have just two conflicts")
        require(all(self.weights[side] <= weight for side in sides), "the vertex of a fold is too light")
        inherited = {other for side in sides for other in self.conflicting(side)} - sides - {vertex}
        self.redefine(vertex, sum(self.weights[side] for side in sides), inherited)
        self.remove(sides)
        self.lighten({vertex}, weight)
        return weight

    def redefine(self, vertex: int, weight: int, conflicts: set[int]) -> None:
        for other in self.conflicting(vertex) ^ conflicts:
            self._flip(vertex, other)
            self._flip(other, vertex)
        self.weights[vertex] = weight

    def _flip(self, vertex: int, other: int) -> None:
        if vertex not in self._changed_partners:
            self._changed_partners[vertex] = set(self._first_partners(vertex))
        self._changed_partners[vertex] ^= {other}


def conflicts_of(graph: Graph, places: list[int], of_cliques: bool, weights: list[int]) -> Conflicts:
    """Vertex i is at `places[i]` in the graph. The partners are its edges or its non-edges, whichever are fewer."""
    held, numbers = graph._adjacency, np.argsort(places)
    by_edges = held.edge_count <= held.non_edge_count

    @lru_cache(_MOST_REMEMBERED // (2 * min(held.edge_count, held.non_edge_count) // (len(places) + 1) + 4))
    def partners(vertex: int) -> set[int]:
        place = places[vertex]
        if by_edges:
            return set(numbers[held.neighbours(place)].tolist())
        if isinstance(held, Complement):
            return set(numbers[held.non_neighbours.neighbours(place)].tolist())
        return set(np.delete(numbers, held.neighbours(place)).tolist()) - {vertex}

    return Conflicts(weights, partners, by_edges != of_cliques)
