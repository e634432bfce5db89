"""The part that `docs/architecture.md` shows: it grows cliques greedily, from vertices that the run's seed draws."""

from dataclasses import dataclass

import numpy as np

from mclique_gpu.engine.parts.part import RunPart, Turn
from mclique_gpu.support.declarations import tuned


@dataclass(frozen=True)
class Tuning:
    rate: float = tuned(1 / 4, "share of work", "The replicas should keep most of it.")
    turn_work: int = tuned(10**6, "work", "Python takes about this long for a clique.")


TUNING = Tuning()


class Greedy(RunPart):
    name = "greedy"
    counters = "credit", "cliques"
    cliques = 0

    @classmethod
    def applies(cls, setting):
        return setting.algorithm.proof_share is not None

    def earn(self, work):
        self.credit += int(TUNING.rate * work)

    def take_turn(self):
        yield []  # It needs no errand on the device.
        dice, graph = np.random.default_rng([self.run.seed, self.cliques]), self.prepared.graph
        clique, candidates = [], np.arange(graph.vertex_count)
        while len(candidates):
            clique.append(dice.choice(candidates))
            candidates = np.intersect1d(candidates, graph.neighbours(clique[-1]))
        self.cliques += 1
        self.credit -= TUNING.turn_work
        answer = self.prepared.answer(np.sort(clique))
        return Turn(len(clique), [answer], TUNING.turn_work, f"grew a clique of {len(clique)}")
