"""Finds the classes whose shares add up to more than 1, and makes exact covers of classes."""

from typing import Any, NamedTuple

import numpy as np

from cpu_fallback.layout import WHOLE_SHARE
from mclique_gpu.devices import cpu_kernels
from mclique_gpu.graph.adjacency import Lists, spans
from mclique_gpu.problems.proof_log import ProofLog
from mclique_gpu.problems.scaling import LARGEST

DENOMINATOR = 2**20

_MOST_EFFORT, _MEMBERS_PER_VERTEX = 3 * 10**7, 8  # of one search
_TIE_BREAKS = WHOLE_SHARE >> 8


def _stamping(conflicts: Lists) -> dict[str, Any]:
    stamps = np.zeros(conflicts.vertex_count, np.int64)
    return {"offsets": conflicts.offsets, "listed": conflicts.listed, "stamps": stamps, "stamp": 0, "effort": 0}


def violated_classes(conflicts: Lists, shares: np.ndarray, dice: np.random.Generator) -> tuple[Lists, int]:
    """Return some maximal classes, as the lists of their members, and the effort. Each share is from 0 to 1."""
    count, whole = conflicts.vertex_count, np.rint(shares * WHOLE_SHARE).astype(np.int64)
    worths = whole + _TIE_BREAKS + dice.integers(_TIE_BREAKS, size=count)
    seeds = np.argsort(-worths, kind="stable")[: np.count_nonzero(whole)]
    sizes, members = np.zeros(len(seeds), np.int64), np.empty(_MEMBERS_PER_VERTEX * count, np.int32)
    search = _stamping(conflicts) | {"shares": whole, "worths": worths, "members": members, "room": len(members)}
    search |= {"candidates": np.empty(count, np.int32), "covered": np.zeros(count, np.int8)}
    effort = cpu_kernels.run(
        "preparation.classes.find_violated", seeds, len(seeds), sizes, **search, most_effort=_MOST_EFFORT
    )
    return Lists(sizes[sizes > 0], members[: sizes.sum()]), effort


def are_classes(conflicts: Lists, classes: Lists) -> bool:
    arguments = classes.offsets, classes.listed, len(classes.degrees)
    return cpu_kernels.run("preparation.classes.count_true_classes", *arguments, **_stamping(conflicts)) == arguments[2]


def chosen_classes(classes: Lists, numbers: np.ndarray) -> Lists:
    sizes = classes.degrees[numbers]
    return Lists(sizes, classes.listed[spans(classes.offsets[numbers], sizes)])


def classes_within(classes: Lists, kept: np.ndarray, vertex_count: int) -> Lists:
    """Return what is left of them among some vertices, which are numbered from 0."""
    numbers = np.full(vertex_count, -1, np.int32)
    numbers[kept] = np.arange(len(kept))
    left = Lists(classes.degrees, numbers[classes.listed]).only(numbers[classes.listed] >= 0)
    return chosen_classes(left, np.flatnonzero(left.degrees > 1))


class Cover(NamedTuple):
    """Classes with whole weights over `DENOMINATOR`. No independent set weighs more than its bound."""

    classes: Lists
    weights: np.ndarray
    bound: int
    of_the_size: "Cover | None" = None  # It bounds the count of an answer's vertices.
    size_weight: int = 0  # that each vertex needs less for that

    def write(self, log: ProofLog) -> None:
        log.begin_last_cover(DENOMINATOR)
        if self.of_the_size and self.size_weight:
            log.begin_bound_on_size(self.size_weight)
            self.of_the_size.write(log)
            log.end(self.of_the_size.bound)
        log.classes(self.weights, self.classes)


def _whole_prices(prices: np.ndarray, heaviest: int) -> list[int]:
    return [round(price) for price in (np.clip(np.nan_to_num(prices), 0, float(heaviest)) * DENOMINATOR).tolist()]


def exact_cover(
    classes: Lists, prices: np.ndarray, weights: np.ndarray, of_the_size: Cover | None = None, size_price: float = 0
) -> Cover:
    """Any floats will do as prices, since a vertex itself pays what they leave. One that weighs 0 is not there."""
    heaviest, terms = int(weights.max(initial=0)), len(weights) + len(prices) + 1
    priced = np.flatnonzero(prices > 0)
    chosen = chosen_classes(classes, priced)
    chosen = chosen.only(weights[chosen.listed] > 0)
    met = np.flatnonzero(chosen.degrees)
    kind: Any = np.int64 if 2 * heaviest * DENOMINATOR * terms <= LARGEST else object
    chosen, whole = chosen_classes(chosen, met), np.array(_whole_prices(prices[priced[met]], heaviest), kind)
    (size_weight,) = _whole_prices(np.array([size_price if of_the_size else 0]), heaviest)
    needs = weights.astype(kind) * DENOMINATOR - size_weight
    np.subtract.at(needs, chosen.listed, whole.repeat(chosen.degrees))
    total = int(whole.sum()) + int(needs[needs > 0].sum()) + (size_weight * of_the_size.bound if of_the_size else 0)
    most, grain = total // DENOMINATOR, int(np.gcd.reduce(weights, initial=0)) or 1
    return Cover(chosen, whole, most - most % grain, of_the_size, size_weight)  # Every answer weighs a multiple of it.
