"""A model of a card, in CuPy's place. The real engine and launcher run on it, and it keeps the card's time.

The CPU's kernels do the card's work, off the clock. So the clock is the host's own time, and its waits for the card.
"""

import ctypes
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

from bench.devices.fake_cupy import FakeCupy, Launch
from bench.devices.searches import EPOCHS, SPECIAL
from cpu_fallback import layout
from mclique_gpu.devices import Cpu, Epoch
from mclique_gpu.devices.interface import ENDLESS

_EPOCHS = EPOCHS | {name: epoch for name, (epoch, _) in SPECIAL.items()}


class Model(NamedTuple):
    """What is assumed of the card."""

    steps_per_second: float = 2e9  # when all its warps have work
    multiprocessors: int = 128
    warps: int = 32  # on each
    launch_seconds: float = 10e-6  # of the host's time
    kernel_seconds: float = 5e-6  # of the card's, for each kernel beside its steps; a reduction takes only this
    sync_seconds: float = 20e-6  # for each copy or wait
    byte_seconds: float = 1 / 6e9


@dataclass
class Readings:
    seconds: float = 0.0
    busy_seconds: float = 0.0  # in the searches' steps
    steps: int = 0
    launches: int = 0  # of kernels
    syncs: int = 0
    copied_bytes: int = 0
    last_start: tuple[float, int] = (0.0, 0)  # the busy seconds and the steps when the last run started


def _view(address: int, count: int, record: np.dtype) -> np.ndarray:
    return np.ctypeslib.as_array((ctypes.c_byte * (count * record.itemsize)).from_address(address)).view(record)


class StandInCard(FakeCupy):
    name, registers = b"A model", 32

    def __init__(self, model: Model) -> None:
        self.multiprocessors, self.threads = model.multiprocessors, 32 * model.warps
        super().__init__(memory_bytes=2**33)
        self.model, self.readings, self._offset, self._cpu = model, Readings(), -perf_counter(), Cpu()
        self._queued: list[tuple[float, str, int, tuple[Any, ...]]] = []
        self._free_at = 0.0

    def zeros(self, size: int, dtype: Any) -> Any:
        with self._off_the_clock(self.model.launch_seconds):
            return super().zeros(size, dtype)

    def load(self, code: str, kernel: str) -> Launch:
        lanes = int(code.partition("#define LANES ")[2][:2] or 32)

        def launch(_: int, __: int, arguments: tuple[Any, ...]) -> None:
            self._offset += self.model.launch_seconds
            self._queued.append((self.now, kernel, 32 // lanes, arguments))

        return launch

    @property
    def free_at(self) -> float:
        """The work is done only here, so that it does not empty the host's caches between two launches."""
        with self._off_the_clock(0):
            for launched, kernel, warp_replicas, arguments in self._queued:
                seconds = self.model.kernel_seconds + self._run(kernel, warp_replicas, *arguments)
                self._free_at = max(self._free_at, launched) + seconds
            self._queued.clear()
        return self._free_at

    @property
    def now(self) -> float:
        return perf_counter() + self._offset

    @contextmanager
    def _off_the_clock(self, cost: float) -> Iterator[None]:
        began = perf_counter()
        yield
        self._offset += cost - (perf_counter() - began)

    def sync(self, until: float) -> None:
        self.readings.syncs += 1
        self._offset += max(until - self.now, 0) + self.model.sync_seconds

    @contextmanager
    def copying(self, size: int) -> Iterator[None]:
        self.sync(self.free_at)
        self.readings.copied_bytes += size
        with self._off_the_clock(size * self.model.byte_seconds):
            yield

    def _run(self, kernel: str, warp_replicas: int, job: np.ndarray, leg: np.ndarray) -> float:
        """A search's launch does the work of the whole leg, so the other kernels only take their time."""
        seconds = 0.0
        steps, epoch_steps, *_ = leg.item()
        if kernel in _EPOCHS:
            epoch = _EPOCHS[kernel]
            self._cpu.prepare(job, Epoch(epoch.search, epoch.reductions * (epoch_steps < ENDLESS), epoch_steps))
            seconds = self._search(job, steps, epoch_steps, warp_replicas)
        elif steps == 0:
            self._cpu.prepare(job, next(epoch for epoch in _EPOCHS.values() if _fits(epoch, job)))
            self._cpu.take_stock()
        self.readings.launches += 1
        return seconds

    def _search(self, job: np.ndarray, steps: int, epoch_steps: int, warp_replicas: int) -> float:
        """A launch lasts as long as its busiest replica, in each wave of as many as the card holds."""
        model, size, count = self.model, int(job["run_size"][0]), int(job["replica_count"][0])
        rows = _view(int(job["runs"][0]), count // size, layout.RUN)
        counters, before = _view(int(job["counters"][0]), 1, layout.COUNTERS), rows.copy()
        moving = (rows["status"] == layout.GOING) & (rows["position"] < rows["horizon"])
        ends = rows["position"] + steps, rows["next_check"], rows["horizon"], -(-rows["budget"] // size)
        stops = np.minimum.reduce([*ends, (rows["position"] // epoch_steps + 1) * epoch_steps])
        started, rows["horizon"] = int(counters["next"][0]), np.where(moving, stops + (stops == rows["position"]), 0)
        self._cpu.launch(steps, 1)
        self._cpu.wait()
        carried = rows["number"] == before["number"]
        rows["horizon"][carried] = before["horizon"][carried]
        held = model.multiprocessors * model.warps * warp_replicas
        longest = int((stops - before["position"])[moving].max(initial=0))
        seconds = longest * -(-int(moving.sum()) * size // held) * held / model.steps_per_second
        self.readings.busy_seconds += seconds
        self.readings.steps += int((np.minimum(stops * size, before["budget"]) - before["steps"])[moving].sum())
        if started < counters["end"][0]:
            self.readings.last_start = self.readings.busy_seconds, self.readings.steps
        return seconds


def _fits(epoch: Epoch, job: np.ndarray) -> bool:
    return tuple(each.name for each in epoch.search.fields) == job.dtype.names


@contextmanager
def metered(model: Model) -> Iterator[Readings]:
    """Within, `device="cuda"` is the stand-in. The readings are whole at the end."""
    with StandInCard(model).installed() as card:
        began = card.now
        yield card.readings
        card.readings.seconds = card.now - began
