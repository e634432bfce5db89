"""The heaviest independent set, by trying both ways for each vertex."""

from functools import cache


def heaviest_weight(conflicts, weights):
    rows = [sum(1 << other for other in conflicts.neighbours(vertex).tolist()) for vertex in range(len(weights))]

    @cache
    def best(left):
        if not left:
            return 0
        vertex = left.bit_length() - 1
        rest = left ^ 1 << vertex
        return max(best(rest), int(weights[vertex]) + best(rest & ~rows[vertex]))

    return best((1 << len(weights)) - 1)
