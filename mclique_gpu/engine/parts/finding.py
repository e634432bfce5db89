"""The part that finds the graph's symmetries."""

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from mclique_gpu.engine.parts.knowledge import Knowledge
from mclique_gpu.engine.parts.part import FactPart, PartState, Setting, Turn
from mclique_gpu.problems.symmetry import generators
from mclique_gpu.problems.symmetry.checking import SymmetryCheck
from mclique_gpu.problems.symmetry.generators import Symmetries
from mclique_gpu.problems.symmetry.quotients import most_orbits
from mclique_gpu.support.declarations import tuned
from mclique_gpu.support.named_arrays import Damaged


@dataclass(frozen=True)
class Tuning:
    rate: int = tuned(8, "share of work", "Once it has begun, the sooner the symmetries come the better.")
    slow_rate: int = tuned(2, "share of work", "A long search may well end with nothing.")
    cards_haste: int = tuned(4, "times", "A card searches meanwhile, so the host may begin sooner and do more.")
    quick_work: int = tuned(3 * 10**9, "work", "Most graphs' symmetries are found within this, at the full rate.")
    orbits_per_quotient: int = tuned(4, "times a quotient's most", "Orbits that are no cliques are left out of one.")
    orbits_per_vertex: float = tuned(3 / 4, "orbits", "A little symmetry would not repay a share of `auto`'s work.")


TUNING = Tuning()


class FindingSymmetry(FactPart):
    name = "finding"
    counters = "credit", "paid"

    @classmethod
    def applies(cls, setting: Setting) -> bool:
        return setting.algorithm.symmetry_share is not None and not setting.prepared.has_no_matrix

    def __init__(self, setting: Setting, known: Knowledge) -> None:
        super().__init__(setting, known)
        assert setting.algorithm.symmetry_share
        self._share = setting.algorithm.symmetry_share
        self._haste = TUNING.cards_haste if setting.is_card_sized else 1
        self.credit = -self._share.wait * TUNING.rate // self._haste
        self.paid = 0  # Work that begins again is not paid for twice.
        self._work = 0  # since it last began
        self._instalments: Generator[int, None, Symmetries] | None = None

    @property
    def done(self) -> bool:
        return self.known.symmetries is not None

    def earn(self, work: int) -> None:
        self.credit += (TUNING.rate if self.paid < TUNING.quick_work else TUNING.slow_rate) * work * self._haste

    def _begun(self) -> Generator[int, None, Symmetries]:
        prepared, graph = self.prepared, self.prepared.searched
        if prepared.rule:
            return generators.of_a_rule(prepared.rule)
        most = TUNING.orbits_per_quotient * most_orbits(graph)
        if not self._share.leads:
            most = min(most, int(TUNING.orbits_per_vertex * graph.vertex_count))
        return generators.find(graph, prepared.weights[prepared.window], most, self.setting.cpu)

    def take_turn(self) -> Turn:
        known = self.known
        if self._instalments is None:
            self._instalments, self._work = self._begun(), 0
        try:
            self._work += next(self._instalments)
        except StopIteration as end:
            known.symmetries = end.value
        except OSError as error:
            known.notes.append(f"igraph could not look for symmetry: {error}")
            known.symmetries = Symmetries(np.zeros((0, 0), np.int32), "no symmetry was found")
        if not self._share.leads and self._work > self.paid:
            self.credit -= self._work - self.paid
            self.paid = self._work
        if known.symmetries is None:
            return Turn()
        return Turn(news=known.symmetries.lack or f"found {len(known.symmetries.generators):,} generators")

    def close(self) -> None:
        if self._instalments:
            self._instalments.close()
        self._instalments = None

    def saved(self) -> PartState:
        symmetries = self.known.symmetries
        if symmetries is None or self.known.notes:  # A failure of igraph may not last.
            return super().saved()
        return (
            super().saved()._replace(lasting={"generators": symmetries.generators, "lack": np.array(symmetries.lack)})
        )

    def restore(self, state: PartState) -> None:
        super().restore(state)
        if not state.lasting:
            return
        prepared, found = self.prepared, state.lasting["generators"]
        check = SymmetryCheck(prepared.searched, prepared.weights[prepared.window])
        if not all(map(check.passes, found)):
            raise Damaged("it holds a wrong symmetry")
        self.known.symmetries = Symmetries(found, str(state.lasting["lack"]))
