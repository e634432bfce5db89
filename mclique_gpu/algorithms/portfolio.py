"""The portfolio behind `auto`: five searches share the replicas of each team.

Guided walks suit random graphs and a plain one structured graphs. DLS finds cliques that hide among low degrees,
and force and repair suits a sparse complement. After each epoch a team gives more replicas to the searches that pay.
"""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from cpu_fallback import jobs
from cpu_fallback.layout import (
    FORCE_AND_REPAIR,
    GUIDED_WALK,
    HIGH_MISSES,
    MANNER,
    PENALTY,
    PENALTY_DLS,
    ROAMING_WALK,
    SEARCH_COUNT,
    TABU_WALK,
    TEAM_SIZE,
)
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
from mclique_gpu.support.declarations import tuned
from mclique_gpu.support.validation import whole

SEARCH = Search(
    "searches.portfolio.portfolio",
    (
        *jobs.integers("draw_table_size", "penalised_goal", "dls_wait", "early_dls_share", "late_dls_share", "memory"),
        *jobs.integers("leading_repair_share"),
        *jobs.arrays("manners", item=MANNER),
        *jobs.arrays("draw_table", item=np.int32),  # vertices, each as often as it should be forced in
        *jobs.workspaces("scores", "tallies"),  # of each search: its best; its wins, trials and share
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


class Manner(NamedTuple):
    """The numbers of one walk."""

    jumps: int = 0  # of WALK_ROLLS steps with nothing to add, that force in a vertex with two conflicts
    tenure: int = 0  # displacements for which a bar lasts, on average
    promise_percent: int = 0  # of a typical weight, that a point of promise is worth. With 0 it does not look ahead.


class Walks(NamedTuple):
    plain: Manner
    guided: Manner
    roaming: Manner


class Bet(NamedTuple):
    """What a team expects of DLS, the plain, the guided and the roaming walk, and force and repair."""

    first_shares: tuple[int, ...]
    granted_wins: tuple[int, ...]  # epochs that each counts as having won. With more, it is tried for longer.


@dataclass(frozen=True)
class Tuning:
    """`bench.searches.configure` finds good numbers for the walks."""

    walks: Walks = tuned(
        Walks(Manner(20, 16), Manner(2, 16, 1), Manner(15, 28, 1)), "numbers", "Adds lift most bars, so they are long."
    )
    weighted_walks: Walks = tuned(
        Walks(Manner(30, 4), Manner(30, 4), Manner(15, 7, 20)), "numbers", "With weights, rare jumps trap a walk."
    )
    on_random: Bet = tuned(Bet((1, 2, 6, 6, 1), (0, 3, 8, 8, 1)), "numbers", "The guided walks nearly always win.")
    on_dense: Bet = tuned(Bet((1, 1, 0, 1, 13), (0, 2, 2, 2, 12)), "numbers", "Force and repair nearly always wins.")
    on_others: Bet = tuned(Bet((1, 8, 2, 2, 3), (0, 8, 3, 3, 3)), "numbers", "Structure makes wide plateaus.")
    on_weights: Bet = tuned(Bet((1, 6, 4, 3, 2), (0, 8, 8, 3, 6)), "numbers", "A plain walk is the most reliable.")
    small_shares: tuple[int, ...] = tuned((8, 3, 1, 0, 4), "replicas", "On a small graph, DLS has no wait.")
    small_random_shares: tuple[int, ...] = tuned((4, 6, 0, 6, 0), "replicas", "A walk often wins in the first epoch.")
    random_spread: float = tuned(2, "times the variance of a random graph's degrees", "Within it, a graph seems one.")
    memory: int = tuned(64, "epochs", "A search that was behind should get a few replicas now and then.")
    entries_per_vertex: int = tuned(8, "entries of the draw table", "So it follows the non-degrees closely enough.")
    sparse_complement: float = tuned(1 / 64, "share of pairs not adjacent", "Force and repair wins below it.")
    penalised_share: float = tuned(0.85, "share of the vertices", "DLS finds hidden cliques with so many penalised.")
    dls_shares: tuple[int, int] = tuned((7, 10), "replicas", "It gets the first after its wait, and later the second.")
    weighted_repair_share: int = tuned(
        4, "replicas", "If force and repair has the best weight, the walks may be stuck."
    )
    large: int = tuned(1024, "vertices", "DLS seldom strikes the hidden clique of a larger graph.")
    large_dls_shares: tuple[int, int] = tuned((3, 5), "replicas", "So on a large graph it gets fewer.")


TUNING = Tuning()

_TEAM_ORDER = np.array([PENALTY_DLS, TABU_WALK, GUIDED_WALK, ROAMING_WALK, FORCE_AND_REPAIR])


def draw_table(non_degrees: np.ndarray) -> np.ndarray:
    """List each vertex at least once, and otherwise in proportion to its non-degree."""
    entries = non_degrees * TUNING.entries_per_vertex * len(non_degrees) // max(non_degrees.sum(), 1)
    return np.arange(len(non_degrees), dtype=np.int32).repeat(np.maximum(entries, 1))


def _dls_wait(vertex_count: int) -> int:
    """Each replica's steps before DLS gets a large share. It needs far longer to strike a larger graph's clique."""
    return vertex_count**3 // 32_000


def _bet(non_degrees: np.ndarray, weighted: bool) -> Bet:
    """Whole numbers decide it, so that it is the same on any computer."""
    count, total = len(non_degrees), int(non_degrees.sum())
    if total < TUNING.sparse_complement * count**2:
        return TUNING.on_dense
    variance = count * int(non_degrees @ non_degrees) - total**2  # times the square of the count
    of_a_random_graph = total * count - total**2 // count
    seems_random = of_a_random_graph <= TUNING.random_spread * variance <= TUNING.random_spread**2 * of_a_random_graph
    bet = TUNING.on_weights if weighted else TUNING.on_random if seems_random else TUNING.on_others
    if _dls_wait(count) > EPOCH.steps:
        return bet
    return bet._replace(first_shares=TUNING.small_random_shares if bet is TUNING.on_random else TUNING.small_shares)


def _manners(bet: Bet) -> np.ndarray:
    """Return a record for each search, by its number. As many more follow, for a graph with weights."""
    manners = np.zeros((2, SEARCH_COUNT), MANNER)
    manners["granted_wins"][:, _TEAM_ORDER] = bet.granted_wins
    for row, walks in zip(manners, (TUNING.walks, TUNING.weighted_walks), strict=True):
        row[list(Manner._fields)][[TABU_WALK, GUIDED_WALK, ROAMING_WALK]] = list(walks)
    return manners.ravel()


def _start(graph: Matrix, weighted: bool) -> Start:
    count = graph.vertex_count
    non_degrees = count - 1 - graph.degrees.astype(np.int64)
    entries, bet = draw_table(non_degrees), _bet(non_degrees, weighted)
    early_dls_share, late_dls_share = TUNING.large_dls_shares if count > TUNING.large else TUNING.dls_shares
    return Start(
        replica_fields={"search": _TEAM_ORDER.repeat(bet.first_shares), "penalty_delay": 2},
        integers={
            "draw_table_size": len(entries),
            "penalised_goal": max(int(TUNING.penalised_share * count), 1),
            "dls_wait": _dls_wait(count),
            "early_dls_share": early_dls_share,
            "late_dls_share": late_dls_share,
            "leading_repair_share": TUNING.weighted_repair_share if weighted else 1,
            "memory": TUNING.memory,
        },
        arrays={"draw_table": entries, "manners": _manners(bet)},
    )


def plan(parameters: Parameters, sizing: Sizing) -> Plan:
    if sizing.on_lists:
        return repair_on_lists.plan(parameters, sizing)
    workspaces = {"scores": Workspace((SEARCH_COUNT,)), "tallies": Workspace((3, SEARCH_COUNT))}
    start = partial(_start, weighted=sizing.weighted)
    return Plan(parameters, sizing.groups(TEAM_SIZE), TEAM_SIZE, EPOCH, start, workspaces=workspaces)


ALGORITHM = Algorithm(
    "a portfolio of searches that tunes itself, and a proof where one is cheap",
    PARAMETERS,
    plan,
    uses_weights=True,
    uses_lists=True,
    proof_share=ProofShare(hopeless=1 / 64, promising=1, scout=1 / 32, opens=True),
    symmetry_share=SymmetryShare(wait=500_000_000, rate=8),
)
