"""The entry point for listing cliques."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from itertools import chain, pairwise
from time import perf_counter
from typing import Any

import numpy as np

from mclique_gpu.devices import Cpu, clock
from mclique_gpu.engine import Observer
from mclique_gpu.options import ListOptions
from mclique_gpu.problems.listing import Found, Listing, Wanted
from mclique_gpu.support.declarations import takes

_LABELLED_AT_ONCE = 512  # cliques. Many more lists at a time would keep Python's collector busy.


class Cliques(Iterator[list[Hashable]]):
    """What `cliques` returns. `complete` becomes true once it has ended with none left out."""

    def __init__(self, source: Any, options: ListOptions, observer: Observer, only_counting: bool = False) -> None:
        with clock.announcing(observer.compiling):
            instance = options.instance_of(source)
        observer.graph_read(instance.graph)
        self.complete, self._count, self._only_counting = False, 0, only_counting
        self._options, self._observer, self._labels = options, observer, instance.graph.vertices
        wanted = Wanted(options.min_size, options.max_size, options.min_weight, not options.all, only_counting)
        self._listing = Listing(instance, wanted)
        self._cliques = chain.from_iterable(self._spelled(lambda label: label))

    def __next__(self) -> list[Hashable]:
        return next(self._cliques)

    def _slices(self) -> Iterator[Found]:
        options, began, waited = self._options, perf_counter(), 0.0
        slices = self._listing.slices(Cpu(options.threads))
        while not self._listing.finished:
            with clock.announcing(self._observer.compiling):
                found = next(slices)
                waited += perf_counter() - clock.now()
            wanted = found.first(options.limit - self._count) if options.limit else found
            self._count += wanted.total
            yield Found(wanted.total) if self._only_counting else wanted
            self.complete = self._listing.finished and wanted.total == found.total
            if self._count == options.limit or perf_counter() - began - waited >= (options.seconds or np.inf):
                return

    def _spelled(self, spell: Callable[[Hashable], Any]) -> Iterator[list[list[Any]]]:
        """Yield a few cliques at a time. A label is spelled once, when it is first needed."""
        spellings, is_known = np.empty(len(self._labels), object), np.zeros(len(self._labels), bool)
        for _, members, offsets in self._slices():
            for number in np.unique(members[~is_known[members]]).tolist():
                spellings[number], is_known[number] = spell(self._labels[number]), True
            for first in range(0, len(offsets) - 1, _LABELLED_AT_ONCE):
                ends = offsets[first : first + _LABELLED_AT_ONCE + 1]
                spelled = spellings[members[ends[0] : ends[-1]]].tolist()
                yield [spelled[start:end] for start, end in pairwise((ends - ends[0]).tolist())]


@takes(ListOptions)
def cliques(graph: Any, min_size: int = 1, **keywords: Any) -> Cliques:
    """Yield each maximal clique of at least `min_size` vertices once, as a list of labels in the graph's order.

    With `all`, it yields the other cliques too. They are found as they are asked for, in the same order on any thread
    count. Weights matter only to `min_weight`.

    Args:
        graph: Anything that `solve` takes.
        min_size: The fewest vertices that a listed clique has. A higher one makes the search much faster.

    Returns:
        An iterator. Its `complete` becomes true once it has ended with none left out.

    Raises:
        InputError: The graph or an option cannot be used.

    Example:
        >>> from mclique_gpu import cliques
        >>> sorted(cliques([("Ann", "Bo"), ("Bo", "Cy"), ("Ann", "Cy"), ("Cy", "Di")]))
        [['Ann', 'Bo', 'Cy'], ['Cy', 'Di']]
    """
    return Cliques(graph, ListOptions.checked(keywords | {"min_size": min_size}), Observer())
