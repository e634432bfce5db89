"""Tells the logger `mclique_gpu` what each part finds, and where the time goes."""

import logging
from collections import defaultdict
from dataclasses import dataclass

LOGGER = logging.getLogger("mclique_gpu")


@dataclass(slots=True)
class _Total:
    turns: int = 0
    steps: int = 0
    seconds: float = 0.0


class WorkLog:
    """The log of one graph and plan. In a batch, each line begins with their name."""

    def __init__(self, name: str = "") -> None:
        self._prefix = f"{name}: " if name else ""
        self._totals = defaultdict[str, _Total](_Total)

    @property
    def is_heard(self) -> bool:
        return LOGGER.isEnabledFor(logging.INFO)

    def tell(self, part: str, news: str) -> None:
        LOGGER.info("%s%s: %s", self._prefix, part, news)

    def count(self, part: str, seconds: float, steps: int = 0, turns: int = 0) -> None:
        total = self._totals[part]
        total.turns += turns
        total.steps += steps
        total.seconds += seconds
        if turns:
            LOGGER.debug("%s%s: a turn of %d steps", self._prefix, part, steps)

    def sum_up(self) -> None:
        """Tell of all that was counted since the last time."""
        all_seconds = sum(total.seconds for total in self._totals.values()) or 1
        for part, total in self._totals.items() if self.is_heard else ():
            facts = [f"took {total.seconds:.3f} s ({total.seconds / all_seconds:.0%})"]
            if total.turns:
                facts.append(f"turns {total.turns:,}")
            if total.steps:
                facts.append(f"steps {total.steps:,}")
            self.tell(part, ", ".join(facts))
        self._totals.clear()
