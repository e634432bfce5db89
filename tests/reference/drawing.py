"""Random numbers and draws."""


def in_draw_order(vertices):
    return sorted(vertices, key=lambda vertex: (vertex // 64 % 8, vertex))


class Dice:
    def __init__(self, state):
        self.state = state % 2**64

    def below(self, bound):
        self.state = (self.state * 6364136223846793005 + 1442695040888963407) % 2**64
        return (self.state >> 32) * bound >> 32

    def of_ant(self, ant):
        mixed = (self.state + (ant + 1) * 7046029254386353131) % 2**64
        mixed = (mixed ^ mixed >> 32) * 2685821657736338717 % 2**64
        return Dice(mixed ^ mixed >> 32)

    def draw(self, vertices):
        return in_draw_order(vertices)[self.below(len(vertices))]

    def draw_least(self, vertices, value):
        least = min(map(value, vertices))
        return self.draw([vertex for vertex in vertices if value(vertex) == least])

    def draw_by_weight(self, vertices, weights, by_rejection=True):
        if len(vertices) == 1:
            return next(iter(vertices))
        for _ in range(min(len(vertices) // 2, 16) * by_rejection):
            vertex = self.draw(vertices)
            if self.below(max(weights)) < weights[vertex]:
                return vertex
        amount = self.below(sum(weights[vertex] for vertex in vertices))
        for vertex in in_draw_order(vertices):
            amount -= weights[vertex]
            if amount < 0:
                return vertex
