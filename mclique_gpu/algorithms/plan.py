"""What an algorithm is to the engine: parameters, and a plan that names its kernels."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from cpu_fallback import layout
from mclique_gpu.devices import Epoch
from mclique_gpu.devices.workspaces import Workspace, bytes_of
from mclique_gpu.graph import bitsets
from mclique_gpu.result import Diversity
from mclique_gpu.support.validation import Check, unknown

Parameters = dict[str, Any]

STUDY_SEED = "study_seed"


@dataclass(frozen=True)
class Start:
    """The state of one run before its first step, under the names in the replica's record and in the search's job."""

    replica_fields: Mapping[str, Any] = field(default_factory=dict)
    integers: Mapping[str, int] = field(default_factory=dict)
    arrays: Mapping[str, np.ndarray] = field(default_factory=dict)  # read by all groups
    workspaces: Mapping[str, np.ndarray] = field(default_factory=dict)  # for each group, where it is not all zeros


@dataclass(frozen=True)
class Plan:
    parameters: Parameters  # as resolved: giving them again repeats the run
    groups: int
    group_size: int
    epoch: Epoch
    start: Callable[[Any], Start]  # from the graph that the replicas search
    rule_steps: int | None = None  # where the paper's own stop rule ends a run, if that is known beforehand
    ends_itself: bool = False  # by a rule or a proof, so that it needs no default limit
    workspaces: Mapping[str, Workspace] = field(default_factory=dict)
    ants: int = 1  # Users count an ant as a replica even where one replica here runs a whole colony.
    # From the colonies' records, and the cliques that their ants built.
    diversity: Callable[[np.ndarray, np.ndarray], list[Diversity]] | None = None
    # From the searched graph, its weights and a row of flags for each replica: workspaces that hold those cliques.
    holding: Callable[[Any, np.ndarray, np.ndarray], dict[str, np.ndarray]] = lambda *_: {}

    @property
    def replicas(self) -> int:
        return self.groups * self.group_size

    def own_seed(self, seed: int) -> int:
        """Return the seed of the searches that are a run's own, beside its replicas."""
        given = self.parameters.get(STUDY_SEED)
        return seed if given is None else given

    def bytes_per_replica(self, vertices: int) -> int:
        sets = bitsets.block_count(vertices) * layout.SETS * layout.BLOCK_BITS // 8
        return sets + layout.REPLICA.itemsize + bytes_of(self.workspaces, self.epoch.search.fields) // self.group_size


class Sizing(NamedTuple):
    vertices: int
    replicas: int | None  # as the user asked
    to_fill: int  # as the device would like
    on_lists: bool = False  # The graph is the complement of a large sparse one.
    weighted: bool = False

    def groups(self, group_size: int, fewest_by_default: int = 1) -> int:
        """Return the replicas asked for in whole groups, or else enough for the device."""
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
    scout: float  # that of the team that finds it a clique to beat
    opens: bool  # On a small graph it has a turn before the replicas do.
    leads: bool = False  # It is the run's main work, and the other parts earn by it.


class SymmetryShare(NamedTuple):
    wait: int  # the plain search's work before symmetry is looked for, in about nanoseconds of one core
    rate: float  # the work of the search among symmetric cliques, as a multiple of the plain search's
    leads: bool = False  # It is the run's main work, and never loses its share.


@dataclass(frozen=True)
class Algorithm:
    summary: str
    declared: tuple[Parameter, ...]
    plan: Callable[[Parameters, Sizing], Plan]
    uses_weights: bool = False
    uses_lists: bool = False  # It can search the complement of a large sparse graph.
    proof_share: ProofShare | None = None
    symmetry_share: SymmetryShare | None = None

    @property
    def searches_by_groups(self) -> bool:
        """So it can search a built-in code graph that has no matrix."""
        return bool(self.symmetry_share and self.symmetry_share.rate)

    def checked(self, given: Mapping[str, Any]) -> Parameters:
        """Return every parameter, checked or at its default."""
        known = {parameter.name: parameter for parameter in self.declared}
        for name in given:
            if name not in known:
                raise unknown("parameter", name, known)
        return {
            name: parameter.default if given.get(name) is None else parameter.check(name, given[name])
            for name, parameter in known.items()
        }
