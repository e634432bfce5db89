"""Branch and bound on the linear program. It solves the components that appear on their own."""

from collections.abc import Generator

import numpy as np

from mclique_gpu.formats.proofs import ProofText
from mclique_gpu.graph.adjacency import Lists
from mclique_gpu.problems import greedy
from mclique_gpu.problems.linear.classes import Cover, classes_within
from mclique_gpu.problems.linear.program import Optimum, Program, Rounds
from mclique_gpu.problems.pieces import component_labels
from mclique_gpu.problems.proof_log import ProofLog

Instalments = Generator[int, None, None]  # of work

_ROOT_ROUNDS, _NODE_ROUNDS = Rounds(most=60, barren=3), Rounds(most=3, barren=1)
_MOST_DEPTH = 150  # The checker calls itself at each level, and Python limits that.
_TOLERANCE = 1e-6
_NOBODY = np.zeros(0, np.int64)


class TooDeep(Exception):
    """The tree is too deep for a proof."""


class Branching:
    """It seeks an independent set that weighs more than `floor`, which its caller may raise between instalments."""

    def __init__(self, conflicts: Lists, weights: np.ndarray, classes: Lists, log: ProofLog | None) -> None:
        self._conflicts, self._weights, self._log = conflicts, weights, log
        self._program = Program(conflicts, weights, classes)
        self._merits = greedy.merits(conflicts.degrees, weights)
        self.floor = 0
        self.best = _NOBODY  # the last set that raised the floor
        self.root_cover: Cover | None = None

    def _weight_of(self, vertices: np.ndarray) -> int:
        return int(self._weights[vertices].sum())

    def _keep(self, *stretches: np.ndarray) -> None:
        vertices = np.concatenate(stretches)
        if self._weight_of(vertices) > self.floor:
            self.best, self.floor = vertices, self._weight_of(vertices)

    def _rounded(self, shares: np.ndarray, present: np.ndarray) -> np.ndarray:
        order = np.lexsort((-self._merits, -shares.round(6)))
        return greedy.taken_in_order(self._conflicts, order[present[order]])

    def _pieces_of(self, present: np.ndarray, is_open: np.ndarray) -> list[np.ndarray]:
        """Each component with an open share is a piece, and the others make one more. The smallest come first."""
        vertices = np.flatnonzero(present)
        labels = component_labels(self._conflicts.induced(vertices))
        open_labels = np.unique(labels[is_open[vertices]])
        if len(open_labels) < 2:
            return []
        settled = vertices[~np.isin(labels, open_labels)]
        pieces = sorted((vertices[labels == label] for label in open_labels), key=len)
        return [settled, *pieces] if len(settled) else pieces

    def _solve_apart(self, pieces: list[np.ndarray], chosen: np.ndarray, depth: int) -> Instalments:
        """All but the last are solved exactly. That one need only make up what is then lacking."""
        for piece in pieces:
            text, classes = ProofText(), classes_within(self._program.classes, piece, len(self._weights))
            log = self._log and ProofLog(text, np.arange(len(piece)))
            own = Branching(self._conflicts.induced(piece), self._weights[piece], classes, log)
            own.floor = max(self.floor - self._weight_of(chosen), 0) if piece is pieces[-1] else 0
            yield from own.search(depth + 1)
            chosen = np.concatenate([chosen, piece[own.best]])
            if log and self._log:
                log.end(own.floor)
                self._log.part(piece, text)
        self._keep(chosen)

    def _branching_vertex(self, solution: Optimum, present: np.ndarray) -> int:
        """It is the one whose choice would move most weight. Floats may also leave a gap with no open share."""
        shares = solution.shares
        displaced = self._conflicts.sums(shares * self._merits * (self._conflicts.degrees + 1))
        return int(np.where(present, np.minimum(shares, 1 - shares) * displaced + _TOLERANCE * shares, -1).argmax())

    def _solve_the_root(self, everyone: np.ndarray) -> Generator[int, None, Optimum]:
        program = self._program
        solution = yield from program.solve(everyone, self.floor, _ROOT_ROUNDS)
        if solution.cover.bound > self.floor and (yield from program.limit_the_size(solution.shares, _NODE_ROUNDS)):
            solution = yield from program.solve(everyone, self.floor, _ROOT_ROUNDS)
        return solution

    def _close(self, present: np.ndarray, chosen: np.ndarray, depth: int) -> Instalments:
        """Show that no set of the present vertices lifts the chosen ones above the floor, or raise the floor."""
        if depth > _MOST_DEPTH:
            raise TooDeep
        weight, log = self._weight_of(chosen), self._log
        while True:
            if self.root_cover:
                solution = yield from self._program.solve(present, self.floor - weight, _NODE_ROUNDS)
            else:
                solution = yield from self._solve_the_root(present)
            self._keep(chosen, self._rounded(solution.shares, present))
            self.root_cover = self.root_cover or solution.cover
            if weight + solution.cover.bound <= self.floor:
                return solution.cover.write(log) if log else None
            yield 0  # The caller may find the root's bound too weak to go on.
            if pieces := self._pieces_of(present, np.minimum(solution.shares, 1 - solution.shares) > _TOLERANCE):
                return (yield from self._solve_apart(pieces, chosen, depth))
            vertex = self._branching_vertex(solution, present)
            present[vertex] = False
            fitting = present.copy()
            fitting[self._conflicts.neighbours(vertex)] = False
            if log:
                log.split(vertex)
            yield from self._close(fitting, np.append(chosen, vertex), depth + 1)
            if log:
                log.end(self.floor - weight - int(self._weights[vertex]))

    def search(self, depth: int = 0) -> Instalments:
        """At its end no set weighs more than the floor, and the log has all but the last line of a proof of that."""
        return self._close(np.ones(len(self._weights), bool), _NOBODY, depth)
