"""One run of a batch: its seed, its limits and its best so far."""

from dataclasses import dataclass, field

import numpy as np

from mclique_gpu.algorithms import Plan
from mclique_gpu.problems.prepared import Instance
from mclique_gpu.problems.scaling import exact, plain
from mclique_gpu.result import Diversity, Improvement, StopReason
from mclique_gpu.support.validation import LARGEST_COUNT

DEFAULT_SECONDS = 10.0


@dataclass(frozen=True)
class Limits:
    seconds: float | None = None
    steps: int | None = None
    target: float | None = None

    def seconds_for(self, plan: Plan) -> float | None:
        """There is a default time limit if nothing else is sure to end the run."""
        return self.seconds or (None if self.steps or plan.rule_steps or plan.ends_itself else DEFAULT_SECONDS)

    def steps_for(self, plan: Plan) -> int:
        return min(self.steps or LARGEST_COUNT, plan.rule_steps or LARGEST_COUNT)


@dataclass
class Progress:
    """All of a run that a checkpoint keeps, beside its cliques and its arrays."""

    bound: int
    score: int = -1
    seconds: float = 0.0
    search_steps: int = 0
    proof_steps: int = 0
    settled_steps: int = 0  # all steps at the last check
    kernel_score: int = 0  # the replicas' best, in the kernels' units
    exhausted: bool = False  # There is no other clique as good as those that are known.
    history: list[Improvement] = field(default_factory=list)

    @property
    def steps(self) -> int:
        return self.search_steps + self.proof_steps


class Run:
    def __init__(self, instance: Instance, plan: Plan, seed: int, limits: Limits, seconds_spent: float = 0.0) -> None:
        self.instance, self.seed, self.limits = instance, seed, limits
        self.most_seconds, self.most_steps = limits.seconds_for(plan), limits.steps_for(plan)
        self._target = None if limits.target is None else instance.terms.score(exact(limits.target))
        self.progress = Progress(instance.bound, seconds=seconds_spent, exhausted=instance.whole.edge_count == 0)
        self.cliques: dict[bytes, np.ndarray] = {}  # the best ones, in the order that they were found
        self.stopped_by: StopReason | None = None
        self.diversity: list[Diversity] | None = None
        for clique in instance.first_cliques:
            self.offer(clique, 0)

    @property
    def steps(self) -> int:
        """A round of the proof can pass the limit. It counts up to it."""
        return min(self.progress.steps, self.most_steps)

    @property
    def best(self) -> np.ndarray:
        return next(iter(self.cliques.values()))

    @property
    def wants_ties(self) -> bool:
        return len(self.cliques) < self.instance.wanted and not self.progress.exhausted

    def offer(self, clique: np.ndarray, steps: int) -> None:
        """One entry of the history stands for all gains since the last check, however time was sliced."""
        progress, score, clique = self.progress, self.instance.score(clique), np.sort(clique)
        if score > progress.score:
            answer = self.instance.answer(clique)
            history = [entry for entry in progress.history if 0 < entry["steps"] <= progress.settled_steps]
            size, weight = len(answer.numbers), plain(answer.weight)
            history.append(Improvement(size=size, weight=weight, steps=steps, seconds=progress.seconds))
            self.cliques, progress.score, progress.history = {clique.tobytes(): clique}, score, history
        elif score == progress.score and len(self.cliques) < self.instance.wanted:
            self.cliques.setdefault(clique.tobytes(), clique)

    def decide(self, at_check: bool, finished: bool = False) -> None:
        """Set `stopped_by`. Only the clock may end a run between checks, so that nothing else depends on it."""
        progress = self.progress
        if self.limits.steps is not None and self.steps >= self.limits.steps:
            self.stopped_by = "steps"
        elif finished or self.steps >= self.most_steps:
            self.stopped_by = "rule"
        elif self.most_seconds is not None and progress.seconds >= self.most_seconds and self.steps:
            self.stopped_by = "seconds"
        if (at_check or self.stopped_by) and not self.wants_ties:
            if progress.score >= progress.bound:
                self.stopped_by = "proof"
            elif self._target is not None and progress.score >= self._target:
                self.stopped_by = "target"
        if at_check:
            progress.settled_steps = progress.steps
