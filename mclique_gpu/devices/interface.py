"""What the engine asks of a device."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

import numpy as np

from cpu_fallback import jobs

Buffer = Any  # an array in the device's memory

ENDLESS = 2**62

STANDINGS = "core.standings.gather_best"


@dataclass(frozen=True, eq=False)
class Search:
    """A search's kernel, and what it needs. A kernel's name is `folder.file.function`, on both devices."""

    kernel: str
    own_fields: jobs.Fields = ()  # of its job
    common_fields: jobs.Fields = jobs.REPLICAS
    cpu_only: bool = False  # It branches too much for a warp.
    populations: bool = False  # Each replica is a whole colony or population, which works in items.
    widest_fixed: int = 2  # Up to this many blocks, the CPU compiles it for each width. Wider graphs share one kernel.
    revision: int = 1  # Raise it when the search's course changes. A checkpoint is then rebuilt.
    own_sets: Mapping[str, range] = field(default_factory=dict)  # what a checkpoint keeps beside the common sets

    @property
    def name(self) -> str:
        return self.kernel.rpartition(".")[2]

    @cached_property
    def fields(self) -> jobs.Fields:
        return self.common_fields + self.own_fields


@dataclass(frozen=True)
class Epoch:
    """Every replica makes `steps` steps of the search, and then each group runs the reductions."""

    search: Search
    reductions: tuple[str, ...] = ()
    steps: int = ENDLESS

    @property
    def length(self) -> int:
        """With nothing to reduce, replicas need not pause."""
        return self.steps if self.reductions else ENDLESS

    @property
    def kernels(self) -> tuple[str, ...]:
        return self.search.kernel, *self.reductions, STANDINGS


class Device(ABC):
    """`job` is always an array of one record, with the fields that its search declares."""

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
