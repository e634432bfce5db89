"""Runs that are still to be made, and making them on this computer. A cluster takes the same."""

from collections.abc import Generator, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from mclique_gpu.engine.observer import Observer
from mclique_gpu.engine.solver import Solver
from mclique_gpu.errors import InputError
from mclique_gpu.options import SearchOptions
from mclique_gpu.problems import Instance
from mclique_gpu.result import Result


@dataclass(eq=False)
class PendingRuns:
    """They differ only in their seeds."""

    options: SearchOptions
    seeds: Sequence[int]
    key: Any  # by which the caller knows them


Workload = Iterable[tuple[Instance, list[PendingRuns]]]
Outcome = tuple[PendingRuns, list[Result] | InputError]


def run_here(workload: Workload, observer: Observer) -> Generator[Outcome, None, None]:
    for instance, all_pending in workload:
        for pending in all_pending:
            try:
                solver = Solver(instance, pending.options, observer, len(pending.seeds))
                yield from ((pending, results) for results in solver.results(pending.seeds, observer) if results)
            except InputError as error:
                yield pending, error
