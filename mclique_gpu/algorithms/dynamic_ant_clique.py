"""Dynamic Ant-Clique, from Castillo and Flores's "Problema del Clique Máximo" (Algorithms 6 and 7)."""

from dataclasses import replace

from mclique_gpu.algorithms import dls, pheromone
from mclique_gpu.algorithms.collaborative_dls import EPOCH_STEPS, consolidation
from mclique_gpu.algorithms.plan import Algorithm, Parameter, Plan, Settings, Sizing, Start
from mclique_gpu.devices import Epoch
from mclique_gpu.graph.adjacency import Matrix
from mclique_gpu.support.validation import whole


def _plan(settings: Settings, sizing: Sizing) -> Plan:
    enough = dls.count_groups(settings, settings["ants"] or pheromone.PAPERS_ANTS, sizing)
    colonies, ants = pheromone.colonies_and_ants(settings, sizing.replicas, enough)
    resolved = dls.with_delays(settings, colonies) | {"colonies": colonies, "ants": ants}
    epoch_steps, cycles = settings["epoch_steps"], settings["cycles"]

    def start(graph: Matrix) -> Start:
        trails = pheromone.fresh_trails(resolved, graph.vertex_count, settings["tau_max"])
        return replace(trails, replica_fields=dls.delay_fields(resolved, colonies, ants))

    cycle = Epoch("ant_dls", (*consolidation(resolved), "update_pheromone"), epoch_steps)
    return Plan(resolved, colonies, ants, cycle, start, rule_steps=cycles and cycles * epoch_steps * colonies * ants)


ALGORITHM = Algorithm(
    "colonies of DLS ants that expand their cliques along pheromone",
    (
        dls.PENALTY_DELAY,
        *pheromone.PARAMETERS,
        EPOCH_STEPS,
        Parameter("cycles", None, whole(1), "stop after this many epochs"),
    ),
    _plan,
)
