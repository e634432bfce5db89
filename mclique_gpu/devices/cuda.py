"""An NVIDIA card: CUDA C++ kernels through CuPy, all on the calling thread's current stream."""

import copy
import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple, Self

import numpy as np

from cpu_fallback import layout
from mclique_gpu.devices import cuda_setup, cuda_source
from mclique_gpu.devices.cuda_source import BLOCK_THREADS, WARP
from mclique_gpu.devices.interface import ALL, ENDLESS, Device, Epoch
from mclique_gpu.errors import InputError

_BLOCK_WARPS = BLOCK_THREADS // WARP
_REGISTER_GRAIN = 8  # A thread is given registers in multiples of this.
_SIZES = "blocks", "group_size", "run_size", "replica_count", "vertices", "job_count"
# The steps of a leg. A run that meets a check or its end within one waits for the rest of it, so legs are short
# where runs share the card. They are still long beside the cost of a launch.
_SHARED_LEG, _LONE_LEG, _POPULATIONS_LEG = 256, 512, 4096
_LARGE_RUN, _LARGE_RUNS_LEG = 128, 32  # With so many replicas, a run's checks are only a few steps apart.
# With more vertices, one work item of a population could outlast a display's watchdog, so its kernel may pause.
_SHORT_ITEMS_VERTICES, _PATIENCE_CYCLES = 2048, 10**8


class _Buffer(NamedTuple):
    memory: Any  # CuPy has no arrays of records, so it holds bytes.
    shape: tuple[int, ...]
    dtype: np.dtype


