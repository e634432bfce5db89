"""The replicas of some runs, as arrays on their device. The replica axis runs over run, group and replica."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cpu_fallback import jobs, layout
from mclique_gpu.algorithms import Plan
from mclique_gpu.devices import Device, cpu_kernels
from mclique_gpu.devices.interface import STANDINGS
from mclique_gpu.devices.workspaces import Workspaces
from mclique_gpu.graph import bitsets
from mclique_gpu.graph.adjacency import Complement, Matrix
from mclique_gpu.problems.prepared import PreparedInstance
from mclique_gpu.result import Diversity

_STATE = "replicas", "sets", "runs", "budgets", "answers"


def random_streams(seed: int | Sequence[int], count: int) -> np.ndarray:
    """Each replica's first random state. It depends on the seed and on the replica's index alone."""
    return np.random.SeedSequence(seed).generate_state(count, np.uint64).view(np.int64)


class Standing(NamedTuple):
    """A `layout.RUN` record."""

    best: int
    steps_to_best: int
    steps: int
    unfinished: int


def non_neighbour_rows(graph: Matrix | Complement) -> np.ndarray:
    """And then a row of the padding. A search on lists needs none."""
    if isinstance(graph, Complement):
        return np.zeros(1, np.int64)
    return np.vstack([bitsets.complement(graph.rows), ~bitsets.pack(np.ones((1, graph.vertex_count), bool))])


def _miss_counts(non_neighbours: np.ndarray, cliques: np.ndarray) -> np.ndarray:
    """For each row of `cliques`: the low planes, FAR, and the high planes."""
    rows, planes, words = non_neighbours.view(np.int64), layout.LOW_PLANES + layout.HIGH_PLANES, cliques.shape[-1]
    counts, cliques = np.zeros((*cliques.shape[:-1], planes, words), np.int64), np.ascontiguousarray(cliques)
    cpu_kernels.run("preparation.miss_counts.count_misses", rows, cliques, counts, cliques.size // words, planes, words)
    low, high = np.split(counts, [layout.LOW_PLANES], axis=-2)
    return np.concatenate([low, np.bitwise_or.reduce(high, axis=-2, keepdims=True) | rows[-1], high], axis=-2)


class Replicas:
    def __init__(self, prepared: PreparedInstance, plan: Plan, seeds: Sequence[int], device: Device) -> None:
        self.prepared, self.plan, self.device, self.run_count = prepared, plan, device, len(seeds)
        self.steps_each = 0  # what every replica has made, as far as its run's budget lets it
        graph, start, fields = prepared.searched, plan.start(prepared.searched), plan.epoch.search.fields
        blocks, count = bitsets.block_count(graph.vertex_count), len(seeds) * plan.replicas

        records = np.zeros((len(seeds), plan.replicas), layout.REPLICA)
        records["random"] = [random_streams(seed, plan.replicas) for seed in seeds]
        for name, values in start.replica_fields.items():
            records[name] = np.resize(values, plan.replicas)
        arrays = {
            "non_neighbours": non_neighbour_rows(graph),
            "weights": prepared.kernel_weights[prepared.window],
            "replicas": records.ravel(),
            "runs": np.zeros(len(seeds), layout.RUN),
            "budgets": np.zeros(len(seeds), np.int64),
            "answers": np.zeros((len(seeds), blocks * layout.BLOCK_WORDS), np.int64),
            **start.arrays,
        }
        self.buffers = {name: device.upload(array) for name, array in arrays.items()}
        self.buffers["sets"] = device.allocate((count, blocks, layout.SETS, layout.BLOCK_WORDS), np.dtype(np.int64))
        self.workspaces = Workspaces(plan.workspaces, fields, len(seeds) * plan.groups, device)
        for name, values in start.workspaces.items():
            self.workspaces.write(name, values[None])

        most_misses = graph.vertex_count - 1 - int(graph.degrees.min())
        values = {
            **{name: device.address(buffer) for name, buffer in self.buffers.items()},
            **self.workspaces.job_values,
            **{"vertices": graph.vertex_count, "blocks": blocks, "weighted": prepared.weighted},
            **{"group_size": plan.group_size, "run_size": plan.replicas, "replica_count": count},
            "high_planes": max(most_misses.bit_length() - layout.LOW_PLANES, 0),
            **start.integers,
        }
        self.job = jobs.job_of(fields, values)
        device.prepare(self.job, plan.epoch)

    def set_budgets(self, budgets: Sequence[int]) -> None:
        self.device.write(self.buffers["budgets"], np.array(budgets, np.int64))

    def advance(self, steps_each: int) -> None:
        self.device.advance(self.job, self.plan.epoch, self.steps_each, steps_each)
        self.steps_each = steps_each

    def standings(self) -> list[Standing]:
        self.device.launch(STANDINGS, self.job, self.run_count)
        return list(map(Standing._make, self.fetch("runs").tolist()))

    def best_clique(self, run: int) -> np.ndarray:
        return bitsets.members(self.device.fetch(self.buffers["answers"], run))

    def take_ties(self, run: int, score: int) -> list[np.ndarray]:
        """The cliques of a run's replicas that have this score."""
        replicas, first = self.fetch("replicas"), run * self.plan.replicas
        tied = first + np.flatnonzero(replicas["best"][first : first + self.plan.replicas] == score)
        # They will keep their next one too, unless a rule would take that for a gain and never end.
        if not (self.plan.epoch.search.populations and self.plan.ends_itself):
            for name in ("best", "epoch_best"):
                replicas[name][tied] = np.minimum(replicas[name][tied], score - 1)
            self.device.write(self.buffers["replicas"], replicas)
        sets = (self.device.fetch(self.buffers["sets"], index) for index in tied.tolist())
        return [bitsets.members(each[:, layout.BEST].ravel()) for each in sets]

    def diversity(self, run: int) -> list[Diversity] | None:
        if self.plan.diversity is None:
            return None
        own = slice(run * self.plan.replicas, (run + 1) * self.plan.replicas)
        return self.plan.diversity(self.fetch("replicas")[own], self.workspaces.fetch("built")[own])

    def state(self) -> dict[str, np.ndarray]:
        """All that the search goes on from. It is the same on every device."""
        self.standings()
        state = {name: self.fetch(name) for name in _STATE}
        state["sets"][:, :, layout.ADDABLE : layout.BEST] = 0  # scratch
        return state | {name: self.workspaces.fetch(name) for name in self.workspaces.kept}

    def write_with_miss_counts(self, sets: np.ndarray) -> None:
        """Write all the replicas' sets, and count the misses of their cliques and of those in the workspaces."""
        if isinstance(graph := self.prepared.searched, Matrix):
            rows = non_neighbour_rows(graph)
            planes = _miss_counts(rows, sets[:, :, layout.CLIQUE].reshape(len(sets), -1))
            set_ids = [*range(layout.COUNT_PLANES), *range(layout.HIGH_MISSES, layout.HIGH_MISSES + layout.HIGH_PLANES)]
            sets[:, :, set_ids] = planes.reshape(*planes.shape[:2], -1, layout.BLOCK_WORDS).transpose(0, 2, 1, 3)
            for name, workspace in self.workspaces.declared.items():
                if workspace.counts_of:
                    self.workspaces.write(name, _miss_counts(rows, self.workspaces.fetch(workspace.counts_of)))
        self.write("sets", sets)

    def fetch(self, name: str) -> np.ndarray:
        return self.device.fetch(self.buffers[name])

    def write(self, name: str, array: np.ndarray) -> None:
        self.device.write(self.buffers[name], array)
