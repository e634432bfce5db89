"""The part for a graph that states a covering of triples. It searches the symmetric caps among the few points."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from mclique_gpu.engine.parts.part import OwnTurn, RunView, Setting, Turn
from mclique_gpu.engine.parts.symmetric import SymmetricPart
from mclique_gpu.graph.adjacency import Complement
from mclique_gpu.problems.scaling import plain
from mclique_gpu.problems.symmetry import subgroups
from mclique_gpu.problems.symmetry.caps import Cap, TripleSystem, triple_system_of
from mclique_gpu.problems.symmetry.groups import Group, orbits_of
from mclique_gpu.problems.symmetry.subgroups import DESCENTS, RECIPES, Dice, pick
from mclique_gpu.support.declarations import tuned


@dataclass(frozen=True)
class Tuning:
    first_credit: int = tuned(2 * 10**9, "work", "Its rounds are far shorter than those on the whole graph.")
    patience: int = tuned(10**10, "work", "By then it has met most kinds of subgroup.")
    least_rate: float = tuned(1 / 4, "share of work", "A lucky subgroup may come at any time.")
    parents: int = tuned(4, "parents of a round", "Each is drawn on a thread of its own.")
    fewest_orbits: int = tuned(6, "orbits", "A group with fewer leaves nothing to choose.")
    most_orbits: int = tuned(256, "orbits", "A short search would not find the best cap among more.")
    orbit_steps: int = tuned(
        24, "steps for each orbit", "A good subgroup is drawn many times, so each search is short."
    )
    product_work: int = tuned(15_000, "work", "Python takes this long for a product of permutations.")
    step_work: int = tuned(1000, "work", "It counts a step for this much, so that a step limit ends it.")


TUNING = Tuning()


def _system_of(setting: Setting) -> TripleSystem | None:
    graph = setting.prepared.searched
    if not isinstance(graph, Complement) or setting.prepared.weighted:
        return None
    return setting.shared(TripleSystem, partial(triple_system_of, graph))


class SymmetricCaps(SymmetricPart):
    name = "caps"
    counters = "credit", "rounds", "work", "work_to_best", "best"

    @classmethod
    def applies(cls, setting: Setting) -> bool:
        return setting.algorithm.searches_by_groups and _system_of(setting) is not None

    def __init__(self, setting: Setting, run: RunView) -> None:
        super().__init__(setting, run)
        system, share = _system_of(setting), setting.algorithm.symmetry_share
        assert system and share
        self._system, self._rate = system, share.rate
        self.credit = TUNING.first_credit
        self.rounds = self.work = self.work_to_best = self.best = 0

    def earn(self, work: int) -> None:
        if self.work:
            is_patient = self.work - self.work_to_best < TUNING.patience
            self.credit += int((self._rate if is_patient else TUNING.least_rate) * work)

    def _caps_from_a_parent(self, whole: Group, dice: Dice) -> tuple[list[Cap], int]:
        """Return them, and the work of it all."""
        found, products = subgroups.drawn(whole, pick(DESCENTS, dice), list(RECIPES), dice)
        caps = [
            self._system.symmetric_cap(orbits, TUNING.orbit_steps * len(orbits.ends), dice)
            for orbits in (orbits_of(each.generators) for each in found)
            if TUNING.fewest_orbits <= len(orbits.ends) <= TUNING.most_orbits
        ]
        return caps, TUNING.product_work * products + sum(cap.work for cap in caps)

    def take_turn(self) -> OwnTurn:
        assert self.run.findings.symmetries
        dice = np.random.default_rng([self.run.seed, self.rounds])
        whole = Group(self._system.on_points(self.run.findings.symmetries.generators))
        whole.random(dice)
        outcomes = self.setting.cpu.map(partial(self._caps_from_a_parent, whole), dice.spawn(TUNING.parents))
        yield None

        work = TUNING.product_work * whole.products + sum(work for _, work in outcomes)
        self.rounds += 1
        self.credit -= work
        self.work += work
        best = max((cap for caps, _ in outcomes for cap in caps), key=lambda cap: cap.size, default=None)
        if best is None or best.size <= self.best:
            return Turn(work // TUNING.step_work, work=work)
        self.best, self.work_to_best = best.size, self.work
        clique = self.prepared.window[self._system.clique_of(best.points)]
        answer = self.prepared.answer(clique)._replace(by_symmetry=True)
        news = f"found an answer of weight {plain(answer.weight)}, in round {self.rounds:,}"
        return Turn(work // TUNING.step_work, [answer], work, news)