def resident_warps(registers: int, most_registers: int, most_threads: int) -> int:
    """The warps that one multiprocessor runs at once, of a kernel that needs no shared memory."""
    block_registers = -(-registers // _REGISTER_GRAIN) * _REGISTER_GRAIN * BLOCK_THREADS
    return min(most_registers // block_registers, most_threads // BLOCK_THREADS) * _BLOCK_WARPS


def _replica_threads(epoch: Epoch, blocks: int) -> int:
    return BLOCK_THREADS if epoch.search.takes_a_block else cuda_source.lanes(epoch.search, blocks)


class Cuda(Device):
    works_alone = True

    def __init__(self, card: int = 0) -> None:
        count = cuda_setup.card_count()
        if card >= count:
            raise InputError(f"there is no cuda:{card}; choose from: {', '.join(f'cuda:{n}' for n in range(count))}")
        self.name = f"cuda:{card}"
        self._cupy = cuda_setup.import_cupy()
        self._card = self._cupy.cuda.Device(card)
        with self._explained():
            self._properties = self._cupy.cuda.runtime.getDeviceProperties(card)
        self._capability = 10 * self._properties["major"] + self._properties["minor"]
        cuda_setup.require_compiler(self._capability)

    def __enter__(self) -> Self:
        with self._explained():
            self._card.__enter__()
        return self

    def __exit__(self, *error: object) -> None:
        self._card.__exit__(*error)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except MemoryError:
            raise InputError(f"{self.name} is out of memory: ask for fewer replicas, or use --device cpu") from None
        except (RuntimeError, self._cupy.cuda.compiler.CompileException) as error:
            raise InputError(f"{self.name} failed ({cuda_setup.first_line(error)}): use --device cpu") from error

    @property
    def hardware(self) -> str:
        card = self._properties
        name, memory = card["name"].decode(errors="replace"), card["totalGlobalMem"] / 2**30
        return f"{name}, sm_{self._capability}, {card['multiProcessorCount']} multiprocessors, {memory:.1f} GiB"

    def _load(self, blocks: int, weighted: bool, epoch: Epoch, many_jobs: bool = False) -> dict[str, Any]:
        code = cuda_source.source(epoch, blocks, weighted, many_jobs)
        with self._explained():
            # CuPy compiles on the first use, and keeps the result in memory and on disk.
            module = self._cupy.RawModule(code=code, options=cuda_source.OPTIONS)
            return {name: module.get_function(name.rpartition(".")[2]) for name in epoch.kernels}

    def replicas_to_fill(self, blocks: int, weighted: bool, epoch: Epoch) -> int:
        card, registers = self._properties, self._load(blocks, weighted, epoch)[epoch.search.kernel].num_regs
        warps = resident_warps(registers, card["regsPerMultiprocessor"], card["maxThreadsPerMultiProcessor"])
        return card["multiProcessorCount"] * warps * WARP // _replica_threads(epoch, blocks)

    def spare(self) -> "Cuda":
        return copy.copy(self)

    def free_bytes(self) -> int:
        with self._explained():
            return self._card.mem_info[0] + self._cupy.get_default_memory_pool().free_bytes()

    def allocate(self, shape: tuple[int, ...], dtype: np.dtype) -> _Buffer:
        with self._explained():
            return _Buffer(self._cupy.zeros(math.prod(shape) * dtype.itemsize, np.uint8), shape, dtype)

    def write(self, buffer: _Buffer, array: np.ndarray) -> None:
        content = np.ascontiguousarray(array, buffer.dtype).reshape(-1).view(np.uint8)
        with self._explained():
            buffer.memory[: content.size].set(content)

    def fetch(self, buffer: _Buffer, rows: slice = ALL) -> np.ndarray:
        (first, end, _), row_bytes = rows.indices(buffer.shape[0]), buffer.memory.size // max(buffer.shape[0], 1)
        with self._explained():
            content = buffer.memory[first * row_bytes : end * row_bytes].get()
        return content.view(buffer.dtype).reshape(end - first, *buffer.shape[1:])

    def address(self, buffer: _Buffer) -> int:
        return buffer.memory.data.ptr

    def prepare(self, job: np.ndarray, epoch: Epoch) -> None:
        self._job, self._epoch = job, epoch
        sizes = {name: int(job[name][0]) for name in _SIZES}
        kernels = self._load(sizes["blocks"], bool(job["weighted"][0]), epoch, sizes["job_count"] > 1)
        replicas, slots = sizes["replica_count"], sizes["replica_count"] // sizes["run_size"]
        threads = _replica_threads(epoch, sizes["blocks"])
        grain = layout.TEAM_SIZE * WARP // threads if threads < WARP else 1  # Whole teams share their warps.
        all_threads = -(-replicas // grain) * grain * threads
        self._pauses = self.allocate((1,), np.dtype(np.int64))
        self._may_pause = epoch.search.populations and sizes["vertices"] > _SHORT_ITEMS_VERTICES
        grids = [-(-all_threads // BLOCK_THREADS), *[replicas // sizes["group_size"]] * len(epoch.reductions), slots]
        self._leg = [(kernels[name], (grid,)) for name, grid in zip(epoch.kernels, grids, strict=True)]
        shared_leg = _LARGE_RUNS_LEG if sizes["run_size"] >= _LARGE_RUN else _SHARED_LEG
        self._leg_steps = _POPULATIONS_LEG if epoch.search.populations else shared_leg if slots > 1 else _LONE_LEG
        with self._explained():
            self._began, self._ended = self._cupy.cuda.Event(), self._cupy.cuda.Event()

    def _enqueue(self, kernels: list[tuple[Any, tuple[int]]], steps: int, times: int = 1) -> None:
        # CuPy checks no argument. It passes a NumPy array of one record by value.
        leg = steps, self._epoch.length, _PATIENCE_CYCLES if self._may_pause else ENDLESS, self.address(self._pauses)
        arguments, block, pausing = (self._job, np.array([leg], layout.LEG)), (BLOCK_THREADS,), self._may_pause
        for kernel, grid in kernels * times:
            kernel(grid, block, arguments)
            while pausing and kernel is self._leg[0][0] and self.fetch(self._pauses)[0]:
                self.write(self._pauses, np.zeros(1, np.int64))
                kernel(grid, block, arguments)

    def launch(self, steps: int, most_stops: int) -> None:
        leg_steps = max(self._leg_steps, -(-steps // most_stops))
        with self._explained():
            self._began.record()
            self._enqueue(self._leg, leg_steps, steps // leg_steps)
            self._enqueue(self._leg, steps % leg_steps, steps % leg_steps > 0)
            self._ended.record()

    def wait(self) -> float:
        with self._explained():  # A kernel's failure shows here.
            self._ended.synchronize()
            return self._cupy.cuda.get_elapsed_time(self._began, self._ended) / 1000

    def take_stock(self) -> None:
        with self._explained():
            self._enqueue(self._leg[-1:], 0)

    @property
    def busy(self) -> bool:
        return not self._ended.done
