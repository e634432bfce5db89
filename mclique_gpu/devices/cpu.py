"""The CPU: numba kernels on a pool of threads."""

import ctypes
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np

from cpu_fallback import layout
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


class Cpu(Device):
    name = "cpu"

    def __init__(self, threads: int | None = None) -> None:
        self.threads = threads or host.usable_cores()
        self._memories: list[np.ndarray] = []  # Kernels hold only addresses, so a helper keeps these alive.
        self._helpers = ThreadPoolExecutor(max(self.threads - 1, 1), thread_name_prefix="mclique")

    def __exit__(self, *_: object) -> None:
        self._helpers.shutdown(cancel_futures=True)

    @property
    def hardware(self) -> str:
        return f"{host.processor_name()}, {self.threads} thread{'s' * (self.threads > 1)}"

    def replicas_to_fill(self, blocks: int, weighted: bool, epoch: Epoch) -> int:
        # This ignores `threads`, so that changing them alone never changes an answer.
        return host.usable_cores() if epoch.populations else max(16, 4 * host.usable_cores())

    def free_bytes(self) -> int:
        return host.memory_bytes()

    def allocate(self, shape: tuple[int, ...], dtype: np.dtype) -> np.ndarray:
        self._memories.append(host.aligned_zeros(shape, dtype))
        return self._memories[-1]

    def write(self, buffer: np.ndarray, array: np.ndarray) -> None:
        buffer[...] = array

    def fetch(self, buffer: np.ndarray, row: int | None = None) -> np.ndarray:
        return np.array(buffer if row is None else buffer[row])

    def address(self, buffer: np.ndarray) -> int:
        return buffer.ctypes.data

    def prepare(self, job: np.ndarray, epoch: Epoch) -> None:
        self._kernels = {name: cpu_kernels.load(name) for name in ("work", *epoch.reductions)}
        self._kernels[epoch.search] = cpu_kernels.load(epoch.search, int(job["blocks"][0]))
        self._replicas = int(job["replica_count"][0])
        groups = self._replicas // int(job["group_size"][0])
        self._arrivals = self.allocate((groups, layout.ARRIVAL_STRIDE), np.dtype(np.int64))
        self._launch = self.allocate((1,), layout.LAUNCH)
        self._launch["search"] = self._kernels[epoch.search].address
        self._launch["reductions"][0, : len(epoch.reductions)] = [self._kernels[n].address for n in epoch.reductions]
        self._launch["give_way"] = _give_way_address()
        self._launch["epoch_steps"] = epoch.length
        self._launch["arrivals"] = self.address(self._arrivals)

    def advance(self, job: np.ndarray, epoch: Epoch, start: int, stop: int) -> None:
        launch = self._launch
        launch["next_ticket"], launch["start"], launch["stop"], self._arrivals[:, 0] = 0, start, stop, 0
        threads = min(self.threads, self._replicas, (stop - start) * self._replicas // _STEPS_WORTH_A_THREAD)
        if epoch.populations:  # Their steps can be far slower.
            threads = min(self.threads, self._replicas)

        def work() -> None:
            self._kernels["work"].call(self.address(job), self.address(launch))

        try:
            helpers = [self._helpers.submit(work) for _ in range(threads - 1)]
            work()
            for helper in helpers:
                if not helper.cancel():
                    helper.result()
        except KeyboardInterrupt:
            self.__exit__()  # Let the helpers finish, so that what is fetched next is whole.
            raise

    def launch(self, kernel: str, job: np.ndarray, count: int) -> None:
        call, address = cpu_kernels.load(kernel).call, self.address(job)
        for index in range(count):
            call(address, index)
