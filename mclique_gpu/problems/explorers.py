"""The explorers of a search tree, as the host sees them. They run on the CPU, whatever device the replicas have."""

import operator
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from cpu_fallback import jobs, layout
from mclique_gpu.devices import Cpu, Epoch, host
from mclique_gpu.devices.interface import ENDLESS
from mclique_gpu.devices.workspaces import Workspace, Workspaces
from mclique_gpu.graph import bitsets
from mclique_gpu.graph.adjacency import Adjacency, Matrix
from mclique_gpu.problems.peeling import Peeling

_ROWS, _SCRATCH_ROWS = ("matrix", "candidates", "branches"), ("classes", "classes_by_word", "spare")
_LISTS = "names", "own_weights", "path", "path_weights", "shares"
_SCRATCH_LISTS = "peeled", "vertex_list", "residues"

FIELDS = (
    *jobs.integers("vertices", "weighted", "row_words", "capacity", "by_colour"),
    *jobs.arrays("settled_at"),  # as `Roots` gives it
    *jobs.arrays("weights", "order", "rows", "offsets"),
    *jobs.arrays("listed", item=np.int32),
    *jobs.arrays("finished_before", item=np.int8),  # by place in the order: the roots to leave out
    *jobs.arrays("proof_names"),  # by vertex: its number in a proof
    *jobs.arrays("explorers", item=layout.EXPLORER),
    *jobs.workspaces(*_ROWS, *_SCRATCH_ROWS, *_LISTS, *_SCRATCH_LISTS, "marks", "hash_table", "log"),
)

_MATRICES_BYTES = 2**24  # of all explorers, which bounds the time that one epoch can spend building them
_EDGES_PER_EXPLORER = 2000
_MOST_IDLE, _MOST_IDLE_ROWS = 32, 128


def shape_of(peeling: Peeling) -> tuple[int, int]:
    """Return the shape of an explorer's matrix. It has more rows than any neighbourhood has vertices."""
    rows = -(-(peeling.degeneracy + 2) // layout.BLOCK_WORDS) * layout.BLOCK_WORDS
    return rows, bitsets.block_count(peeling.degeneracy) * layout.BLOCK_WORDS


class _Shape(NamedTuple):
    """Searches of one shape need the same memory."""

    epoch: Epoch
    explorers: int
    capacity: int
    words: int
    own_workspaces: tuple[tuple[str, Workspace], ...]


class _Memory:
    """It holds the explorers' records and workspaces, and a job that points to them."""

    def __init__(self, shape: _Shape) -> None:
        epoch, count, capacity, words, own_workspaces = shape
        self.records = host.aligned_zeros((count,), layout.EXPLORER)
        self.records["next_root"], self.records["depth"] = np.arange(count), -1
        workspaces = {
            **{name: Workspace((capacity, words), name in _SCRATCH_ROWS) for name in _ROWS + _SCRATCH_ROWS},
            **{name: Workspace((capacity,), name in _SCRATCH_LISTS) for name in _LISTS + _SCRATCH_LISTS},
            "marks": Workspace((2, words), scratch=True),
            "hash_table": Workspace((16 * capacity,), scratch=True),
            "log": Workspace((0,), scratch=True),
            **dict(own_workspaces),
        }
        self.workspaces = Workspaces(workspaces, epoch.search.fields, count, Cpu(1))
        self.run = run = np.zeros(1, layout.RUN)  # To the thread loop, the explorers are one run with no checks.
        run["status"], run["budget"], run["horizon"], run["next_check"] = layout.GOING, ENDLESS, ENDLESS, ENDLESS
        self.job = jobs.PartJob(epoch.search.fields, Cpu.address)
        self.job.fix(
            {"explorers": self.records, "runs": run, "blocks": words // layout.BLOCK_WORDS, "capacity": capacity}
            | dict.fromkeys(["group_size", "run_size", "replica_count"], count)
            | {"job_table": Cpu.address(self.job.record), "job_bytes": 0, "job_count": 1}
            | self.workspaces.job_values
        )
        self._at_first = self.records.tobytes(), run.tobytes()

    def clear(self) -> None:
        for array, content in zip((self.records, self.run), self._at_first, strict=True):
            array.view(np.uint8).data[:] = content
        for buffer in self.workspaces.buffers.values():
            buffer.fill(0)


_idle: dict[_Shape, _Memory] = {}  # Setting memory up would take as long as a small graph's proof.


class Explorers:
    def __init__(
        self,
        epoch: Epoch,
        graph: Adjacency,
        peeling: Peeling,
        most: int,
        own_workspaces: Mapping[str, Workspace],
        own_values: Mapping[str, Any],
    ) -> None:
        """Their search gives the workspaces and the values of its own job."""
        self._epoch, self.epochs, self._vertices = epoch, 0, graph.vertex_count
        capacity, words = shape_of(peeling)
        count = max(min(most, _MATRICES_BYTES // (8 * capacity * words), graph.edge_count // _EDGES_PER_EXPLORER), 1)
        self._shape = _Shape(epoch, count, capacity, words, tuple(own_workspaces.items()))
        self._memory = memory = _idle.pop(self._shape, None) or _Memory(self._shape)
        self.records, self.workspaces, self._run = memory.records, memory.workspaces, memory.run
        later, rows = peeling.later, graph.rows.view(np.int64) if isinstance(graph, Matrix) else None
        self._values = {  # This keeps the arrays alive.
            "vertices": graph.vertex_count,
            "order": peeling.order,
            "offsets": later and later.offsets,
            "listed": later and later.listed,
            "rows": rows,
            "row_words": 0 if rows is None else rows.shape[1],
            "proof_names": None,
            **own_values,
        }
        self.job = memory.job.completed(self._values)

    def release(self) -> None:
        """Leave their memory to a later search, if it is small. Nothing may use them afterwards."""
        if self._shape.explorers * self._shape.capacity <= _MOST_IDLE_ROWS and len(_idle) < _MOST_IDLE:
            self._memory.clear()
            _idle[self._shape] = self._memory
        del self._memory, self.records, self.workspaces, self.job

    def advance(self, cpu: Cpu, epochs: int) -> None:
        cpu.hold(self)
        cpu.prepare(self.job, self._epoch)
        self._run["position"] = self.epochs * self._epoch.steps
        cpu.launch(epochs * self._epoch.steps, 1)
        cpu.wait()
        self.epochs += epochs

    @property
    def finished(self) -> bool:
        depths, bases, next_roots = (self.records[name].tolist() for name in ("depth", "base", "next_root"))
        return min(next_roots) >= self._vertices and all(map(operator.lt, depths, bases))
