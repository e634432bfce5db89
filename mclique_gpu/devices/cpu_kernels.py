"""Loads the numba kernels by name, once in a process."""

import ctypes
from collections.abc import Callable
from importlib import import_module
from typing import Any, NamedTuple

from mclique_gpu.devices.interface import CPU_ONLY_FILES, KERNEL_FILES

# Up to this many blocks, a width compiled into the search is measurably faster. Wider graphs share one kernel.
_WIDEST_FIXED = 2

# Code that only the CPU runs: its file, and its signature in `compiler`.
_ROUTINES = {"work": ("scheduler", "SCHEDULER"), "colour_greedily": ("colouring", "COLOURING")}


class Kernel(NamedTuple):
    address: int
    call: Callable[..., None]  # takes addresses and integers; ctypes lets go of the GIL while it runs
    code: Any  # keeps the machine code alive


_loaded: dict[tuple[str, int | None], Kernel] = {}


def load(name: str, on_compile: Callable[[], None], blocks: int | None = None) -> Kernel:
    """A reduction or a routine, or a search if `blocks` is given."""
    key = name, blocks and min(blocks, _WIDEST_FIXED + 1)
    if key not in _loaded:
        from cpu_fallback import compiler  # Importing numba takes most of a second.

        file, kind = _ROUTINES.get(name) or ((KERNEL_FILES | CPU_ONLY_FILES)[name], "REDUCTION")
        signature = getattr(compiler, kind)
        if blocks:
            signature = compiler.search_signature(blocks if blocks <= _WIDEST_FIXED else None)
        code = compiler.compile_kernel(getattr(import_module(f"cpu_fallback.{file}"), name), signature, on_compile)
        prototype = ctypes.CFUNCTYPE(None, *[ctypes.c_int64] * len(signature.args))
        _loaded[key] = Kernel(code.address, prototype(code.address), code)
    return _loaded[key]
