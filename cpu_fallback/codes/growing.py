"""Grows a small group by random elements: those of a parent group, or those that normalise it."""

from cpu_fallback.codes.elements import (
    Group,
    Images,
    adjoin,
    copy_images,
    element_of,
    generate,
    generator_of,
    hash_of_product,
    moved_points,
)
from cpu_fallback.core.randomness import random_below
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.pointers import offset
from cpu_fallback.layout import TALLY_GENERATORS, TALLY_ORDER, TALLY_WORK

_LARGEST_ORDER = 1 << 40  # of one element. Beyond it, a power is taken of only some of its cycles' lengths.
_TRIES_FOR_AN_IMAGE = 8


@inlined
def list_cycle(images: Images, start: int, cycle: Images) -> int:
    cycle[0] = start
    length = 1
    while images[cycle[length - 1]] != start:
        cycle[length] = images[cycle[length - 1]]
        length += 1
    return length


@inlined
def order_of(group: Group, images: Images) -> int:
    order = 1
    for point in range(group.points):
        group.marks[point] = 0
    for point in range(group.points):
        if group.marks[point] == 0 and order < _LARGEST_ORDER:
            length = list_cycle(images, point, group.queue)
            for place in range(length):
                group.marks[group.queue[place]] = 1
            multiple = order
            while multiple % length:
                multiple += order
            order = multiple
    return order


@inlined
def random_exponent(group: Group, order: int) -> int:
    """Return a proper divisor of the order, or 1. Each prime is kept whole, dropped, or kept only once."""
    exponent, left, prime = 1, order, 2
    while left > 1:
        power = 1
        while left % prime == 0:
            left //= prime
            power *= prime
        if power > 1:
            roll = random_below(group.tally, 5)
            if roll < 2:
                exponent *= power
            elif roll == 2:
                exponent *= power // prime
        prime += 1
    return exponent if exponent < order else 1


@inlined
def take_a_random_power(group: Group, images: Images) -> None:
    exponent = random_exponent(group, order_of(group, images))
    for point in range(group.points):
        group.marks[point] = 0
    for point in range(group.points):
        if group.marks[point] == 0:
            length = list_cycle(images, point, group.queue)
            ahead = exponent % length
            for place in range(length):
                group.marks[group.queue[place]] = 1
                images[group.queue[place]] = group.queue[ahead]
                ahead = ahead + 1 if ahead + 1 < length else 0
    group.tally[TALLY_WORK] += 12 * group.points


@inlined
def draw_from_the_pool(group: Group, drawn: Images) -> None:
    first = offset(group.pool, random_below(group.tally, group.pool_size) * group.points)
    second = offset(group.pool, random_below(group.tally, group.pool_size) * group.points)
    hash_of_product(group, first, second, drawn)


@inlined
def choose_conjugates(group: Group) -> None:
    """For each generator, choose the element that conjugation should make of it. That is often itself."""
    keeps_all = random_below(group.tally, 4) == 0
    for number in range(group.tally[TALLY_GENERATORS]):
        chosen = generator_of(group, number)
        moved = moved_points(group, chosen)
        for _ in range(0 if keeps_all or random_below(group.tally, 4) == 0 else _TRIES_FOR_AN_IMAGE):
            other = element_of(group, random_below(group.tally, group.tally[TALLY_ORDER]))
            if moved_points(group, other) == moved:
                chosen = other
                break
        copy_images(group, chosen, offset(group.conjugates, number * group.points))
        group.tally[TALLY_WORK] += group.points


@inlined
def spread(group: Group, drawn: Images, place: int, target: int, local: Images) -> bool:
    """Map a place to a target, and all that follows from that. On a clash, undo it and return False."""
    queued = 0
    for symbol in range(group.symbols):
        point, image = place * group.symbols + symbol, target * group.symbols + local[symbol]
        drawn[point], group.marks[image], group.queue[queued] = image, 1, point
        queued += 1
    at, holds = 0, True
    while holds and at < queued:
        for number in range(group.tally[TALLY_GENERATORS]):
            point = generator_of(group, number)[group.queue[at]]
            image = group.conjugates[number * group.points + drawn[group.queue[at]]]
            if drawn[point] < 0 and group.marks[image] == 0:
                drawn[point], group.marks[image], group.queue[queued] = image, 1, point
                queued += 1
            elif drawn[point] != image:
                holds = False
        at += 1
    group.tally[TALLY_WORK] += 10 + 4 * at * group.tally[TALLY_GENERATORS]
    for at in range(0 if holds else queued):
        group.marks[drawn[group.queue[at]]] = 0
        drawn[group.queue[at]] = -1
    return holds


@inlined
def map_place(group: Group, drawn: Images, place: int) -> bool:
    places = group.points // group.symbols
    first_target, first_local = random_below(group.tally, places), random_below(group.tally, group.local_count)
    for step in range(places):
        target = (first_target + step) % places
        for turn in range(0 if group.marks[target * group.symbols] else group.local_count):
            local = offset(group.locals, (first_local + turn) % group.local_count * group.symbols)
            if spread(group, drawn, place, target, local):
                return True
    return False


@inlined
def draw_from_the_normaliser(group: Group, drawn: Images) -> bool:
    """Look for a symmetry of the words that maps the group onto itself. Most attempts fail at once."""
    choose_conjugates(group)
    for point in range(group.points):
        drawn[point], group.marks[point] = -1, 0
    place, places = 0, group.points // group.symbols
    while place < places and (drawn[place * group.symbols] >= 0 or map_place(group, drawn, place)):
        place += 1
    return place == places


def grow(group: Group) -> int:
    """Grow the given group until it has `least_order` or has used `most_work`. Return 0 if it is unfit as given."""
    if not generate(group):
        return 0
    last_work = group.tally[TALLY_WORK] + group.most_work
    while group.tally[TALLY_ORDER] < group.least_order and group.tally[TALLY_WORK] < last_work:
        drawn = generator_of(group, group.tally[TALLY_GENERATORS])
        if group.pool_size:
            draw_from_the_pool(group, drawn)
        elif not draw_from_the_normaliser(group, drawn):
            continue
        take_a_random_power(group, drawn)
        adjoin(group)
    return group.tally[TALLY_ORDER]
