"""What a part is to the engine. It earns credit by the work of the searches, and spends that in short turns.

*Work* is counted and never timed. One unit is about a nanosecond of one core.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, TypeVar

from mclique_gpu.algorithms import Algorithm
from mclique_gpu.devices import Cpu, Epoch
from mclique_gpu.engine.errands import Errand
from mclique_gpu.engine.parts.knowledge import Findings, Incumbents, Knowledge
from mclique_gpu.engine.work_log import WorkLog
from mclique_gpu.graph import bitsets
from mclique_gpu.graph.adjacency import Complement, Lists, Matrix
from mclique_gpu.problems import Answer, PreparedInstance
from mclique_gpu.support.declarations import tuned
from mclique_gpu.support.named_arrays import Arrays

Shared = TypeVar("Shared")


@dataclass(frozen=True)
class Tuning:
    step_work: int = tuned(70, "work", "A step of the plain search takes this long, beside its blocks.")
    block_work: int = tuned(22, "work", "Each block of a row makes that step this much longer.")
    list_step_work: int = tuned(60, "work", "A step on lists does not depend on the graph's width.")
    explorers: int = tuned(32, "explorers", "A proof on the side has too little work to share among more.")
    leading_explorers: int = tuned(256, "explorers", "A proof that leads should fill a large machine.")
    cards_replicas: int = tuned(1024, "replicas", "A run with so many is taken to be on a card.")
    cards_step: int = tuned(1400, "work", "A step of one of a card's replicas takes about this long.")
    cards_narrow_step: int = tuned(3500, "work", "On a graph of one block, four replicas share a warp's time.")
    cards_wide_block: int = tuned(850, "work for each block", "The sets of a wide graph do not fit the registers.")
    cards_wide_blocks: int = tuned(8, "blocks", "A graph with more is wide.")
    cards_share: float = tuned(1 / 3, "share of a card's time", "If the parts earned more, it would outrun the host.")
    cards_explorers: int = tuned(16, "explorers", "Beside a card the turns are brief, and more would repeat more work.")
    stall: int = tuned(2, "times the steps to their best", "Replicas that get this far with no gain have stalled.")


TUNING = Tuning()


def step_work(graph: Matrix | Complement) -> int:
    """Return the work of one step of the plain search."""
    if isinstance(graph, Complement):
        return TUNING.list_step_work
    return TUNING.step_work + TUNING.block_work * bitsets.block_count(graph.vertex_count)


def _cards_step_work(graph: Matrix | Complement) -> int:
    blocks = bitsets.block_count(graph.vertex_count)
    if isinstance(graph, Matrix) and blocks > TUNING.cards_wide_blocks:
        return TUNING.cards_wide_block * blocks
    return TUNING.cards_narrow_step if blocks == 1 else TUNING.cards_step


@dataclass
class Setting:
    """What all parts know of the graph and the plan. No seed has any bearing on it."""

    prepared: PreparedInstance
    algorithm: Algorithm
    replicas: int  # of a run
    cpu: Cpu
    log: WorkLog = field(default_factory=WorkLog)
    _shared: dict[Hashable, Any] = field(default_factory=dict)

    @cached_property
    def step_work(self) -> int:
        return step_work(self.prepared.searched)

    @cached_property
    def proof_leads(self) -> bool:
        return bool(self.algorithm.proof_share and self.algorithm.proof_share.leads)

    @cached_property
    def conflicts(self) -> Lists:
        """Return the lists of each searched vertex's non-neighbours."""
        graph = self.prepared.searched
        return graph.non_neighbours if isinstance(graph, Complement) else graph.complement().as_lists()

    @property
    def explorers(self) -> int:
        if self.is_card_sized:
            return TUNING.cards_explorers
        return min(self.replicas, TUNING.leading_explorers if self.proof_leads else TUNING.explorers)

    @property
    def is_card_sized(self) -> bool:
        """Its course suits a card. It is the same on any device, since only the replica count decides this."""
        return self.replicas >= TUNING.cards_replicas and not self.proof_leads

    @cached_property
    def position_work(self) -> int:
        """Return the work that the parts earn by, when each replica makes one step."""
        if self.is_card_sized:
            return int(TUNING.cards_share * _cards_step_work(self.prepared.searched))
        return self.explorers * self.step_work

    def shared(self, key: Hashable, build: Callable[[], Shared]) -> Shared:
        """Return what the parts of all runs can use alike, and build it only for the first."""
        if key not in self._shared:
            self._shared[key] = build()
        return self._shared[key]


