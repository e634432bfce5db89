"""Vertex-AC and Edge-AC, from Solnon and Fenet's study of ant colonies for the maximum clique problem."""

from dataclasses import replace
from functools import partial

import numpy as np

from cpu_fallback import jobs, layout
from cpu_fallback.layout import FIRST_TRAIL_TOP, WORD_BITS
from mclique_gpu.algorithms import diversity, pheromone, populations
from mclique_gpu.algorithms.plan import Algorithm, Parameter, Parameters, Plan, Sizing, Start
from mclique_gpu.devices import Search
from mclique_gpu.devices.workspaces import Workspace
from mclique_gpu.graph.adjacency import Matrix
from mclique_gpu.result import Diversity
from mclique_gpu.support.validation import switch, whole

SEARCH = Search(
    "searches.ant_clique.ant_clique",
    (
        *pheromone.FIELDS,
        *jobs.integers("population", "cycles", "on_edges", "linear", "local_search", "trail_stride"),
        *jobs.workspaces("trails", item=np.int32),
        *jobs.workspaces("factors", "factor_powers", "listed", "built"),
    ),
    populations=True,
)
PARALLEL_SEARCH = Search(
    "searches.parallel_ants.parallel_ants",
    (*SEARCH.own_fields, *jobs.workspaces("builders", item=layout.REPLICA), *jobs.workspaces("builder_sets")),
    populations=True,
    takes_a_block=True,
)


def _parameters(capped: bool) -> tuple[Parameter, ...]:
    return (
        *pheromone.PARAMETERS,
        Parameter("capped", capped, switch, "whether tau_max caps the trails, or only starts them"),
        Parameter("cycles", 5000, whole(1, 2**30), "stop after this many cycles"),
        Parameter("local_search", False, switch, "improve each cycle's best clique by (2,1)-exchanges"),
        Parameter("diversity", False, switch, "report the re-sampling and similarity ratios"),
        Parameter(
            "parallel_ants", False, switch, "give each ant its own random stream, so that a GPU runs them side by side"
        ),
    )


def _ceiling(parameters: Parameters) -> float:
    """With no cap, a trail still cannot pass the level where a reward of 1 only makes up for evaporation."""
    first, rho = parameters["tau_max"], parameters["rho"]
    if parameters["capped"]:
        return first
    return max(first, 1 / (1 - rho)) if rho < 1 else first + parameters["cycles"]


def _plan(on_edges: bool, parameters: Parameters, sizing: Sizing) -> Plan:
    colonies, ants = pheromone.colonies_and_ants(parameters, sizing.replicas, sizing.to_fill)
    vertices, row_words = sizing.vertices, sizing.row_words
    stride = on_edges * -(-vertices // WORD_BITS) * WORD_BITS  # of a row of trails, which is read in whole words

    def start(graph: Matrix) -> Start:
        trails = pheromone.fresh_trails(parameters, vertices, _ceiling(parameters))
        base = max(round(FIRST_TRAIL_TOP * parameters["tau_max"] / _ceiling(parameters)), 1)
        rules = {"on_edges": on_edges, "linear": parameters["alpha"] == 1, "local_search": parameters["local_search"]}
        rules |= {"population": ants, "cycles": parameters["cycles"], "trail_stride": stride}
        return replace(
            trails,
            replica_fields={"trail_top": FIRST_TRAIL_TOP, "trail_base": base},
            integers={**trails.integers, **rules},
        )

    def ratios(records: np.ndarray, built: np.ndarray) -> list[Diversity]:
        return diversity.ratios(built[:, : int(records["cycle"].min()) * ants], ants)

    search, builders = (PARALLEL_SEARCH, layout.WAVE_ANTS) if parameters["parallel_ants"] else (SEARCH, 1)
    workspaces = {
        **pheromone.workspaces(vertices),
        **dict.fromkeys(["factors", "factor_powers", "listed"], Workspace((builders, stride), scratch=True)),
        "trails": Workspace((vertices, stride)),
        "built": Workspace((parameters["diversity"] * parameters["cycles"] * ants, row_words)),  # every ant's clique
    }
    if search is PARALLEL_SEARCH:
        workspaces["builders"] = Workspace((builders,), scratch=True)
        workspaces["builder_sets"] = Workspace((builders, layout.SETS, row_words), scratch=True)
    resolved = parameters | {"colonies": colonies, "ants": ants}
    plan = populations.independent(search, resolved, sizing._replace(replicas=colonies), start, workspaces)
    return replace(plan, ants=ants, diversity=ratios if parameters["diversity"] else None)


# The paper's text caps both, but its Vertex-AC results come out only with no cap: see docs/algorithms.md.
VERTEX_AC = Algorithm("ants that build cliques along pheromone on vertices", _parameters(False), partial(_plan, False))
EDGE_AC = Algorithm("the same with pheromone on edges: better, but slower", _parameters(True), partial(_plan, True))
