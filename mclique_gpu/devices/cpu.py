"""The CPU: numba kernels on a pool of threads."""

import ctypes
import os
import sys
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache

import numpy as np

from cpu_fallback import jobs, layout
from mclique_gpu.devices import cpu_kernels, host
from mclique_gpu.devices.interface import Device, Epoch

_STEPS_WORTH_A_THREAD = 1500  # Waking a thread costs about as much as this many steps.


@cache
def _give_way_address() -> int:
    """The system call that lets another thread have this core."""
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


class Cpu(Device):
    name = "cpu"

    def __init__(self, threads: int | None = None) -> None:
        self.threads = threads or host.usable_cores()
        self._held: dict[int, object] = {}

    def __exit__(self, *_: object) -> None:
        self._held = {}

    def hold(self, memory: object) -> None:
        """Kernels have only addresses. What is held stays alive while any of them runs."""
        self._held[id(memory)] = memory

    @property
    def hardware(self) -> str:
        return f"{host.processor_name()}, {self.threads} thread{'s' * (self.threads > 1)}"

    def replicas_to_fill(self, blocks: int, weighted: bool, epoch: Epoch) -> int:
        # This ignores `threads`, so that changing them alone never changes an answer.
        return host.usable_cores() if epoch.search.populations else max(16, 4 * host.usable_cores())

    def free_bytes(self) -> int:
        return host.memory_bytes()

    def allocate(self, shape: tuple[int, ...], dtype: np.dtype) -> np.ndarray:
        self.hold(buffer := host.aligned_zeros(shape, dtype))
        return buffer

    def write(self, buffer: np.ndarray, array: np.ndarray) -> None:
        buffer[...] = array

    def fetch(self, buffer: np.ndarray, row: int | None = None) -> np.ndarray:
        return np.array(buffer if row is None else buffer[row])

    def address(self, buffer: np.ndarray) -> int:
        return buffer.ctypes.data

    def prepare(self, job: np.ndarray, epoch: Epoch) -> None:
        self._work = cpu_kernels.thread_loop().call
        self._replicas = int(job["replica_count"][0])
        groups = self._replicas // int(job["group_size"][0])
        self._arrivals = host.aligned_zeros((groups, layout.ARRIVAL_STRIDE), np.dtype(np.int64))
        self._launch = launch = host.aligned_zeros((1,), layout.LAUNCH)
        launch["search"] = cpu_kernels.search(epoch.search, int(job["blocks"][0])).address
        for place, name in enumerate(epoch.reductions):
            launch["reductions"][0, place] = cpu_kernels.reduction(name, epoch.search.fields).address
        launch["give_way"], launch["epoch_steps"] = _give_way_address(), epoch.length
        launch["arrivals"] = self.address(self._arrivals)

    def advance(self, job: np.ndarray, epoch: Epoch, start: int, stop: int) -> None:
        launch = self._launch
        launch["next_ticket"], launch["start"], launch["stop"], self._arrivals[:, 0] = 0, start, stop, 0
        # A population's steps can be far slower.
        worthwhile = (
            self._replicas if epoch.search.populations else (stop - start) * self._replicas // _STEPS_WORTH_A_THREAD
        )

        def work(*_in_use: object) -> None:
            self._work(self.address(job), self.address(launch))

        helpers = []
        try:
            for _ in range(min(self.threads, self._replicas, worthwhile) - 1):
                helpers.append(_helpers().submit(work, self._held, self._arrivals))
            work()
        finally:  # Also after Ctrl-C, so that what is fetched next is whole.
            if busy := [helper for helper in helpers if not helper.cancel()]:
                wait(busy)

    def launch(self, kernel: str, job: np.ndarray, count: int) -> None:
        call, address = cpu_kernels.reduction(kernel, jobs.REPLICAS).call, self.address(job)
        for index in range(count):
            call(address, index)
