"""The lines of a proof that the host writes. `docs/proofs.md` says what each one means."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from cpu_fallback import proof_lines
from mclique_gpu.formats.proofs import ProofText
from mclique_gpu.graph.adjacency import Lists


class ProofLog(NamedTuple):
    """It takes the vertices of some smaller graph, and writes their numbers in the proof."""

    text: ProofText
    names: np.ndarray

    def within(self, kept: np.ndarray) -> "ProofLog":
        return ProofLog(self.text, self.names[kept])

    def _line(self, kind: int, *numbers: int, vertices: np.ndarray | None = None) -> None:
        self.text.add(np.array([kind, *numbers], object))
        if vertices is not None:
            self.text.add(self.names[vertices])

    def classes(self, weights: np.ndarray, members: Lists) -> None:
        heads = np.column_stack([np.full(len(weights), proof_lines.CLASS), weights])
        listed = self.names[members.listed].astype(heads.dtype, copy=False)
        self.text.add(np.insert(listed, members.offsets[:-1].repeat(2), heads.ravel()))

    def equal_classes(self, weights: np.ndarray, rows: np.ndarray) -> None:
        """Each row has the members of one."""
        self.classes(weights, Lists(np.full(len(rows), rows.shape[1]), rows.ravel()))

    def part(self, members: np.ndarray, own_proof: ProofText) -> None:
        self._line(proof_lines.PART, vertices=members)
        self.text.add_text(own_proof.waiting)

    def split(self, vertex: int) -> None:
        self._line(proof_lines.SPLIT, int(self.names[vertex]))

    def symmetries(self, permutations: np.ndarray) -> None:
        by_name = np.argsort(self.names) if len(permutations) else self.names
        for images in permutations:
            self._line(proof_lines.SYMMETRY, vertices=images[by_name])

    def raise_bound(self, bound: int) -> None:
        self._line(proof_lines.BOUND, bound)

    def begin_search(self, order: np.ndarray, unit: Fraction = Fraction(1)) -> None:
        self._line(proof_lines.ORDER, unit.numerator, unit.denominator, vertices=order)

    def end_search(self, finished_roots: int) -> None:
        self._line(proof_lines.FINISHED, finished_roots)

    def begin_last_cover(self, denominator: int = 1) -> None:
        self._line(proof_lines.LAST_COVER, denominator)

    def begin_bound_on_size(self, weight: int) -> None:
        self._line(proof_lines.SIZE, weight)

    def end(self, bound: int) -> None:
        self._line(proof_lines.END, bound)
