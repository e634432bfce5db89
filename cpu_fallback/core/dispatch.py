"""Shares a launch among threads, with no Python between its epochs.

A ticket is one replica's part of one epoch. Threads take tickets in order. Whoever ends a group's
epoch runs its reductions, so a thread waits only when the same group's last epoch is still going.
"""

from typing import Any

from cpu_fallback.core.replica import Job
from cpu_fallback.jit.threads import address_of, call_at, count_up, read_counter
from cpu_fallback.layout import ARRIVAL_STRIDE, MOST_REDUCTIONS

_SPINS_BEFORE_GIVING_WAY = 2000


def work(job: Job, launch: Any) -> None:
    """Take tickets until every replica has made `launch.stop` steps."""
    first_epoch = launch.start // launch.epoch_steps
    arrivals_per_epoch = job.group_size + 1  # each replica, and then the reductions
    while True:
        epochs_done, index = divmod(count_up(address_of(launch)), job.replica_count)
        epoch_end = (first_epoch + epochs_done + 1) * launch.epoch_steps
        if epoch_end - launch.epoch_steps >= launch.stop:
            return
        group = index // job.group_size
        arrivals = launch.arrivals + 8 * ARRIVAL_STRIDE * group
        spins = 0
        while read_counter(arrivals) < epochs_done * arrivals_per_epoch:
            spins += 1
            if spins > _SPINS_BEFORE_GIVING_WAY:
                call_at(launch.give_way, ())
        call_at(launch.search, (job, index, min(epoch_end, launch.stop), job.blocks))
        if count_up(arrivals) % arrivals_per_epoch == job.group_size - 1:
            if epoch_end <= min(launch.stop, job.budgets[index // job.run_size] // job.run_size):
                for place in range(MOST_REDUCTIONS):
                    if launch.reductions[place]:
                        call_at(launch.reductions[place], (job, group))
            count_up(arrivals)
