"""A device's replicas. Their axis runs over slot, group and replica, and each slot holds one run at a time."""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cpu_fallback import jobs as job_records
from cpu_fallback import layout
from mclique_gpu.algorithms.plan import Plan, Start
from mclique_gpu.devices import Device
from mclique_gpu.devices.interface import ALL, ENDLESS
from mclique_gpu.devices.workspaces import Workspaces, largest
from mclique_gpu.engine.streams import random_streams
from mclique_gpu.engine.uploaded_graphs import UploadedGraph
from mclique_gpu.graph import bitsets
from mclique_gpu.problems.prepared import Searched
from mclique_gpu.problems.scaling import LARGEST
from mclique_gpu.problems.symmetry.quotients import Unbuilt
from mclique_gpu.result import Diversity
from mclique_gpu.support.named_arrays import Arrays

_WORD = np.dtype(np.int64)
_LOG_BYTES = 2**25  # of one launch
_MOST_STOPS = 256  # of a slot in one launch

Meanwhile = Callable[[], bool] | None  # It does a little work while a card is busy, and says whether there was any.


@dataclass(frozen=True, eq=False)
class Job:
    """A graph, and the plan by which runs search it."""

    searched: Searched
    plan: Plan

    @property
    def blocks(self) -> int:
        graph = self.searched.graph
        return graph.blocks if isinstance(graph, Unbuilt) else bitsets.block_count(graph.vertex_count)

    @property
    def launch_key(self) -> Hashable:
        """Jobs with the same key need the same kernels and slots, so they can share a launch."""
        return self.plan.epoch, self.plan.groups, self.plan.group_size, self.blocks, self.searched.weighted


class Log(NamedTuple):
    events: np.ndarray  # each run's in their order
    cliques: np.ndarray  # a row of bits for each


