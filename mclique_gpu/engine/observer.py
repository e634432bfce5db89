"""How the engine tells of its work."""

import warnings
from typing import NamedTuple

from mclique_gpu.engine.limits import Limits
from mclique_gpu.formats.assembling import is_warning
from mclique_gpu.graph import Graph
from mclique_gpu.options import SolveOptions
from mclique_gpu.result import Result
from mclique_gpu.support import hints


class Progress(NamedTuple):
    """Of a single run."""

    weight: int | float
    steps: int
    seconds: float
    limits: Limits
    bound: int | float


class Observer:
    """Hears how a search is going. This one passes on only the warnings."""

    wants_gains = False

    def graph_read(self, graph: Graph, name: str = "") -> None:
        for text in graph.notes:
            (self.warn if is_warning(text) else self.note)(f"{name}: {text}" if name else text)

    def warn(self, text: str) -> None:
        warnings.warn(hints.with_keywords(text, SolveOptions.declared()), stacklevel=2)

    def note(self, text: str) -> None:
        pass

    def compiling(self) -> None:
        self.note("compiling kernels; later runs reuse them")

    def gained(self, so_far: Result) -> bool:
        """Of a single run that has a better answer or bound, if it `wants_gains`. True stops the run."""
        return False

    def card_worked(self, steps: int, errands_seconds: float) -> None:
        """Called when a lone run ends, or some of a batch's.

        These are the steps of their replicas on a card, and the seconds for which their errands would have filled it.
        """

    def runs_done(self, done: int, total: int) -> None:
        """Hear how many of a batch's runs are done."""

    def progress(self, run: Progress | None) -> None:
        """Called after each slice, with None in a batch. It may raise KeyboardInterrupt to stop the search."""
