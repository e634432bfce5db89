"""What each vertex would lose by entering an independent set, as annealing keeps it."""

import numpy as np

from mclique_gpu.devices import cpu_kernels
from mclique_gpu.graph.adjacency import Lists


def losses_beside(members: np.ndarray, conflicts: Lists, weights: np.ndarray, first_losses: np.ndarray) -> np.ndarray:
    """The first losses are those beside the empty set."""
    losses, lists = first_losses.copy(), {"offsets": conflicts.offsets, "listed": conflicts.listed}
    cpu_kernels.run("searches.annealing.count_losses", members, len(members), losses, coarse_weights=weights, **lists)
    return losses
