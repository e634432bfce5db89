"""One run: its seed, its limits and its best so far."""

from dataclasses import dataclass, field

import numpy as np

from mclique_gpu.algorithms import Plan
from mclique_gpu.options import SearchOptions
from mclique_gpu.problems.prepared import Answer, PreparedInstance
from mclique_gpu.problems.scaling import exact, plain
from mclique_gpu.result import Diversity, Improvement, StopReason
from mclique_gpu.support.validation import LARGEST_COUNT

DEFAULT_SECONDS = 10.0


def most_seconds(options: SearchOptions, plan: Plan) -> float | None:
    """There is a default time limit if nothing else is sure to end the run."""
    return options.seconds or (None if options.steps or plan.rule_steps or plan.ends_itself else DEFAULT_SECONDS)


def most_steps(options: SearchOptions, plan: Plan) -> int:
    return min(options.steps or LARGEST_COUNT, plan.rule_steps or LARGEST_COUNT)


@dataclass
class Progress:
    """A run's counters."""

    bound: int
    score: int = -1
    seconds: float = 0.0
    search_steps: int = 0
    proof_steps: int = 0
    settled_steps: int = 0  # all steps at the last check
    kernel_score: int = 0  # the replicas' best, in the kernels' weights
    exhausted: bool = False  # There is no other clique as good as those that are known.
    history: list[Improvement] = field(default_factory=list)

    @property
    def steps(self) -> int:
        return self.search_steps + self.proof_steps


class Run:
    def __init__(
        self, prepared: PreparedInstance, plan: Plan, seed: int, options: SearchOptions, seconds_spent: float = 0.0
    ) -> None:
        self.prepared, self.seed, self._step_limit = prepared, seed, options.steps
        self.most_seconds, self.most_steps = most_seconds(options, plan), most_steps(options, plan)
        self._target = None if options.target is None else prepared.lifting.score(exact(options.target))
        self.progress = Progress(prepared.bound, seconds=seconds_spent, exhausted=prepared.graph.edge_count == 0)
        self.answers: dict[bytes, Answer] = {}  # the best ones, in the order that they were found
        self.stopped_by: StopReason | None = None
        self.diversity: list[Diversity] | None = None
        for clique in prepared.first_cliques:
            self.offer(clique, 0)

    @property
    def steps(self) -> int:
        """A round of the proof can pass the limit. It counts up to it."""
        return min(self.progress.steps, self.most_steps)

    @property
    def wants_ties(self) -> bool:
        return len(self.answers) < self.prepared.wanted and not self.progress.exhausted

    def offer(self, clique: np.ndarray, steps: int) -> None:
        score = self.prepared.score(clique)
        if score > self.progress.score or (score == self.progress.score and len(self.answers) < self.prepared.wanted):
            self.keep(self.prepared.answer(np.sort(clique)), steps)

    def keep(self, answer: Answer, steps: int) -> None:
        """One entry of the history stands for all gains since the last check, however time was sliced."""
        progress = self.progress
        if answer.score > progress.score:
            history = [entry for entry in progress.history if 0 < entry["steps"] <= progress.settled_steps]
            size, weight = len(answer.numbers), plain(answer.weight)
            history.append(Improvement(size=size, weight=weight, steps=steps, seconds=progress.seconds))
            self.answers, progress.score, progress.history = {}, answer.score, history
        if answer.score == progress.score and len(self.answers) < self.prepared.wanted:
            self.answers.setdefault(answer.numbers.tobytes(), answer)

    def decide(self, at_check: bool, finished: bool = False) -> None:
        """Set `stopped_by`. Only the clock may end a run between checks, so that nothing else depends on it."""
        progress = self.progress
        if self._step_limit is not None and self.steps >= self._step_limit:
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
