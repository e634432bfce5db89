"""A small permutation group as the list of its elements, which grows by Dimino's method.

A *group* is a record. Its `elements` and `generators` have a row of `points` images for each. `slots` is a hash table
of the elements' numbers, and `tally` has its order, its count of generators, its random state and its work.
"""

from typing import Any, TypeAlias

from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.pointers import offset
from cpu_fallback.jit.words import upper_half
from cpu_fallback.layout import TALLY_GENERATORS, TALLY_ORDER, TALLY_WORK

Group: TypeAlias = Any
Images: TypeAlias = Any  # a pointer to the image of each point


@inlined
def element_of(group: Group, number: int) -> Images:
    return offset(group.elements, number * group.points)


@inlined
def generator_of(group: Group, number: int) -> Images:
    return offset(group.generators, number * group.points)


@inlined
def hash_of_product(group: Group, first: Images, second: Images, product: Images) -> int:
    """Write the product, in which the first acts first, and return its hash."""
    code = 0
    for point in range(group.points):
        image = second[first[point]]
        product[point] = image
        code += group.keys[point] * image
    group.tally[TALLY_WORK] += group.points + 8
    return code


@inlined
def slot_of(group: Group, code: int) -> int:
    """Return the slot of the element with that hash, or the empty slot where it belongs."""
    slot = upper_half(code) & group.slot_mask
    while group.slots[slot] >= 0 and group.hashes[group.slots[slot]] != code:
        slot = (slot + 1) & group.slot_mask
    return slot


@inlined
def number_of_product(group: Group, first: Images, second: Images) -> int:
    """Return -1 if it is not in the group. The product is left in the row after the last element."""
    spare = element_of(group, group.tally[TALLY_ORDER])
    return group.slots[slot_of(group, hash_of_product(group, first, second, spare))]


@inlined
def moved_points(group: Group, images: Images) -> int:
    moved = 0
    for point in range(group.points):
        moved += images[point] != point
    return moved


@inlined
def append_product(group: Group, first: Images, second: Images) -> None:
    order = group.tally[TALLY_ORDER]
    code = hash_of_product(group, first, second, element_of(group, order))
    group.slots[slot_of(group, code)] = order
    group.hashes[order] = code
    group.tally[TALLY_ORDER] = order + 1


@inlined
def begin_with_the_identity(group: Group) -> None:
    for point in range(group.points):
        group.elements[point] = point
    append_product(group, group.elements, group.elements)


@inlined
def append_coset(group: Group, subgroup_order: int, first: Images, second: Images) -> bool:
    """Append the coset of a product. Return False if it is too much, or has an element that moves too little."""
    start = group.tally[TALLY_ORDER]
    if start + subgroup_order > group.most_order:
        return False
    append_product(group, first, second)
    for number in range(subgroup_order):
        if number:
            append_product(group, element_of(group, number), element_of(group, start))
        if moved_points(group, element_of(group, start + number)) < group.least_moved:
            return False
    return True


@inlined
def shrink_to(group: Group, order: int) -> None:
    for number in range(group.tally[TALLY_ORDER] - 1, order - 1, -1):
        group.slots[slot_of(group, group.hashes[number])] = -1
    group.tally[TALLY_ORDER] = order


@inlined
def adjoin(group: Group) -> bool:
    """Take the row after the last generator as one more. Return False, and change nothing, if that cannot be."""
    order, count = group.tally[TALLY_ORDER], group.tally[TALLY_GENERATORS]
    coset = 0
    while coset < group.tally[TALLY_ORDER]:
        for number in range(count + 1):
            leader, generator = element_of(group, coset), generator_of(group, number)
            if number_of_product(group, leader, generator) < 0 and not append_coset(group, order, leader, generator):
                shrink_to(group, order)
                return False
        coset += order
    group.tally[TALLY_GENERATORS] += group.tally[TALLY_ORDER] > order
    return True


@inlined
def copy_images(group: Group, source: Images, target: Images) -> None:
    for point in range(group.points):
        target[point] = source[point]


@inlined
def generate(group: Group) -> bool:
    """List the group of the `given` permutations, and return whether it keeps within its limits."""
    begin_with_the_identity(group)
    for number in range(group.given_count):
        given = offset(group.given, number * group.points)
        copy_images(group, given, generator_of(group, group.tally[TALLY_GENERATORS]))
        if not adjoin(group):
            return False
    return True
