"""Every kernel that a run can need."""

from collections.abc import Iterator
from typing import NamedTuple

from mclique_gpu.algorithms import ALGORITHMS, partite, quotients
from mclique_gpu.algorithms.plan import Sizing
from mclique_gpu.devices import Epoch, Routine, cuda_source
from mclique_gpu.engine.parts import PARTS

ROUTINES: list[Routine] = [quotients.BUILD_ROWS]
TIER_BLOCKS = [1, 2, 4, 8, 9]  # the widest graph of each of a card's register tiers, and one that is too wide

_ONLY_WEIGHTING = {partite.SEARCH.kernel: [False], quotients.WALK_OR_REPAIR.kernel: [True]}


class KernelKind(NamedTuple):
    """A card compiles each kind for each tier, and for one job or many."""

    epoch: Epoch
    weighted: bool


def _of_the_algorithms() -> Iterator[KernelKind]:
    for algorithm in ALGORITHMS.values():
        switches = [each.name for each in algorithm.declared if each.default is False]  # One may choose another kernel.
        for given in {}, dict.fromkeys(switches, True):
            for on_lists in {False, algorithm.uses_lists}:
                epoch = algorithm.plan(algorithm.checked(given), Sizing(100, None, 1024, on_lists)).epoch
                yield from (KernelKind(epoch, weighted) for weighted in {False, algorithm.uses_weights})


def kinds() -> list[KernelKind]:
    found = list(_of_the_algorithms())
    for epoch in (epoch for part in PARTS for epoch in part.epochs):
        found += [KernelKind(epoch, weighted) for weighted in _ONLY_WEIGHTING.get(epoch.search.kernel, [False, True])]
    return list({(each.epoch.kernels, each.weighted): each for each in found}.values())


def cards_kinds() -> list[KernelKind]:
    return [each for each in kinds() if cuda_source.has_a_twin(each.epoch.search)]
