"""Graphs that are made from a seed, so that a search can be tuned on some and judged on others."""

import math
from collections.abc import Callable, Iterator
from fnmatch import fnmatchcase
from functools import partial
from itertools import combinations
from typing import NamedTuple

import numpy as np

from bench.support.cases import Case
from bench.support.journal import Journal
from mclique_gpu import Graph, batch

Dice = np.random.Generator


class Fresh(NamedTuple):
    adjacent: np.ndarray  # Only the pairs above its diagonal count.
    planted: int = 0  # the size of a clique that it was given
    weights: tuple[int, ...] | None = None

    def graph(self) -> Graph:
        upper = np.triu(self.adjacent, 1)
        adjacency = Graph.from_adjacency(upper | upper.T)._adjacency
        return Graph._of(adjacency, range(len(upper)), weights=self.weights)


def uniform(dice: Dice, vertices: int, density: float) -> Fresh:
    return Fresh(dice.random((vertices, vertices)) < density)


def hidden(dice: Dice, vertices: int, density: float, size: int) -> Fresh:
    """The clique's vertices have fewer other edges, so that their degrees do not give them away."""
    chances = np.full((vertices, vertices), density)
    chances[:size] = density - size * (1 - density) / (vertices - size)
    chances[:size, :size] = 1
    return Fresh(dice.random(chances.shape) < chances, size)


def spread(dice: Dice, vertices: int, least: float, most: float) -> Fresh:
    """Each vertex has a density of its own, and a pair has the mean of its two."""
    densities = dice.uniform(least, most, vertices)
    return Fresh(dice.random((vertices, vertices)) < (densities[:, None] + densities) / 2)


def geometric(dice: Dice, vertices: int, dimensions: int, density: float) -> Fresh:
    """Points on a sphere are adjacent unless they are near, as in a spherical code."""
    points = dice.normal(size=(vertices, dimensions))
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    cosines = points @ points.T
    return Fresh(cosines < np.quantile(cosines, density))


def model_rb(dice: Dice, variables: int) -> Fresh:
    """It is Xu and Li's model at its threshold, with a planted solution."""
    values, tightness = round(variables**0.8), 0.25
    owners = np.arange(variables * values) // values
    adjacent = owners[:, None] != owners
    for _ in range(round(0.8 / -math.log(1 - tightness) * variables * math.log(variables))):
        first, second = np.sort(dice.choice(variables, 2, replace=False)) * values
        forbidden = 1 + dice.choice(values**2 - 1, round(tightness * values**2), replace=False)
        adjacent[first + forbidden // values, second + forbidden % values] = False
    return Fresh(adjacent, variables)


def code(dice: Dice, vertices: int, length: int, ones: int, distance: int) -> Fresh:
    """Its vertices are a random sample of the words of one weight, so that it has no symmetry."""
    places = dice.permutation(list(combinations(range(length), ones)))[:vertices]
    words = np.zeros((vertices, length), np.float32)
    np.put_along_axis(words, places, 1, axis=1)
    return Fresh(2 * (ones - words @ words.T) >= distance)


def weighted(dice: Dice, vertices: int, density: float) -> Fresh:
    return uniform(dice, vertices, density)._replace(weights=tuple(dice.integers(1, 201, vertices).tolist()))


_SHAPES: dict[Callable[..., Fresh], list[tuple[float, ...]]] = {
    uniform: [(1200, 0.92), (1500, 0.8), (2000, 0.6), (2500, 0.9), (3000, 0.7), (3500, 0.85)],
    hidden: [(500, 0.75, 30), (1000, 0.5, 18)],
    spread: [(2000, 0.7, 0.9), (3000, 0.3, 0.8)],
    geometric: [(1500, 8, 0.9), (2500, 16, 0.8)],
    model_rb: [(40,), (45,)],
    code: [(1500, 16, 5, 6), (2500, 20, 7, 8)],
    weighted: [(1200, 0.9), (2500, 0.7)],
}
_PROVABLE_SHAPES: dict[Callable[..., Fresh], list[tuple[float, ...]]] = {
    uniform: [(170, 0.95), (300, 0.7), (1000, 0.35)],
    hidden: [(250, 0.8, 28)],
    spread: [(350, 0.55, 1)],
    geometric: [(250, 8, 0.85)],
    model_rb: [(32,)],
    code: [(200, 14, 5, 6)],
}


def _named(shapes: dict[Callable[..., Fresh], list[tuple[float, ...]]]) -> dict[str, Callable[[Dice], Fresh]]:
    return {
        "-".join(map(str, [kind.__name__, *shape])): partial(_make, kind, shape)
        for kind in shapes
        for shape in shapes[kind]
    }


def _make(kind: Callable[..., Fresh], shape: tuple[float, ...], dice: Dice) -> Fresh:
    return kind(dice, *shape)


NAMES, PROVABLE_NAMES = list(_named(_SHAPES)), list(_named(_PROVABLE_SHAPES))


def make(name: str, seed: int) -> Fresh:
    return (_named(_SHAPES) | _named(_PROVABLE_SHAPES))[name](np.random.default_rng([seed, *name.encode()]))


def _hard_target(graph: Graph, steps: int) -> int:
    results = batch(graph, runs=5, steps=steps, replicas=16, seed=2**32, device="cpu").results
    return int(sorted(result.weight for result in results)[-2])


def cases(patterns: list[str], seed: int, steps: int, journal: Journal | None = None) -> Iterator[Case]:
    """A target is the planted clique, or else what two of five other runs of so many steps reach."""
    for name in NAMES:
        if any(fnmatchcase(name, pattern) for pattern in patterns):
            fresh = make(name, seed)
            graph, key = fresh.graph(), f"target {name} {seed} {steps}"
            target = fresh.planted or (journal or Journal(None)).recall(key, partial(_hard_target, graph, steps))
            yield Case(name, graph, target)
