"""What a run decides on its device: its best so far, its checks and its end. The next run then takes its slot."""

from typing import Any, NamedTuple

from cpu_fallback import checks
from cpu_fallback.core.replica import Job, open_replica, save_set, state_of
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.pointers import offset, record_at
from cpu_fallback.jit.threads import count_up, words_at
from cpu_fallback.layout import BEST, ENDED, GOING, UNUSED, VACANT

check_after = inlined(checks.check_after)


class Standing(NamedTuple):
    winner: int
    steps: int
    steps_to_best: int
    unfinished: int


@inlined
def gather(job: Job, slot: int) -> Standing:
    """Ties go to the clique that was found in the fewest steps, and then to the lowest replica."""
    first = winner = slot * job.run_size
    for index in range(first, first + job.run_size):
        state, leader = state_of(job, index), state_of(job, winner)
        if state.best > leader.best or (state.best == leader.best and state.best_step < leader.best_step):
            winner = index
    steps = steps_to_best = unfinished = 0
    for index in range(first, first + job.run_size):
        state = state_of(job, index)
        steps += state.steps
        steps_to_best += min(state.steps, max(state_of(job, winner).best_step - (index > winner), 0))
        unfinished += not state.finished or state.steps < state.steps_begun
    return Standing(winner, steps, steps_to_best, unfinished)


@inlined
def judge(job: Job, run: Any, slot: int, stop: int) -> None:
    standing = gather(job, slot)
    winner = open_replica(job, standing.winner, job.blocks)
    improved, run.best = winner.state.best > run.best, max(winner.state.best, run.best)
    if improved:
        run.gained_at = winner.state.best_step
    run.steps, run.position = standing.steps, min(stop, run.budget // job.run_size)
    at_check = run.position == run.next_check
    ended = run.steps >= run.limit or not standing.unfinished or (at_check and run.best >= run.goal)
    if stop * job.run_size >= run.budget and not ended:  # Finished replicas leave their share to the others.
        run.budget += run.limit - run.steps
    run.finished, leaves = not standing.unfinished, ended and not run.keeps_slot
    if improved or leaves:
        place = count_up(record_at(job.counters, 0), "events")
        event = record_at(job.events, place)
        event.number, event.slot, event.improved, event.ended = run.number, slot, improved, leaves
        event.best, event.steps_to_best, event.finished = run.best, standing.steps_to_best, run.finished
        event.steps, event.checked_steps = run.steps, run.checked_steps
        save_set(winner, BEST, job.event_cliques, place)
    if at_check:
        run.last_check, run.checked_steps = run.position, run.steps
        run.next_check = check_after(run.position, job.run_size)
    if ended:
        run.status = VACANT if leaves else ENDED


@inlined
def start_next_run(job: Job, run: Any, slot: int) -> None:
    counters, unused = record_at(job.counters, 0), run.status == UNUSED
    number = slot if unused else count_up(counters, "next")
    if number >= counters.end:
        return
    queued = offset(job.queue, (number - counters.first) * (job.run_size + 1))
    run.job = queued[job.run_size]
    place = 0
    while record_at(job.resets, place).words:
        reset, place = record_at(job.resets, place), place + 1
        target, words = words_at(reset.address + 8 * slot * reset.words), reset.words
        for at in range(words if reset.template_address else 0):
            target[at] = words_at(reset.template_address)[run.job * words + at]
        for at in range(0 if reset.template_address or unused else words):
            target[at] = 0
    for index in range(job.run_size):
        state_of(job, slot * job.run_size + index).random = queued[index]
    first = record_at(job.first_run, run.job)
    run.status, run.number, run.keeps_slot = GOING, number, first.keeps_slot
    run.limit, run.budget, run.goal, run.horizon = first.limit, first.limit, first.goal, first.horizon
    run.position = run.last_check = run.checked_steps = run.steps = run.best = run.gained_at = run.finished = 0
    run.next_check = check_after(0, job.run_size)


def take_stock(job: Job, slot: int, stop: int) -> None:
    """The slot's replicas have reached that position, as far as its budget lets them. With 0, they have not moved."""
    run = record_at(job.runs, slot)
    if run.status == GOING:
        judge(job, run, slot, max(stop, run.position))
    if run.status == UNUSED or run.status == VACANT:
        start_next_run(job, run, slot)