@dataclass
class RunView:
    """What a run's own searches see of it."""

    seed: int
    findings: Findings  # as far as the facts have reached it
    incumbents: Incumbents  # of all its parts
    # The next two are as they stood when its last own turn began.
    replicas_best: int = 0  # in the kernels' weights
    stalled: bool = False

    def best(self, prepared: PreparedInstance) -> int:
        """Return the best score that it knows of, in the kernels' weights."""
        return max(prepared.kernel_score(max(self.findings.score, self.incumbents.score)), self.replicas_best)

    def tight_classes(self, prepared: PreparedInstance) -> int:
        """Count the classes of the colouring, if it has one and no bound is lower. Otherwise return 0."""
        classes = len(self.findings.colouring.classes) if self.findings.colouring else 0
        return classes if prepared.score_of(classes) <= self.findings.bound else 0

    def is_outdone(self, kernel_score: int, prepared: PreparedInstance) -> bool:
        """Do the facts hold a better clique, or do replicas that are still gaining?"""
        by_replicas = kernel_score < self.replicas_best and not self.stalled
        return by_replicas or kernel_score < prepared.kernel_score(self.findings.score)


class Turn(NamedTuple):
    steps: int = 0
    answers: Sequence[Answer] = ()  # for the run
    work: int = 0  # of a search. The facts' parts earn by it, as by the replicas' steps.
    news: str = ""  # for the log


Pause = Sequence[Errand] | None  # With None, a turn waits until its run has got to it.
OwnTurn = Generator[Pause, None, Turn]


class PartState(NamedTuple):
    """What a checkpoint keeps of a part. Under another revision, only the lasting arrays come back."""

    counters: dict[str, Any]  # as JSON can hold them
    lasting: Arrays
    raw: Arrays


class Part(ABC):
    """A piece of work beside the replicas. It is either a `FactPart` or a `RunPart`."""

    name: ClassVar[str]
    revision: ClassVar[int] = 1  # Raise it when its counters or its raw arrays change their meaning.
    epochs: ClassVar[Sequence[Epoch]] = ()  # the kernels that it launches
    counters: ClassVar[Sequence[str]] = ("credit",)  # the attributes that a checkpoint keeps

    credit = 0  # in units of work

    @classmethod
    @abstractmethod
    def applies(cls, setting: Setting) -> bool: ...

    @property
    def done(self) -> bool:
        """It will never be due again."""
        return False

    @property
    def due(self) -> bool:
        return not self.done and self.credit > 0

    @abstractmethod
    def earn(self, work: int) -> None:
        """Add its share of that much work to its credit."""

    def saved(self) -> PartState:
        return PartState({name: getattr(self, name) for name in self.counters}, {}, {})

    def restore(self, state: PartState) -> None:
        """Go on from a checkpoint. Raises `Damaged` if a check fails."""
        for name in self.counters:
            setattr(self, name, state.counters.get(name, getattr(self, name)))

    def describe_restart(self, state: PartState) -> str | None:
        """Say what is lost of a state that has another revision, if the user would care."""
        return None


class FactPart(Part):
    """A part that depends on the graph alone. It works once for all runs, on the CPU."""

    def __init__(self, setting: Setting, known: Knowledge) -> None:
        self.setting, self.prepared, self.known = setting, setting.prepared, known

    @abstractmethod
    def take_turn(self) -> Turn: ...

    @property
    def is_promising(self) -> bool:
        """It seems likely to end the run."""
        return False

    def precompile(self) -> None:
        """Begin to compile the kernels that its first turn will probably need."""

    def close(self) -> None:
        """Drop any work that is under way. It begins again in the next turn, with the same outcome."""


class RunPart(Part):
    """A search with a run's own seed. Each run gets a shallow copy of it, just before the run's first own turn."""

    works_ahead: ClassVar[bool] = False  # Its turn may begin early, because it yields None before it changes state.

    def __init__(self, setting: Setting, run: RunView) -> None:
        self.setting, self.prepared, self.run = setting, setting.prepared, run

    @abstractmethod
    def take_turn(self) -> OwnTurn:
        """Yield errands, which are done when it goes on. Change state only at the end, since a turn may be dropped."""
