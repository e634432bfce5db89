"""Random graphs for property tests. A failure shrinks to a small graph, one vertex at a time."""

from typing import NamedTuple

import numpy as np
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st

from mclique_gpu import Graph
from tests.support import graphs
from tests.support.conflicts import random_conflicts

SEEDS = st.integers(0, 2**32 - 1)


def examples(count):
    """They are the same in every run, and no folder of earlier failures changes them."""
    return settings(
        max_examples=count, derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
    )


class Case(NamedTuple):
    adjacent: np.ndarray
    weights: list | None

    @property
    def conflicts(self):
        return Graph.from_adjacency(self.adjacent)._adjacency.as_lists(), np.array(self.weights)

    def __repr__(self):
        edges = np.argwhere(np.triu(self.adjacent)).tolist()
        return f"<{len(self.adjacent)} vertices, edges {edges}, weights {self.weights}>"

    def _repr_pretty_(self, printer, _):
        printer.text(repr(self))


@st.composite
def _within(draw, adjacent, weights):
    """Half of the cases keep every vertex, and the others about seven in eight."""
    count = len(adjacent)
    flags = [1] * count if draw(st.booleans()) else draw(st.lists(st.integers(0, 7), min_size=count, max_size=count))
    kept = np.flatnonzero(flags) if any(flags) else [0]
    return Case(adjacent[np.ix_(kept, kept)], weights and [weights[vertex] for vertex in kept])


def evenly_dense(_):
    return 0.05, 0.9


@st.composite
def cases(draw, most_vertices, weights=(None, [1, 2], range(1, 11), range(1, 1001)), densities=evenly_dense):
    """`weights` has kinds of weights to choose from, and `densities` gives a range for a count of vertices."""
    dice = np.random.default_rng(seed := draw(SEEDS))
    count = int(dice.integers(1, most_vertices + 1))
    adjacent = graphs.random_adjacency(count, dice.uniform(*densities(count)), seed)
    choices = weights[dice.integers(len(weights))]
    return draw(_within(adjacent, choices and [choices[place] for place in dice.integers(len(choices), size=count)]))


@st.composite
def sparse_conflicts(draw, most_vertices=26):
    conflicts, weights = random_conflicts(draw(SEEDS), most_vertices)
    adjacent = np.zeros((len(weights),) * 2, bool)
    adjacent[conflicts.owners(), conflicts.listed] = True
    return draw(_within(adjacent, weights.tolist()))
