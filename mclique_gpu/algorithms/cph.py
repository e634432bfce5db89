"""CPH, by Machado, Marques, Goldbarg and Goldbarg: annealing, tabu lists and exact completion."""

import numpy as np

from cpu_fallback import jobs
from cpu_fallback.layout import ROULETTE_PADDING
from mclique_gpu.algorithms import populations
from mclique_gpu.algorithms.plan import Algorithm, Parameter, Parameters, Plan, Sizing, Start
from mclique_gpu.devices import Search
from mclique_gpu.devices.workspaces import Workspace
from mclique_gpu.graph.adjacency import Matrix
from mclique_gpu.support.validation import whole

SEARCH = Search(
    "searches.cph.cph",
    (
        *jobs.integers("population", "temperature", "tabu_length", "cycles", "more_cycles"),
        *jobs.arrays("addition_weights", "removal_weights", item=np.int32),
        *jobs.workspaces("cliques", "tabu_lists", "branch", "best_branch", "candidates"),
    ),
    cpu_only=True,
    populations=True,
)


def _roulette(weights: np.ndarray) -> np.ndarray:
    """Return the weights, followed by their greatest."""
    return np.concatenate([weights, np.full(ROULETTE_PADDING, weights.max())]).astype(np.int32)


def _plan(parameters: Parameters, sizing: Sizing) -> Plan:
    integers = {name: parameters[name] for name in ("population", "temperature", "tabu_length")}
    integers |= {"cycles": parameters["iterations"], "more_cycles": parameters["iteration_increase"]}
    workspaces = {
        "cliques": Workspace((parameters["population"], sizing.row_words)),
        "tabu_lists": Workspace((parameters["population"], parameters["tabu_length"])),
        **dict.fromkeys(["branch", "best_branch"], Workspace((sizing.vertices,))),
        "candidates": Workspace((sizing.vertices + 1, sizing.row_words)),
    }

    def start(graph: Matrix) -> Start:
        adding, removing = _roulette(np.maximum(graph.degrees, 1)), _roulette(graph.vertex_count - graph.degrees)
        return Start(integers=integers, arrays={"addition_weights": adding, "removal_weights": removing})

    return populations.independent(SEARCH, parameters, sizing, start, workspaces)


ALGORITHM = Algorithm(
    "an annealed population with tabu lists and exact completion; CPU only",
    (
        Parameter("population", 25, whole(1, 2**20), "cliques in a population"),
        Parameter("temperature", 5, whole(1, 2**30), "the first temperature; the run ends when it has fallen to 0"),
        Parameter("iterations", 10, whole(1, 2**30), "turns of each clique at the first temperature"),
        Parameter("iteration_increase", 6, whole(0, 2**30), "further turns at each lower one"),
        Parameter("tabu_length", 4, whole(0, 2**10), "vertices on each clique's tabu list"),
    ),
    _plan,
)
