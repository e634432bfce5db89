"""The portfolio behind `auto`: three searches share the replicas of each team.

A tabu walk suits most graphs, DLS finds cliques that are hidden among low degrees, and force and repair
suits a sparse complement. After each epoch a team gives more replicas to the searches that are ahead.
"""

import numpy as np

from cpu_fallback import jobs
from cpu_fallback.layout import HIGH_MISSES, PENALTY, SEARCH_COUNT, TEAM_SIZE
from mclique_gpu.algorithms import repair_on_lists
from mclique_gpu.algorithms.plan import (
    STUDY_SEED,
    Algorithm,
    Parameter,
    Parameters,
    Plan,
    ProofShare,
    Sizing,
    Start,
    SymmetryShare,
)
from mclique_gpu.devices import Epoch, Search
from mclique_gpu.devices.workspaces import Workspace
from mclique_gpu.graph.adjacency import Matrix
from mclique_gpu.support.validation import whole

SEARCH = Search(
    "searches.portfolio.portfolio",
    (
        *jobs.integers("draw_table_size", "penalised_goal", "dls_wait"),
        *jobs.arrays("draw_table", item=np.int32),  # vertices, each as often as it should be forced in
        *jobs.workspaces("scores"),  # the best that each search has found
    ),
    own_sets={"penalties or saved clique": range(PENALTY, HIGH_MISSES)},
)
EPOCH = Epoch(SEARCH, ("searches.portfolio.shift_effort",), 4000)

PARAMETERS = (
    Parameter(
        STUDY_SEED,
        None,
        whole(0, 2**64 - 1),
        "The seed of the partite and symmetric searches. By default the run's own.",
    ),
)

_ENTRIES_PER_VERTEX = 8
_SPARSE_COMPLEMENT = 1 / 64  # its density
_PENALISED_SHARE = 0.85  # DLS sets its delay so that about this share of the vertices carries a penalty.


def draw_table(non_degrees: np.ndarray) -> np.ndarray:
    """Each vertex at least once, and otherwise in proportion to its non-degree."""
    entries = non_degrees * _ENTRIES_PER_VERTEX * len(non_degrees) // max(non_degrees.sum(), 1)
    return np.arange(len(non_degrees), dtype=np.int32).repeat(np.maximum(entries, 1))


def _dls_wait(vertex_count: int) -> int:
    """Each replica's steps before DLS gets a large share. It needs far longer to strike a larger graph's clique."""
    return vertex_count**3 // 32_000


def _first_shares(non_degrees: np.ndarray) -> tuple[int, int, int]:
    """The replicas of the walk, of DLS and of force and repair."""
    if non_degrees.mean() < _SPARSE_COMPLEMENT * len(non_degrees):
        return 2, 1, 13
    return (4, 8, 4) if _dls_wait(len(non_degrees)) <= EPOCH.steps else (11, 1, 4)


def _start(graph: Matrix) -> Start:
    non_degrees = graph.vertex_count - 1 - graph.degrees
    entries = draw_table(non_degrees)
    return Start(
        replica_fields={"search": np.arange(SEARCH_COUNT).repeat(_first_shares(non_degrees)), "penalty_delay": 2},
        integers={
            "draw_table_size": len(entries),
            "dls_wait": _dls_wait(graph.vertex_count),
            "penalised_goal": max(int(_PENALISED_SHARE * graph.vertex_count), 1),
        },
        arrays={"draw_table": entries},
    )


def plan(parameters: Parameters, sizing: Sizing) -> Plan:
    if sizing.on_lists:
        return repair_on_lists.plan(parameters, sizing)
    workspaces = {"scores": Workspace((SEARCH_COUNT,))}
    return Plan(parameters, sizing.groups(TEAM_SIZE), TEAM_SIZE, EPOCH, _start, workspaces=workspaces)


ALGORITHM = Algorithm(
    "a portfolio of searches that tunes itself, and a proof where one is cheap",
    PARAMETERS,
    plan,
    uses_weights=True,
    uses_lists=True,
    proof_share=ProofShare(hopeless=1 / 64, promising=1, scout=1 / 32, opens=True),
    symmetry_share=SymmetryShare(wait=500_000_000, rate=8),
)
