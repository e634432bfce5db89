"""Vertex-AC and Edge-AC, from Solnon and Fenet's study of ant colonies for the maximum clique problem."""

from dataclasses import replace
from functools import partial

import numpy as np

from cpu_fallback.layout import FIRST_TRAIL_TOP, WORD_BITS
from mclique_gpu.algorithms import diversity, pheromone, populations
from mclique_gpu.algorithms.plan import Algorithm, Parameter, Plan, Settings, Sizing, Start
from mclique_gpu.graph.adjacency import Matrix
from mclique_gpu.result import Diversity
from mclique_gpu.support.validation import switch, whole


def _parameters(capped: bool) -> tuple[Parameter, ...]:
    return (
        *pheromone.PARAMETERS,
        Parameter("capped", capped, switch, "whether tau_max caps the trails, or only starts them"),
        Parameter("cycles", 5000, whole(1, 2**30), "stop after this many cycles"),
        Parameter("local_search", False, switch, "improve each cycle's best clique by (2,1)-exchanges"),
        Parameter("diversity", False, switch, "report the re-sampling and similarity ratios"),
    )


def _ceiling(settings: Settings) -> float:
    """With no cap, a trail still cannot pass the level where a reward of 1 only makes up for evaporation."""
    first, rho = settings["tau_max"], settings["rho"]
    if settings["capped"]:
        return first
    return max(first, 1 / (1 - rho)) if rho < 1 else first + settings["cycles"]


def _plan(on_edges: bool, settings: Settings, sizing: Sizing) -> Plan:
    colonies, ants = pheromone.colonies_and_ants(settings, sizing.replicas, sizing.to_fill)
    vertices, row_words = sizing.vertices, sizing.row_words

    def start(graph: Matrix) -> Start:
        trails = pheromone.fresh_trails(settings, vertices, _ceiling(settings))
        base = max(round(FIRST_TRAIL_TOP * settings["tau_max"] / _ceiling(settings)), 1)
        rules = {"on_edges": on_edges, "linear": settings["alpha"] == 1, "local_search": settings["local_search"]}
        return replace(
            trails,
            replica_fields={"trail_top": FIRST_TRAIL_TOP, "trail_base": base},
            job_fields={**trails.job_fields, **rules, "population": ants, "cycles": settings["cycles"]},
        )

    def ratios(records: np.ndarray, memories: np.ndarray) -> list[Diversity]:
        turns = int(records["cycle"].min()) * ants
        return diversity.ratios(memories[:, : turns * row_words].reshape(len(records), turns, row_words), ants)

    rows = {
        "trails": on_edges * vertices * -(-vertices // WORD_BITS) * WORD_BITS,
        "scratch": on_edges * 3 * row_words * WORD_BITS,  # factors, their powers, and a list
        "memory": settings["diversity"] * settings["cycles"] * ants * row_words,  # every ant's clique
    }
    resolved = settings | {"colonies": colonies, "ants": ants}
    plan = populations.independent("ant_clique", resolved, sizing._replace(replicas=colonies), start, rows)
    return replace(plan, ants=ants, diversity=ratios if settings["diversity"] else None)


# The paper's text caps both, but its Vertex-AC results come out only with no cap: see docs/algorithms.md.
VERTEX_AC = Algorithm("ants that build cliques along pheromone on vertices", _parameters(False), partial(_plan, False))
EDGE_AC = Algorithm("the same with pheromone on edges: better, but slower", _parameters(True), partial(_plan, True))
