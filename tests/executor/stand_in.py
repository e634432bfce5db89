"""A module that stands in for CuPy. It copies CuPy 14's checks and its packing of kernel arguments."""

import ctypes
import time
import weakref
from types import SimpleNamespace

import numpy as np

from tests.executor import building

_libc = ctypes.CDLL(None)
_libc.free.argtypes = [ctypes.c_void_p]


class CUDARuntimeError(RuntimeError):
    def __init__(self, status):
        super().__init__(f"cudaError {status}")
        self.status = status


class CompileException(Exception):
    pass


class DeviceArray:
    def __init__(self, cupy, memory):
        self._cupy, self._memory = cupy, memory
        self.size, self.data = memory.size, SimpleNamespace(ptr=memory.ctypes.data)

    def __getitem__(self, span):
        return DeviceArray(self._cupy, self._memory[span])

    def set(self, array):
        assert type(array) is np.ndarray
        assert (array.dtype, array.shape) == (self._memory.dtype, self._memory.shape)
        self._memory[:] = array

    def get(self):
        self._cupy.fetched_bytes += self._memory.nbytes
        return self._memory.copy()


def _packed(argument):
    if isinstance(argument, np.ndarray) and argument.size != 1:
        raise TypeError("only a NumPy array of one element goes by value")
    return np.asarray(argument).tobytes()


class Kernel:
    num_regs = 100

    def __init__(self, cupy, library, name):
        self._cupy, self._card, self._launch = cupy, cupy.current_card, getattr(library, f"launch_{name}")
        self._launch.restype = ctypes.c_char_p

    def __call__(self, grid, block, arguments):
        assert [type(each) for each in (grid, block, *grid, *block)] == [tuple, tuple, int, int]
        assert self._card == self._cupy.current_card, "a kernel belongs to the card that loaded it"
        packed = [_packed(argument) for argument in arguments]
        pointers = (ctypes.c_char_p * len(packed))(*packed)
        sizes = (ctypes.c_size_t * len(packed))(*map(len, packed))
        if failure := self._launch(grid[0], block[0], len(packed), pointers, sizes):
            raise RuntimeError(failure.decode())


class Event:
    done = True

    def record(self):
        self.time = time.perf_counter()

    def synchronize(self):
        pass


class Card:
    def __init__(self, cupy, number):
        self._cupy, self._number = cupy, number
        self.mem_info = cupy.memory_bytes, cupy.memory_bytes

    def __enter__(self):
        self._previous, self._cupy.current_card = self._cupy.current_card, self._number

    def __exit__(self, *_):
        self._cupy.current_card = self._previous


class StandInCupy:
    """`edit` changes the source before it is compiled, to plant a fault."""

    def __init__(self, cards=1, architecture=89, memory_bytes=2**30, edit=None, sanitizer=None, portable=False):
        self.memory_bytes, self.current_card, self.fetched_bytes, self.cards_used = memory_bytes, 0, 0, set()
        self._build = lambda code: building.library((edit or str)(code), architecture, sanitizer, portable)
        properties = {
            "name": b"Host executor",
            "major": architecture // 10,
            "minor": architecture % 10,
            "multiProcessorCount": 2,
            "regsPerMultiprocessor": 65_536,
            "maxThreadsPerMultiProcessor": 1536,
            "totalGlobalMem": memory_bytes,
        }
        self.cuda = SimpleNamespace(
            Device=lambda number: Card(self, number),
            Event=Event,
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

    def get_default_memory_pool(self):
        return SimpleNamespace(free_bytes=lambda: 0)

    def zeros(self, size, dtype):
        """Exactly the bytes asked for, so that AddressSanitizer sees any access beyond them."""
        assert dtype is np.uint8
        self.cards_used.add(self.current_card)
        address = ctypes.c_void_p()
        if size > self.memory_bytes or _libc.posix_memalign(ctypes.byref(address), 256, ctypes.c_size_t(size)):
            raise MemoryError
        block = (ctypes.c_uint8 * size).from_address(address.value)
        weakref.finalize(block, _libc.free, address)
        memory = np.frombuffer(block, np.uint8)
        memory[:] = 0
        return DeviceArray(self, memory)

    def RawModule(self, *, code, options):
        assert type(options) is tuple
        return SimpleNamespace(get_function=lambda name: Kernel(self, self._build(code), name))
