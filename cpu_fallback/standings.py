"""Each run's best clique, gathered from its replicas."""

from cpu_fallback.blocks import store
from cpu_fallback.layout import BEST, BLOCK_WORDS
from cpu_fallback.pointers import record_at
from cpu_fallback.replica import Job, get, open_replica, state_of


def gather_best(job: Job, run: int) -> None:
    """Ties go to the clique that was found in the fewest steps, and then to the lowest replica."""
    first = run * job.run_size
    winner = first
    for index in range(first, first + job.run_size):
        state, leader = state_of(job, index), state_of(job, winner)
        if state.best > leader.best or (state.best == leader.best and state.best_step < leader.best_step):
            winner = index
    replica = open_replica(job, winner, job.blocks)
    record_at(job.runs, run).best = replica.state.best
    record_at(job.runs, run).steps_to_best = max((replica.state.best_step - 1) * job.run_size + winner - first + 1, 0)
    for block in range(job.blocks):
        store(job.answers, (run * job.blocks + block) * BLOCK_WORDS, get(replica, BEST, block))
