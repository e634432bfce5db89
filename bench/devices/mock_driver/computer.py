"""A computer with mock cards.

A card puts off its work until the host waits for it, so a missing wait always shows. That work is off the computer's
clock, and the host's waits are on it. So the clock runs as if the cards worked beside the host.
"""

import threading
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from time import perf_counter

from bench.devices.mock_driver.cubins import Kernel

OUT_OF_MEMORY, OLD_DRIVER, TAKEN, NO_CARD, TIMED_OUT, LAUNCH_FAILED = 2, 35, 46, 100, 702, 719  # CUDA's errors
REGISTERS = 65_536  # of a multiprocessor


class KernelFault(Exception):
    """A kernel did what a card would not allow."""


class Runner:
    """It runs the kernels, and says what the driver and the bus cost. This one does nothing."""

    call_seconds = 0.0  # of the host's, for each call that queues work
    wait_seconds = 0.0  # for each wait, beyond the card's work
    byte_seconds = 0.0

    def run(self, kernel: Kernel, blocks: int, threads: int, arguments: Sequence[bytes]) -> float:
        """Return the seconds that it took the card."""
        return 0.0


@dataclass
class Card:
    name: str = "Mock card"
    capability: int = 89  # Kernels are compiled for sm_89 whatever it says, because CuPy asks only once.
    multiprocessors: int = 1
    threads: int = 1536  # of a multiprocessor
    memory_bytes: int = 2**30
    others_bytes: int = 0  # Other programs take so much of it, after it has said what is free.
    refusal: int = 0  # the error with which it refuses a context
    launches_left: int = -1  # The launch after so many times out.

    error: int = 0  # It sticks.
    has_context: bool = False
    used_bytes: int = 0
    free_at: float = 0.0
    queue: deque[tuple[float, Callable[[], float]]] = field(default_factory=deque)  # each work, with when it came


@dataclass
class Counts:
    launches: int = 0
    waits: int = 0
    copied_bytes: int = 0
    fetched_bytes: int = 0


class _Selection(threading.local):
    card = 0
    has_context = False


class Computer:
    def __init__(self, runner: Runner, cards: Sequence[Card], driver: int = 13_050, driver_error: int = 0) -> None:
        self.runner, self.cards, self.driver, self.driver_error = runner, cards, driver, driver_error
        self.selection, self.counts = _Selection(), Counts()
        self.faults: list[str] = []  # of kernels
        self.misuses: list[str] = []  # of the driver
        self.offset = 0.0  # of its clock from the real one
        self.stopped_at = 0.0  # its clock, during a call of the driver

    def now(self) -> float:
        return perf_counter() + self.offset

    @property
    def card(self) -> Card:
        return self.cards[self.selection.card]

    def open_card(self) -> int:
        """Nearly every call makes a context on the thread's card. Returns the card's error."""
        if not self.cards:
            return NO_CARD
        if not self.card.refusal:
            self.card.has_context = self.selection.has_context = True
        return self.card.refusal or self.card.error

    def enqueue(self, work: Callable[[], float]) -> int:
        if not (error := self.open_card()):
            self.stopped_at += self.runner.call_seconds
            self.card.queue.append((self.stopped_at, work))
        return error

    def work_off(self, card: Card) -> None:
        while card.queue:
            queued_at, work = card.queue.popleft()
            card.free_at = max(card.free_at, queued_at)
            try:
                card.free_at += 0 if card.error else work()
            except KernelFault as fault:
                self.faults.append(str(fault))
                card.error = LAUNCH_FAILED

    def wait_until(self, moment: float) -> None:
        self.counts.waits += 1
        self.stopped_at = max(self.stopped_at, moment) + self.runner.wait_seconds

    def wait_for(self, card: Card) -> int:
        self.work_off(card)
        if card.free_at > self.stopped_at:
            self.wait_until(card.free_at)
        return card.error
