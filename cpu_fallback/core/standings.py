"""Each run's best clique and step count, gathered from its replicas."""

from cpu_fallback.core.replica import Job, open_replica, save_set, state_of
from cpu_fallback.jit.pointers import record_at
from cpu_fallback.layout import BEST


def gather_best(job: Job, run: int) -> None:
    """Ties go to the clique that was found in the fewest steps, and then to the lowest replica."""
    first = run * job.run_size
    winner = first
    for index in range(first, first + job.run_size):
        state, leader = state_of(job, index), state_of(job, winner)
        if state.best > leader.best or (state.best == leader.best and state.best_step < leader.best_step):
            winner = index
    replica, report = open_replica(job, winner, job.blocks), record_at(job.runs, run)
    report.best, report.steps_to_best, report.steps, report.unfinished = replica.state.best, 0, 0, 0
    for index in range(first, first + job.run_size):
        state = state_of(job, index)
        report.steps += state.steps
        report.steps_to_best += min(state.steps, max(replica.state.best_step - (index > winner), 0))
        report.unfinished += not state.finished or state.steps < state.steps_begun
    save_set(replica, BEST, job.answers, run)
