"""A searched graph in a device's memory."""

from typing import ClassVar
from weakref import WeakValueDictionary

import numpy as np

from cpu_fallback import jobs, layout
from mclique_gpu.algorithms.quotients import BUILD_ROWS
from mclique_gpu.devices import Device
from mclique_gpu.devices.interface import Buffer
from mclique_gpu.graph import bitsets
from mclique_gpu.graph.adjacency import Complement, Matrix
from mclique_gpu.problems.prepared import Searched
from mclique_gpu.problems.symmetry.quotients import Unbuilt


def non_neighbour_rows(graph: Matrix | Complement) -> np.ndarray:
    """The complement's rows lie between a row of zeros and one of the padding. A search on lists needs none."""
    if isinstance(graph, Complement):
        return np.zeros(1, np.int64)
    rows = np.zeros((graph.vertex_count + 2, graph.rows.shape[1]), np.uint8)
    bitsets.complement(graph.rows, rows[1:-1])
    rows[-1] = ~bitsets.pack(np.ones(graph.vertex_count, bool))
    return rows.view(np.int64)


class UploadedGraph:
    """A device has one copy of a graph, for as long as any replicas search it."""

    _alive: ClassVar["WeakValueDictionary[tuple[int, str], UploadedGraph]"] = WeakValueDictionary()

    def __init__(self, searched: Searched, device: Device) -> None:
        self._searched = searched  # so that its id is not given to another
        graph = searched.graph
        rows = self._built(graph, device) if isinstance(graph, Unbuilt) else device.upload(non_neighbour_rows(graph))
        self.buffers: dict[str, Buffer] = {"non_neighbours": rows, "weights": device.upload(searched.weights)}

    @classmethod
    def of(cls, searched: Searched, device: Device) -> "UploadedGraph":
        key = id(searched), device.name
        uploaded = cls._alive.get(key) or cls._alive.setdefault(key, cls(searched, device))
        device.hold(uploaded)
        return uploaded

    def _built(self, quotient: Unbuilt, device: Device) -> Buffer:
        self._whole = self.of(quotient.whole, device)
        graphs_rows, words = self._whole.buffers["non_neighbours"], quotient.blocks * layout.BLOCK_WORDS
        values = {
            "count": quotient.vertex_count,
            "words": words,
            "graphs_words": graphs_rows.shape[1],
            "rows": device.allocate((quotient.vertex_count + 2, words), np.dtype(np.int64)),
            "graphs_rows": graphs_rows,
            "numbers": device.upload(quotient.orbits.numbers),
            "leaders": device.upload(quotient.orbits.leaders),
        }
        device.run(BUILD_ROWS, jobs.job_of(BUILD_ROWS.fields, values, device.address))
        return values["rows"]
