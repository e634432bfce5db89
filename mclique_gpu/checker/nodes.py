"""The nodes below a root. Their vertices are numbered within its neighbourhood, and a set is an integer's bits.

At a node, every answer that beats the bound and holds the chosen vertices has all its others among the candidates.
"""

from collections.abc import Iterator
from copy import copy
from typing import NamedTuple

from mclique_gpu.checker.conflicts import Conflicts
from mclique_gpu.checker.lines import WrongProof, require


class Unit(NamedTuple):
    """The weight that a cover counts as 1."""

    numerator: int
    denominator: int


def _members(vertices: int) -> Iterator[int]:
    while vertices:
        lowest = vertices & -vertices
        vertices ^= lowest
        yield lowest.bit_length() - 1


class Neighbourhood:
    def __init__(self, graph: Conflicts, root: int, vertices: list[int], unit: Unit) -> None:
        graph.require_vertices([root, *vertices])
        self.root, self.root_weight, self.vertices, self.unit = root, graph.weights[root], vertices, unit
        self.bits = [1 << number for number in range(len(vertices))]
        self.bit_of = dict(zip(vertices, self.bits, strict=True))  # by a vertex of the graph
        self.weights = [graph.weights[vertex] for vertex in vertices]
        self.needs = [-(-weight * unit.denominator // unit.numerator) for weight in self.weights]  # rounded up
        self.all_need_one = set(self.needs) <= {1}
        among, self.everyone = set(vertices), (1 << len(vertices)) - 1
        # A vertex fits itself, and so is not in conflict with itself.
        self.fitting = [sum(map(self.bit_of.__getitem__, graph.fitting(each, among) | {each})) for each in vertices]
        self.conflicting = [self.everyone ^ fitting for fitting in self.fitting]

    def set_of(self, members: list[int]) -> int:
        return sum({self.bits[member] for member in members})


class Node:
    def __init__(self, around: Neighbourhood, chosen: tuple[int, ...], weight: int, candidates: int) -> None:
        """`chosen` has vertices of the graph."""
        self.around, self._chosen, self._weight, self._candidates = around, chosen, weight, candidates
        self._kept: int | None = None  # Another task sees to the answers that have none of these.
        # Its cover. An answer has at most one vertex of a class, and gets at most its limit from a part.
        self._classes: list[int] = []
        self._class_weights: list[int] = []
        self._parts: list[tuple[int, int]] = []  # the members and the limit of each
        self._covered = 0  # the vertices that need nothing more
        self._needs = around.needs.copy()  # of the others

    @classmethod
    def of_root(cls, around: Neighbourhood) -> "Node":
        return cls(around, (around.root,), around.root_weight, around.everyone)

    def _take_candidate(self, vertex: int) -> int:
        """It ceases to be one. Returns the candidates that fit it."""
        require(self._candidates & self.around.bits[vertex], "it branches on a vertex that is no candidate")
        self._candidates ^= self.around.bits[vertex]
        return self._candidates & self.around.fitting[vertex]

    def branch(self, vertex: int) -> "Node":
        around, candidates = self.around, self._take_candidate(vertex)
        return Node(around, (*self._chosen, around.vertices[vertex]), self._weight + around.weights[vertex], candidates)

    def hand_over(self, kept: list[int]) -> "Node":
        """Return the node as it will be once those vertices are gone."""
        kept_set, rest = self.around.set_of(kept), copy(self)
        rest._classes, rest._class_weights = list(self._classes), list(self._class_weights)
        rest._parts, rest._needs = list(self._parts), list(self._needs)
        rest._candidates &= ~kept_set
        self._kept = kept_set
        return rest

    def drop_image(self, vertex: int, factors: list[dict[int, int]]) -> None:
        require(not self._candidates & self.around.bits[vertex], "a mirror image is of a vertex that is not done")
        images = [self.around.vertices[vertex], *self._chosen]
        for factor in factors:
            images = [factor[image] for image in images]
        require(set(images[1:]) == set(self._chosen), "a symmetry moves the chosen vertices")
        self._candidates &= ~self.around.bit_of.get(images[0], 0)

    def need(self, vertex: int) -> int:
        return 0 if self._covered & self.around.bits[vertex] else self._needs[vertex]

    def _pay(self, vertex: int, weight: int) -> None:
        self._needs[vertex] -= weight
        if self._needs[vertex] <= 0:
            self._covered |= self.around.bits[vertex]

    def add_class(self, weight: int, listed: list[int]) -> None:
        around, members = self.around, self.around.set_of(listed)
        for member in _members(members):
            require(members & around.fitting[member] == around.bits[member], "two vertices of a class fit together")
            self._pay(member, weight)
        self._classes.append(members)
        self._class_weights.append(weight)

    def add_part(self, listed: list[int], limit: int) -> None:
        members = self.around.set_of(listed)
        self._parts.append((members, limit))
        self._covered |= members

    def cover_greedily(self, budget: int) -> None:
        """A class takes each waiting vertex in turn, if that is in conflict with all that it has."""
        needs, bits, conflicting = self._needs, self.around.bits, self.around.conflicting
        waiting, all_need_one = self._candidates & ~self._covered, self.around.all_need_one
        if not all_need_one:
            waiting = sum(bits[vertex] for vertex in _members(waiting) if needs[vertex] <= budget)
        while budget and waiting:
            members, listed, fitting_in = 0, [], waiting
            while fitting_in:
                lowest = fitting_in & -fitting_in
                vertex = lowest.bit_length() - 1
                members |= lowest
                listed.append(vertex)
                fitting_in &= conflicting[vertex]
            least = 1 if all_need_one else min(map(needs.__getitem__, listed))
            weight = least if least <= budget else 0
            budget -= weight
            self._classes.append(members)
            self._class_weights.append(weight)
            if all_need_one:  # This is only quicker.
                self._covered |= members
                waiting ^= members
                continue
            for vertex in listed:
                need = needs[vertex] = needs[vertex] - weight
                if need == 0:
                    self._covered |= bits[vertex]
                if need == 0 or need > budget:
                    waiting ^= bits[vertex]

    def propagate(self, vertex: int, classes: list[int]) -> None:
        """No answer has the vertex and one of each of these classes, so together they count for one less."""
        fitting, class_weights = self.around.fitting, self._class_weights
        possible, members, share = fitting[vertex], self.around.bits[vertex], self.need(vertex)
        forced = members
        for number in classes:
            if not forced or forced & (forced - 1):
                raise WrongProof("a class of a propagation does not force one vertex")
            possible &= fitting[forced.bit_length() - 1]
            forced = self._classes[number] & possible
            members |= self._classes[number]
            share = min(share, class_weights[number])
        if forced or len(set(classes)) < len(classes):
            raise WrongProof("a propagation does not end in an empty class, or has a class twice")
        for number in classes:
            class_weights[number] -= share
        self._pay(vertex, share)
        self._parts.append((members, share * len(classes)))

    def _require_harmless(self, weight: int, vertices: int, bound: int) -> None:
        """No answer of that weight beats the bound by adding some of these vertices."""
        units = sum(
            [each for members, each in zip(self._classes, self._class_weights, strict=True) if members & vertices]
        )
        units += sum([limit for members, limit in self._parts if members & vertices])
        uncovered = vertices & ~self._covered
        units += uncovered.bit_count() if self.around.all_need_one else sum(map(self.need, _members(uncovered)))
        numerator, denominator = self.around.unit
        require(weight + units * numerator // denominator <= bound, "a node is closed that could hold a better answer")

    def drop(self, vertices: list[int], bound: int) -> None:
        for vertex in vertices:
            self._require_harmless(self._weight + self.around.weights[vertex], self._take_candidate(vertex), bound)

    def close(self, bound: int) -> None:
        if self._kept is None:
            self._require_harmless(self._weight, self._candidates, bound)
        else:
            require(not self._candidates & self._kept, "a node is closed before the vertices that it kept are done")
