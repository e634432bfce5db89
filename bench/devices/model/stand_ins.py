"""Does a launch's work with the CPU's twin of its kernel."""

import ctypes
from collections.abc import Sequence
from functools import cache, cached_property

import numpy as np

from bench.devices.mock_driver import Kernel, cubins
from cpu_fallback import jobs, layout
from mclique_gpu.algorithms import quotients
from mclique_gpu.devices import Cpu, Epoch, Routine, Search, cpu_kernels
from mclique_gpu.devices.interface import TAKE_STOCK
from mclique_gpu.engine import catalogue

REAL_REPLICAS = 64  # Where the model thins a launch, only its first so many go on searching.
_REAL_STEPS = 2**18  # of a run, before it is thinned
_REAL_OF_A_QUOTIENT = 2

_SEARCHES = {kind.epoch.search.name: kind.epoch.search for kind in catalogue.cards_kinds()}
_REDUCTIONS = {name.rpartition(".")[2]: name for kind in catalogue.cards_kinds() for name in kind.epoch.reductions}
_ROUTINES = {routine.kernel.rpartition(".")[2]: routine for routine in catalogue.ROUTINES}


def _view(address: int, count: int, record: np.dtype) -> np.ndarray:
    return np.frombuffer(memoryview((ctypes.c_byte * (count * record.itemsize)).from_address(address)), record)


@cache
def _search_beside(module: cubins.Module) -> Search:
    return next(search for name, search in _SEARCHES.items() if cubins.kernel_of(module, name))


class Launch:
    """A kernel's launch, with views of the runs that it is for."""

    def __init__(self, kernel: Kernel, blocks: int, threads: int, arguments: Sequence[bytes]) -> None:
        self.kernel, self.blocks, self.threads, self.arguments = kernel, blocks, threads, arguments
        self.routine: Routine | None = _ROUTINES.get(kernel.name)
        self.is_a_search = kernel.name in _SEARCHES
        self.is_take_stock = TAKE_STOCK.endswith(f".{kernel.name}")
        fields = self.routine.fields if self.routine else self.search.fields
        self.job = np.frombuffer(arguments[0], jobs.record_of(fields)).copy()

    def __getitem__(self, field: str) -> int:
        return int(self.job[field][0])

    @property
    def search(self) -> Search:
        return _search_beside(self.kernel.module)

    @cached_property
    def leg(self) -> np.void:
        return np.frombuffer(self.arguments[1], layout.LEG)[0]

    @cached_property
    def rows(self) -> np.ndarray:
        return _view(self["runs"], self["replica_count"] // self["run_size"], layout.RUN)

    @cached_property
    def moving(self) -> np.ndarray:
        return (self.rows["status"] == layout.GOING) & (self.rows["position"] < self.rows["horizon"])

    @cached_property
    def stops(self) -> np.ndarray:
        rows, epoch_steps = self.rows, int(self.leg["epoch_steps"])
        epoch_end, spent = (rows["position"] // epoch_steps + 1) * epoch_steps, -(-rows["budget"] // self["run_size"])
        ends = rows["position"] + self.leg["steps"], rows["next_check"], rows["horizon"], epoch_end, spent
        return np.minimum.reduce(ends)

    @property
    def groups_at_an_epochs_end(self) -> np.ndarray:
        rows, stops = self.rows, self.stops
        ended = self.moving & (stops % self.leg["epoch_steps"] == 0) & (rows["position"] < stops)
        return (ended & (stops <= rows["budget"] // self["run_size"])).repeat(self["run_size"] // self["group_size"])

    @property
    def judged(self) -> np.ndarray:
        return self.moving | ((self.rows["status"] == layout.GOING) & (self.leg["steps"] == 0))

    @property
    def vacant(self) -> np.ndarray:
        return (self.rows["status"] == layout.UNUSED) | (self.rows["status"] == layout.VACANT)


class _SearchesOnly(Cpu):
    def prepare(self, job: np.ndarray, epoch: Epoch) -> None:
        super().prepare(job, epoch)
        self._launch["take_stock"] = 0


class StandIns:
    def __init__(self, thins: bool) -> None:
        self._thins, self._cpu = thins, _SearchesOnly()

    def run(self, launch: Launch) -> None:
        if launch.routine:
            self._cpu.run(launch.routine, launch.job)
        elif launch.is_a_search:
            self._search(launch)
        elif launch.is_take_stock:
            self._take_stock(launch)
        else:
            self._reduce(launch)

    def _skip_most_replicas(self, launch: Launch) -> None:
        """They only count their steps. That changes a run's luck, but not what its launches cost."""
        size, rows = launch["run_size"], launch.rows
        slots, places = np.divmod(np.arange(launch["replica_count"]), size)
        if launch.search is quotients.SEARCH:
            skipped = places >= _REAL_OF_A_QUOTIENT
        else:
            skipped = (np.maximum(rows["steps"], launch.stops * size) > _REAL_STEPS)[slots]
        skipped &= launch.moving[slots]
        skipped[:REAL_REPLICAS] = False
        share, rest = np.divmod(rows["budget"], size)
        limits = np.minimum(launch.stops[slots], share[slots] + (places < rest[slots]))
        records = _view(launch["replicas"], launch["replica_count"], layout.REPLICA)
        for name in ("steps", "steps_begun") if launch.search.populations else ("steps",):
            np.maximum(records[name], limits * skipped, out=records[name])

    def _search(self, launch: Launch) -> None:
        if not launch.moving.any():
            return
        if self._thins and not launch.search.takes_a_block:
            self._skip_most_replicas(launch)
        rows, before = launch.rows, launch.rows.copy()
        rows["horizon"] = np.maximum(launch.stops, rows["position"] + 1) * launch.moving
        self._cpu.prepare(launch.job, Epoch(launch.search))
        self._cpu.launch(int(launch.leg["steps"]), 1)
        self._cpu.wait()
        rows[:] = before

    def _reduce(self, launch: Launch) -> None:
        epoch = Epoch(launch.search, (_REDUCTIONS[launch.kernel.name],))
        reduce = cpu_kernels.load(cpu_kernels.kernels_of(epoch, launch["blocks"]).reductions[0]).call
        groups = np.flatnonzero(launch.groups_at_an_epochs_end)
        numbers = launch.rows["job"][groups * launch["group_size"] // launch["run_size"]]
        for group, job in zip(groups.tolist(), launch["job_table"] + numbers * launch["job_bytes"], strict=True):
            reduce(int(job), group)

    def _take_stock(self, launch: Launch) -> None:
        variant = cpu_kernels.kernels_of(Epoch(launch.search), launch["blocks"]).take_stock
        assert variant
        take_stock, job = cpu_kernels.load(variant).call, launch.job.ctypes.data
        slots = np.flatnonzero(launch.judged | launch.vacant)
        for slot, stop in zip(slots.tolist(), launch.stops[slots].tolist(), strict=True):
            take_stock(job, slot, stop)
