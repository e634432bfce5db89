"""An NVIDIA card: CUDA C++ kernels through CuPy, all on the calling thread's current stream."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple, Self

import numpy as np

from mclique_gpu.devices import cuda_setup, cuda_source
from mclique_gpu.devices.cuda_source import BLOCK_THREADS
from mclique_gpu.devices.interface import Device, Epoch
from mclique_gpu.errors import InputError

_LANES = 32
_BLOCK_WARPS = BLOCK_THREADS // _LANES
_REGISTER_GRAIN = 8  # A thread is given registers in multiples of this.


class _Buffer(NamedTuple):
    memory: Any  # CuPy has no arrays of records, so it holds bytes.
    shape: tuple[int, ...]
    dtype: np.dtype


def resident_warps(registers: int, most_registers: int, most_threads: int) -> int:
    """The warps that one multiprocessor runs at once, of a kernel that needs no shared memory."""
    block_registers = -(-registers // _REGISTER_GRAIN) * _REGISTER_GRAIN * BLOCK_THREADS
    return min(most_registers // block_registers, most_threads // BLOCK_THREADS) * _BLOCK_WARPS


class Cuda(Device):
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

    def _load(self, blocks: int, weighted: bool, epoch: Epoch) -> dict[str, Any]:
        with self._explained():
            # CuPy compiles on the first use, and keeps the result in memory and on disk.
            module = self._cupy.RawModule(code=cuda_source.source(epoch, blocks, weighted), options=cuda_source.OPTIONS)
            return {name: module.get_function(name.rpartition(".")[2]) for name in epoch.kernels}

    def replicas_to_fill(self, blocks: int, weighted: bool, epoch: Epoch) -> int:
        card, registers = self._properties, self._load(blocks, weighted, epoch)[epoch.search.kernel].num_regs
        warps = resident_warps(registers, card["regsPerMultiprocessor"], card["maxThreadsPerMultiProcessor"])
        return card["multiProcessorCount"] * warps

    def free_bytes(self) -> int:
        with self._explained():
            return self._card.mem_info[0] + self._cupy.get_default_memory_pool().free_bytes()

    def allocate(self, shape: tuple[int, ...], dtype: np.dtype) -> _Buffer:
        with self._explained():
            return _Buffer(self._cupy.zeros(math.prod(shape) * dtype.itemsize, np.uint8), shape, dtype)

    def write(self, buffer: _Buffer, array: np.ndarray) -> None:
        with self._explained():
            buffer.memory.set(np.ascontiguousarray(array, buffer.dtype).reshape(-1).view(np.uint8))

    def fetch(self, buffer: _Buffer, row: int | None = None) -> np.ndarray:
        memory, shape = buffer.memory, buffer.shape
        if row is not None:
            row_bytes = memory.size // shape[0]
            memory, shape = memory[row * row_bytes : (row + 1) * row_bytes], shape[1:]
        with self._explained():  # A kernel's failure shows here, where the host first waits for it.
            return memory.get().view(buffer.dtype).reshape(shape)

    def address(self, buffer: _Buffer) -> int:
        return buffer.memory.data.ptr

    def prepare(self, job: np.ndarray, epoch: Epoch) -> None:
        self._kernels = self._load(int(job["blocks"][0]), bool(job["weighted"][0]), epoch)

    def advance(self, job: np.ndarray, epoch: Epoch, start: int, stop: int) -> None:
        replicas = int(job["replica_count"][0])
        groups = replicas // int(job["group_size"][0])
        for epoch_end in range((start // epoch.length + 1) * epoch.length, stop + epoch.length, epoch.length):
            self.launch(epoch.search.kernel, job, -(-replicas // _BLOCK_WARPS), np.int64(min(epoch_end, stop)))
            for reduction in epoch.reductions if epoch_end <= stop else ():
                self.launch(reduction, job, groups, np.int64(epoch_end))

    def launch(self, kernel: str, job: np.ndarray, count: int, *scalars: np.generic) -> None:
        # CuPy checks no argument. It passes a NumPy array of one record by value, and a scalar at its own width.
        with self._explained():
            self._kernels[kernel]((count,), (BLOCK_THREADS,), (job, *scalars))
