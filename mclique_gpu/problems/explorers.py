"""The explorers of a search tree, as the host sees them. They run on the CPU, whatever device the replicas have."""

from collections.abc import Mapping
from typing import Any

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


def shape_of(peeling: Peeling) -> tuple[int, int]:
    """Of an explorer's matrix. It has more rows than any neighbourhood has vertices."""
    rows = -(-(peeling.degeneracy + 2) // layout.BLOCK_WORDS) * layout.BLOCK_WORDS
    return rows, bitsets.block_count(peeling.degeneracy) * layout.BLOCK_WORDS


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
        self._epoch, self.epochs, (capacity, words) = epoch, 0, shape_of(peeling)
        count = max(min(most, _MATRICES_BYTES // (8 * capacity * words), graph.edge_count // _EDGES_PER_EXPLORER), 1)
        self.records = host.aligned_zeros((count,), layout.EXPLORER)
        self.records["next_root"], self.records["depth"] = np.arange(count), -1
        workspaces = {
            **{name: Workspace((capacity, words), name in _SCRATCH_ROWS) for name in _ROWS + _SCRATCH_ROWS},
            **{name: Workspace((capacity,), name in _SCRATCH_LISTS) for name in _LISTS + _SCRATCH_LISTS},
            "marks": Workspace((2, words), scratch=True),
            "hash_table": Workspace((16 * capacity,), scratch=True),
            "log": Workspace((0,), scratch=True),
            **own_workspaces,
        }
        self.workspaces = Workspaces(workspaces, epoch.search.fields, count, Cpu(1))
        self._run = run = np.zeros(1, layout.RUN)  # To the thread loop, the explorers are one run with no checks.
        run["status"], run["budget"], run["horizon"], run["next_check"] = layout.GOING, ENDLESS, ENDLESS, ENDLESS
        later, rows = peeling.later, graph.rows.view(np.int64) if isinstance(graph, Matrix) else None
        self._values = {
            **{"offsets": later and later.offsets, "listed": later and later.listed},
            **{"rows": rows, "row_words": 0 if rows is None else rows.shape[1]},
            **{"explorers": self.records, "order": peeling.order, "runs": run, "proof_names": None},
            **{"vertices": graph.vertex_count, "blocks": words // layout.BLOCK_WORDS, "capacity": capacity},
            **dict.fromkeys(["group_size", "run_size", "replica_count"], count),
            **{"job_table": 0, "job_bytes": 0, "job_count": 1},
            **self.workspaces.job_values,
            **own_values,
        }
        self.job = jobs.job_of(epoch.search.fields, self._values, Cpu.address)
        self.job["job_table"] = Cpu.address(self.job)

    def advance(self, cpu: Cpu, epochs: int) -> None:
        cpu.hold(self)
        cpu.prepare(self.job, self._epoch)
        self._run["position"] = self.epochs * self._epoch.steps
        cpu.launch(epochs * self._epoch.steps, 1)
        cpu.wait()
        self.epochs += epochs

    @property
    def finished(self) -> bool:
        records = self.records
        return bool(((records["depth"] < records["base"]) & (records["next_root"] >= self._values["vertices"])).all())
