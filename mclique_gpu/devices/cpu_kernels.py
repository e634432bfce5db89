"""Loads the numba kernels by name, once in a process."""

import ctypes
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from importlib import import_module
from time import perf_counter
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from cpu_fallback import jobs
from mclique_gpu.devices.interface import TAKE_STOCK, Search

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


def _function(name: str) -> Any:
    file, _, function = name.rpartition(".")
    return getattr(import_module(f"cpu_fallback.{file}"), function)


def _kernel(name: str, variant: Any, signature_in: Callable[[Any], Any]) -> Kernel:
    if (kernel := _loaded.get((name, variant))) is None:
        began = perf_counter()
        from cpu_fallback.jit import compiler  # Importing numba takes most of a second.

        signature = signature_in(compiler)
        code = compiler.compile_kernel(_function(name), signature, _on_compile.get())
        prototype = ctypes.CFUNCTYPE(ctypes.c_int64, *[ctypes.c_int64] * len(signature.args))
        kernel = _loaded[name, variant] = Kernel(code.address, prototype(code.address), code)
        _seconds_loading.set(_seconds_loading.get() + perf_counter() - began)
    return kernel


def thread_loop() -> Kernel:
    return _kernel("core.dispatch.work", None, lambda compiler: compiler.THREAD_LOOP)


def take_stock() -> Kernel:
    return _kernel(TAKE_STOCK, None, lambda compiler: compiler.TAKE_STOCK)


def search(declared: Search, blocks: int) -> Kernel:
    width = blocks if blocks <= declared.widest_fixed else None
    return _kernel(declared.kernel, width, lambda compiler: compiler.search_signature(declared.fields, width))


def reduction(name: str, fields: jobs.Fields) -> Kernel:
    return _kernel(name, fields, lambda compiler: compiler.reduction_signature(fields))


def _field(name: str, value: Any) -> jobs.Field:
    return jobs.Field(name, value.dtype if isinstance(value, np.ndarray) else None)


def _word(value: Any) -> int:
    return value.ctypes.data if isinstance(value, np.ndarray) else value


def run(routine: str, *arguments: np.ndarray | int, **record: np.ndarray | int) -> int:
    """Call "folder.file.function" on contiguous arrays and integers. Keywords go as one record, after the rest.

    Integers beyond 64 bits come as arrays of objects. The same function then runs as plain Python.
    """
    if any(isinstance(each, np.ndarray) and each.dtype.hasobject for each in (*arguments, *record.values())):
        return _function(routine)(*arguments, *[SimpleNamespace(**record)] * bool(record))
    kinds: list[Any] = [_field("", each) for each in arguments]
    words = list(map(_word, arguments))
    if record:
        kinds.append(tuple(map(_field, record, record.values())))
        words.append(_word(_alive := np.array(list(map(_word, record.values())), np.int64)))
    return _kernel(routine, tuple(kinds), lambda compiler: compiler.routine_signature(tuple(kinds))).call(*words)
