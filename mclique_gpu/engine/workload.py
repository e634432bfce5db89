"""What is left to do in a batch, and doing it on this computer."""

from collections.abc import Generator, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from mclique_gpu.batches.sources import Source
from mclique_gpu.engine import Observer
from mclique_gpu.engine.solver import Task
from mclique_gpu.errors import InputError
from mclique_gpu.graph import Graph
from mclique_gpu.options import Options
from mclique_gpu.problems import Question
from mclique_gpu.result import Result


@dataclass(eq=False)
class Cell:
    """One graph with one variant: a row of the table."""

    source: Source
    variant: str
    options: Options
    seeds: list[int]


class Loaded(NamedTuple):
    graph: Graph
    question: Question
    cells: list[Cell]


Outcome = tuple[Cell, list[Result] | InputError]


def run_here(work: Iterable[Loaded], observer: Observer) -> Generator[Outcome, None, None]:
    for graph, question, cells in work:
        for cell in cells:
            try:
                task = Task(graph, question, cell.options, observer, len(cell.seeds))
                yield from ((cell, results) for results in task.results(cell.seeds, observer) if results)
            except InputError as error:
                yield cell, error