class Replicas:
    """Slots for the runs of some jobs that have the same launch key."""

    def __init__(self, jobs: Sequence[Job], slots: int, device: Device, queue_length: int = 0) -> None:
        self.jobs, self.slots, self.device = jobs, slots, device
        self.plan = plan = jobs[0].plan
        self.seconds = 0.0  # of the launches of `advance_to`
        blocks = jobs[0].blocks
        words = blocks * layout.BLOCK_WORDS
        self.most_stops = min(max(_LOG_BYTES // (slots * (8 * words + layout.EVENT.itemsize)), 1), _MOST_STOPS)
        events = slots * (self.most_stops + 1)  # Each stop logs at most one, and so does a `take_stock` before them.
        shapes = {
            "replicas": ((slots * plan.replicas,), layout.REPLICA),
            "sets": ((slots * plan.replicas, blocks, layout.SETS, layout.BLOCK_WORDS), _WORD),
            "runs": ((slots,), layout.RUN),
            "first_run": ((len(jobs),), layout.RUN),
            "counters": ((1,), layout.COUNTERS),
            "queue": ((max(queue_length, slots), plan.replicas + 1), _WORD),
            "events": ((events,), layout.EVENT),
            "event_cliques": ((events, words), _WORD),
        }
        self.buffers = {name: device.allocate(*shape) for name, shape in shapes.items()}
        declared = largest([job.plan.workspaces for job in jobs])
        self.workspaces = Workspaces(declared, plan.epoch.search.fields, slots * plan.groups, device)
        self._uploaded: list[object] = []  # Kernels have only their addresses.
        starts = [job.plan.start(job.searched.graph) for job in jobs]
        self.buffers["resets"] = device.upload(self._resets(starts, 8 * layout.SETS * words))
        self.job_table = self._job_table(starts)
        device.prepare(self.job_table[:1], plan.epoch)

    def _upload(self, array: np.ndarray) -> object:
        self._uploaded.append(self.device.upload(array))
        return self._uploaded[-1]

    def _job_table(self, starts: Sequence[Start]) -> np.ndarray:
        plan, device, fields = self.plan, self.device, self.plan.epoch.search.fields
        record = job_records.record_of(fields)
        table = device.allocate((len(self.jobs),), record)
        common = {
            **self.buffers,
            **{"job_table": device.address(table), "job_bytes": record.itemsize, "job_count": len(self.jobs)},
            **{"group_size": plan.group_size, "run_size": plan.replicas, "replica_count": self.slots * plan.replicas},
            "blocks": self.jobs[0].blocks,
        }
        rows = job_records.table_of(fields, common, list(map(self._own_values, self.jobs, starts)), device.address)
        device.write(table, rows)
        self._uploaded.append(table)
        return rows

    def _own_values(self, job: Job, start: Start) -> dict[str, object]:
        graph, shared = job.searched.graph, self.workspaces.job_values
        uploaded = UploadedGraph.of(job.searched, self.device)
        self._uploaded.append(uploaded)
        return {
            "vertices": graph.vertex_count,
            "weighted": job.searched.weighted,
            "high_planes": layout.high_planes_for(graph.vertex_count - 1 - int(graph.degrees.min())),
            **uploaded.buffers,
            **{name: self._upload(array) for name, array in start.arrays.items()},
            **{name: shared[name] if own.stride else (0, 0) for name, own in job.plan.workspaces.items()},
            **start.integers,
        }

    def _templates(self, starts: Sequence[Start]) -> Arrays:
        """Return a slot's first memory for each job, where that is not all zeros."""
        plan, workspaces = self.plan, self.workspaces
        templates = {"replicas": np.zeros((len(starts), plan.replicas), layout.REPLICA)}
        for number, (job, start) in enumerate(zip(self.jobs, starts, strict=True)):
            for name, values in start.replica_fields.items():
                templates["replicas"][name][number] = np.resize(values, plan.replicas)
            for name, part in start.workspaces.items():
                memory = workspaces.laid_out(name, part[None], job.plan.workspaces[name].shape)
                if name not in templates:
                    templates[name] = np.zeros((len(starts), plan.groups, memory.shape[1]), memory.dtype)
                templates[name][number] = memory
        return templates

    def _resets(self, starts: Sequence[Start], sets_bytes: int) -> np.ndarray:
        """Return what the device does to a slot for a new run."""
        plan, address = self.plan, self.device.address
        templates = {name: address(self._upload(array)) for name, array in self._templates(starts).items()}
        # A kernel may rely on scratch that it never writes, and another job's may have written there.
        names = self.workspaces.kept if len(self.jobs) == 1 else self.workspaces.buffers
        sizes = {name: plan.groups * self.workspaces.part_bytes(name) for name in names}
        sizes["replicas"] = plan.replicas * layout.REPLICA.itemsize
        sizes["sets"] = plan.replicas * sets_bytes
        buffers = self.buffers | self.workspaces.buffers
        rows = [(address(buffers[name]), size // 8, templates.get(name, 0)) for name, size in sizes.items()]
        return np.array([*rows, (0, 0, 0)], layout.RESET)

    def set_queue(self, first: int, streams: np.ndarray, job_numbers: np.ndarray) -> None:
        """The runs from that number on take the slots that come free. The first of all must fill the slots."""
        self.write("queue", np.column_stack([streams, job_numbers]))
        self.write("counters", np.array([(first, first or self.slots, first + len(streams), 0)], layout.COUNTERS))

    def take_log(self) -> tuple[Log, int]:
        """Take the log, and also return the number of the first run that has not started.

        `set_queue` must precede the next launch.
        """
        ((_, started, end, count),) = self.fetch("counters").tolist()
        return Log(self.fetch("events", slice(count)), self.fetch("event_cliques", slice(count))), min(started, end)

    def start(self, seeds: np.ndarray) -> "Replicas":
        """Start a run with no limit in each slot, for `advance_to`. The slots take the jobs in turn."""
        return self.start_streams(random_streams(seeds, self.plan.replicas), np.arange(self.slots) % len(self.jobs))

    def start_streams(self, streams: np.ndarray, job_numbers: np.ndarray) -> "Replicas":
        """Do as `start`, with a row of random states and a job for each slot."""
        first = np.zeros(len(self.jobs), layout.RUN)
        first["limit"], first["goal"] = ENDLESS, LARGEST
        self.write("first_run", first)
        self.set_queue(0, streams, job_numbers)
        self.device.take_stock()
        return self

    def advance_to(self, position: int | np.ndarray, meanwhile: Meanwhile = None) -> np.ndarray | None:
        """Take all runs there, or each to its own. Returns the last new best clique of any, as a row of bits."""
        rows, newest = self.fetch("runs"), None
        rows["horizon"] = position
        self.write("runs", rows)
        while (steps := int(((rows["horizon"] - rows["position"]) * (rows["status"] == layout.GOING)).max())) > 0:
            self.write("counters", np.zeros(1, layout.COUNTERS))
            self.device.launch(steps, self.most_stops)
            while meanwhile and self.device.works_alone and self.device.busy and meanwhile():
                pass
            self.seconds += self.device.wait()
            events, cliques = self.take_log()[0]
            rows = self.fetch("runs")
            newest = next(iter(cliques[events["improved"] > 0][::-1]), newest)
        return newest

    def take_ties(self, slot: int, best: int) -> list[np.ndarray]:
        """Return the cliques of a run's replicas that weigh as much as its best."""
        records, first = self.fetch("replicas"), slot * self.plan.replicas
        tied = first + np.flatnonzero(records["best"][first : first + self.plan.replicas] == best)
        # They will keep their next one too, unless a rule would take that for a gain and never end.
        if not (self.plan.epoch.search.populations and self.plan.ends_itself):
            for name in ("best", "epoch_best"):
                records[name][tied] = np.minimum(records[name][tied], best - 1)
            self.write("replicas", records)
        sets = (self.fetch("sets", slice(index, index + 1)) for index in tied.tolist())
        return [bitsets.members(each[0, :, layout.BEST].ravel()) for each in sets]

    def best_of(self, slots: Sequence[int]) -> list[tuple[int, np.ndarray]]:
        """Return the weight and the bits of each one's best clique. Ties go to the lowest replica."""
        bests = self.fetch("replicas")["best"].reshape(self.slots, -1)
        winners = [slot * self.plan.replicas + int(bests[slot].argmax()) for slot in slots]
        rows = (self.fetch("sets", slice(index, index + 1))[0, :, layout.BEST].ravel() for index in winners)
        return list(zip(bests.ravel()[winners].tolist(), rows, strict=True))

    def diversity(self, slot: int, plan: Plan) -> list[Diversity] | None:
        if plan.diversity is None:
            return None
        own = slice(slot * plan.replicas, (slot + 1) * plan.replicas)
        built = self.workspaces.fetch("built", own, plan.workspaces["built"].shape)
        return plan.diversity(self.fetch("replicas", own), built)

    def state(self) -> Arrays:
        """Return all that the runs go on from. It is the same on every device, and each first axis is by slot."""
        state = {name: self.fetch(name) for name in ("replicas", "sets", "runs")}
        state["sets"][:, :, layout.ADDABLE : layout.BEST] = 0  # scratch
        return state | {name: self.workspaces.fetch(name) for name in self.workspaces.kept}

    def states_of(self, slots: Sequence[int]) -> list[Arrays]:
        """Return each one's state, as it would be if its job had a launch to itself."""
        whole = {name: array.reshape(self.slots, -1, *array.shape[1:]) for name, array in self.state().items()}
        states = [{name: parts[slot] for name, parts in whole.items()} for slot in slots]
        for state in states:
            own = self.jobs[state["runs"]["job"][0]].plan.workspaces
            state["runs"]["job"] = 0
            for name in self.workspaces.kept:
                words = state[name].reshape(self.plan.groups, -1)[:, : math.prod(own[name].shape)]
                state[name] = words.reshape(self.plan.groups, *own[name].shape)
        return states

    def load(self, state: Arrays) -> "Replicas":
        for name, array in state.items():
            (self if name in self.buffers else self.workspaces).write(name, array)
        return self

    def fetch(self, name: str, rows: slice = ALL) -> np.ndarray:
        return self.device.fetch(self.buffers[name], rows)

    def write(self, name: str, array: np.ndarray) -> None:
        self.device.write(self.buffers[name], array)
