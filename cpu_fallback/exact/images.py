"""Branching on one vertex of each orbit.

Once a branch is done, no clique of the whole graph that has its path is better than the floor. A symmetry that fixes
the rest of the path maps that to another branch, which is then needless.
"""

from cpu_fallback.core.replica import Job
from cpu_fallback.exact.explorer import Explorer, row_of, size_of
from cpu_fallback.exact.logs import log, log_line
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.pointers import offset
from cpu_fallback.layout import NO_FACTOR
from cpu_fallback.proof_lines import MIRROR


@inlined
def log_mirror(job: Job, explorer: Explorer, vertex: int, symmetry: int) -> None:
    log_line(explorer, MIRROR, explorer.state.depth - explorer.state.base)
    log(explorer, vertex)
    while job.products[2 * symmetry] != NO_FACTOR:
        log(explorer, job.products[2 * symmetry])
        symmetry = job.products[2 * symmetry + 1]


@inlined
def drop_images(job: Job, explorer: Explorer, vertex: int) -> None:
    """Drop the mirror images of the vertex that was just branched on. The job has some symmetries that fix the root."""
    state, names, dropped = explorer.state, explorer.names, 0
    candidates, branches = (
        row_of(explorer, explorer.candidates, state.depth),
        row_of(explorer, explorer.branches, state.depth),
    )
    before = size_of(explorer, branches)
    for number in range(job.symmetry_starts[state.root], job.symmetry_starts[state.root + 1]):
        images, fixed = offset(job.symmetries, number * job.vertices), 0
        while fixed < state.depth and images[names[explorer.path[fixed]]] == names[explorer.path[fixed]]:
            fixed += 1
        image = images[names[vertex]]
        state.clock += 1
        if fixed == state.depth and image != names[vertex]:
            dropped = 0
            for other in range(state.size):
                dropped += (other + 1) * (names[other] == image)
            state.clock += state.size >> 4
            if dropped:
                if explorer.logs and candidates[dropped - 1 >> 6] >> (dropped - 1 & 63) & 1:
                    log_mirror(job, explorer, vertex, number)
                candidates[dropped - 1 >> 6] &= ~(1 << (dropped - 1 & 63))
                branches[dropped - 1 >> 6] &= ~(1 << (dropped - 1 & 63))
    state.settled += (before - size_of(explorer, branches)) * explorer.shares[state.depth]
