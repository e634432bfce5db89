"""Finds symmetries of a weighted graph: by refinement, by bliss on a sparse subgraph, and by a check on the whole."""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from mclique_gpu.devices import Cpu
from mclique_gpu.graph.adjacency import Complement, Lists, Matrix
from mclique_gpu.graph.rules import Rule
from mclique_gpu.problems.symmetry import bliss, subgraphs
from mclique_gpu.problems.symmetry.groups import Group
from mclique_gpu.problems.symmetry.pairs import Pairs
from mclique_gpu.problems.symmetry.refinement import colours_of, refined

_FEW_PAIRS, _FEW_PARTNERS = 50_000, 64  # With no more, a subgraph would save little.
_MOST_PAIRS, _MOST_VERTICES = 5_000_000, 2**19  # for bliss
_MOST_THINNING_LOOKUPS, _MOST_ROW_WORDS_COMPARED = 2**31, 2**38
_CHECKED_AT_ONCE, _MOST_CHECKED, _FEWEST_GENERATORS = 2**23, 2**28, 4  # pairs, and pairs of all generators
_SAMPLED_VERTICES, _MOST_SIFTED = 16, 1000
_RULE_WORK = 20  # for each place of each image

NONE, TOO_LITTLE = "the graph has no symmetry", "the graph has too little symmetry"
TOO_HARD = "no symmetry was found within the limits of that search"


class Symmetries(NamedTuple):
    generators: np.ndarray  # a row for each: the image of every vertex. They may generate only a subgroup.
    lack: str = ""  # why there are none


def _sifted(pairs: Pairs, generators: np.ndarray) -> Generator[int, None, list[np.ndarray]]:
    """Return those that a quick look does not refute.

    A subgraph can have more symmetries than its graph, but if not many
    more, then some random products are the graph's own."""
    most = max(_MOST_CHECKED // (pairs.count + 1), _FEWEST_GENERATORS)
    if len(generators) <= most and all(pairs.are_kept_by(each, 0, _SAMPLED_VERTICES) for each in generators):
        return list(generators)
    group, dice, passed = Group(generators), np.random.default_rng(0), list[np.ndarray]()
    for _ in range(_MOST_SIFTED):
        if pairs.are_kept_by(product := group.random(dice), 0, _SAMPLED_VERTICES):
            passed.append(product)
        if len(passed) == min(most, len(generators) + _FEWEST_GENERATORS):
            break
    yield _MOST_SIFTED * pairs.vertices
    return passed


def _checked(pairs: Pairs, generators: np.ndarray, cpu: Cpu) -> Generator[int, None, np.ndarray]:
    """Keep only permutations that keep every pair of the whole graph, and are not the identity."""
    count, kept = pairs.vertices, (yield from _sifted(pairs, generators))
    kept = [each for each in kept if (each != np.arange(count)).any()]
    step = max(count * _CHECKED_AT_ONCE // (2 * pairs.count * len(kept) + 1), 1)
    for first in range(0, count, step):
        verdicts = cpu.map(lambda each, first=first: pairs.are_kept_by(each, first, first + step), kept)  # type: ignore[misc]
        yield 8 * min(_CHECKED_AT_ONCE, pairs.count * len(kept))
        kept = [each for each, verdict in zip(kept, verdicts, strict=True) if verdict]
    return np.array(kept, np.int32).reshape(-1, count)


def _is_dense(vertices: int, pairs: int) -> bool:
    return pairs > _FEW_PAIRS and 2 * pairs > _FEW_PARTNERS * vertices


def _subgraphs(pairs: Pairs, colours: np.ndarray, cpu: Cpu) -> Generator[int, None, tuple[list[Lists], np.ndarray]]:
    """Yield the sparsest first, each with the colours that it refines."""
    compared = pairs.count * pairs.row_words
    if not (_is_dense(pairs.vertices, pairs.count) and 0 < compared <= _MOST_ROW_WORDS_COMPARED):
        return [], colours
    if (nearest := (yield from subgraphs.nearest_pairs(pairs, cpu, _MOST_PAIRS))) is None:
        return [], colours
    found, limits = [nearest[0]], nearest[1]
    if _is_dense(pairs.vertices, found[0].edge_count) and (found[0].degrees ** 2).sum() <= _MOST_THINNING_LOOKUPS:
        found.insert(0, (yield from subgraphs.thinned(pairs, found[0], cpu)))
    colours = yield from refined(pairs, colours_of(colours, limits, *(each.degrees for each in found)))
    wider = [*(each.edge_count for each in found[1:]), pairs.count]
    return [each for each, count in zip(found, wider, strict=True) if 2 * each.edge_count < count], colours


def of_a_rule(rule: Rule) -> Generator[int, None, Symmetries]:
    """Return those that follow from the graph's definition."""
    found = rule.generators()
    yield _RULE_WORK * found.size * rule.length
    found = found[(found != np.arange(rule.vertex_count)).any(axis=1)]
    return Symmetries(found, "" if len(found) else NONE)


def find(
    graph: Matrix | Complement, weights: np.ndarray, most_orbits: int, cpu: Cpu
) -> Generator[int, None, Symmetries]:
    """It yields its work in instalments, and gives up when it sees that there are more than `most_orbits`."""
    pairs, count = Pairs.fewer_of(graph), graph.vertex_count
    nothing, sparser = np.zeros((0, count), np.int32), list[Lists]()
    if count > _MOST_VERTICES:
        return Symmetries(nothing, TOO_HARD)
    colours = yield from refined(pairs, colours_of(weights, graph.degrees))
    if colours.max() < min(most_orbits, count - 1):
        sparser, colours = yield from _subgraphs(pairs, colours, cpu)
    if colours.max() >= min(most_orbits, count - 1):
        return Symmetries(nothing, NONE if colours.max() == count - 1 else TOO_LITTLE)
    for subgraph in [*sparser, None] if pairs.count <= _MOST_PAIRS else sparser:
        subgraph = subgraph or pairs.as_lists()
        generators = yield from bliss.generators_of(subgraph, colours)
        yield 200_000_000 + 5000 * subgraph.edge_count
        if generators is not None and not len(generators):
            return Symmetries(nothing, NONE)
        if generators is not None and len(kept := (yield from _checked(pairs, generators, cpu))):
            return Symmetries(kept)
    return Symmetries(nothing, TOO_HARD)
