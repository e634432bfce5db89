"""Dang and Moukrim's memetic algorithm. A replica is a population of vertex orders, and a work item is one child."""

from typing import NamedTuple

from cpu_fallback.core.moves import Available, keep_if_best, take_clique
from cpu_fallback.core.populations import begin_work_item
from cpu_fallback.core.randomness import below, random_bits
from cpu_fallback.core.replica import Job, Replica, get, has, list_members, open_replica, save_set, step_limit
from cpu_fallback.jit.blocks import Words, bit_counts, lane_sum, load, zeros
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.pointers import offset, part_of
from cpu_fallback.jit.words import either
from cpu_fallback.layout import BLOCK_WORDS, CLIQUE, EMTG, PLATEAU, VMTG
from cpu_fallback.searches.extraction import circular_arcs, edge_maximal_triangulated, vertex_maximal_triangulated
from cpu_fallback.searches.improvement import Tables, improve


class Population(NamedTuple):
    cliques: Words  # these three by individual
    orders: Words
    sizes: Words
    ranking: Words  # individuals: the largest cliques first, and the newest first among equals


class Scratch(NamedTuple):
    child: Words
    opened: Words  # the child's circular order, cut open
    tables: Tables
    cliques: Words  # for EMTG


@inlined
def open_population(job: Job, index: int) -> Population:
    cliques, orders = part_of(job.cliques, index), part_of(job.orders, index)
    return Population(cliques, orders, part_of(job.sizes, index), part_of(job.ranking, index))


@inlined
def open_scratch(job: Job, index: int) -> Scratch:
    listed, rivals = part_of(job.listed, index), part_of(job.rivals, index)
    tables = Tables(listed, rivals, part_of(job.conflicts, index), part_of(job.degrees, index))
    return Scratch(part_of(job.child, index), part_of(job.opened, index), tables, part_of(job.successors, index))


@inlined
def shuffle(replica: Replica, order: Words, count: int) -> None:
    for last in range(count - 1, 0, -1):
        other = below(replica, last + 1)
        order[last], order[other] = order[other], order[last]


@inlined
def rotate(replica: Replica, target: Words, source: Words) -> None:
    """Copy a circular order, from a random place on."""
    size, start = replica.vertices, below(replica, replica.vertices)
    for position in range(size):
        target[position] = source[position + start - size * (position + start >= size)]


@inlined
def tournament(job: Job, replica: Replica, population: Population) -> int:
    return population.ranking[min(below(replica, job.population), below(replica, job.population))]


@inlined
def crossover(job: Job, replica: Replica, population: Population, scratch: Scratch) -> None:
    """MOX: one parent's vertices stay where a mask is 1, and the rest follow in the other's order."""
    size, mother, father = replica.vertices, tournament(job, replica, population), tournament(job, replica, population)
    mothers, fathers = offset(population.orders, mother * size), offset(population.orders, father * size)
    inherited, rest = scratch.tables.listed, scratch.opened  # the mask, by the mother's vertices
    bits = 0
    for position in range(size):
        bits = bits >> 1 if position & 31 else random_bits(replica)
        inherited[mothers[position]] = bits & 1
    start = below(replica, size)
    for position in range(start, start + max(population.sizes[mother], population.sizes[father]) // 2):
        inherited[mothers[position - size * (position >= size)]] = 1
    count = 0
    for position in range(size):
        rest[count] = fathers[position]
        count += 1 - inherited[fathers[position]]
    count = 0
    for position in range(size):
        scratch.child[position] = either(inherited[mothers[position]] != 0, mothers[position], rest[count])
        count += 1 - inherited[mothers[position]]


@inlined
def evaluate(job: Job, replica: Replica, scratch: Scratch) -> Available:
    rotate(replica, scratch.opened, scratch.child)
    if job.extraction == VMTG:
        vertex_maximal_triangulated(replica, scratch.opened, scratch.tables.listed)
    elif job.extraction == EMTG:
        edge_maximal_triangulated(replica, scratch.opened, scratch.cliques)
    else:
        circular_arcs(replica, scratch.opened, scratch.tables)
    available = take_clique(replica, PLATEAU)
    replica.state.steps_begun += replica.state.size
    return available


@inlined
def encode_clique(replica: Replica, scratch: Scratch) -> None:
    """The child becomes the clique in one run, at a random place among the other vertices."""
    count = list_members(replica, CLIQUE, scratch.opened)
    for vertex in range(replica.vertices):
        if not has(replica, CLIQUE, vertex):
            scratch.opened[count], count = vertex, count + 1
    shuffle(replica, offset(scratch.opened, replica.state.size), count - replica.state.size)
    rotate(replica, scratch.child, scratch.opened)


@inlined
def rank_among(replica: Replica, population: Population, count: int) -> int:
    rank = 0
    while rank < count and population.sizes[population.ranking[rank]] > replica.state.size:
        rank += 1
    return rank


@inlined
def is_distinct(job: Job, replica: Replica, population: Population, rank: int) -> bool:
    """Tell whether the clique differs enough from the two that it would stand between."""
    for neighbour in range(max(rank - 1, 0), rank + 1):
        theirs = offset(population.cliques, population.ranking[neighbour] * replica.blocks * BLOCK_WORDS)
        counts = zeros()
        for block in range(replica.blocks):
            counts += bit_counts(get(replica, CLIQUE, block) ^ load(theirs, block * BLOCK_WORDS))
        if lane_sum(counts) < job.least_distance:
            return False
    return True


@inlined
def insert(replica: Replica, population: Population, child: Words, rank: int, last: int) -> None:
    """The child replaces the individual at rank `last`."""
    individual = population.ranking[last]
    for later in range(last, rank, -1):
        population.ranking[later] = population.ranking[later - 1]
    population.ranking[rank], population.sizes[individual] = individual, replica.state.size
    save_set(replica, CLIQUE, population.cliques, individual)
    for position in range(replica.vertices):
        population.orders[individual * replica.vertices + position] = child[position]


def memetic(job: Job, index: int, until: int, blocks: int) -> None:
    replica, limit = open_replica(job, index, blocks), step_limit(job, index, until)
    state, scratch = replica.state, open_scratch(job, index)
    population = open_population(job, index)
    while begin_work_item(replica, limit):
        founding, best = state.member < job.population, state.best
        if founding:
            for vertex in range(replica.vertices):
                scratch.child[vertex] = vertex
            shuffle(replica, scratch.child, replica.vertices)
        else:
            crossover(job, replica, population, scratch)
        available = evaluate(job, replica, scratch)
        mutated = not founding and below(replica, job.patience) >= state.cycle
        if mutated:
            improve(replica, scratch.tables, available)
        keep_if_best(replica)
        rank = rank_among(replica, population, state.member)
        if founding:
            population.ranking[state.member] = state.member
            state.member += 1
        if founding or (rank < job.population and is_distinct(job, replica, population, rank)):
            if mutated:
                encode_clique(replica, scratch)
            insert(replica, population, scratch.child, rank, state.member - 1)
        state.cycle = 0 if founding or state.best > best else state.cycle + 1  # children with no improvement
        state.finished = state.cycle == job.patience
