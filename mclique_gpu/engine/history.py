"""One run's best answers, and when each better one came."""

from mclique_gpu.engine.parts.knowledge import Incumbents
from mclique_gpu.engine.timeline import Timeline
from mclique_gpu.problems import Answer
from mclique_gpu.problems.scaling import plain
from mclique_gpu.result import Improvement


class History:
    __slots__ = "answers_seen", "entries", "incumbents"

    def __init__(self, incumbents: Incumbents, entries: list[Improvement], answers_seen: int = 0) -> None:
        self.incumbents, self.entries = incumbents, entries
        self.answers_seen = answers_seen  # of its timeline's

    def copy(self) -> "History":
        return History(self.incumbents.copy(), list(self.entries), self.answers_seen)

    def rise(self, entries: list[Improvement], checked_steps: int, answer: Answer) -> None:
        """Rise to the last entry's answer. One entry stands for all gains since a check, however time was sliced."""
        if self.entries and not 0 < self.entries[-1]["steps"] <= checked_steps:
            self.entries = self.entries[:-1]
        self.entries = self.entries + entries
        self.incumbents.add(answer)

    def offer(self, answer: Answer, steps: int, seconds: float) -> None:
        if answer.score > self.incumbents.score:
            size, weight = len(answer.numbers), plain(answer.weight)
            self.rise(
                [Improvement(size=size, weight=weight, steps=steps, seconds=round(seconds, 9))], steps - 1, answer
            )
        else:
            self.incumbents.add(answer)

    def catch_up(self, timeline: Timeline, entry: int, search_steps: int, search_seconds: float) -> "History":
        """Take the timeline's answers up to that entry. The run's replicas have made those steps in those seconds."""
        while self.answers_seen < len(timeline.answers):
            moment, answer = timeline.answers[self.answers_seen]
            if moment.position > timeline.positions[entry] or moment.step > timeline.limits.steps:
                break
            share = max(moment.position, 0) * timeline.replicas / search_steps if search_steps else 1
            earliest = self.entries[-1]["seconds"] if self.entries else 0.0
            self.offer(answer, moment.step, max(share * search_seconds + moment.seconds, earliest))
            self.answers_seen += 1
        return self
