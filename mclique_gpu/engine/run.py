"""One run of a batch: its seed, its limits and its best so far."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from mclique_gpu.instance import Answer, Exact, exact, plain
from mclique_gpu.result import Diversity, Improvement, StopReason
from mclique_gpu.validation import LARGEST_COUNT

DEFAULT_SECONDS = 10.0


@dataclass(frozen=True)
class Limits:
    seconds: float | None = None
    steps: int | None = None
    target: float | None = None
    rule_steps: int | None = None  # where the algorithm's own rule ends the run; LARGEST_COUNT if not yet known

    @property
    def most_steps(self) -> int:
        return min(self.steps or LARGEST_COUNT, self.rule_steps or LARGEST_COUNT)

    def bounded(self) -> Self:
        """With the default time limit if nothing else is sure to end the run."""
        return self if self.seconds or self.steps or self.rule_steps else replace(self, seconds=DEFAULT_SECONDS)


@dataclass
class Run:
    seed: int
    limits: Limits
    best: Answer = field(default_factory=lambda: Answer(np.zeros(0, np.int64), 0))
    bound: Exact = 0
    steps: int = 0
    seconds: float = 0.0
    history: list[Improvement] = field(default_factory=list)
    stopped_by: StopReason | None = None
    diversity: list[Diversity] | None = None

    def improve(self, best: Answer, steps: int, since_steps: int) -> None:
        """Take a better clique. One entry stands for all since the last check, however time was sliced."""
        settled = [entry for entry in self.history if entry["steps"] <= since_steps and since_steps]
        entry = Improvement(size=len(best.numbers), weight=plain(best.weight), steps=steps, seconds=self.seconds)
        self.best, self.history = best, [*settled, entry]

    def reason_to_stop(self, at_check: bool, finished: bool) -> StopReason | None:
        """Only the clock may end a run between checks, so that nothing else depends on it."""
        limits = self.limits
        spent: StopReason | None = None
        if limits.steps is not None and self.steps >= limits.steps:
            spent = "steps"
        elif finished or self.steps >= limits.most_steps:
            spent = "rule"
        elif limits.seconds is not None and self.seconds >= limits.seconds:
            spent = "seconds"
        if at_check or spent:
            if self.best.weight >= self.bound:
                return "proof"
            if limits.target is not None and self.best.weight >= exact(limits.target):
                return "target"
        return spent
