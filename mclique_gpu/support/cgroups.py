"""The limits of this process's control groups on Linux, in version 1 or 2.

loky and Dask look only at the top group, which is a container's. Slurm and systemd set their limits further down.
"""

import math
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

_MEMBERSHIPS, _MOUNT = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


def _folders(controller: str) -> Iterator[Path]:
    """Yield the folders of its own group and of all above it. In a container the deeper ones may not be there."""
    with suppress(OSError, ValueError):
        for line in _MEMBERSHIPS.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                own = PurePosixPath(path.lstrip("/"))
                yield from (_MOUNT / (controllers and controller) / each for each in (own, *own.parents))


def _limits(controller: str, *spellings: tuple[str, ...]) -> Iterator[list[int]]:
    """Yield the numbers in each set of files. "max" and -1 stand for no limit."""
    for folder in _folders(controller):
        for names in spellings:
            with suppress(OSError, ValueError):
                if min(numbers := [int(word) for name in names for word in (folder / name).read_text().split()]) > 0:
                    yield numbers


def most_cores() -> int:
    quotas = _limits("cpu", ("cpu.max",), ("cpu.cfs_quota_us", "cpu.cfs_period_us"))
    return min((math.ceil(numbers[0] / numbers[-1]) for numbers in quotas), default=sys.maxsize)


def most_bytes() -> int:
    limits = _limits("memory", ("memory.max",), ("memory.limit_in_bytes",))
    return min((numbers[0] for numbers in limits), default=sys.maxsize)
