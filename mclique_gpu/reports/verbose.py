"""Prints the logger `mclique_gpu` on standard error, for `--verbose`."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from time import perf_counter

from mclique_gpu.engine.work_log import LOGGER
from mclique_gpu.support.text import printable


class _Printer(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.INFO)
        self._began = perf_counter()

    def emit(self, record: logging.LogRecord) -> None:
        # A status line replaces `sys.stderr` while it is shown, so that is looked up each time.
        print(f"{perf_counter() - self._began:8.3f} s  {printable(record.getMessage())}", file=sys.stderr, flush=True)


@contextmanager
def printing_the_log() -> Iterator[None]:
    printer, level = _Printer(), LOGGER.level
    LOGGER.addHandler(printer)
    LOGGER.setLevel(min(LOGGER.getEffectiveLevel(), logging.INFO))
    try:
        yield
    finally:
        LOGGER.removeHandler(printer)
        LOGGER.setLevel(level)
