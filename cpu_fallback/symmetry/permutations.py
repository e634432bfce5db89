"""Products, cycles and orbits of permutations. Each is an array of its vertices' images."""

from cpu_fallback.jit.blocks import Words


def multiply(first: Words, second: Words, vertices: int, product: Words) -> int:
    for vertex in range(vertices):
        product[vertex] = second[first[vertex]]
    return 0


def invert(permutation: Words, vertices: int, inverse: Words) -> int:
    for vertex in range(vertices):
        inverse[permutation[vertex]] = vertex
    return 0


def list_cycles(permutation: Words, vertices: int, seen: Words, members: Words, lengths: Words) -> int:
    """Write one cycle's members after another's, and return the count of cycles. `seen` starts at 0."""
    cycles = end = 0
    for first in range(vertices):
        vertex, start = first, end
        while not seen[vertex]:
            seen[vertex], members[end], end = 1, vertex, end + 1
            vertex = permutation[vertex]
        lengths[cycles] = end - start
        cycles += end > start
    return cycles


def turn_cycles(members: Words, lengths: Words, cycles: int, shifts: Words, power: Words) -> int:
    """Write the permutation that turns each cycle by the shift for its length."""
    start = 0
    for cycle in range(cycles):
        length = lengths[cycle]
        shift = shifts[length]
        for place in range(length):
            ahead = place + shift
            power[members[start + place]] = members[start + (ahead - length if ahead >= length else ahead)]
        start += length
    return 0


def list_orbits(generators: Words, count: int, vertices: int, orbit_of: Words, members: Words, ends: Words) -> int:
    """Write one orbit's members after another's, and return the count of orbits. `orbit_of` starts at -1."""
    orbits = end = 0
    for first in range(vertices):
        if orbit_of[first] >= 0:
            continue
        at, orbit_of[first], members[end], end = end, orbits, first, end + 1
        while at < end:
            for generator in range(count):
                image = generators[generator * vertices + members[at]]
                if orbit_of[image] < 0:
                    orbit_of[image], members[end], end = orbits, image, end + 1
            at += 1
        ends[orbits], orbits = end, orbits + 1
    return orbits


def grow_tree(generators: Words, count: int, vertices: int, root: int, parents: Words, queue: Words) -> int:
    """Grow a Schreier tree, which tells where in `generators` the parent of each vertex of the root's orbit is.

    It starts at -1.
    """
    at, end, queue[0], parents[root] = 0, 1, root, 0
    while at < end:
        for generator in range(count):
            image = generators[generator * vertices + queue[at]]
            if parents[image] < 0:
                parents[image], queue[end], end = generator * vertices + queue[at], image, end + 1
        at += 1
    return end
