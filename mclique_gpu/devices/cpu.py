"""The CPU: numba kernels on a pool of threads."""

import ctypes
import math
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextvars import copy_context
from functools import cache
from itertools import accumulate, compress
from time import perf_counter
from typing import TypeVar

import numpy as np

from cpu_fallback import layout
from mclique_gpu.devices import cpu_kernels, host
from mclique_gpu.devices.interface import ALL, Device, Epoch, Routine
from mclique_gpu.support import memory

Item = TypeVar("Item")
Value = TypeVar("Value")

_SLICE_SECONDS = 0.03
_STEPS_WORTH_A_THREAD = 1500  # Waking a thread costs about as much as this many steps.


@cache
def _give_way_address() -> int:
    """Return the system call that lets another thread have this core."""
    if sys.platform == "win32":
        function = ctypes.windll.kernel32.SwitchToThread
    else:
        function = ctypes.CDLL(None).sched_yield
    return ctypes.cast(function, ctypes.c_void_p).value or 0


@cache
def _helpers() -> ThreadPoolExecutor:
    """One pool serves all calls, because starting a thread costs as much as a small search."""
    return ThreadPoolExecutor(4096, thread_name_prefix="mclique")


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_helpers.cache_clear)


class _Crew:
    """Threads that share one piece of work. The calling thread works too, and may leave nothing for a helper."""

    def __init__(self, work: Callable[[], None], helper_count: int) -> None:
        self._work, self._helper_count = work, helper_count
        self._helpers: list[Future[None]] = []

    def start(self) -> None:
        while len(self._helpers) < self._helper_count:
            self._helpers.append(_helpers().submit(copy_context().run, lambda: self._work()))

    @property
    def busy(self) -> bool:
        return not all(helper.done() for helper in self._helpers)

    def dismiss(self) -> list[Future[None]]:
        """Wait for the helpers that have begun, and return them."""
        if busy := [helper for helper in self._helpers if not helper.cancel()]:
            wait(busy)
        self._work = lambda: None  # The pool may keep a task a while longer, and that should not keep any graph.
        return busy

    def finish(self) -> None:
        try:
            self.start()
            self._work()
        finally:  # Also after Ctrl-C, so that what is fetched next is whole.
            busy = self.dismiss()
        for helper in busy:
            helper.result()


