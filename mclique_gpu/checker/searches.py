"""A proof's searches and symmetries. All along, an answer that weighs more than `bound` lies among the candidates."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from mclique_gpu.checker.conflicts import Conflicts
from mclique_gpu.checker.lines import Lines, Step, WrongProof, misplaced, require
from mclique_gpu.checker.nodes import Neighbourhood, Node, Unit


@dataclass
class _Root:
    vertex: int
    open_tasks: int = 1


class _Task(NamedTuple):
    root: _Root
    nodes: list[Node]  # each below the one before


class Searches:
    def __init__(self, lines: Lines, graph: Conflicts, check_part: Callable[[Lines, Conflicts], int]) -> None:
        self._lines, self._graph, self._check_part = lines, graph, check_part
        self.bound, self.candidates = 0, set(graph.vertices)
        self._symmetries: list[dict[int, int]] = []  # since the last search
        self._orbits: dict[int, list[int]] = {}  # of the vertices that a symmetry moves

    def follow(self, step: Step) -> Step:
        """Follow the searches from this step on. Returns the first one that belongs to no search."""
        while True:
            match step:
                case "b", [bound]:
                    self.bound = max(self.bound, bound)
                case "s", images:
                    self._add_symmetry(images)
                case "o", [numerator, denominator, *order] if numerator and denominator:
                    self._search(order, Unit(numerator, denominator))
                    self._symmetries = []
                case _:
                    return step
            step = self._lines.next_step()

    def _orbit(self, vertex: int) -> list[int]:
        return self._orbits.get(vertex) or [vertex]

    def orbit_of(self, vertex: int) -> int:
        """One vertex stands for each orbit."""
        return self._orbit(vertex)[0]

    def _add_symmetry(self, images: list[int]) -> None:
        graph, domain = self._graph, set(images)
        graph.require_vertices(images)
        require(self.candidates <= domain, "a symmetry leaves out a candidate")
        symmetry = dict(zip(sorted(images), images, strict=True))
        for vertex, image in symmetry.items():
            require(graph.weights[vertex] == graph.weights[image], "a symmetry does not keep the weights")
            moved_partners = {symmetry[partner] for partner in graph.partners(vertex) & domain}
            require(moved_partners == graph.partners(image) & domain, "a symmetry does not keep the edges")
            if self.orbit_of(vertex) != self.orbit_of(image):
                smaller, larger = sorted([self._orbit(vertex), self._orbit(image)], key=len)
                larger += smaller
                self._orbits |= dict.fromkeys([larger[0], *smaller], larger)
        self._symmetries.append(symmetry)

    def _search(self, order: list[int], unit: Unit) -> None:
        self._graph.require_vertices(order)
        for vertex in set(map(self.orbit_of, self._orbits.keys() - self.candidates)):
            self.candidates.difference_update(self._orbit(vertex))
        place_of_orbit = {self.orbit_of(vertex): place for place, vertex in reversed(list(enumerate(order)))}

        def later_candidates(root: int) -> set[int]:
            """Return those that fit the root, once the roots before it have gone with their orbits."""
            fitting, place = self._graph.fitting(root, self.candidates), place_of_orbit[self.orbit_of(root)]
            return {vertex for vertex in fitting if place_of_orbit.get(self.orbit_of(vertex), place) >= place}

        finished, count = self._follow_tasks(later_candidates, unit)
        for root in order[:count]:
            if root in self.candidates and root not in finished:
                most = sum(self._graph.weights[vertex] for vertex in [root, *later_candidates(root)])
                require(most <= self.bound, f"the root {root} is not finished")
            if root in self.candidates:
                self.candidates.difference_update(self._orbit(root))

    def _follow_tasks(self, later_candidates: Callable[[int], set[int]], unit: Unit) -> tuple[set[int], int]:
        """Return the roots whose nodes were all closed, and how many of the first roots are said to be finished."""
        tasks, finished, current = dict[int, _Task](), set[int](), 0
        nodes: list[Node] = []  # of the current task
        for step in self._lines.steps:
            match step:
                case "u", [vertex, *classes] if classes:
                    nodes[-1].propagate(vertex, classes)
                case "v", [vertex]:
                    nodes.append(nodes[-1].branch(vertex))
                case "g", [budget]:
                    nodes[-1].cover_greedily(budget)
                case "z", []:
                    nodes.pop().close(self.bound)
                    if not nodes:
                        root = tasks.pop(current).root
                        root.open_tasks -= 1
                        finished.update([] if root.open_tasks else [root.vertex])
                case "d", vertices:
                    nodes[-1].drop(vertices, self.bound)
                case "m", [depth, vertex, *factors]:
                    nodes[depth].drop_image(vertex, [self._symmetries[factor] for factor in reversed(factors)])
                case "c", [weight, *members]:
                    nodes[-1].add_class(weight, members)
                case "p", members:
                    self._cover_by_a_part(nodes[-1], members)
                case "r", [vertex, *members] if not nodes:
                    require(later_candidates(vertex) <= set(members), "a root leaves out one of its candidates")
                    nodes = [Node.of_root(Neighbourhood(self._graph, vertex, members, unit))]
                    tasks[current] = _Task(_Root(vertex), nodes)
                case "h", [depth, taker, *kept] if taker not in tasks:
                    tasks[taker] = _Task(tasks[current].root, [nodes[depth].hand_over(kept)])
                    tasks[taker].root.open_tasks += 1
                case "t", [current]:
                    nodes = tasks[current].nodes if current in tasks else []
                case "b", [bound]:
                    self.bound = max(self.bound, bound)
                case "n", [count]:
                    return finished, count
                case _:
                    raise misplaced(step)
        raise WrongProof("it is cut short")

    def _cover_by_a_part(self, node: Node, members: list[int]) -> None:
        vertices = [node.around.vertices[member] for member in members]
        part = self._graph.part(vertices, [node.need(member) for member in members])
        node.add_part(members, self._check_part(self._lines, part))
