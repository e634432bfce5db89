"""An NVIDIA card: CUDA C++ kernels through CuPy, all on the calling thread's current stream."""

import copy
import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple, Self

import numpy as np

from cpu_fallback import layout
from mclique_gpu.devices import cuda_kernels, cuda_setup, cuda_source
from mclique_gpu.devices.cuda_source import WARP
from mclique_gpu.devices.interface import ALL, ENDLESS, Device, Epoch, Routine
from mclique_gpu.errors import CardFailure, InputError

_REGISTER_GRAIN = 8  # A thread is given registers in multiples of this.
_SIZES = "blocks", "group_size", "run_size", "replica_count", "vertices", "job_count"
# The steps of a leg. A run that meets a check or its end within one waits for the rest of it, so legs are short
# where runs share the card. They are still long beside the cost of a launch.
_SHARED_LEG, _LONE_LEG, _POPULATIONS_LEG = 256, 512, 4096
_LARGE_RUN, _LARGE_RUNS_LEG = 128, 32  # With so many replicas, a run's checks are only a few steps apart.
# With more vertices, one work item of a population could outlast a display's watchdog, so its kernel may pause.
_SHORT_ITEMS_VERTICES, _PATIENCE_CYCLES = 2048, 10**8
_OUT_OF_MEMORY, _TAKEN, _NOT_READY, _TIMED_OUT = 2, 46, 600, 702  # CUDA's error numbers


class _Buffer(NamedTuple):
    memory: Any  # CuPy has no arrays of records, so it holds bytes.
    shape: tuple[int, ...]
    dtype: np.dtype


class _Launch(NamedTuple):
    kernel: Any
    grid: tuple[int]
    block: tuple[int]


# By card: pairs of events that no launch is using. CuPy's own would print a traceback when freed on a failed card.
_spare_events: dict[int, list[tuple[int, int]]] = {}


