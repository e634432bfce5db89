"""CPH (Machado and others): an annealed population of cliques, with tabu lists and exact completion.

A replica is a population.
"""

from typing import NamedTuple

from cpu_fallback.core.moves import Available, keep_if_best, move, swap, take_clique
from cpu_fallback.core.populations import begin_work_item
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
from cpu_fallback.jit.pointers import offset, part_of
from cpu_fallback.layout import (
    ADDABLE,
    BARRED,
    BEST,
    CLIQUE,
    LEVEL,
    PLATEAU,
)
from cpu_fallback.searches.completion import Completion, begin_completion, continue_completion

# What the current member is due for.
BIRTH, TURN, IMPROVING, INTENSIFYING = range(4)


class Population(NamedTuple):
    cliques: Words
    completion: Completion
    tabu_lists: Words  # for each member, its latest vertices first, each plus one


@inlined
def open_population(job: Job, index: int) -> Population:
    completion = Completion(part_of(job.branch, index), part_of(job.best_branch, index), part_of(job.candidates, index))
    return Population(part_of(job.cliques, index), completion, part_of(job.tabu_lists, index))


@inlined
def draw_by_degree(job: Job, replica: Replica, set_id: int) -> int:
    """A candidate in proportion to its degree, but a member in proportion to the vertex count less that."""
    weights = job.removal_weights if set_id == CLIQUE else job.addition_weights
    return draw_by_weight(replica, set_id, weights, weights[replica.vertices])


@inlined
def take_member(job: Job, replica: Replica, population: Population, tabu: Words) -> Available:
    clear(replica, BARRED)
    for place in range(job.tabu_length):
        if tabu[place]:
            flip(replica, BARRED, tabu[place] - 1)
    load_set(replica, PLATEAU, population.cliques, replica.state.member)
    return take_clique(replica, PLATEAU)


@inlined
def remove_vertex(job: Job, replica: Replica, available: Available) -> Available:
    return move(replica, None, draw_by_degree(job, replica, CLIQUE)) if replica.state.size else available


@inlined
def swap_vertex(job: Job, replica: Replica, available: Available) -> Available:
    if not available.can_swap:
        return available
    entering = draw_by_degree(job, replica, LEVEL)
    replica.state.steps_begun += 1
    return swap(replica, entering, conflict_of(replica, entering))


@inlined
def fill_by_degree(job: Job, replica: Replica, available: Available) -> None:
    while available.can_add:
        available = move(replica, draw_by_degree(job, replica, ADDABLE), None)
        replica.state.steps_begun += 1


@inlined
def make_tabu(job: Job, replica: Replica, completion: Completion, tabu: Words) -> None:
    """Bar the new vertices that failed to improve the member, which is still in PLATEAU."""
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
    """Do one work item. Is the member's turn over?"""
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
    available = take_member(job, replica, population, tabu)
    state.saved_size = state.size
    if state.phase == IMPROVING:  # That failed.
        available = swap_vertex(job, replica, available)
    available = remove_vertex(job, replica, available)
    if state.phase == BIRTH or (state.phase == IMPROVING and below(replica, job.temperature) >= state.cooled):
        fill_by_degree(job, replica, available)
        return True
    state.phase = IMPROVING if state.phase == TURN else INTENSIFYING
    begin_completion(replica, completion)
    return False


def cph(job: Job, index: int, until: int, blocks: int) -> None:
    replica, limit = open_replica(job, index, blocks), step_limit(job, index, until)
    population = open_population(job, index)
    while begin_work_item(replica, limit):
        if work_on_member(job, replica, population):
            next_member(job, replica, population)