class Cpu(Device):
    name = "cpu"

    def __init__(self, threads: int | None = None) -> None:
        self.threads = threads or host.usable_cores()
        self._held: dict[int, object] = {}
        self._crew: _Crew | None = None  # of the launch that has not been waited for

    def __exit__(self, *_: object) -> None:
        if self._crew:
            self._crew.dismiss()
        self._crew = None
        self._held = {}

    def hold(self, memory: object) -> None:
        """Kernels have only addresses. What is held stays alive while any of them runs."""
        self._held[id(memory)] = memory

    @property
    def hardware(self) -> str:
        return f"{host.processor_name()}, {self.threads} thread{'s' * (self.threads > 1)}"

    def replicas_to_fill(self, blocks: int, weighted: bool, epoch: Epoch, many_jobs: bool = False) -> int:
        # This ignores `threads`, so that changing them alone never changes an answer.
        return host.usable_cores() if epoch.search.populations else max(16, 4 * host.usable_cores())

    def spare(self) -> "Cpu":
        return Cpu(self.threads)

    def free_bytes(self) -> int:
        return memory.total_bytes()

    def allocate(self, shape: tuple[int, ...], dtype: np.dtype) -> np.ndarray:
        self.hold(buffer := host.aligned_zeros(shape, dtype))
        return buffer

    def allocate_each(self, kinds: Sequence[tuple[tuple[int, ...], np.dtype]]) -> list[tuple[np.ndarray, int]]:
        """Take them from one block, since a small graph's proof takes no longer than a few dozen allocations."""
        starts = list(accumulate((math.prod(shape) * dtype.itemsize for shape, dtype in kinds), initial=0))
        first = self.address(block := self.allocate((starts[-1],), np.dtype(np.uint8)))
        return [(np.ndarray(*kind, block, start), first + start) for kind, start in zip(kinds, starts, strict=False)]

    def write(self, buffer: np.ndarray, array: np.ndarray) -> None:
        buffer[: len(array)] = array

    def fetch(self, buffer: np.ndarray, rows: slice = ALL) -> np.ndarray:
        return buffer[rows].copy()

    @staticmethod
    def address(buffer: np.ndarray) -> int:
        return host.address_of(buffer)

    def precompile(self, epoch: Epoch, blocks: int) -> bool:
        return cpu_kernels.precompile(cpu_kernels.kernels_of(epoch, blocks).all)

    def prepare(self, job: np.ndarray, epoch: Epoch) -> None:
        kernels, self._job = cpu_kernels.kernels_of(epoch, int(job["blocks"][0])), job
        cpu_kernels.precompile(kernels.all)
        self._replicas, self._populations = int(job["replica_count"][0]), epoch.search.populations
        self._gates = host.aligned_zeros((self._replicas // int(job["group_size"][0]),), layout.GATE)
        self._launch = launch = host.aligned_zeros((1,), layout.LAUNCH)
        launch["search"], self._work = (
            cpu_kernels.load(kernels.search).address,
            cpu_kernels.load(kernels.thread_loop).call,
        )
        for place, reduction in enumerate(kernels.reductions):
            launch["reductions"][0, place] = cpu_kernels.load(reduction).address
        if kernels.take_stock:
            launch["take_stock"], self._take_stock = cpu_kernels.load(kernels.take_stock)
        launch["give_way"], launch["epoch_steps"] = _give_way_address(), epoch.length

    def launch(self, steps: int, most_stops: int) -> None:
        """The work is done in `wait`, on the calling thread too."""
        self._launch["next_ticket"], self._launch["steps"], self._launch["most_stops"] = 0, steps, most_stops
        self._gates.view(np.int64)[:] = 0
        # A population's steps can be far slower.
        worthwhile = self._replicas if self._populations else steps * self._replicas // _STEPS_WORTH_A_THREAD
        thread_count = max(min(self.threads, self._replicas, worthwhile), 1)
        call, in_use = self._work, (self._job, self._launch, self._gates)
        self._thread_seconds: list[float] = []
        thread_seconds = self._thread_seconds

        def work(_held: object = self._held) -> None:
            began = perf_counter()
            call(*map(self.address, in_use))
            thread_seconds.append((perf_counter() - began) / thread_count)

        self._crew, self._went_ahead = _Crew(work, thread_count - 1), False

    def go_ahead(self) -> None:
        assert self._crew
        self._crew.start()
        self._went_ahead = True

    @property
    def busy(self) -> bool:
        return bool(self._crew and self._crew.busy)

    def wait(self) -> float:
        assert self._crew
        began = perf_counter()
        self._crew.finish()
        self._crew = None
        return sum(self._thread_seconds) if self._went_ahead else perf_counter() - began

    def map(self, function: Callable[[Item], Value], items: Sequence[Item]) -> list[Value]:
        """Call a function on all threads. It should spend its time in compiled routines."""
        values: dict[int, Value] = {}
        places = iter(range(len(items)))

        def work() -> None:
            for place in places:
                values[place] = function(items[place])

        _Crew(work, min(self.threads, len(items)) - 1).finish()
        return [values[place] for place in range(len(items))]

    def in_slices(self, tasks: Sequence[Iterator[None]]) -> Iterator[None]:
        """Run some generators to their ends on all threads, and pause after each short while."""

        def is_left_unfinished(task: Iterator[None]) -> bool:
            return perf_counter() >= pause or any(perf_counter() >= pause for _ in task)

        while tasks:
            pause = perf_counter() + _SLICE_SECONDS
            tasks = list(compress(tasks, self.map(is_left_unfinished, tasks)))
            yield

    def run(self, routine: Routine, record: np.ndarray) -> None:
        cpu_kernels.load(cpu_kernels.variant_of(routine)).call(self.address(record))

    def take_stock(self) -> None:
        for slot in range(self._replicas // int(self._job["run_size"][0])):
            self._take_stock(self.address(self._job), slot, 0)
