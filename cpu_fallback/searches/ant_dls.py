"""An ant of Castillo and Flores's Dynamic Ant-Clique: DLS that expands its clique along the colony's pheromone."""

from cpu_fallback.core.replica import Job, open_unweighted, step_limit
from cpu_fallback.jit.pointers import part_of
from cpu_fallback.searches.dls import search


def ant_dls(job: Job, index: int, until: int, blocks: int) -> None:
    attraction = part_of(job.attraction, index // job.group_size)
    search(open_unweighted(job, index, blocks), step_limit(job, index, until), attraction, 0)
