"""The last good state of a lone run on a card. Once a card has failed, none of its memory can be read."""

from typing import NamedTuple

import numpy as np

from mclique_gpu.devices import Device, clock
from mclique_gpu.engine.cohort import Cohort
from mclique_gpu.engine.history import History
from mclique_gpu.engine.slots import Slots
from mclique_gpu.support.named_arrays import Arrays

_LEAST_SECONDS = 1.0  # between two copies
_SHARE_OF_TIME = 1 / 50  # for making them


class GoodState(NamedTuple):
    """The run's course needs no copy, since a course may be ahead of its run."""

    replicas: Arrays
    rows: np.ndarray
    history: History
    next_due: float

    @classmethod
    def of(cls, slots: Slots, cohort: Cohort) -> "GoodState":
        """The cohort must have absorbed all the run's events."""
        began = clock.now()
        history = cohort.before_turns(0, int(slots.rows["steps"][0]), float(slots.seconds[0])).copy()
        state, ended = slots.replicas.state(), clock.now()
        return cls(state, slots.rows.copy(), history, ended + max((ended - began) / _SHARE_OF_TIME, _LEAST_SECONDS))

    def slots_on(self, device: Device, cohort: Cohort) -> Slots:
        slots = Slots([cohort], device, 1)
        slots.start_the_one_run()
        slots.replicas.load(self.replicas)
        slots.rows = self.rows
        cohort.histories[0] = self.history
        return slots


def first_due() -> float:
    """Until then, the run's start is its last good state."""
    return clock.now() + _LEAST_SECONDS
