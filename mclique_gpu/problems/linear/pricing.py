"""Nearly the best prices of the linear program, for a graph on which the simplex method would take too long."""

import numpy as np

from cpu_fallback.layout import LOG_FRACTION_BITS
from mclique_gpu.devices import Cpu, cpu_kernels
from mclique_gpu.graph import Graph
from mclique_gpu.graph.adjacency import Lists
from mclique_gpu.problems.instance import Instance
from mclique_gpu.problems.listing import Listing, Wanted

_FIRST_DOUBLINGS = 2  # of a share, for each mean weight


def maximal_classes(conflicts: Lists, most_members: int, cpu: Cpu) -> Lists | None:
    """Return them all, unless they have more members than that together."""
    instance = Instance(Graph._of(conflicts, range(conflicts.vertex_count)))
    sizes, members = [], []
    for found in Listing(instance, Wanted(1, None, None, only_maximal=True, only_counting=False)).slices(cpu):
        sizes.append(np.diff(found.offsets))
        members.append(found.members)
        if sum(map(len, members)) > most_members:
            return None
    return Lists(np.concatenate(sizes), np.concatenate(members).astype(np.int32))


class Pricing:
    """A vertex's share grows exponentially with what the prices of its classes leave of its weight."""

    def __init__(self, classes: Lists, weights: np.ndarray) -> None:
        self.classes = classes
        self._unit = int(weights.sum()) / len(weights) / (_FIRST_DOUBLINGS << LOG_FRACTION_BITS)  # of a logarithm
        self._shares = np.rint(weights.astype(float) / self._unit).astype(np.int64)
        self._unused = np.zeros(len(classes.degrees), np.int64)

    def sweep(self, times: int) -> None:
        classes = {"class_starts": self.classes.offsets, "members": self.classes.listed}
        logarithms = {"shares": self._shares, "unused": self._unused}
        cpu_kernels.run(
            "preparation.pricing.scale_classes", times, **classes, **logarithms, class_count=len(self._unused)
        )

    def sharpen(self) -> None:
        """Square all shares. The prices that they then settle at are nearer the best, but take longer to reach."""
        self._shares *= 2
        self._unused *= 2
        self._unit /= 2

    @property
    def prices(self) -> np.ndarray:
        return np.maximum(-self._unused, 0) * self._unit
