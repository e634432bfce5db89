"""What the engine asks of a device."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

Buffer = Any  # an array in the device's memory

ENDLESS = 2**62

# The file of each kernel, in both `cpu_fallback/` and `kernels/`.
SEARCH_FILES = {
    "dls": "searches.dls",
    "ant_dls": "searches.dls",
    "portfolio": "searches.portfolio",
    "ant_clique": "searches.ant_clique",
    "integration_of_variables": "searches.integration_of_variables",
}
KERNEL_FILES = SEARCH_FILES | {
    "consolidate_penalties": "core.penalties",
    "update_pheromone": "core.pheromone",
    "shift_effort": "searches.portfolio",
    "gather_best": "core.standings",
}
# These branch too much for a warp, and have no CUDA twin.
CPU_ONLY_FILES = {
    "cph": "searches.cph",
    "memetic": "searches.memetic",
    "repair_on_lists": "searches.repair_on_lists",
    "branch_and_bound": "exact.branch_and_bound",
    "share_work": "exact.branch_and_bound",
}


@dataclass(frozen=True)
class Epoch:
    """Every replica makes `steps` steps of the search, and then each group runs the reductions."""

    search: str
    reductions: tuple[str, ...] = ()
    steps: int = ENDLESS
    populations: bool = False  # Each replica is a whole colony or population, which works in units.

    @property
    def length(self) -> int:
        """With nothing to reduce, replicas need not pause."""
        return self.steps if self.reductions else ENDLESS

    @property
    def kernels(self) -> tuple[str, ...]:
        return self.search, *self.reductions, "gather_best"


class Device(ABC):
    """`job` is always an array of one `layout.JOB` record."""

    name: str  # as `--device` takes it

    @property
    @abstractmethod
    def hardware(self) -> str: ...

    @abstractmethod
    def replicas_to_fill(self, blocks: int, weighted: bool, epoch: Epoch) -> int:
        """How many replicas keep the device busy on a graph of that width."""

    @abstractmethod
    def free_bytes(self) -> int: ...

    @abstractmethod
    def allocate(self, shape: tuple[int, ...], dtype: np.dtype) -> Buffer:
        """An array of zeros, aligned to 128 bytes."""

    @abstractmethod
    def write(self, buffer: Buffer, array: np.ndarray) -> None: ...

    @abstractmethod
    def fetch(self, buffer: Buffer, row: int | None = None) -> np.ndarray:
        """A copy of the array or of one row, made after all earlier launches."""

    @abstractmethod
    def address(self, buffer: Buffer) -> int: ...

    @abstractmethod
    def prepare(self, job: np.ndarray, epoch: Epoch) -> None:
        """Load the kernels that the job needs. It comes before `advance` and `launch`."""

    @abstractmethod
    def advance(self, job: np.ndarray, epoch: Epoch, start: int, stop: int) -> None:
        """Take every replica from `start` steps to `stop`, with the reductions that fall between."""

    @abstractmethod
    def launch(self, kernel: str, job: np.ndarray, count: int) -> None:
        """Run a reduction for each of `count` runs."""

    def upload(self, array: np.ndarray) -> Buffer:
        buffer = self.allocate(array.shape, array.dtype)
        self.write(buffer, array)
        return buffer

    def __enter__(self) -> Self:
        """The device's arrays and kernels may be used only inside its `with` block."""
        return self

    @abstractmethod
    def __exit__(self, *_: object) -> None: ...
