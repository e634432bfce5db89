"""The real CuPy and NVRTC, on a computer with no card. It needs Linux on x86-64, and g++.

CuPy's calls to the driver and the runtime go to a `Computer`, whose cards hand their kernels to a `Runner`.
"""

import gc
import os
import platform
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib.util import find_spec
from typing import Any

from bench.devices.mock_driver import entry_points
from bench.devices.mock_driver.building import COMPILER, cache_folder
from bench.devices.mock_driver.calls import Calls
from bench.devices.mock_driver.computer import Card, Computer, KernelFault, Runner
from bench.devices.mock_driver.cubins import Kernel

__all__ = ["Card", "Computer", "Kernel", "KernelFault", "Runner", "cuda_version", "lack", "plugged_in"]

MOST_CARDS = 2


@cache
def lack() -> str | None:
    """Say what this computer lacks for it."""
    if (sys.platform, platform.machine()) != ("linux", "x86_64") or not shutil.which(COMPILER):
        return "Linux on x86-64, and g++"
    if find_spec("cupy_backends") is None:
        return "CuPy"
    return "a process with no real driver" if entry_points.has_a_real_driver() else None


def cuda_version() -> int:
    """Return the major one that CuPy was built for."""
    return _installed()[1].cuda.runtime.runtimeGetVersion() // 1000


@cache
def _installed() -> tuple[Calls, Any]:
    """It stays for the life of the process. Outside `plugged_in`, the computer has no card."""
    if lacking := lack():
        raise SystemExit(f"the mock driver needs {lacking}")
    os.environ["CUPY_CACHE_DIR"] = str(cache_folder() / "cupy")
    os.environ["CUPY_CACHE_SAVE_CUDA_SOURCE"] = "1"
    calls = Calls(cache_folder() / "cupy", Computer(Runner(), [Card() for _ in range(MOST_CARDS)]))
    entry_points.redirect(calls)
    import cupy

    calls.learn_the_properties_layout(lambda: cupy.cuda.runtime.getDeviceProperties(0))
    # CuPy counts the cards only once for its memory, and once for its modules.
    cupy.zeros(1, "u1").get()
    cupy.RawModule(code='extern "C" __global__ void nothing() {}').compile()
    _empty_the_pools(cupy, calls)
    return calls, cupy


def _empty_the_pools(cupy: Any, calls: Calls) -> None:
    """The next computer's memory is then new."""
    calls.computer = Computer(Runner(), [Card() for _ in range(MOST_CARDS)])
    for card in range(MOST_CARDS):
        with cupy.cuda.Device(card):
            if cupy.get_default_memory_pool().used_bytes():
                gc.collect()
            cupy.get_default_memory_pool().free_all_blocks()
    calls.computer = Computer(Runner(), [])


@contextmanager
def plugged_in(computer: Computer) -> Iterator[Computer]:
    """Within, `device="cuda"` is that computer's card. Any misuse of the driver is an error at the end."""
    calls, cupy = _installed()
    calls.computer = computer
    try:
        yield computer
    finally:
        _empty_the_pools(cupy, calls)
        if computer.misuses:
            raise AssertionError("\n".join(computer.misuses))
