"""Dynamic Ant-Clique, from Castillo and Flores's "Problema del Clique Máximo" (Algorithms 6 and 7)."""

from dataclasses import replace

from mclique_gpu.algorithms import dls, pheromone
from mclique_gpu.algorithms.collaborative_dls import EPOCH_STEPS, consolidation
from mclique_gpu.algorithms.plan import Algorithm, Parameter, Plan, Settings, Start
from mclique_gpu.devices import Epoch
from mclique_gpu.errors import InputError
from mclique_gpu.graph import Graph
from mclique_gpu.validation import whole

PAPERS_ANTS = 30


def _colonies_and_ants(settings: Settings, replicas: int | None, to_fill: int) -> tuple[int, int]:
    colonies, ants = settings["colonies"], settings["ants"]
    if colonies is None:
        return dls.count_groups(settings, ants or PAPERS_ANTS, replicas, to_fill), ants or PAPERS_ANTS
    if ants is None:
        return colonies, PAPERS_ANTS if replicas is None else -(-replicas // colonies)
    if replicas is not None and -(-replicas // ants) != colonies:
        raise InputError(f"{colonies} colonies of {ants} ants are {colonies * ants} replicas, not {replicas}")
    return colonies, ants


def _plan(settings: Settings, replicas: int | None, to_fill: int) -> Plan:
    pheromone.check_bounds(settings)
    colonies, ants = _colonies_and_ants(settings, replicas, to_fill)
    resolved = dls.with_delays(settings, colonies) | {"colonies": colonies, "ants": ants}
    epoch_steps, cycles = settings["epoch_steps"], settings["cycles"]

    def start(graph: Graph) -> Start:
        trails = pheromone.fresh_trails(resolved, graph.vertex_count)
        return replace(trails, replica_fields=dls.delay_fields(resolved, colonies, ants))

    cycle = Epoch("ant_dls", (*consolidation(resolved), "update_pheromone"), epoch_steps)
    return Plan(resolved, colonies, ants, cycle, start, rule_steps=cycles and cycles * epoch_steps * colonies * ants)


ALGORITHM = Algorithm(
    "colonies of DLS ants that expand their cliques along pheromone",
    (
        dls.PENALTY_DELAY,
        Parameter("ants", None, whole(1, 2**20), f"ants in a colony; {PAPERS_ANTS} by default"),
        Parameter("colonies", None, whole(1, 2**30), "independent colonies; enough for the device by default"),
        *pheromone.PARAMETERS,
        EPOCH_STEPS,
        Parameter("cycles", None, whole(1), "stop after this many epochs"),
    ),
    _plan,
)
