"""What the engine asks of a device."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

Buffer = Any  # an array in the device's memory

ENDLESS = 2**62

# The file of each kernel, in both `cpu_fallback/` and `kernels/`.
KERNEL_FILES = {
    "dls": "dls",
    "ant_dls": "dls",
    "consolidate_penalties": "penalties",
    "update_pheromone": "pheromone",
    "gather_best": "standings",
}


@dataclass(frozen=True)
class Epoch:
    """Every replica makes `steps` steps of the search, and then each group runs the reductions."""

    search: str
    reductions: tuple[str, ...] = ()
    steps: int = ENDLESS

    @property
    def length(self) -> int:
        """With nothing to reduce, replicas need not pause."""
        return self.steps if self.reductions else ENDLESS


class Device(ABC):
    """`job` is always an array of one `layout.JOB` record."""

    name: str
    replicas_to_fill: int

    @abstractmethod
    def free_bytes(self) -> int: ...

    @abstractmethod
    def allocate(self, shape: tuple[int, ...], dtype: np.dtype) -> Buffer:
        """An array of zeros, aligned to 128 bytes."""

    @abstractmethod
    def write(self, buffer: Buffer, array: np.ndarray) -> None: ...

    @abstractmethod
    def fetch(self, buffer: Buffer) -> np.ndarray:
        """A copy on the host, made after all earlier launches."""

    @abstractmethod
    def address(self, buffer: Buffer) -> int: ...

    @abstractmethod
    def prepare(self, job: np.ndarray, epoch: Epoch, on_compile: Callable[[], None]) -> None:
        """Load the kernels that the job needs, and say so first if that means compiling."""

    @abstractmethod
    def advance(self, job: np.ndarray, epoch: Epoch, start: int, stop: int) -> None:
        """Take every replica from `start` steps to `stop`, with the reductions that fall between."""

    @abstractmethod
    def launch(self, reduction: str, job: np.ndarray, count: int) -> None:
        """Run a reduction for each of `count` runs."""

    @abstractmethod
    def close(self) -> None: ...

    def upload(self, array: np.ndarray) -> Buffer:
        buffer = self.allocate(array.shape, array.dtype)
        self.write(buffer, array)
        return buffer

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
