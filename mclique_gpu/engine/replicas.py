"""The arrays of a batch on its device. The replica axis runs over run, group and replica."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from cpu_fallback import layout
from mclique_gpu.algorithms import Plan
from mclique_gpu.devices import Device
from mclique_gpu.graph import bitsets
from mclique_gpu.graph.adjacency import Complement, Matrix
from mclique_gpu.problems.prepared import Instance
from mclique_gpu.result import Diversity

_STATE = {"replicas", "sets", "runs", "budgets", "answers", "pheromone", "attraction", "trails", "memory", "scores"}


def random_streams(seed: int, count: int) -> np.ndarray:
    """Each replica's first random state. It depends on the seed and on the replica's index alone."""
    return np.random.SeedSequence(seed).generate_state(count, np.uint64).view(np.int64)


class Standing(NamedTuple):
    """A `layout.RUN` record."""

    best: int
    steps_to_best: int
    steps: int
    unfinished: int


def _strangers(graph: Matrix | Complement) -> dict[str, np.ndarray]:
    if isinstance(graph, Complement):
        return {"offsets": graph.strangers.offsets, "listed": graph.strangers.listed}
    padding = ~bitsets.pack(np.ones((1, graph.vertex_count), bool))
    return {"strangers": np.vstack([bitsets.complement(graph.rows), padding])}


class Batch:
    def __init__(self, instance: Instance, plan: Plan, seeds: Sequence[int], device: Device) -> None:
        self.plan, self.device, self.run_count = plan, device, len(seeds)
        self.steps_each = 0  # what every replica has made, as far as its run's budget lets it
        graph = instance.graph
        vertices, blocks = graph.vertex_count, bitsets.block_count(graph.vertex_count)
        replica_count = len(seeds) * plan.replicas
        sets_shape = (replica_count, blocks, layout.SLOTS, layout.BLOCK_WORDS)

        replicas = np.zeros((len(seeds), plan.replicas), layout.REPLICA)
        replicas["random"] = [random_streams(seed, plan.replicas) for seed in seeds]
        start = plan.start(graph)
        for name, values in start.replica_fields.items():
            replicas[name] = np.resize(values, plan.replicas)
        arrays = {
            **_strangers(graph),
            "weights": instance.kernel_weights,
            "replicas": replicas.ravel(),
            "runs": np.zeros(len(seeds), layout.RUN),
            "budgets": np.zeros(len(seeds), np.int64),
            "answers": np.zeros((len(seeds), blocks * layout.BLOCK_WORDS), np.int64),
            **start.tables,
            **{name: np.tile(row, (len(seeds) * plan.groups, 1)) for name, row in start.group_rows.items()},
        }
        self.buffers = {name: device.upload(array) for name, array in arrays.items()}
        self.buffers["sets"] = device.allocate(sets_shape, np.dtype(np.int64))

        for name, length in plan.replica_rows.items():
            self.buffers[name] = device.allocate((replica_count, length), layout.ITEMS[name])

        most_misses = vertices - 1 - int(graph.degrees.min())
        fields = {
            **{name: device.address(buffer) for name, buffer in self.buffers.items()},
            "vertices": vertices,
            "blocks": blocks,
            "weighted": instance.weighted,
            "high_planes": max(most_misses.bit_length() - layout.LOW_PLANES, 0),
            "group_size": plan.group_size,
            "run_size": plan.replicas,
            "replica_count": replica_count,
            **{f"{name}_length": plan.replica_rows.get(name, 0) for name in ("memory", "scratch")},
            **start.job_fields,
        }
        self.job = layout.job_of(fields)
        device.prepare(self.job, plan.epoch)

    def set_budgets(self, budgets: Sequence[int]) -> None:
        self.device.write(self.buffers["budgets"], np.array(budgets, np.int64))

    def advance(self, steps_each: int) -> None:
        self.device.advance(self.job, self.plan.epoch, self.steps_each, steps_each)
        self.steps_each = steps_each

    def standings(self) -> list[Standing]:
        self.device.launch("gather_best", self.job, self.run_count)
        return list(map(Standing._make, self.fetch("runs").tolist()))

    def best_clique(self, run: int) -> np.ndarray:
        return bitsets.members(self.device.fetch(self.buffers["answers"], run))

    def take_ties(self, run: int, score: int) -> list[np.ndarray]:
        """The cliques of a run's replicas that have this score."""
        replicas, first = self.fetch("replicas"), run * self.plan.replicas
        tied = first + np.flatnonzero(replicas["best"][first : first + self.plan.replicas] == score)
        # They will keep their next one too, unless a rule would take that for a gain and never end.
        if not (self.plan.epoch.populations and self.plan.ends_itself):
            for name in ("best", "epoch_best"):
                replicas[name][tied] = np.minimum(replicas[name][tied], score - 1)
            self.device.write(self.buffers["replicas"], replicas)
        sets = (self.device.fetch(self.buffers["sets"], index) for index in tied.tolist())
        return [bitsets.members(each[:, layout.BEST].ravel()) for each in sets]

    def diversity(self, run: int) -> list[Diversity] | None:
        if self.plan.diversity is None:
            return None
        own = slice(run * self.plan.replicas, (run + 1) * self.plan.replicas)
        return self.plan.diversity(self.fetch("replicas")[own], self.fetch("memory")[own])

    def state(self) -> dict[str, np.ndarray]:
        """All that the search goes on from. It is the same on every device."""
        self.standings()
        state = {name: self.fetch(name) for name in self.buffers if name in _STATE}
        state["sets"][:, :, layout.ADDABLE : layout.BEST] = 0  # scratch
        return state

    def restore(self, state: Mapping[str, np.ndarray]) -> None:
        for name in _STATE & self.buffers.keys():
            self.device.write(self.buffers[name], state[name])

    def fetch(self, name: str) -> np.ndarray:
        return self.device.fetch(self.buffers[name])
