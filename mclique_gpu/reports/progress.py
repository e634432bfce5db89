"""Tells the user how a search or a batch is going, by a status line and by their callback."""

import math
from collections.abc import Callable
from contextlib import nullcontext
from copy import copy
from dataclasses import fields
from datetime import timedelta
from time import monotonic
from typing import Any, Self

import numpy as np

from mclique_gpu.engine.observer import Observer, Progress
from mclique_gpu.reports.status_lines import StatusLine, status_line
from mclique_gpu.reports.verbose import printing_the_log
from mclique_gpu.result import Result, Update
from mclique_gpu.support.text import printable
from mclique_gpu.support.validation import LARGEST_COUNT


def describe(run: Progress) -> tuple[str, float | None]:
    """Return a run's status line, and the share of its limit that it has used."""
    rate, limits = run.steps / run.seconds, run.limits
    text = f"best {run.weight:,} | bound {run.bound:,} | {rate / 1e6:,.1f} M steps/s"
    if not limits.seconds and limits.steps == LARGEST_COUNT:
        return f"{text} | {run.seconds:,.1f} s so far", None
    left = max(min((limits.seconds or math.inf) - run.seconds, (limits.steps - run.steps) / rate), 0)
    return f"{text} | {left:,.1f} s left", run.seconds / (run.seconds + left)


class Reporter(Observer):
    """Its line is shown within its `with` block."""

    leaves_a_line = True

    def __init__(
        self, progress: bool | None = False, callback: Callable[[Update], Any] | None = None, verbose: bool = False
    ) -> None:
        self._printing = printing_the_log() if verbose else nullcontext()
        self._wants_a_line, self.wants_gains, self._callback = bool(progress), callback is not None, callback
        self._line: StatusLine | None = None
        self._last_text: str | None = None
        self._heard: tuple[float, float] | None = None
        self._first: tuple[float, int] | None = None  # the time and the runs done, when this batch began

    def __enter__(self) -> Self:
        self._line = status_line() if self._wants_a_line else None
        self._printing.__enter__()
        return self

    def __exit__(self, *_: object) -> None:
        self._printing.__exit__(None, None, None)
        if self._line:
            self._line.close(self._last_text if self.leaves_a_line else None)

    def note(self, text: str) -> None:
        if self._line:
            self._line.show(printable(text))

    def gained(self, so_far: Result) -> bool:
        if self._callback is None or self._heard == (so_far.weight, so_far.bound):
            return False
        self._heard = so_far.weight, so_far.bound
        answer = self._callback(Update(**{each.name: copy(getattr(so_far, each.name)) for each in fields(Update)}))
        return isinstance(answer, bool | np.bool_) and bool(answer)  # `file.write` returns a number, and means nothing.

    def ended(self, result: Result) -> None:
        if self._line:
            self._last_text = f"best {result.weight:,} | bound {result.bound:,} | {result.seconds:,.1f} s"
        if result.stopped_by != "callback":
            self.gained(result)

    def runs_done(self, done: int, total: int) -> None:
        self._first, self._runs = self._first or (monotonic(), done), (done, total)
        self._last_text = f"{done:,} of {total:,} runs"
        self.progress(None)

    def _describe_the_batch(self, began: float, done_before: int) -> tuple[str, float]:
        (done, total), text = self._runs, str(self._last_text)
        if done > done_before:
            left = (monotonic() - began) * (total - done) / (done - done_before)
            text += f" | about {timedelta(seconds=round(left))} left"
        return text, done / max(total, 1)

    def progress(self, run: Progress | None) -> None:
        if self._line and self._line.is_due:
            if self._first:
                self._line.show(*self._describe_the_batch(*self._first))
            elif run and run.steps:
                self._line.show(*describe(run))
