"""Runs the CUDA source on the host, behind the mock driver."""

import ctypes
import re
from functools import cache
from pathlib import Path
from time import perf_counter

from bench.devices.mock_driver import Card, Computer, KernelFault, Runner
from bench.devices.mock_driver.building import built

_HERE = Path(__file__).parent
_BUILTINS = _HERE / "builtins.h"
_COMMON = "-fvisibility=hidden", "-fno-strict-aliasing", "-w"
_ANNOUNCE = {None: [], "address": ["-DTELL_ASAN"], "thread": ["-DTELL_TSAN"]}


@cache
def _library(source, architecture, sanitizer, portable):
    """With no sanitizer, the kernels still call ThreadSanitizer's hooks, and ours find races between blocks."""
    kernels = re.findall(r"^(?:SEARCH|REDUCTION|ROUTINE) (\w+)\(", source, re.MULTILINE)
    source += "".join(f"EXPORT_KERNEL({kernel})\n" for kernel in kernels)
    flags = "-O1", "-g1", f"-D__CUDA_ARCH__={architecture}0", f"-fsanitize={sanitizer or 'thread'}"
    if not sanitizer:
        flags += ("--param=tsan-instrument-func-entry-exit=0",)
    objects = [built(*_COMMON, *flags, "-include", _BUILTINS, "-c", "-x", "c++", "-", source=source)]
    for name in "fibers.cpp", *["block_races.cpp"] * (not sanitizer):
        switches = *_ANNOUNCE[sanitizer], *["-DUSE_UCONTEXT"] * portable
        objects.append(built(*_COMMON, "-O2", "-c", *switches, _HERE / name, headers=(_BUILTINS,)))
    return ctypes.CDLL(str(built("-shared", *[f"-fsanitize={sanitizer}"] * bool(sanitizer), *objects)))


class Executor(Runner):
    """`edit` changes the source before it is compiled, to plant a fault."""

    def __init__(self, edit=str, architecture=89, sanitizer=None, portable=False):
        self._library_of = cache(lambda module: _library(edit(module.source), architecture, sanitizer, portable))

    def run(self, kernel, blocks, threads, arguments):
        launch = getattr(self._library_of(kernel.module), f"launch_{kernel.name}")
        launch.restype, began = ctypes.c_char_p, perf_counter()
        pointers = (ctypes.c_char_p * len(arguments))(*arguments)
        sizes = (ctypes.c_size_t * len(arguments))(*map(len, arguments))
        if failure := launch(blocks, threads, len(arguments), pointers, sizes):
            raise KernelFault(f"{kernel.name}: {failure.decode()}")
        return perf_counter() - began


def computer(*cards, **building):
    return Computer(Executor(**building), cards or [Card()])
