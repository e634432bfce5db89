"""What the engine asks of a device."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from cpu_fallback import jobs

Buffer = Any  # an array in the device's memory

ENDLESS = 2**62
ALL = slice(None)

TAKE_STOCK = "core.standings.take_stock"


@dataclass(frozen=True, eq=False)
class Search:
    """A search's kernel, and what it needs. A kernel's name is `folder.file.function`, on both devices."""

    kernel: str
    own_fields: jobs.Fields = ()  # of its job
    common_fields: jobs.Fields = jobs.REPLICAS
    cpu_only: bool = False  # It branches too much for a warp.
    populations: bool = False  # Each replica is a whole colony or population, which works in items.
    takes_a_warp: bool = False  # of a GPU, for each replica, even on a narrow graph
    sets_in_memory: bool = False  # on a GPU, because it rarely reads them
    takes_a_block: bool = False  # of a GPU's threads, for each replica
    widest_fixed: int = 2  # Up to this many blocks, the CPU compiles it for each width. Wider graphs share one kernel.
    revision: int = 1  # Raise it when the search's course changes. A checkpoint is then rebuilt.
    own_sets: Mapping[str, range] = field(default_factory=dict)  # what a checkpoint keeps beside the common sets

    @property
    def name(self) -> str:
        return self.kernel.rpartition(".")[2]

    @property
    def version(self) -> str:
        return f"{self.name} {self.revision}"

    @cached_property
    def fields(self) -> jobs.Fields:
        return jobs.Declared(self.common_fields + self.own_fields)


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
        return self.search.kernel, *self.reductions, TAKE_STOCK


class Routine(NamedTuple):
    """A kernel that runs once, on one record. A card gives it a block for each of the record's `count` items."""

    kernel: str
    fields: jobs.Fields


class Device(ABC):
    """`job` is an array of one record: the first of the jobs that share a launch, which points to them all."""

    name: str  # as `--device` takes it
    works_alone = False  # A launch goes on while the host does other work.

    @property
    @abstractmethod
    def hardware(self) -> str: ...

    @abstractmethod
    def replicas_to_fill(self, blocks: int, weighted: bool, epoch: Epoch, many_jobs: bool = False) -> int:
        """Return how many replicas keep the device busy on a graph of that width."""

    @abstractmethod
    def spare(self) -> "Device":
        """Return the same hardware, for another job."""

    @abstractmethod
    def free_bytes(self) -> int: ...

    @abstractmethod
    def allocate(self, shape: tuple[int, ...], dtype: np.dtype) -> Buffer:
        """Return an array of zeros, aligned to 128 bytes."""

    @abstractmethod
    def write(self, buffer: Buffer, array: np.ndarray) -> None:
        """It may have fewer rows than the buffer."""

    @abstractmethod
    def fetch(self, buffer: Buffer, rows: slice = ALL) -> np.ndarray:
        """Return a copy of the array or of some rows, made after all earlier launches."""

    @abstractmethod
    def address(self, buffer: Buffer) -> int: ...

    def hold(self, memory: object) -> None:  # noqa: B027
        """Keep it alive while a kernel that has its address may still run."""

    def precompile(self, epoch: Epoch, blocks: int) -> bool:
        """A job of that width will be prepared. Are its kernels now being compiled?"""
        return False

    @abstractmethod
    def prepare(self, job: np.ndarray, epoch: Epoch) -> None:
        """Load the kernels that the job needs. It comes before `launch` and `take_stock`."""

    @abstractmethod
    def launch(self, steps: int, most_stops: int) -> None:
        """Begin to take the replicas up to that many steps further, in whichever runs have their slot meanwhile.

        A slot takes stock at each check, and at most `most_stops` times. A `wait` must follow.
        """

    def go_ahead(self) -> None:  # noqa: B027
        """The host will touch none of the launch's arrays until `wait`, so other threads may begin without it."""

    @abstractmethod
    def wait(self) -> float:
        """End the launch, and return its seconds."""

    @abstractmethod
    def take_stock(self) -> None:
        """Take stock in every slot, with no step. The queue's runs take the slots that are free."""

    @abstractmethod
    def run(self, routine: Routine, record: np.ndarray) -> None:
        """Later launches and copies see what it wrote."""

    @property
    def busy(self) -> bool:
        """Is a launch going on without the calling thread?"""
        return False

    def allocate_each(self, kinds: Sequence[tuple[tuple[int, ...], np.dtype]]) -> list[tuple[Buffer, int]]:
        """Return an array for each shape and type, with its address. Each size must be a multiple of 128 bytes."""
        return [(buffer := self.allocate(*kind), self.address(buffer)) for kind in kinds]

    def upload(self, array: np.ndarray) -> Buffer:
        buffer = self.allocate(array.shape, array.dtype)
        self.write(buffer, array)
        return buffer

    def __enter__(self) -> Self:
        """The device's arrays and kernels may be used only inside its `with` block."""
        return self

    @abstractmethod
    def __exit__(self, *_: object) -> None: ...
