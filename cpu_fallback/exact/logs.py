"""What explorers write of a proof. Each has a log of its own, and those are gathered between epochs."""

from cpu_fallback.core.replica import Job
from cpu_fallback.exact.explorer import Explorer, row_of, used_words
from cpu_fallback.jit.blocks import Words
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.pointers import part_of, record_at
from cpu_fallback.jit.words import lowest_bit
from cpu_fallback.proof_lines import HAND_OVER, TASK


@inlined
def log(explorer: Explorer, number: int) -> None:
    if explorer.logs:
        explorer.log[explorer.state.logged] = number
        explorer.state.logged += 1


@inlined
def log_line(explorer: Explorer, kind: int, first_number: int) -> None:
    log(explorer, kind)
    log(explorer, first_number)


@inlined
def log_word(explorer: Explorer, word: int, vertices: int) -> None:
    """Log the vertices in one word of a row."""
    while vertices:
        log(explorer, 64 * word + lowest_bit(vertices))
        vertices &= vertices - 1


@inlined
def append(gathered: Words, number: int) -> None:
    """The first entry counts the others."""
    gathered[0] += 1
    gathered[gathered[0]] = number


@inlined
def gather_logs(job: Job) -> None:
    for index in range(job.group_size):
        state, own = record_at(job.explorers, index), part_of(job.log, index)
        if state.logged:
            append(job.gathered, TASK)
            append(job.gathered, index)
            first = job.gathered[0] + 1
            for place in range(state.logged):
                job.gathered[first + place] = own[place]
            job.gathered[0] += state.logged
            state.logged = 0


@inlined
def log_hand_over(job: Job, giver: Explorer, giver_index: int, taker_index: int) -> None:
    """The taker has just got its part."""
    depth = record_at(job.explorers, taker_index).base
    append(job.gathered, TASK)
    append(job.gathered, giver_index)
    append(job.gathered, HAND_OVER)
    append(job.gathered, depth - giver.state.base)
    append(job.gathered, taker_index)
    for word in range(used_words(giver)):
        kept = row_of(giver, giver.branches, depth)[word]
        while kept:
            append(job.gathered, 64 * word + lowest_bit(kept))
            kept &= kept - 1
