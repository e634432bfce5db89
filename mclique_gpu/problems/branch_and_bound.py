"""The host's side of the exact search, which runs on the CPU whatever device the replicas have."""

from collections.abc import Iterator, Mapping

import numpy as np

from cpu_fallback import layout
from mclique_gpu.devices import Cpu, Epoch, host
from mclique_gpu.graph import bitsets
from mclique_gpu.graph.adjacency import Matrix
from mclique_gpu.problems.prepared import Instance

# Its length is effort, counted in the steps that a local search would make meanwhile.
EPOCH = Epoch("branch_and_bound", ("share_work",), 1000)

_WORKERS_BYTES = 2**24  # for all their matrices, which bounds the time that one epoch can spend building them
_EDGES_PER_WORKER = 2000
_WORD = np.dtype(np.int64)


def setup_effort(instance: Instance) -> int:
    """Of ordering the vertices, in the units of an epoch. Lists were ordered when the instance was made."""
    return instance.whole.vertex_count**2 // 256 if isinstance(instance.whole, Matrix) else 0


class Prover:
    def __init__(self, instance: Instance, most_workers: int) -> None:
        self._instance, self.epochs, self.finished = instance, 0, False
        whole, (order, degeneracy, later) = instance.whole, instance.peeling
        self._capacity = capacity = -(-(degeneracy + 2) // layout.BLOCK_WORDS) * layout.BLOCK_WORDS
        blocks = bitsets.block_count(degeneracy)
        rows = capacity * blocks * layout.BLOCK_WORDS
        count = max(min(most_workers, _WORKERS_BYTES // (8 * rows), whole.edge_count // _EDGES_PER_WORKER), 1)
        lengths = {
            "memory": layout.WORKER_ROWS * rows + layout.WORKER_WORDS * capacity,
            "scratch": layout.WORKER_SCRATCH_ROWS * rows + layout.WORKER_SCRATCH_WORDS * capacity,
        }
        self._workers = host.aligned_zeros((count,), layout.WORKER)
        self._workers["next_root"], self._workers["depth"] = np.arange(count), -1
        self._arrays = {
            **{name: host.aligned_zeros((count, length), _WORD) for name, length in lengths.items()},
            **({"offsets": later.offsets, "listed": later.listed} if later else {}),
            **({"rows": whole.rows} if isinstance(whole, Matrix) else {}),
            "workers": self._workers,
            "order": order,
            "weights": instance.whole_weights,
            "budgets": np.array([2**62]),
        }
        self._job = layout.job_of(
            {name: array.ctypes.data for name, array in self._arrays.items()}
            | {f"{name}_length": length for name, length in lengths.items()}
            | dict.fromkeys(["group_size", "run_size", "replica_count"], count)
            | {"vertices": whole.vertex_count, "blocks": blocks, "capacity": capacity, "weighted": instance.weighted}
            | {"row_words": whole.rows.shape[1] // 8 if isinstance(whole, Matrix) else 0}
        )

    @property
    def worker_count(self) -> int:
        return len(self._workers)

    @property
    def steps(self) -> int:
        return int(self._workers["steps"].sum())

    @property
    def effort(self) -> int:
        return self.epochs * EPOCH.steps * self.worker_count

    def could_end_within(self, effort: int) -> bool:
        """By Knuth's estimate, in which a node's branches have equal shares of it."""
        return self.effort * layout.WHOLE_TREE <= effort * int(self._workers["settled"].sum())

    def advance(self, cpu: Cpu, epochs: int, best: np.ndarray, ties: bool) -> list[np.ndarray]:
        """Go on looking for cliques that beat `best`, or with `ties` that equal it. Returns those found."""
        instance, workers = self._instance, self._workers
        # Rounding can make each vertex of two cliques look 1 too heavy or too light.
        self._job["margin"] = margin = 2 * self._capacity if instance.rounded else int(instance.wanted > 1)
        floor = int(instance.whole_weights[best].sum()) - margin * (ties or instance.rounded)
        workers["floor"] = np.maximum(workers["floor"], floor)
        cpu.hold(self._arrays)
        cpu.prepare(self._job, EPOCH)
        cpu.advance(self._job, EPOCH, self.epochs * EPOCH.steps, (self.epochs + epochs) * EPOCH.steps)
        self.epochs += epochs
        found, workers["found"] = list(self._found()), 0
        self._note_end()
        return found

    def _note_end(self) -> None:
        workers, count = self._workers, self._instance.whole.vertex_count
        self.finished = bool(((workers["next_root"] >= count) & (workers["depth"] < workers["base"])).all())

    def _found(self) -> Iterator[np.ndarray]:
        held = self._arrays["memory"][:, -layout.MOST_FOUND * self._capacity :]
        for worker, count in enumerate(self._workers["found"].tolist()):
            for clique in held[worker].reshape(layout.MOST_FOUND, -1)[:count] if count else ():
                yield np.sort(clique[1 : 1 + clique[0]])

    def state(self) -> dict[str, np.ndarray]:
        return {"workers": self._workers, "memory": self._arrays["memory"], "epochs": np.array(self.epochs)}

    def restore(self, state: Mapping[str, np.ndarray]) -> None:
        self._workers[:], self._arrays["memory"][:], self.epochs = (
            state["workers"],
            state["memory"],
            int(state["epochs"]),
        )
        self._note_end()


def solve_briefly(instance: Instance, effort: int) -> np.ndarray | None:
    """A heaviest clique, if that much effort proves one."""
    best, prover = np.zeros(0, np.int64), Prover(instance, 1)
    with Cpu(1) as cpu:
        while not prover.finished and prover.effort < effort:
            best = max([best, *prover.advance(cpu, 16, best, False)], key=instance.score)
    return best if prover.finished else None
