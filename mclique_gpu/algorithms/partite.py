"""The partite search, for a graph whose colouring has about as many classes as its best clique has members."""

from typing import NamedTuple

import numpy as np

from cpu_fallback import jobs, layout
from mclique_gpu.algorithms.plan import Plan, Start
from mclique_gpu.devices import Epoch, Search
from mclique_gpu.devices.workspaces import Workspace
from mclique_gpu.graph import bitsets
from mclique_gpu.graph.adjacency import Matrix

SEARCH = Search(
    "searches.partite.partite_search",
    (
        *jobs.integers("classes", "class_shift"),
        *jobs.arrays("members"),
        *jobs.workspaces("held", "changed_at", "conflicts"),
    ),
    takes_a_warp=True,
    widest_fixed=4,
)

_FEWEST_MEMBERS, _MOST_BITS = 3, 8192  # of a mean class, and of all the fields


class Partite(NamedTuple):
    """A graph numbered class by class, with fields of equal width."""

    graph: Matrix
    names: np.ndarray  # as `[class, place]`: the vertex's number in the first graph, or -1 where the field is empty

    def clique_in(self, held: np.ndarray) -> np.ndarray:
        """Make a clique from flags of the held vertices, by leaving out those with the most conflicts."""
        members = np.flatnonzero(held)
        while (degrees := self.graph.degrees_within(members)).min(initial=len(members)) < len(members) - 1:
            members = np.delete(members, degrees.argmin())
        return self.names.ravel()[members]


def _width(classes: np.ndarray) -> int:
    return 2 ** int(bitsets.row_sizes(classes).max() - 1).bit_length()


def suits(classes: np.ndarray) -> bool:
    roomy = bitsets.row_sizes(classes).mean() >= _FEWEST_MEMBERS
    return bool(roomy and _width(classes) <= layout.WORD_BITS and _width(classes) * len(classes) <= _MOST_BITS)


def renumbered(graph: Matrix, classes: np.ndarray) -> Partite:
    names = np.full((len(classes), _width(classes)), -1)
    for field, row in zip(names, classes, strict=True):
        members = bitsets.members(row)
        field[: len(members)] = members
    colours = np.arange(names.size) // names.shape[1]
    fields = bitsets.pack(colours == np.arange(len(classes))[:, None])
    return Partite(Matrix(bitsets.induced(graph.rows, names.ravel()) | fields[colours]), names)


def plan(partite: Partite, replicas: int) -> Plan:
    count, width = partite.names.shape
    bits = (partite.names >= 0).astype(np.uint64) << (np.arange(count * width, dtype=np.uint64) % 64).reshape(count, -1)
    start = Start(
        integers={"classes": count, "class_shift": width.bit_length() - 1},
        arrays={"members": bits.sum(axis=1).view(np.int64)},
    )
    workspaces = dict.fromkeys(["held", "changed_at"], Workspace((count,)))
    workspaces["conflicts"] = Workspace((layout.LISTED_CONFLICTS,))
    return Plan({}, replicas, 1, Epoch(SEARCH), lambda _: start, workspaces=workspaces)
