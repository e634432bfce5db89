"""Collaborative DLS, from Castillo and Flores's "Problema del Clique Máximo" (Algorithms 4 and 5)."""

from mclique_gpu.algorithms import dls
from mclique_gpu.algorithms.plan import Algorithm, Parameter, Parameters, Plan, Sizing, Start
from mclique_gpu.devices import Epoch
from mclique_gpu.support.validation import whole

EPOCH_STEPS = Parameter("epoch_steps", 1000, whole(1, 2**30), "steps of each replica between two reductions")


def consolidation(parameters: Parameters) -> tuple[str, ...]:
    """At a delay of 1 every penalty stays zero, and there is nothing to consolidate."""
    return ("core.penalties.consolidate_penalties",) if dls.uses_penalties(parameters) else ()


def _plan(parameters: Parameters, sizing: Sizing) -> Plan:
    team_size, epoch_steps, epochs = parameters["team_size"], parameters["epoch_steps"], parameters["consolidations"]
    teams = dls.count_groups(parameters, team_size, sizing)
    resolved = dls.with_delays(parameters, teams)
    return Plan(
        resolved,
        teams,
        team_size,
        Epoch(dls.SEARCH, consolidation(resolved), epoch_steps),
        lambda _: Start(dls.delay_fields(resolved, teams, team_size)),
        rule_steps=epochs and epochs * epoch_steps * teams * team_size,
    )


ALGORITHM = Algorithm(
    "teams of DLS replicas that average their penalties",
    (
        dls.PENALTY_DELAY,
        Parameter("team_size", 8, whole(1, 2**20), "replicas that consolidate their penalties together"),
        EPOCH_STEPS,
        Parameter("consolidations", None, whole(1), "stop after this many epochs"),
    ),
    _plan,
)
