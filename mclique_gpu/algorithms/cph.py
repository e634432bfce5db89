"""CPH, by Machado, Marques, Goldbarg and Goldbarg: annealing, tabu lists and exact completion."""

import numpy as np

from cpu_fallback.layout import ROULETTE_PADDING, WORD_BITS
from mclique_gpu.algorithms import populations
from mclique_gpu.algorithms.plan import Algorithm, Parameter, Plan, Settings, Sizing, Start
from mclique_gpu.graph.adjacency import Matrix
from mclique_gpu.support.validation import whole


def roulettes(graph: Matrix) -> np.ndarray:
    """The weights for adding a vertex and for removing one, each followed by its greatest."""
    weights = np.array([np.maximum(graph.degrees, 1), graph.vertex_count - graph.degrees], np.int32)
    return np.hstack([weights, weights.max(axis=1, keepdims=True).repeat(ROULETTE_PADDING, axis=1)])


def _plan(settings: Settings, sizing: Sizing) -> Plan:
    fields = {name: settings[name] for name in ("population", "temperature", "tabu_length")}
    fields |= {"cycles": settings["iterations"], "more_cycles": settings["iteration_increase"]}
    sets = settings["population"] + 2 * WORD_BITS + sizing.vertices + 1  # cliques, two lists and the exact stack
    rows = {"memory": sets * sizing.row_words + settings["population"] * settings["tabu_length"]}

    def start(graph: Matrix) -> Start:
        return Start(job_fields=fields, tables={"degrees": roulettes(graph)})

    return populations.independent("cph", settings, sizing, start, rows)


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
