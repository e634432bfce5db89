"""Annealing for a graph whose conflicts are few. Each replica of a plan makes one cooling."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from cpu_fallback import jobs, layout
from mclique_gpu.algorithms.plan import Plan, Start
from mclique_gpu.devices import Epoch, Search
from mclique_gpu.devices.workspaces import Workspace
from mclique_gpu.graph.adjacency import Lists
from mclique_gpu.problems.losses import losses_beside

SEARCH = Search(
    "searches.annealing.annealing",
    (
        *jobs.integers("cooling_steps"),
        *jobs.arrays("offsets", "first_temperatures"),
        *jobs.arrays("listed", "coarse_weights", "zeros", item=np.int32),
        *jobs.workspaces("losses", "thresholds", "evicted", item=np.int32),
    ),
    populations=True,
    sets_in_memory=True,
    widest_fixed=0,
)


def _coarse_weights(conflicts: Lists, weights: np.ndarray) -> np.ndarray:
    """Scale the weights so that no loss comes near a member's. Small ones grow, so that temperatures can be fine."""
    greatest_loss = int(weights.max()) * (int(conflicts.degrees.max()) + 1)
    shift = greatest_loss.bit_length() - (layout.MEMBERS_LOSS // 4).bit_length() + 1
    scaled = weights >> shift if shift > 0 else weights << -shift
    return np.maximum(scaled, 1).astype(np.int32)


class Coolings:
    """It makes the plans for one graph."""

    def __init__(self, conflicts: Lists, weights: np.ndarray) -> None:
        coarse = _coarse_weights(conflicts, weights)
        self._arrays = {"offsets": conflicts.offsets, "listed": conflicts.listed, "coarse_weights": coarse}
        self._conflicts, self._coarse_weights = conflicts, coarse
        self._mean_weight = int(coarse.sum(dtype=np.int64)) // len(coarse)
        padding = np.full(-len(coarse) % layout.WORD_BITS, layout.MEMBERS_LOSS, np.int32)
        self._first_losses = np.concatenate([-coarse, padding])
        self._workspaces = {
            "losses": Workspace(self._first_losses.shape),
            "thresholds": Workspace((layout.THRESHOLDS + layout.WORD_BITS,)),
            "evicted": Workspace((int(conflicts.degrees.max()) + 1,), scratch=True),
        }

    def _holding(self, _graph: Any, _weights: np.ndarray, cliques: np.ndarray) -> dict[str, np.ndarray]:
        """Replicas that start together have the same clique."""
        losses = np.empty((len(cliques), len(self._first_losses)), np.int32)
        for place, flags in enumerate(cliques):
            if place and np.array_equal(flags, cliques[place - 1]):
                losses[place] = losses[place - 1]
            else:
                members = np.flatnonzero(flags)
                losses[place] = losses_beside(members, self._conflicts, self._coarse_weights, self._first_losses)
        return {"losses": losses}

    def plan(self, steps: int, temperatures: Sequence[float]) -> Plan:
        """Each temperature is the first of one replica, as a share of the mean weight."""
        whole = np.array([int(each * math.log(2) * self._mean_weight) for each in temperatures])
        start = Start(
            integers={"cooling_steps": steps},
            arrays=self._arrays | {"first_temperatures": whole, "zeros": np.zeros(layout.WORD_BITS, np.int32)},
            workspaces={"losses": self._first_losses},
        )
        return Plan(
            {}, len(whole), 1, Epoch(SEARCH), lambda _: start, workspaces=self._workspaces, holding=self._holding
        )
