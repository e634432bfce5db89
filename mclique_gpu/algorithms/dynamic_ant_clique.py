"""Dynamic Ant-Clique, from Castillo and Flores's "Problema del Clique Máximo" (Algorithms 6 and 7)."""

from dataclasses import replace

from mclique_gpu.algorithms import dls, pheromone
from mclique_gpu.algorithms.collaborative_dls import EPOCH_STEPS, consolidation
from mclique_gpu.algorithms.plan import Algorithm, Parameter, Parameters, Plan, Sizing, Start
from mclique_gpu.devices import Epoch, Search
from mclique_gpu.graph.adjacency import Matrix
from mclique_gpu.support.validation import whole

SEARCH = Search("searches.ant_dls.ant_dls", pheromone.FIELDS, own_sets=dls.SEARCH.own_sets)


def _plan(parameters: Parameters, sizing: Sizing) -> Plan:
    enough = dls.count_groups(parameters, parameters["ants"] or pheromone.PAPERS_ANTS, sizing)
    colonies, ants = pheromone.colonies_and_ants(parameters, sizing.replicas, enough)
    resolved = dls.with_delays(parameters, colonies) | {"colonies": colonies, "ants": ants}
    epoch_steps, cycles = parameters["epoch_steps"], parameters["cycles"]

    def start(graph: Matrix) -> Start:
        trails = pheromone.fresh_trails(resolved, graph.vertex_count, parameters["tau_max"])
        return replace(trails, replica_fields=dls.delay_fields(resolved, colonies, ants))

    cycle = Epoch(SEARCH, (*consolidation(resolved), "core.pheromone.update_pheromone"), epoch_steps)
    rule_steps = cycles and cycles * epoch_steps * colonies * ants
    return Plan(resolved, colonies, ants, cycle, start, rule_steps, workspaces=pheromone.workspaces(sizing.vertices))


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
