"""The memetic algorithm. An extraction returns its subgraph's edges as well as its clique."""

from collections import Counter

from tests.reference.populations import Population


def _largest(successors):
    edges = {frozenset((vertex, later)) for vertex, laters in successors.items() for later in laters}
    return edges, max(({vertex, *laters} for vertex, laters in successors.items()), key=len)


def vmtg(non_neighbours, order):
    successors = {}  # of each kept vertex, the nearest first
    for vertex in reversed(order):
        laters = [kept for kept in reversed(successors) if kept not in non_neighbours[vertex]]
        if not any(later in non_neighbours[laters[0]] for later in laters):
            successors[vertex] = laters
    return (*_largest(successors), set(successors))


def emtg(non_neighbours, order):
    successors = {}
    for vertex in reversed(order):
        first = next((later for later in reversed(successors) if later not in non_neighbours[vertex]), None)
        successors[vertex] = set() if first is None else ({first} | successors[first]) - non_neighbours[vertex]
    return (*_largest(successors), set(order))


def cag(non_neighbours, order):
    covers = {vertex: {vertex} for vertex in order}
    for start, vertex in enumerate(order):
        for later in order[start + 1 :] + order[:start]:
            if later in non_neighbours[vertex]:
                break
            covers[later].add(vertex)
    edges = {frozenset((vertex, other)) for vertex in order for other in covers[vertex] - {vertex}}
    return edges, max(covers.values(), key=len), set(order)


EXTRACTIONS = {"VMTG": vmtg, "EMTG": emtg, "CAG": cag}


class Memetic(Population):
    def work_items(self):
        settings, self.members, stagnant = self.settings, [], 0  # (order, clique), by rank
        for _ in range(settings["population"]):
            yield
            order = self.shuffled(list(self.vertices))
            self.evaluate(order)
            self.keep_if_best()
            self.members.insert(self.rank(), (order, set(self.clique)))
        while stagnant < settings["patience"]:
            yield
            order = self.crossover()
            self.evaluate(order)
            if mutated := self.dice.below(settings["patience"]) >= stagnant:
                self.improve()
            stagnant = 0 if self.keep_if_best() else stagnant + 1
            rank = self.rank()
            distances = [len(self.clique ^ clique) for _, clique in self.members[max(rank - 1, 0) : rank + 1]]
            if rank < len(self.members) and min(distances) >= settings["least_distance"]:
                if mutated:
                    order = self.rotated(sorted(self.clique) + self.shuffled(sorted(set(self.vertices) - self.clique)))
                self.members = [*self.members[:rank], (order, set(self.clique)), *self.members[rank:-1]]

    def rank(self):
        return sum(len(clique) > len(self.clique) for _, clique in self.members)

    def shuffled(self, order):
        for last in range(len(order) - 1, 0, -1):
            other = self.dice.below(last + 1)
            order[last], order[other] = order[other], order[last]
        return order

    def rotated(self, order):
        start = self.dice.below(len(order))
        return order[start:] + order[:start]

    def evaluate(self, order):
        self.become(EXTRACTIONS[self.settings["extraction"]](self.non_neighbours, self.rotated(order))[1])
        self.begun += len(self.clique)

    def crossover(self):
        size, count = len(self.vertices), len(self.members)
        parents = [self.members[min(self.dice.below(count), self.dice.below(count))] for _ in range(2)]
        (mother, father), cliques = zip(*parents, strict=True)
        mask = [bits >> bit & 1 for bits in [self.dice.below(2**32) for _ in range(0, size, 32)] for bit in range(32)]
        start = self.dice.below(size)
        for position in range(start, start + max(map(len, cliques)) // 2):
            mask[position % size] = 1
        inherited = {vertex for position, vertex in enumerate(mother) if mask[position]}
        rest = (vertex for vertex in father if vertex not in inherited)
        return [vertex if vertex in inherited else next(rest) for vertex in mother]

    def highest(self, vertices, score):
        return max(self.rotated(sorted(vertices)), key=score)

    def rivals(self):
        return Counter(member for vertex in self.missing(1) for member in self.conflicts(vertex))

    def complete(self, greedily=True):
        while addable := self.missing(0):
            by_degree = greedily and self.highest(addable, lambda vertex: len(addable - self.non_neighbours[vertex]))
            self.enter(by_degree if greedily else self.dice.draw(addable))

    def improve(self):
        searches = [(5, self.k_opt), (3, lambda: self.drop_and_add(True)), (2, lambda: self.drop_and_add(False))]
        self.complete()
        untried = list(searches)
        while untried:
            size, tickets = len(self.clique), [search for search in untried for _ in range(search[0])]
            untried.remove(search := tickets[self.dice.below(len(tickets))])
            self.become(search[1]())
            self.complete()
            if len(self.clique) > size:
                untried = list(searches)

    def k_opt(self):
        best, firsts = set(self.clique), set(self.clique)
        while firsts:
            firsts.remove(leaving := self.highest(firsts, self.rivals().__getitem__))
            self.barred.add(leaving)
            self.drop(leaving)
            self.complete()
            best = max(best, set(self.clique), key=len)
        self.barred = set()
        return best

    def drop_and_add(self, greedily):
        first, rivals, dropped = set(self.clique), self.rivals(), 1
        while dropped < len(first):
            while len(self.clique) > len(first) - dropped:
                self.drop(self.highest(self.clique, rivals.__getitem__) if greedily else self.dice.draw(self.clique))
            kept = set(self.clique)
            self.complete(greedily)
            if len(self.clique) > len(first):
                return set(self.clique)
            self.become(kept)
            dropped *= 2
        return first
