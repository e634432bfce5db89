"""CPH (Machado and others): an annealed population of cliques, with tabu lists and exact completion.

A replica is a population. Its memory holds the cliques, the exact search's stack and the tabu lists.
"""

from typing import NamedTuple

from cpu_fallback.core.moves import Options, keep_if_best, move, take_clique
from cpu_fallback.core.populations import begin_unit, memory_of
from cpu_fallback.core.randomness import below
from cpu_fallback.core.replica import (
    Job,
    Replica,
    clear,
    conflict_of,
    flip,
    has,
    load_set,
    open_replica,
    save_set,
    step_limit,
)
from cpu_fallback.core.selection import draw_by_weight
from cpu_fallback.jit.blocks import Words
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.pointers import offset
from cpu_fallback.layout import (
    ADDABLE,
    BARRED,
    BEST,
    BLOCK_BITS,
    BLOCK_WORDS,
    CLIQUE,
    LEVEL,
    PLATEAU,
    ROULETTE_PADDING,
)
from cpu_fallback.searches.completion import Completion, begin_completion, continue_completion, open_completion

# What the current member is due for.
BIRTH, TURN, IMPROVING, INTENSIFYING = range(4)


class Population(NamedTuple):
    cliques: Words
    completion: Completion
    tabu_lists: Words  # for each member, its latest vertices first, each plus one


@inlined
def open_population(job: Job, replica: Replica, words: Words) -> Population:
    row = replica.blocks * BLOCK_WORDS
    stack = offset(words, job.population * row)
    lists = offset(stack, 2 * replica.blocks * BLOCK_BITS + (replica.vertices + 1) * row)
    return Population(words, open_completion(replica, stack), lists)


@inlined
def draw_by_degree(job: Job, replica: Replica, slot: int) -> int:
    """A candidate in proportion to its degree, but a member in proportion to the vertex count less that."""
    weights = offset(job.degrees, replica.vertices + ROULETTE_PADDING if slot == CLIQUE else 0)
    return draw_by_weight(replica, slot, weights, weights[replica.vertices])


@inlined
def take_member(job: Job, replica: Replica, population: Population, tabu: Words) -> Options:
    clear(replica, BARRED)
    for place in range(job.tabu_length):
        if tabu[place]:
            flip(replica, BARRED, tabu[place] - 1)
    load_set(replica, PLATEAU, population.cliques, replica.state.member)
    return take_clique(replica, PLATEAU)


@inlined
def remove_vertex(job: Job, replica: Replica, options: Options) -> Options:
    return move(replica, None, draw_by_degree(job, replica, CLIQUE)) if replica.state.size else options


@inlined
def swap_vertex(job: Job, replica: Replica, options: Options) -> Options:
    if not options.can_swap:
        return options
    entering = draw_by_degree(job, replica, LEVEL)
    replica.state.steps_begun += 1
    return move(replica, entering, conflict_of(replica, entering))


@inlined
def fill_by_degree(job: Job, replica: Replica, options: Options) -> None:
    while options.can_add:
        options = move(replica, draw_by_degree(job, replica, ADDABLE), None)
        replica.state.steps_begun += 1


@inlined
def make_tabu(job: Job, replica: Replica, completion: Completion, tabu: Words) -> None:
    """The new vertices that failed to improve the member, which is still in PLATEAU."""
    for depth in range(replica.state.extension if job.tabu_length else 0):
        if not has(replica, PLATEAU, completion.best[depth]):
            for place in range(job.tabu_length - 1, 0, -1):
                tabu[place] = tabu[place - 1]
            tabu[0] = completion.best[depth] + 1


@inlined
def next_member(job: Job, replica: Replica, population: Population) -> None:
    """Keep this member's new clique, and go on: to the next member, iteration or temperature."""
    state = replica.state
    keep_if_best(replica)
    save_set(replica, CLIQUE, population.cliques, state.member)
    state.member += 1
    if state.phase != BIRTH:
        state.phase = TURN
        state.cycle += state.member == job.population
    if state.member == job.population:
        state.member, state.phase = 0, TURN
    if state.cycle == job.cycles + state.cooled * job.more_cycles:
        state.cycle, state.cooled = 0, state.cooled + 1
        state.finished = state.cooled == job.temperature
        for place in range(job.population * job.tabu_length):
            population.tabu_lists[place] = 0
        save_set(replica, BEST, population.cliques, 0)  # The others are born anew.
        if job.population > 1:
            state.member, state.phase = 1, BIRTH


@inlined
def work_on_member(job: Job, replica: Replica, population: Population) -> bool:
    """One unit. Is the member's turn over?"""
    state, completion = replica.state, population.completion
    tabu = offset(population.tabu_lists, state.member * job.tabu_length)
    if state.phase == BIRTH:
        clear(replica, PLATEAU)
        save_set(replica, PLATEAU, population.cliques, state.member)
    elif state.phase != TURN:
        if not continue_completion(replica, completion):
            return False
        if state.phase == INTENSIFYING or state.size + state.extension > state.saved_size:
            for depth in range(state.extension):
                move(replica, completion.best[depth], None)
            return True
        make_tabu(job, replica, completion, tabu)
    options = take_member(job, replica, population, tabu)
    state.saved_size = state.size
    if state.phase == IMPROVING:  # That failed.
        options = swap_vertex(job, replica, options)
    options = remove_vertex(job, replica, options)
    if state.phase == BIRTH or (state.phase == IMPROVING and below(replica, job.temperature) >= state.cooled):
        fill_by_degree(job, replica, options)
        return True
    state.phase = IMPROVING if state.phase == TURN else INTENSIFYING
    begin_completion(replica, completion)
    return False


def cph(job: Job, index: int, until: int, blocks: int) -> None:
    replica, limit = open_replica(job, index, blocks), step_limit(job, index, until)
    population = open_population(job, replica, memory_of(job, index))
    while begin_unit(replica, limit):
        if work_on_member(job, replica, population):
            next_member(job, replica, population)
