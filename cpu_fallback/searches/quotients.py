"""The weighted searches on the quotient by some group, from a first clique."""

from cpu_fallback.core.moves import empty_clique, keep_if_best, move
from cpu_fallback.core.replica import Job, Replica, clear, load_set, open_replica, step_limit
from cpu_fallback.core.selection import draw
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.words import widened
from cpu_fallback.layout import ADDABLE, BARRED, QUOTIENT_JUMPS, QUOTIENT_SAMPLE, TABU_WALK, WALK_TENURE
from cpu_fallback.searches.force_and_repair import force_and_repair
from cpu_fallback.searches.tabu_walk import Gait, tabu_walk


@inlined
def take_first_clique(replica: Replica, job: Job) -> None:
    empty_clique(replica)
    load_set(replica, BARRED, job.left_out, 0)
    available = move(replica, None, None)
    while available.can_add:
        available = move(replica, draw(replica, ADDABLE), None)
    clear(replica, BARRED)
    keep_if_best(replica)


@inlined
def begun(job: Job, index: int, blocks: int) -> Replica:
    state, sets, rows, weights, _, vertices, _, high_planes = open_replica(job, index, blocks)
    replica = Replica(state, sets, rows, weights, widened(1), vertices, blocks, high_planes)  # It is always weighted.
    if state.steps == 0:
        take_first_clique(replica, job)
    return replica


@inlined
def walk(replica: Replica, limit: int, job: Job) -> None:
    tabu_walk(replica, limit, job, Gait(QUOTIENT_SAMPLE, QUOTIENT_JUMPS, WALK_TENURE), None)


def search_quotients(job: Job, index: int, until: int, blocks: int) -> None:
    replica = begun(job, index, blocks)
    walk(replica, step_limit(job, index, until), job)


def walk_or_repair(job: Job, index: int, until: int, blocks: int) -> None:
    """Each replica's record names its search. A walk soon loses a large first clique, which force and repair keeps."""
    replica, limit = begun(job, index, blocks), step_limit(job, index, until)
    if replica.state.search == TABU_WALK:
        walk(replica, limit, job)
    else:
        force_and_repair(replica, limit, job, move(replica, None, None))
