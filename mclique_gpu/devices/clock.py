"""A run's clock. It stands still while a kernel is loaded or compiled, for either device."""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from time import perf_counter


class _Waits:
    """The time in which any thread of one caller waited for a kernel."""

    def __init__(self, on_compile: Callable[[], None] = lambda: None) -> None:
        self.on_compile, self.seconds = on_compile, 0.0
        self._lock, self._last_end = threading.Lock(), 0.0

    def add_since(self, began: float) -> None:
        with self._lock:
            end = perf_counter()
            self.seconds += end - max(began, self._last_end)
            self._last_end = end


_waits: ContextVar[_Waits | None] = ContextVar("waits", default=None)


@contextmanager
def announcing(on_compile: Callable[[], None]) -> Iterator[None]:
    """Only within this does the clock stop."""
    token = _waits.set(_Waits(on_compile))
    try:
        yield
    finally:
        _waits.reset(token)


def now() -> float:
    return perf_counter() - (waits.seconds if (waits := _waits.get()) else 0)


@contextmanager
def stopped() -> Iterator[Callable[[], None]]:
    """It gives the function to call if something has to be compiled."""
    began, waits = perf_counter(), _waits.get() or _Waits()
    try:
        yield waits.on_compile
    finally:
        waits.add_since(began)


class OutOfTime(Exception):
    """Some work has met its deadline."""

    def __init__(self, seconds_late: float) -> None:
        self.seconds_late = seconds_late


_deadline: ContextVar[float] = ContextVar("deadline", default=math.inf)


@contextmanager
def deadline_after(seconds: float) -> Iterator[None]:
    token = _deadline.set(now() + seconds)
    try:
        yield
    finally:
        _deadline.reset(token)


def heed_the_deadline() -> None:
    """Long work calls this between its instalments. It raises `OutOfTime`."""
    if (seconds_late := now() - _deadline.get()) >= 0:
        raise OutOfTime(seconds_late)