def resident_warps(registers: int, block_threads: int, most_registers: int, most_threads: int) -> int:
    """Return the warps that one multiprocessor runs at once, of a kernel that needs little shared memory."""
    block_registers = -(-registers // _REGISTER_GRAIN) * _REGISTER_GRAIN * block_threads
    return min(most_registers // block_registers, most_threads // block_threads) * block_threads // WARP


def _replica_threads(epoch: Epoch, blocks: int) -> int:
    search = epoch.search
    return cuda_source.block_threads(search) if search.takes_a_block else cuda_source.lanes(search, blocks)


def _by_value(record: np.ndarray) -> np.ndarray:
    """CuPy passes an array of one item by value, and checks nothing. It would describe a record's fields each time."""
    return record.view(f"V{record.itemsize}")


class Cuda(Device):
    works_alone = True

    def __init__(self, card: int = 0) -> None:
        count = cuda_setup.card_count()
        if card >= count:
            raise InputError(f"there is no cuda:{card}; choose from: {', '.join(f'cuda:{n}' for n in range(count))}")
        self.name, self._number = f"cuda:{card}", card
        self._cupy = cuda_setup.import_cupy()
        self._runtime = self._cupy.cuda.runtime
        self._earlier_cards: list[int] = []
        self._events: tuple[int, int] | None = None  # around the launch that is under way
        with self._explained():
            self._properties = self._runtime.getDeviceProperties(card)
        self.capability = 10 * self._properties["major"] + self._properties["minor"]
        cuda_setup.require_compiler(self.capability)

    def __enter__(self) -> Self:
        """CuPy's own context would go back to card 0, and so take memory there even if nothing uses it."""
        with self._explained():
            earlier = self._runtime.getDevice() if self._cupy.cuda.driver.ctxGetCurrent() else self._number
            self._runtime.setDevice(self._number)
        self._earlier_cards.append(earlier)
        return self

    def __exit__(self, *_: object) -> None:
        if (earlier := self._earlier_cards.pop()) != self._number:
            with self._explained():
                self._runtime.setDevice(earlier)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (MemoryError, OSError, RuntimeError, self._cupy.cuda.compiler.CompileException) as error:
            status = _OUT_OF_MEMORY if isinstance(error, MemoryError) else getattr(error, "status", None)
            if status == _OUT_OF_MEMORY:
                raise CardFailure(f"{self.name} is out of memory", "free it, ask for fewer replicas,") from None
            if status == _TAKEN:
                raise CardFailure(f"{self.name} is taken by another program", "choose another card,") from None
            if status == _TIMED_OUT:
                raise CardFailure(
                    f"{self.name} was stopped by its watchdog", "choose a card with no display,"
                ) from None
            raise CardFailure(f"{self.name} failed ({cuda_setup.first_line(error)})") from error

    @property
    def hardware(self) -> str:
        card = self._properties
        name, memory = card["name"].decode(errors="replace"), card["totalGlobalMem"] / 2**30
        return f"{name}, sm_{self.capability}, {card['multiProcessorCount']} multiprocessors, {memory:.1f} GiB"

    def load(self, epoch: Epoch, blocks: int, weighted: bool, many_jobs: bool = False) -> list[Any]:
        """Return the epoch's kernels."""
        with self._explained():
            return cuda_kernels.load(
                self._number, cuda_source.source(epoch, blocks, weighted, many_jobs), epoch.kernels
            )

    def load_routine(self, routine: Routine) -> Any:
        with self._explained():
            return cuda_kernels.load(self._number, cuda_source.source_of_routine(routine), [routine.kernel])[0]

    def replicas_to_fill(self, blocks: int, weighted: bool, epoch: Epoch, many_jobs: bool = False) -> int:
        card, search = self._properties, self.load(epoch, blocks, weighted, many_jobs)[0]
        with self._explained():
            needs = search.num_regs, cuda_source.block_threads(epoch.search)
        warps = resident_warps(*needs, card["regsPerMultiprocessor"], card["maxThreadsPerMultiProcessor"])
        return card["multiProcessorCount"] * warps * WARP // _replica_threads(epoch, blocks)

    def spare(self) -> "Cuda":
        other = copy.copy(self)
        other._earlier_cards, other._events = [], None
        return other

    def free_bytes(self) -> int:
        with self._explained():
            return self._runtime.memGetInfo()[0] + self._cupy.get_default_memory_pool().free_bytes()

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
        self._job, self._epoch = _by_value(job), epoch
        sizes = {name: int(job[name][0]) for name in _SIZES}
        kernels = self.load(epoch, sizes["blocks"], bool(job["weighted"][0]), sizes["job_count"] > 1)
        replicas, slots = sizes["replica_count"], sizes["replica_count"] // sizes["run_size"]
        threads, block = _replica_threads(epoch, sizes["blocks"]), cuda_source.block_threads(epoch.search)
        grain = layout.TEAM_SIZE * WARP // threads if threads < WARP else 1  # Whole teams share their warps.
        all_threads = -(-replicas // grain) * grain * threads
        self._pauses = self.allocate((1,), np.dtype(np.int64))
        self._may_pause = epoch.search.populations and sizes["vertices"] > _SHORT_ITEMS_VERTICES
        grids = [-(-all_threads // block), *[replicas // sizes["group_size"]] * len(epoch.reductions), slots]
        self._leg = [_Launch(kernel, (grid,), (block,)) for kernel, grid in zip(kernels, grids, strict=True)]
        shared_leg = _LARGE_RUNS_LEG if sizes["run_size"] >= _LARGE_RUN else _SHARED_LEG
        self._leg_steps = _POPULATIONS_LEG if epoch.search.populations else shared_leg if slots > 1 else _LONE_LEG

    def _enqueue(self, launches: list[_Launch], steps: int, times: int = 1) -> None:
        leg = steps, self._epoch.length, _PATIENCE_CYCLES if self._may_pause else ENDLESS, self.address(self._pauses)
        arguments = self._job, _by_value(np.array([leg], layout.LEG))
        for kernel, grid, block in launches * times:
            kernel(grid, block, arguments)
            while self._may_pause and kernel is self._leg[0].kernel and self.fetch(self._pauses)[0]:
                self.write(self._pauses, np.zeros(1, np.int64))
                kernel(grid, block, arguments)

    def launch(self, steps: int, most_stops: int) -> None:
        leg_steps = max(self._leg_steps, -(-steps // most_stops))
        runtime, stream = self._runtime, self._cupy.cuda.get_current_stream().ptr
        with self._explained():
            try:
                self._events = _spare_events.setdefault(self._number, []).pop()
            except IndexError:
                self._events = runtime.eventCreateWithFlags(0), runtime.eventCreateWithFlags(0)
            runtime.eventRecord(self._events[0], stream)
            self._enqueue(self._leg, leg_steps, steps // leg_steps)
            self._enqueue(self._leg, steps % leg_steps, steps % leg_steps > 0)
            runtime.eventRecord(self._events[1], stream)

    def wait(self) -> float:
        events, self._events = self._events, None
        assert events
        with self._explained():  # A kernel's failure shows here.
            self._runtime.eventSynchronize(events[1])
            seconds = self._runtime.eventElapsedTime(*events) / 1000
        _spare_events[self._number].append(events)
        return seconds

    def run(self, routine: Routine, record: np.ndarray) -> None:
        kernel = self.load_routine(routine)
        with self._explained():
            kernel((int(record["count"][0]),), (cuda_source.BLOCK_THREADS,), (_by_value(record),))

    def take_stock(self) -> None:
        with self._explained():
            self._enqueue(self._leg[-1:], 0)

    @property
    def busy(self) -> bool:
        """To CuPy's `Event.done`, a failed card would be busy for ever."""
        return bool(self._events and self._runtime.eventQuery(self._events[1]) == _NOT_READY)
