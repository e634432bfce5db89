"""A model of a card, behind the mock driver. The real engine and the real CuPy run on it, and it keeps their clock.

The CPU's kernels do the card's work, off the clock. What a launch costs follows from the instructions that the
interpreter counts in some of its blocks.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import Context
from unittest.mock import patch

from bench.devices.mock_driver import Card, Computer, Kernel, Runner, plugged_in
from bench.devices.model.costs import Costs, Model
from bench.devices.model.stand_ins import Launch, StandIns

__all__ = ["Model", "modelled"]


class _ModelledCard(Runner):
    def __init__(self, model: Model) -> None:
        self.call_seconds, self.wait_seconds = model.call_seconds, model.wait_seconds
        self.byte_seconds = 1 / model.bus_bytes_per_second
        self._costs, self._stand_ins = Costs(model), StandIns(model.thins)

    def _run(self, launch: Launch) -> float:
        seconds = self._costs.seconds_of(launch)
        self._stand_ins.run(launch)
        return seconds

    def run(self, kernel: Kernel, blocks: int, threads: int, arguments: Sequence[bytes]) -> float:
        # In the caller's context, loading a stand-in would stop the run's clock a second time.
        return Context().run(self._run, Launch(kernel, blocks, threads, arguments))


@contextmanager
def modelled(model: Model) -> Iterator[Computer]:
    """Within, `device="cuda"` is the model, and a run's clock is the model's."""
    card = Card(
        "A model", multiprocessors=model.multiprocessors, threads=model.threads, memory_bytes=model.memory_bytes
    )
    computer = Computer(_ModelledCard(model), [card])
    with plugged_in(computer), patch("mclique_gpu.devices.clock.perf_counter", computer.now):
        yield computer
