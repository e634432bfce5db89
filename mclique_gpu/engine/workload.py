"""Runs that are still to be made, and making them on this computer. A cluster takes the same."""

from collections.abc import Generator, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from mclique_gpu.engine.observer import Observer
from mclique_gpu.engine.solver import Results, Solver
from mclique_gpu.errors import InputError
from mclique_gpu.options import SearchOptions
from mclique_gpu.problems import Instance


@dataclass(eq=False)
class PendingRuns:
    """They differ only in their seeds."""

    options: SearchOptions
    seeds: np.ndarray
    key: Any  # by which the caller knows them


Workload = Iterable[tuple[Instance, list[PendingRuns]]]
Outcome = tuple[PendingRuns, Results | InputError]


def run_here(workload: Workload, observer: Observer) -> Generator[Outcome, None, None]:
    for instance, all_pending in workload:
        for pending in all_pending:
            try:
                solver = Solver(instance, pending.options, observer, len(pending.seeds))
                yield from ((pending, results) for results in solver.results(pending.seeds, observer))
            except InputError as error:
                yield pending, error
