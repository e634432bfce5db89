"""The memetic algorithm's three local searches: the k-opt inner loop, and two kinds of drop and add."""

from typing import NamedTuple

from cpu_fallback.core.moves import Available, move, restore_clique, save_clique, take_clique
from cpu_fallback.core.randomness import below
from cpu_fallback.core.replica import (
    Replica,
    clear,
    conflict_of,
    copy,
    flip,
    get,
    has,
    list_members,
    non_neighbours_of,
    put,
)
from cpu_fallback.core.selection import draw
from cpu_fallback.jit.blocks import Words, bit_counts, lane_sum, splat, zeros
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.words import either
from cpu_fallback.layout import ADDABLE, BARRED, CLIQUE, EPOCH_BEST, KEYS, LEVEL, PLATEAU, SAVED, TIES

K_OPT, HEURISTIC_DROP_ADD, RANDOM_DROP_ADD = range(3)
PRIORITIES = (5, 3, 2)

_TALLIED = SAVED  # the level vertices that `rivals` counts; free while no clique is saved
_FEW_LEAVERS = 8


class Tables(NamedTuple):
    """One number for each vertex."""

    listed: Words
    rivals: Words  # of a member: the level vertices that would displace it
    conflicts: Words  # of a tallied level vertex: that member
    degrees: Words  # of an addable vertex: its degree among the addable ones, less their count


@inlined
def highest(replica: Replica, set_id: int, scores: Words, listed: Words) -> int:
    """Return the vertex of a set with the highest score. Ties go to the first from a random one on."""
    count = list_members(replica, set_id, listed)
    place = below(replica, count)
    best, best_score = listed[place], scores[listed[place]]
    for _ in range(count - 1):
        place = either(place + 1 == count, 0, place + 1)
        best = either(scores[listed[place]] > best_score, listed[place], best)
        best_score = max(best_score, scores[listed[place]])
    return best


@inlined
def tally_rivals(replica: Replica, tables: Tables) -> None:
    """Follow one add or drop. In a single one, no vertex that stays level changes its conflict."""
    for block in range(replica.blocks):
        put(replica, TIES, block, get(replica, LEVEL, block) ^ get(replica, _TALLIED, block))
    copy(replica, _TALLIED, LEVEL)
    for place in range(list_members(replica, TIES, tables.listed)):
        vertex = tables.listed[place]
        if has(replica, LEVEL, vertex):
            tables.conflicts[vertex] = conflict_of(replica, vertex)
        tables.rivals[tables.conflicts[vertex]] += 2 * has(replica, LEVEL, vertex) - 1


@inlined
def count_rivals(replica: Replica, tables: Tables) -> None:
    for vertex in range(replica.vertices):
        tables.rivals[vertex] = 0
    clear(replica, _TALLIED)
    tally_rivals(replica, tables)


@inlined
def best_addable(replica: Replica, tables: Tables) -> int:
    """Return the one of the highest degree among them. KEYS holds those whose degree is out of date."""
    for block in range(replica.blocks):
        put(replica, KEYS, block, get(replica, KEYS, block) & get(replica, ADDABLE, block))
    for place in range(list_members(replica, KEYS, tables.listed)):
        vertex, counts = tables.listed[place], zeros()
        for block in range(replica.blocks):
            counts += bit_counts(get(replica, ADDABLE, block) & non_neighbours_of(replica, vertex, block))
        tables.degrees[vertex] = -lane_sum(counts)
    entering = highest(replica, ADDABLE, tables.degrees, tables.listed)
    # Its non-neighbours will stop being addable, which changes the degrees of theirs alone.
    few = -tables.degrees[entering] <= _FEW_LEAVERS
    for block in range(replica.blocks):
        put(replica, TIES, block, get(replica, ADDABLE, block) & non_neighbours_of(replica, entering, block))
        put(replica, KEYS, block, splat(0 if few else -1))
    for place in range(list_members(replica, TIES, tables.listed) if few else 0):
        for block in range(replica.blocks):
            put(
                replica,
                KEYS,
                block,
                get(replica, KEYS, block) | non_neighbours_of(replica, tables.listed[place], block),
            )
    return entering


@inlined
def complete(replica: Replica, tables: Tables, available: Available, kind: int) -> None:
    copy(replica, KEYS, ADDABLE)
    while available.can_add:
        entering = draw(replica, ADDABLE) if kind == RANDOM_DROP_ADD else best_addable(replica, tables)
        available = move(replica, entering, None)
        replica.state.steps_begun += 1
        if kind == K_OPT:
            tally_rivals(replica, tables)


@inlined
def k_opt(replica: Replica, tables: Tables) -> None:
    """Replace each of the first members in turn. EPOCH_BEST gets the largest clique on the way."""
    largest = replica.state.size
    copy(replica, PLATEAU, CLIQUE)
    for _ in range(replica.state.size):
        leaving = highest(replica, PLATEAU, tables.rivals, tables.listed)
        flip(replica, PLATEAU, leaving)
        flip(replica, BARRED, leaving)
        available = move(replica, None, leaving)
        tally_rivals(replica, tables)
        complete(replica, tables, available, K_OPT)
        if replica.state.size > largest:
            largest = replica.state.size
            copy(replica, EPOCH_BEST, CLIQUE)
    clear(replica, BARRED)


@inlined
def drop_and_add(replica: Replica, tables: Tables, kind: int) -> None:
    """Drop 1, 2, 4 and more members and complete the rest, until that gives EPOCH_BEST a larger clique."""
    size, dropped = replica.state.size, 1
    while dropped < size:
        available = Available(False, False)
        while replica.state.size > size - dropped:
            at_random = kind == RANDOM_DROP_ADD
            leaving = draw(replica, CLIQUE) if at_random else highest(replica, CLIQUE, tables.rivals, tables.listed)
            available = move(replica, None, leaving)
        save_clique(replica)
        complete(replica, tables, available, kind)
        if replica.state.size > size:
            copy(replica, EPOCH_BEST, CLIQUE)
            return
        restore_clique(replica)
        dropped *= 2


@inlined
def draw_search(replica: Replica, failed: int) -> int:
    """Draw one of the searches that have not failed, in proportion to its priority."""
    total = 0
    for kind in range(len(PRIORITIES)):
        total += 0 if failed >> kind & 1 else PRIORITIES[kind]
    ticket, kind = below(replica, total), -1
    while ticket >= 0:
        kind += 1
        ticket -= 0 if failed >> kind & 1 else PRIORITIES[kind]
    return kind


@inlined
def improve(replica: Replica, tables: Tables, available: Available) -> None:
    """Try the searches in random order until none of them enlarges the clique."""
    failed = size = 0
    while True:
        complete(replica, tables, available, HEURISTIC_DROP_ADD)
        if replica.state.size > size:
            failed, size = 0, replica.state.size
        if failed == (1 << len(PRIORITIES)) - 1:
            return
        kind = draw_search(replica, failed)
        failed |= 1 << kind
        copy(replica, EPOCH_BEST, CLIQUE)
        if kind != RANDOM_DROP_ADD:
            count_rivals(replica, tables)
        if kind == K_OPT:
            k_opt(replica, tables)
        else:
            drop_and_add(replica, tables, kind)
        available = take_clique(replica, EPOCH_BEST)
