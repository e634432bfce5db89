"""The memory that this process may use, and that its helpers do."""

import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache

import psutil

from mclique_gpu.support import cgroups


@cache
def total_bytes() -> int:
    """Return the computer's memory, or what its container allows if that is less."""
    with suppress(OSError):  # A jail may lack /proc.
        return min(cgroups.most_bytes(), psutil.virtual_memory().total)
    return cgroups.most_bytes()


def _free_swap_bytes() -> int:
    try:
        return psutil.swap_memory().free
    except (OSError, RuntimeError):  # Windows may have its counters turned off.
        return 0


def _limits_on_more() -> Iterator[int]:
    own = psutil.Process()
    used = own.memory_info()
    yield total_bytes() - used.rss
    if hasattr(own, "rlimit") and (address_space := own.rlimit(psutil.RLIMIT_AS)[0]) != psutil.RLIM_INFINITY:
        yield address_space - used.vms
    available = psutil.virtual_memory().available
    is_busy = available < total_bytes() // 2  # Only then is it worth asking about swap, which is slow on Windows.
    yield available + _free_swap_bytes() if is_busy else available


def free_bytes() -> int:
    """Return what this process and the others leave of that, within any limit on the address space."""
    with suppress(OSError, psutil.Error):
        return max(min(_limits_on_more()), 0)
    return total_bytes()


def resident_bytes(process_id: int) -> int:
    """Return the memory that a helper program holds, or 0 if it has ended."""
    with suppress(psutil.Error):
        helper = psutil.Process(process_id)
        # On Windows, an environment's Python is a launcher that starts the real one.
        family = [helper, *helper.children()] if sys.platform == "win32" else [helper]
        return sum(each.memory_info().rss for each in family)
    return 0
