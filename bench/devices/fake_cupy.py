"""The parts of CuPy that our launcher uses, with no card. It copies CuPy 14's checks, and its packing of arguments.

A subclass says what runs the kernels: the host executor of the tests, the interpreter, or the model of a card.
"""

import ctypes
import sys
import time
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import SimpleNamespace
from typing import Any, Self

import numpy as np

Launch = Callable[[int, int, tuple[Any, ...]], None]  # blocks, threads, arguments


class CUDARuntimeError(RuntimeError):
    def __init__(self, status: int) -> None:
        super().__init__(f"cudaError {status}")
        self.status = status


class CompileException(Exception):
    pass


class _Array:
    def __init__(self, cupy: "FakeCupy", memory: np.ndarray) -> None:
        self._cupy, self._memory, self.size = cupy, memory, memory.size

    @property
    def data(self) -> Any:
        return SimpleNamespace(ptr=self._memory.ctypes.data)

    def __getitem__(self, span: slice) -> "_Array":
        return _Array(self._cupy, self._memory[span])

    def set(self, array: np.ndarray) -> None:
        assert type(array) is np.ndarray and (array.dtype, array.shape) == (self._memory.dtype, self._memory.shape)
        with self._cupy.copying(self.size):
            self._memory[:] = array

    def get(self) -> np.ndarray:
        self._cupy.fetched_bytes += self.size
        with self._cupy.copying(self.size):
            return self._memory.copy()


class _Kernel:
    def __init__(self, cupy: "FakeCupy", launch: Launch) -> None:
        self._cupy, self._card, self._launch, self.num_regs = cupy, cupy.current_card, launch, cupy.registers

    def __call__(self, grid: tuple[int], block: tuple[int], arguments: tuple[Any, ...]) -> None:
        assert type(grid) is type(block) is tuple and type(grid[0]) is type(block[0]) is int
        assert self._card == self._cupy.current_card, "a kernel belongs to the card that loaded it"
        self._launch(grid[0], block[0], arguments)


class _Event:
    def __init__(self, cupy: "FakeCupy") -> None:
        self._cupy, self.time = cupy, 0.0

    def record(self) -> None:
        self.time = max(self._cupy.free_at, self._cupy.now)

    def synchronize(self) -> None:
        self._cupy.sync(self.time)

    @property
    def done(self) -> bool:
        return self._cupy.now >= self.time


class _Card:
    def __init__(self, cupy: "FakeCupy", number: int) -> None:
        self._cupy, self._number, self.mem_info = cupy, number, (cupy.memory_bytes, cupy.memory_bytes)

    def __enter__(self) -> None:
        self._previous, self._cupy.current_card = self._cupy.current_card, self._number

    def __exit__(self, *_: object) -> None:
        self._cupy.current_card = self._previous


def packed(argument: Any) -> bytes:
    if isinstance(argument, np.ndarray) and argument.size != 1:
        raise TypeError("only a NumPy array of one element goes by value")
    return np.asarray(argument).tobytes()


class FakeCupy:
    name, registers, multiprocessors, threads = b"No card", 100, 2, 1536  # the last for each multiprocessor

    def __init__(self, cards: int = 1, architecture: int = 89, memory_bytes: int = 2**30) -> None:
        self.architecture, self.memory_bytes, self.current_card, self.fetched_bytes = architecture, memory_bytes, 0, 0
        self.cards_used: set[int] = set()
        properties = {
            **{"name": self.name, "major": architecture // 10, "minor": architecture % 10},
            **{"multiProcessorCount": self.multiprocessors, "maxThreadsPerMultiProcessor": self.threads},
            **{"regsPerMultiprocessor": 65_536, "totalGlobalMem": memory_bytes},
        }
        self.cuda = SimpleNamespace(
            Device=lambda number: _Card(self, number),
            Event=lambda: _Event(self),
            get_elapsed_time=lambda began, ended: 1000 * (ended.time - began.time),
            compiler=SimpleNamespace(CompileException=CompileException),
            nvrtc=SimpleNamespace(getSupportedArchs=lambda: (75, 80, 86, 89, 90, 100, 120)),
            runtime=SimpleNamespace(
                CUDARuntimeError=CUDARuntimeError,
                getDeviceCount=lambda: cards,
                driverGetVersion=lambda: 13_000,
                getDeviceProperties=lambda _: properties,
            ),
        )

    @property
    def free_at(self) -> float:
        """When the card will have done all that was launched."""
        return 0.0

    def load(self, code: str, kernel: str) -> Launch:
        raise NotImplementedError

    @property
    def now(self) -> float:
        return time.perf_counter()

    def sync(self, until: float) -> None:
        pass

    @contextmanager
    def copying(self, size: int) -> Iterator[None]:
        yield

    @contextmanager
    def installed(self) -> Iterator[Self]:
        """Within, `device="cuda"` is this."""
        modules: dict[str, Any] = sys.modules
        earlier, modules["cupy"] = modules.get("cupy"), self
        try:
            yield self
        finally:
            modules.pop("cupy") if earlier is None else modules.update(cupy=earlier)

    def get_default_memory_pool(self) -> Any:
        return SimpleNamespace(free_bytes=lambda: 0)

    def zeros(self, size: int, dtype: Any) -> _Array:
        """Exactly the bytes asked for, so that AddressSanitizer sees any access beyond them."""
        assert dtype is np.uint8
        self.cards_used.add(self.current_card)
        libc, address = ctypes.CDLL(None), ctypes.c_void_p()
        if size > self.memory_bytes or libc.posix_memalign(ctypes.byref(address), 256, ctypes.c_size_t(size)):
            raise MemoryError
        block: Any = (ctypes.c_uint8 * size).from_address(address.value or 0)
        weakref.finalize(block, libc.free, address)
        memory = np.frombuffer(block, np.uint8)
        memory[:] = 0
        return _Array(self, memory)

    def RawModule(self, *, code: str, options: tuple[str, ...]) -> Any:
        assert type(options) is tuple
        return SimpleNamespace(get_function=lambda kernel: _Kernel(self, self.load(code, kernel)))
