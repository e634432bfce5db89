"""The part that cuts the graph into clusters of conflicts, solves each exactly, and adds them up."""

from dataclasses import dataclass

import numpy as np

from mclique_gpu.engine.parts.conflicts import sees_all_conflicts
from mclique_gpu.engine.parts.knowledge import Knowledge
from mclique_gpu.engine.parts.part import FactPart, PartState, Setting, Turn
from mclique_gpu.formats.proofs import ProofText
from mclique_gpu.problems import clusters, evidence
from mclique_gpu.problems.pieces import PieceLimits, solved_pieces
from mclique_gpu.problems.proof_log import ProofLog
from mclique_gpu.support.declarations import tuned
from mclique_gpu.support.named_arrays import Damaged


@dataclass(frozen=True)
class Tuning:
    most_vertices: int = tuned(2048, "vertices", "An attempt is one turn, and on more it would hold up a run.")
    most_entries: int = tuned(2**17, "entries of the lists of conflicts", "With more, no small cluster has most.")
    rate: float = tuned(1 / 128, "share of work", "Few graphs have such clusters.")
    hopeful_rate: float = tuned(1 / 4, "share of work", "Its bound is the best one, and another cut may end the run.")
    turn_work: int = tuned(500_000, "work", "Python takes about this long to find the clusters.")
    entry_work: int = tuned(100, "work", "Joining the clusters takes about this long for each entry.")
    effort_work: int = tuned(60, "work", "A unit of the exact search's effort takes about this long.")
    sizes: tuple[int, ...] = tuned(
        (48, 48, 64, 64, 96, 96), "vertices of a cluster", "Larger ones are slower to solve."
    )
    densities: tuple[float, ...] = tuned(
        (0.25, 0.15, 0.1, 0.05, 0.02, 0), "share of pairs", "Clusters with so many conflicts between them are joined."
    )
    least_within: float = tuned(0.45, "share of conflicts", "Clusters that hold fewer give too weak a bound.")
    least_size: int = tuned(6, "vertices of a mean cluster", "Smaller ones are nearly classes, which other parts find.")


TUNING = Tuning()


class AddingUpPieces(FactPart):
    """Each attempt has larger clusters than the last."""

    name = "pieces"
    counters = "credit", "attempts"

    @classmethod
    def applies(cls, setting: Setting) -> bool:
        return sees_all_conflicts(setting, TUNING.most_vertices, TUNING.most_entries)

    def __init__(self, setting: Setting, known: Knowledge) -> None:
        super().__init__(setting, known)
        graph = self.prepared.searched
        entries = 2 * graph.non_edge_count
        self._clustering_work = TUNING.turn_work + entries * (TUNING.entry_work + entries // graph.vertex_count)
        self.credit = -self._clustering_work
        self.attempts = 0
        self._best_labels: np.ndarray | None = None

    @property
    def done(self) -> bool:
        return self.attempts >= len(TUNING.sizes)

    def earn(self, work: int) -> None:
        self.credit += int((TUNING.hopeful_rate if self.known.bound_by == "pieces" else TUNING.rate) * work)

    def _add_up(self, labels: np.ndarray) -> int:
        """Lower the bound, if every piece is soon solved. Returns the effort."""
        known, weights, text = self.known, self.prepared.weights[self.prepared.window], ProofText()
        log = known.log and ProofLog(text, known.log.names[self.prepared.window])
        limits, total, effort, solved = PieceLimits(max(TUNING.sizes), 0), 0, 0, 0
        for piece in solved_pieces(self.setting.conflicts, weights, labels, limits, log is not None):
            effort += piece.effort
            if piece.best is None:
                break
            total += int(weights[piece.best].sum())
            solved += len(piece.members)
            if log:
                log.part(piece.members, piece.proof)
        if solved == len(labels) and total < known.bound:
            self._best_labels = labels
            known.tighten(total, "pieces", evidence.Reductions(text))
        return effort

    def take_turn(self) -> Turn:
        conflicts, size = self.setting.conflicts, TUNING.sizes[self.attempts]
        labels = clusters.propagated_labels(conflicts, size, self.attempts)
        labels = clusters.merged(conflicts, labels, size, TUNING.densities[self.attempts])
        count = len(np.unique(labels))
        if clusters.share_within(conflicts, labels) < TUNING.least_within or count * TUNING.least_size > len(labels):
            self.attempts = len(TUNING.sizes)
            return Turn(news="gave up, since the conflicts make no clusters")
        effort = self._add_up(labels)
        self.attempts = len(TUNING.sizes) if self._best_labels is None else self.attempts + 1
        self.credit = min(self.credit, 0) - self._clustering_work - TUNING.effort_work * effort
        return Turn(effort, news=f"solved {count:,} pieces")

    def saved(self) -> PartState:
        return super().saved()._replace(lasting={} if self._best_labels is None else {"labels": self._best_labels})

    def restore(self, state: PartState) -> None:
        super().restore(state)
        if state.lasting:
            labels, count = state.lasting["labels"], len(self.prepared.window)
            if labels.shape != (count,) or not np.isin(labels, np.arange(count)).all():
                raise Damaged("it holds wrong pieces")
            self._best_labels = labels
            self._add_up(labels)
