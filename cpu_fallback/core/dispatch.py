"""Shares a launch among threads, with no Python between its epochs, checks and runs.

A ticket is one replica's way to its next pause, and threads take tickets in order. Whoever ends a group's epoch runs
its reductions, and whoever brings a run to its stop takes stock. So a thread waits only for its own group or run.
"""

from typing import Any

from cpu_fallback.core.replica import Job
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.pointers import record_at
from cpu_fallback.jit.threads import call_at, count_up, read_counter
from cpu_fallback.layout import GOING, MOST_REDUCTIONS

_SPINS_BEFORE_GIVING_WAY = 2000


@inlined
def next_stop(job: Job, run: Any, steps: int) -> int:
    """Return the position where a run next takes stock, within that many steps."""
    spent = (run.budget + job.run_size - 1) // job.run_size
    return min(min(run.position + steps, run.next_check), min(run.horizon, spent))


@inlined
def job_of_slot(job: Job, slot: int) -> int:
    """Return the address of the job that the slot's run names."""
    return job.job_table + record_at(job.runs, slot).job * job.job_bytes


@inlined
def open_gates(job: Job, gates: Any, slot: int) -> None:
    """Send a slot's groups to its next stop, or let them rest for this launch."""
    groups, run = job.run_size // job.group_size, record_at(job.runs, slot)
    first = record_at(gates, slot * groups)
    resting = run.status != GOING or run.position >= run.horizon or first.steps_left <= 0 or first.stops_left == 0
    position, stop = run.position, next_stop(job, run, first.steps_left)
    first.steps_left, first.stops_left = first.steps_left - (stop - position), first.stops_left - 1
    for group in range(slot * groups, (slot + 1) * groups):
        gate = record_at(gates, group)
        gate.position, gate.stop = position, stop
        if resting:
            count_up(gate, "resting")
        else:
            count_up(gate, "arrivals")
    if resting:
        count_up(record_at(gates, 0), "slots_resting")


@inlined
def end_leg(job: Job, launch: Any, gates: Any, group: int, until: int) -> None:
    groups, gate = job.run_size // job.group_size, record_at(gates, group)
    slot = group // groups
    run = record_at(job.runs, slot)
    if until % launch.epoch_steps == 0 and gate.position < until <= run.budget // job.run_size:
        for place in range(MOST_REDUCTIONS):
            if launch.reductions[place]:
                call_at(launch.reductions[place], (job_of_slot(job, slot), group))
    gate.position = until
    if until < gate.stop:
        count_up(gate, "arrivals")
    elif count_up(record_at(gates, slot * groups), "groups_arrived") % groups == groups - 1:
        if launch.take_stock:
            call_at(launch.take_stock, (job, slot, until))
        else:
            run.position = until
        open_gates(job, gates, slot)


def work(job: Job, launch: Any, gates: Any) -> None:
    """Take tickets until every slot rests. The gates start at zero, and the first ticket opens them."""
    slots, arrivals_per_leg = job.replica_count // job.run_size, job.group_size + 1  # the opening, and each replica
    while True:
        ticket = count_up(launch, "next_ticket")
        for slot in range(slots if ticket == 0 else 0):
            first = record_at(gates, slot * (job.run_size // job.group_size))
            first.steps_left, first.stops_left = launch.steps, launch.most_stops
            open_gates(job, gates, slot)
        leg, index = divmod(ticket, job.replica_count)
        gate, spins = record_at(gates, index // job.group_size), 0
        while read_counter(gate, "arrivals") <= leg * arrivals_per_leg and not read_counter(gate, "resting"):
            spins += 1
            if spins > _SPINS_BEFORE_GIVING_WAY:
                call_at(launch.give_way, ())
        if read_counter(gate, "resting"):
            if read_counter(record_at(gates, 0), "slots_resting") == slots:
                return
            continue
        until = min(gate.stop, (gate.position // launch.epoch_steps + 1) * launch.epoch_steps)
        call_at(launch.search, (job_of_slot(job, index // job.run_size), index, until, job.blocks))
        if count_up(gate, "arrivals") % arrivals_per_leg == job.group_size:
            end_leg(job, launch, gates, index // job.group_size, until)
