"""Loads the numba kernels by name, once in a process."""

import ctypes
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from importlib import import_module
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

from mclique_gpu.devices.interface import CPU_ONLY_FILES, KERNEL_FILES

# Up to this many blocks, each width is compiled into the search. Wider graphs share one kernel.
# More would gain a few percent, which is worth the compiling only to those who measure steps a second.
_WIDEST_FIXED, _WIDEST_FIXED_DLS = 2, 8

_on_compile: ContextVar[Callable[[], None]] = ContextVar("on_compile", default=lambda: None)
_seconds_loading = ContextVar("seconds_loading", default=0.0)


class Kernel(NamedTuple):
    address: int
    call: Callable[..., int]  # takes addresses and integers; ctypes lets go of the GIL while it runs
    code: Any  # keeps the machine code alive


_loaded: dict[tuple[Any, ...], Kernel] = {}


@contextmanager
def announcing(on_compile: Callable[[], None]) -> Iterator[None]:
    token = _on_compile.set(on_compile)
    try:
        yield
    finally:
        _on_compile.reset(token)


def clock() -> float:
    """Seconds that stand still while this thread loads or compiles a kernel."""
    return perf_counter() - _seconds_loading.get()


def _kernel(file: str, name: str, variant: Any, signature_in: Callable[[Any], Any]) -> Kernel:
    key = file, name, variant
    if key not in _loaded:
        began = perf_counter()
        from cpu_fallback.jit import compiler  # Importing numba takes most of a second.

        function, signature = getattr(import_module(f"cpu_fallback.{file}"), name), signature_in(compiler)
        code = compiler.compile_kernel(function, signature, _on_compile.get())
        prototype = ctypes.CFUNCTYPE(ctypes.c_int64, *[ctypes.c_int64] * len(signature.args))
        _loaded[key] = Kernel(code.address, prototype(code.address), code)
        _seconds_loading.set(_seconds_loading.get() + perf_counter() - began)
    return _loaded[key]


def load(name: str, blocks: int | None = None) -> Kernel:
    """The scheduler, a reduction, or a search if `blocks` is given."""
    if name == "work":
        return _kernel("core.dispatch", name, None, lambda compiler: compiler.SCHEDULER)
    file = KERNEL_FILES.get(name) or CPU_ONLY_FILES[name]
    if blocks is None:
        return _kernel(file, name, None, lambda compiler: compiler.REDUCTION)
    width = blocks if blocks <= (_WIDEST_FIXED_DLS if name == "dls" else _WIDEST_FIXED) else None
    return _kernel(file, name, width, lambda compiler: compiler.search_signature(width))


def run(routine: str, *arguments: np.ndarray | int) -> int:
    """Call "file.function" on contiguous arrays and integers.

    Integers beyond 64 bits come as arrays of objects. The same function then runs as plain Python.
    """
    file, name = routine.rsplit(".", 1)
    items = tuple(each.dtype if isinstance(each, np.ndarray) else None for each in arguments)
    if any(item is not None and item.hasobject for item in items):
        return getattr(import_module(f"cpu_fallback.{file}"), name)(*arguments)
    kernel = _kernel(file, name, items, lambda compiler: compiler.routine_signature(items))
    return kernel.call(*(each.ctypes.data if isinstance(each, np.ndarray) else each for each in arguments))
