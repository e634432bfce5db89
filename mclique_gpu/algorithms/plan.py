"""What an algorithm is to the engine: parameters, and a plan that names its kernels."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from cpu_fallback import layout
from mclique_gpu.devices import Epoch
from mclique_gpu.graph import bitsets
from mclique_gpu.result import Diversity
from mclique_gpu.support.validation import Check, unknown

Settings = dict[str, Any]


@dataclass(frozen=True)
class Start:
    """The state of one run before its first step, under the names in `layout`."""

    replica_fields: Mapping[str, Any] = field(default_factory=dict)
    job_fields: Mapping[str, int] = field(default_factory=dict)
    tables: Mapping[str, np.ndarray] = field(default_factory=dict)  # read by all
    group_rows: Mapping[str, np.ndarray] = field(default_factory=dict)  # each group gets a copy


@dataclass(frozen=True)
class Plan:
    parameters: Settings  # as resolved: giving them again repeats the run
    groups: int
    group_size: int
    epoch: Epoch
    start: Callable[[Any], Start]  # from the graph that the replicas search
    rule_steps: int | None = None  # where the paper's own stop rule ends a run, if that is known beforehand
    ends_itself: bool = False  # by a rule or a proof, so that it needs no default limit
    replica_rows: Mapping[str, int] = field(default_factory=dict)  # the lengths of each replica's zeroed arrays
    ants: int = 1  # Users count an ant as a replica even where one replica here runs a whole colony.
    diversity: Callable[[np.ndarray, np.ndarray], list[Diversity]] | None = (
        None  # from the replicas' records and memories
    )

    @property
    def replicas(self) -> int:
        return self.groups * self.group_size

    def bytes_per_replica(self, vertices: int) -> int:
        sets = bitsets.block_count(vertices) * layout.SLOTS * layout.BLOCK_BITS // 8
        rows = sum(length * layout.ITEMS[name].itemsize for name, length in self.replica_rows.items())
        return sets + rows + layout.REPLICA.itemsize + 8 * vertices // self.group_size


class Sizing(NamedTuple):
    vertices: int
    replicas: int | None  # as the user asked
    to_fill: int  # as the device would like
    on_lists: bool = False  # The graph is the complement of a large sparse one.

    def groups(self, group_size: int, fewest_by_default: int = 1) -> int:
        """The replicas asked for in whole groups, or else enough for the device."""
        if self.replicas is not None:
            return -(-self.replicas // group_size)
        return max(self.to_fill // group_size, fewest_by_default)

    @property
    def row_words(self) -> int:
        return bitsets.block_count(self.vertices) * layout.BLOCK_WORDS


@dataclass(frozen=True)
class Parameter:
    name: str
    default: Any
    check: Check
    help: str


class ProofShare(NamedTuple):
    """The exact search's effort, as a multiple of the replicas'."""

    hopeless: float  # while it seems far from its end
    promising: float
    opens: bool  # On a small graph it has a turn before the replicas do.


@dataclass(frozen=True)
class Algorithm:
    summary: str
    parameters: tuple[Parameter, ...]
    plan: Callable[[Settings, Sizing], Plan]
    uses_weights: bool = False
    uses_lists: bool = False  # It can search the complement of a large sparse graph.
    proof_share: ProofShare | None = None

    def settings(self, given: Mapping[str, Any]) -> Settings:
        """Every parameter, checked or at its default."""
        known = {parameter.name: parameter for parameter in self.parameters}
        for name in given:
            if name not in known:
                raise unknown("parameter", name, known)
        return {
            name: parameter.default if given.get(name) is None else parameter.check(name, given[name])
            for name, parameter in known.items()
        }
