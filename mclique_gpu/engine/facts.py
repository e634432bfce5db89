"""The facts: what is worked out about a graph once, for all its runs.

Their parts take turns on a clock of their own, and see no run. So they are a cache: a run gets each turn at the same
count of its own work, whether that turn was taken long ago or is taken just then.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from cpu_fallback.checks import check_after
from mclique_gpu.devices import clock
from mclique_gpu.devices.interface import ENDLESS
from mclique_gpu.engine.parts import PARTS
from mclique_gpu.engine.parts.knowledge import Findings, Knowledge
from mclique_gpu.engine.parts.part import FactPart, Setting, Turn
from mclique_gpu.problems import Answer
from mclique_gpu.problems.proof_log import ProofLog
from mclique_gpu.problems.scaling import plain


@dataclass(slots=True)
class FactTurn:
    """A turn that was taken. The turns form a chain, so those that every run has passed are freed."""

    clock: int
    findings: Findings
    answers: Sequence[Answer]  # for the runs
    steps: int = 0
    work: int = 0
    seconds: float = 0.0
    proved: bool = False
    following: "FactTurn | None" = None


class Facts:
    def __init__(self, setting: Setting, proof_log: ProofLog | None = None) -> None:
        self.setting = setting
        self.known = known = Knowledge(setting.prepared, proof_log)
        self.parts = [kind(setting, known) for kind in PARTS if issubclass(kind, FactPart) and kind.applies(setting)]
        self.turns_taken = 0
        self.latest = FactTurn(-1, known.findings, known.incumbents.answers, proved=not known.prepared.graph.edge_count)
        self.clock = 0  # of the next turn. It counts work as a run's position does.
        self._earn_a_turn()

    @property
    def finished(self) -> bool:
        return self.latest.proved or all(part.done for part in self.parts)

    @property
    def are_promising(self) -> bool:
        return any(part.is_promising for part in self.parts)

    def _earn_a_turn(self) -> None:
        """Move the clock on to the check where the next turn is due."""
        while not self.finished and not any(part.due for part in self.parts):
            later = check_after(self.clock, self.setting.replicas)
            for part in self.parts:
                part.earn((later - self.clock) * self.setting.position_work)
            self.clock = later

    def resume(self, clock: int, proved: bool) -> FactTurn:
        self.latest = FactTurn(clock, self.known.findings, (), proved=proved)
        self.clock = clock
        self._earn_a_turn()
        return self.latest

    def clock_after(self, turn: FactTurn) -> int:
        """Return the clock of the turn that follows, which may not have been taken yet."""
        if turn.following:
            return turn.following.clock
        return ENDLESS if self.finished else self.clock

    def take_turn(self, charged: bool) -> FactTurn:
        """Take the next turn. Its seconds count for the runs if it is `charged`."""
        began, known = clock.now(), self.known
        taker = next(part for part in self.parts if part.due)
        turn = taker.take_turn()
        if turn.work:
            for part in self.parts:
                if part is not taker:
                    part.earn(turn.work)
        proved = known.exhausted or known.incumbents.meet(known.bound)
        answers = known.incumbents.answers if proved else turn.answers
        seconds = clock.now() - began
        self._tell(taker.name, turn, seconds)
        taken = FactTurn(self.clock, known.findings, answers, turn.steps, turn.work, seconds * charged, proved)
        self.turns_taken += 1
        self.latest.following = taken
        self.latest = taken
        self._earn_a_turn()
        return taken

    def _tell(self, part: str, turn: Turn, seconds: float) -> None:
        log, known, before = self.setting.log, self.known, self.latest.findings
        log.count(part, seconds, turn.steps, turns=1)
        if not log.is_heard:
            return
        if turn.news:
            log.tell(part, turn.news)
        if known.score > before.score:
            log.tell(part, f"found an answer of weight {plain(known.prepared.lifting.weight(known.score))}")
        if known.bound < before.bound:
            log.tell(part, f"tightened the bound to {plain(known.prepared.lifting.weight(known.bound))}")

    def precompile(self) -> None:
        for part in reversed(self.parts):  # The proof's kernels take longest.
            part.precompile()

    def close(self) -> None:
        for part in self.parts:
            part.close()
