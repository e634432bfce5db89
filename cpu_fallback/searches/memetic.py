"""Dang and Moukrim's memetic algorithm. A replica is a population of vertex orders, and a unit is one child."""

from typing import NamedTuple

from cpu_fallback.core.moves import Options, keep_if_best, take_clique
from cpu_fallback.core.populations import begin_unit, memory_of, scratch_of
from cpu_fallback.core.randomness import below, random_bits
from cpu_fallback.core.replica import Job, Replica, get, has, list_members, open_replica, save_set, step_limit
from cpu_fallback.jit.blocks import Words, bit_counts, lane_sum, load, zeros
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.pointers import offset
from cpu_fallback.jit.words import either
from cpu_fallback.layout import BLOCK_BITS, BLOCK_WORDS, CLIQUE, EMTG, PLATEAU, VMTG
from cpu_fallback.searches.extraction import circular_arcs, edge_maximal_triangulated, vertex_maximal_triangulated
from cpu_fallback.searches.improvement import improve, open_tables


class Population(NamedTuple):
    cliques: Words  # these three by berth
    orders: Words
    sizes: Words
    ranking: Words  # berths: the largest cliques first, and the newest first among equals


class Workbench(NamedTuple):
    child: Words
    opened: Words  # the child's circular order, cut open
    tables: Words  # room for four numbers for each vertex
    cliques: Words  # for EMTG


@inlined
def open_population(job: Job, replica: Replica, words: Words) -> Population:
    orders = offset(words, job.population * replica.blocks * BLOCK_WORDS)
    sizes = offset(orders, job.population * replica.vertices)
    return Population(words, orders, sizes, offset(sizes, job.population))


@inlined
def open_workbench(replica: Replica, words: Words) -> Workbench:
    width = replica.blocks * BLOCK_BITS
    return Workbench(words, offset(words, width), offset(words, 2 * width), offset(words, 6 * width))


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
def crossover(job: Job, replica: Replica, population: Population, bench: Workbench) -> None:
    """MOX: one parent's vertices stay where a mask is 1, and the rest follow in the other's order."""
    size, mother, father = replica.vertices, tournament(job, replica, population), tournament(job, replica, population)
    mothers, fathers = offset(population.orders, mother * size), offset(population.orders, father * size)
    inherited, rest = bench.tables, bench.opened  # the mask, by the mother's vertices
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
        bench.child[position] = either(inherited[mothers[position]] != 0, mothers[position], rest[count])
        count += 1 - inherited[mothers[position]]


@inlined
def evaluate(job: Job, replica: Replica, bench: Workbench) -> Options:
    rotate(replica, bench.opened, bench.child)
    if job.extraction == VMTG:
        vertex_maximal_triangulated(replica, bench.opened, bench.tables)
    elif job.extraction == EMTG:
        edge_maximal_triangulated(replica, bench.opened, bench.cliques)
    else:
        circular_arcs(replica, bench.opened, bench.tables)
    options = take_clique(replica, PLATEAU)
    replica.state.steps_begun += replica.state.size
    return options


@inlined
def encode_clique(replica: Replica, bench: Workbench) -> None:
    """The child becomes the clique in one run, at a random place among the other vertices."""
    count = list_members(replica, CLIQUE, bench.opened)
    for vertex in range(replica.vertices):
        if not has(replica, CLIQUE, vertex):
            bench.opened[count], count = vertex, count + 1
    shuffle(replica, offset(bench.opened, replica.state.size), count - replica.state.size)
    rotate(replica, bench.child, bench.opened)


@inlined
def rank_among(replica: Replica, population: Population, count: int) -> int:
    rank = 0
    while rank < count and population.sizes[population.ranking[rank]] > replica.state.size:
        rank += 1
    return rank


@inlined
def is_distinct(job: Job, replica: Replica, population: Population, rank: int) -> bool:
    """Whether the clique differs enough from the two that it would stand between."""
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
    """The child takes the berth of the one at rank `last`."""
    berth = population.ranking[last]
    for later in range(last, rank, -1):
        population.ranking[later] = population.ranking[later - 1]
    population.ranking[rank], population.sizes[berth] = berth, replica.state.size
    save_set(replica, CLIQUE, population.cliques, berth)
    for position in range(replica.vertices):
        population.orders[berth * replica.vertices + position] = child[position]


def memetic(job: Job, index: int, until: int, blocks: int) -> None:
    replica, limit = open_replica(job, index, blocks), step_limit(job, index, until)
    state, bench = replica.state, open_workbench(replica, scratch_of(job, index))
    population = open_population(job, replica, memory_of(job, index))
    while begin_unit(replica, limit):
        founding, best = state.member < job.population, state.best
        if founding:
            for vertex in range(replica.vertices):
                bench.child[vertex] = vertex
            shuffle(replica, bench.child, replica.vertices)
        else:
            crossover(job, replica, population, bench)
        options = evaluate(job, replica, bench)
        mutated = not founding and below(replica, job.patience) >= state.cycle
        if mutated:
            improve(replica, open_tables(replica, bench.tables), options)
        keep_if_best(replica)
        rank = rank_among(replica, population, state.member)
        if founding:
            population.ranking[state.member] = state.member
            state.member += 1
        if founding or (rank < job.population and is_distinct(job, replica, population, rank)):
            if mutated:
                encode_clique(replica, bench)
            insert(replica, population, bench.child, rank, state.member - 1)
        state.cycle = 0 if founding or state.best > best else state.cycle + 1  # children with no improvement
        state.finished = state.cycle == job.patience
