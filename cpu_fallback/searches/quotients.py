"""The weighted tabu walk on the quotient by some subgroup, from a first clique."""

from cpu_fallback.core.moves import empty_clique, keep_if_best, move
from cpu_fallback.core.replica import Job, Replica, clear, load_set, open_replica, step_limit
from cpu_fallback.core.selection import draw
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.words import widened
from cpu_fallback.layout import ADDABLE, BARRED, QUOTIENT_JUMPS, QUOTIENT_SAMPLE
from cpu_fallback.searches.tabu_walk import tabu_walk


@inlined
def take_first_clique(replica: Replica, job: Job) -> None:
    empty_clique(replica)
    load_set(replica, BARRED, job.left_out, 0)
    available = move(replica, None, None)
    while available.can_add:
        available = move(replica, draw(replica, ADDABLE), None)
    clear(replica, BARRED)
    keep_if_best(replica)


def search_quotients(job: Job, index: int, until: int, blocks: int) -> None:
    state, sets, rows, weights, _, vertices, _, high_planes = open_replica(job, index, blocks)
    replica = Replica(state, sets, rows, weights, widened(1), vertices, blocks, high_planes)  # It is always weighted.
    if state.steps == 0:
        take_first_clique(replica, job)
    tabu_walk(replica, step_limit(job, index, until), job, move(replica, None, None), QUOTIENT_SAMPLE, QUOTIENT_JUMPS)
