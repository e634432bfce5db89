"""The portfolio behind `auto`: three searches share the seats of each team, and it takes no parameters.

A tabu walk suits most graphs, DLS finds cliques that are hidden among low degrees, and force and repair
suits a sparse complement. After each epoch a team moves seats toward the searches that are ahead.
"""

from dataclasses import replace

import numpy as np

from cpu_fallback.layout import SEARCH_COUNT, SEATS
from mclique_gpu.algorithms import populations
from mclique_gpu.algorithms.plan import Algorithm, Plan, ProofShare, Settings, Sizing, Start
from mclique_gpu.devices import Epoch
from mclique_gpu.graph.adjacency import Complement, Matrix

_EPOCH_STEPS = 4000
_TICKETS_PER_VERTEX = 8
_PENALISED_SHARE = 0.85  # DLS sets its delay so that about this share of the vertices carries a penalty.


def lottery(graph: Matrix) -> np.ndarray:
    """Each vertex at least once, and otherwise in proportion to its non-degree."""
    non_degrees = graph.vertex_count - 1 - graph.degrees
    tickets = non_degrees * _TICKETS_PER_VERTEX * graph.vertex_count // max(non_degrees.sum(), 1)
    return np.arange(graph.vertex_count, dtype=np.int32).repeat(np.maximum(tickets, 1))


def _start(graph: Matrix) -> Start:
    tickets = lottery(graph)
    return Start(
        replica_fields={"search": np.arange(SEATS) * SEARCH_COUNT // SEATS},
        job_fields={"lottery_size": len(tickets), "penalised_goal": max(int(_PENALISED_SHARE * graph.vertex_count), 1)},
        tables={"lottery": tickets},
        group_rows={"scores": np.zeros(SEARCH_COUNT, np.int64)},
    )


def _start_on_lists(graph: Complement) -> Start:
    return Start(tables={"order": np.argsort(graph.strangers.degrees, kind="stable")})


def plan(settings: Settings, sizing: Sizing) -> Plan:
    if sizing.on_lists:
        rows = {"memory": 6 * sizing.vertices + 2}  # the kernel's `Tallies`
        return replace(
            populations.independent("repair_on_lists", settings, sizing, _start_on_lists, rows), ends_itself=False
        )
    return Plan(settings, sizing.groups(SEATS), SEATS, Epoch("portfolio", ("shift_effort",), _EPOCH_STEPS), _start)


ALGORITHM = Algorithm(
    "a portfolio of searches that tunes itself, and a proof where one is cheap",
    (),
    plan,
    uses_weights=True,
    uses_lists=True,
    proof_share=ProofShare(hopeless=1 / 64, promising=1, opens=True),
)
