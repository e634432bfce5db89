"""Loads the numba kernels by name, once in a process."""

import ctypes
import operator
from collections.abc import Callable, Iterable
from concurrent.futures import wait
from contextvars import ContextVar, copy_context
from functools import cache
from importlib import import_module
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from cpu_fallback import jobs, layout
from cpu_fallback.jobs import Field, Variant
from mclique_gpu.devices import clock, compilers, host, kernel_cache
from mclique_gpu.devices.interface import TAKE_STOCK, Epoch, Routine, Search
from mclique_gpu.support import signals

_INTEGER = Field("")
_POLL_SECONDS = 0.2  # On Windows, Ctrl-C does not end a wait.


class Kernel(NamedTuple):
    address: int
    call: Callable[..., int]  # takes addresses and integers; ctypes lets go of the GIL while it runs


_only_precompiling = ContextVar("only_precompiling", default=False)
_loaded: dict[Variant, Kernel] = {}
_called: dict[tuple[Any, ...], Variant] = {}  # A small graph's routine takes less time than working out its variant.


@cache
def _loading() -> Any:
    with signals.put_off():
        return import_module("cpu_fallback.jit.loading")


def load(variant: Variant) -> Kernel:
    if (kernel := _loaded.get(variant)) is None:
        with clock.stopped() as on_compile:
            loading = _loading()
            if (machine_code := kernel_cache.read(variant)) is None:
                order = compilers.shared().order(variant)
                on_compile()
                while not wait([order], _POLL_SECONDS).done:
                    pass
                machine_code = order.result()
            with signals.put_off():
                address = loading.address_of(machine_code)
            prototype = ctypes.CFUNCTYPE(ctypes.c_int64, *[ctypes.c_int64] * len(variant.arguments))
            kernel = _loaded[variant] = Kernel(address, prototype(address))
    return kernel


def loaded() -> list[Variant]:
    return list(_loaded)


def precompile(variants: Iterable[Variant], in_all_lanes: bool = False) -> bool:
    """Begin to compile those that are not in the cache, since they will probably be needed. Were there any?"""
    missing = [each for each in variants if each not in _loaded and _loading() and kernel_cache.read(each) is None]
    names = list(dict.fromkeys(each.name for each in missing))  # A kernel's widths share nearly all their parts.
    for variant in missing:
        compilers.shared().order(variant, names.index(variant.name) if in_all_lanes else None)
    return bool(missing)


def precompile_routines(caller: Callable[..., Any], *arguments: Any) -> None:
    """Call a function whose routines only begin to compile. They do not run, and each returns 0."""
    context = copy_context()
    context.run(_only_precompiling.set, True)
    context.run(caller, *arguments)


def _variant(name: str, *arguments: jobs.Argument) -> Variant:
    return Variant(f"cpu_fallback.{name}", arguments)


class Kernels(NamedTuple):
    """Those of an epoch."""

    search: Variant  # (job, replica, until, blocks)
    thread_loop: Variant
    take_stock: Variant | None
    reductions: tuple[Variant, ...]  # (job, group)

    @property
    def all(self) -> list[Variant]:
        return list(filter(None, (self.search, self.thread_loop, self.take_stock, *self.reductions)))


@cache
def _kernels(search: Search, reductions: tuple[str, ...], width: int | Field) -> Kernels:
    return Kernels(
        _variant(search.kernel, search.fields, _INTEGER, _INTEGER, width),
        _variant("core.dispatch.work", jobs.DISPATCH, layout.LAUNCH, Field("", layout.GATE)),
        _variant(TAKE_STOCK, jobs.REPLICAS, _INTEGER, _INTEGER) if search.common_fields is jobs.REPLICAS else None,
        tuple(_variant(name, search.fields, _INTEGER) for name in reductions),
    )


def kernels_of(epoch: Epoch, blocks: int) -> Kernels:
    """A narrow width is compiled in, and its loops unroll."""
    return _kernels(epoch.search, epoch.reductions, blocks if blocks <= epoch.search.widest_fixed else _INTEGER)


def variant_of(routine: Routine) -> Variant:
    return _variant(routine.kernel, routine.fields)


def _field(name: str, value: Any) -> Field:
    """A routine is compiled for its arrays' own types of integer."""
    if not isinstance(value, np.ndarray):
        return Field(name)
    if not (value.flags.c_contiguous and value.dtype.isnative and value.dtype.kind in "iubV"):
        raise TypeError(f"a kernel takes only contiguous arrays of integers, unlike {name or 'one'} of {value.dtype}")
    return Field(name, value.dtype)


def _word(value: Any) -> int:
    return host.address_of(value) if isinstance(value, np.ndarray) else operator.index(value)


def _kind(value: Any) -> tuple[np.dtype, bool] | None:
    return (value.dtype, value.flags.c_contiguous) if isinstance(value, np.ndarray) else None


def run(routine: str, *arguments: np.ndarray | int, **record: np.ndarray | int) -> int:
    """Call "folder.file.function" on contiguous arrays and integers. Keywords go as one record, after the rest.

    Integers beyond 64 bits come as arrays of objects. The same function then runs as plain Python.
    """
    signature = routine, *map(_kind, arguments)
    if not record and (known := _called.get(signature)) and not _only_precompiling.get():
        return load(known).call(*map(_word, arguments))
    if any(isinstance(each, np.ndarray) and each.dtype.hasobject for each in (*arguments, *record.values())):
        with signals.put_off():
            function = _variant(routine).function()
        return function(*arguments, *([SimpleNamespace(**record)] if record else []))
    kinds: list[Any] = [_field("", each) for each in arguments]
    words = list(map(_word, arguments))
    if record:
        kinds.append(tuple(map(_field, record, record.values())))
        words.append(_word(_alive := np.array(list(map(_word, record.values())), np.int64)))
    if _only_precompiling.get():
        precompile([_variant(routine, *kinds)])
        return 0
    variant = _variant(routine, *kinds)
    if not record:
        _called[signature] = variant
    return load(variant).call(*words)
