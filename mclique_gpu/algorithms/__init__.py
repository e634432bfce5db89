"""The algorithms by name."""

from mclique_gpu.algorithms import collaborative_dls, dls, dynamic_ant_clique, portfolio
from mclique_gpu.algorithms.plan import Algorithm, Plan
from mclique_gpu.validation import unknown

__all__ = ["ALGORITHMS", "Algorithm", "Plan", "find_algorithm"]

ALGORITHMS = {
    "auto": portfolio.ALGORITHM,
    "dls": dls.ALGORITHM,
    "collaborative-dls": collaborative_dls.ALGORITHM,
    "dynamic-ant-clique": dynamic_ant_clique.ALGORITHM,
}


def find_algorithm(name: str) -> Algorithm:
    if not isinstance(name, str) or name not in ALGORITHMS:
        raise unknown("algorithm", name, ALGORITHMS)
    return ALGORITHMS[name]
