"""Notes and the live progress line, on standard error."""

import math
import sys
from collections.abc import Sequence
from typing import Any, Self

from mclique_gpu.engine import Observer, Run
from mclique_gpu.graph import Graph
from mclique_gpu.validation import LARGEST_COUNT

_REFRESH_SECONDS = 0.1


def describe(run: Run) -> str:
    rate = run.steps / run.seconds
    left = min((run.limits.seconds or math.inf) - run.seconds, (run.limits.most_steps - run.steps) / rate)
    known = run.limits.seconds or run.limits.most_steps < LARGEST_COUNT
    ending = f"{max(left, 0):,.1f} s left" if known else f"{run.seconds:,.1f} s so far"
    return f"best {run.history[-1]['weight']:,} | {rate / 1e6:,.1f} M steps/s | {ending}"


class TerminalObserver(Observer):
    def __init__(self) -> None:
        self._line: Any = None
        self._shown_at = 0.0
        self._said: set[str] = set()
        if sys.stderr.isatty():
            from rich.console import Console  # Only a terminal should pay for this import.
            from rich.live import Live

            self._line = Live(console=Console(stderr=True), transient=True, auto_refresh=False, redirect_stdout=False)

    def __enter__(self) -> Self:
        self._shown_at = 0.0
        if self._line:
            self._line.update("")
            self._line.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._line:
            self._line.stop()

    def graph_read(self, graph: Graph) -> None:
        for text in graph.notes:
            self.note(text)

    def note(self, text: str) -> None:
        if text not in self._said:
            self._said.add(text)
            print(f"note: {text}", file=sys.stderr, flush=True)

    def progress(self, runs: Sequence[Run]) -> None:
        if self._line and runs[0].history and runs[0].seconds >= self._shown_at + _REFRESH_SECONDS:
            self._shown_at = runs[0].seconds
            self._line.update(describe(runs[0]), refresh=True)
