"""The runs of one job. From a device's log and their courses, the host makes their histories and their endings."""

from bisect import bisect_right
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mclique_gpu.engine.course import Course
from mclique_gpu.engine.history import History
from mclique_gpu.engine.parts.knowledge import Incumbents
from mclique_gpu.engine.replicas import Job
from mclique_gpu.engine.timeline import Timeline
from mclique_gpu.graph import bitsets
from mclique_gpu.problems import Answer
from mclique_gpu.problems.scaling import plain
from mclique_gpu.result import Basis, Diversity, Improvement, StopReason


class Ending(NamedTuple):
    """A run as it stopped."""

    cohort: "Cohort | None"  # A run that was proven at once has none.
    number: int  # within its cohort
    seed: int
    answers: list[Answer]
    history: list[Improvement]
    bound: int
    bound_by: Basis
    stopped_by: StopReason
    steps: int
    seconds: float
    diversity: list[Diversity] | None = None


class Events(NamedTuple):
    """Some of a device's log, with each event's seconds within its run."""

    rows: np.ndarray
    cliques: np.ndarray
    seconds: np.ndarray

    def only(self, chosen: np.ndarray) -> "Events":
        """Keep the flagged ones."""
        return self.at(chosen.nonzero()[0])

    def at(self, places: np.ndarray) -> "Events":
        # Indexing would copy the rows field by field.
        return Events(self.rows.take(places), self.cliques.take(places, axis=0), self.seconds[places])


class Cohort:
    def __init__(self, job: Job, course: Course, seeds: np.ndarray, first_seconds: float) -> None:
        """Each run begins with that course, and with `first_seconds` as its share of the preparation."""
        self.job, self.course, self.seeds, self.first_seconds = job, course, seeds, first_seconds
        self.prepared, self.limits = course.setting.prepared, course.timeline.limits
        self.histories: dict[int, History] = {}  # by a run's number
        self.forks: dict[int, Course] = {}
        self._put_off: list[Events] = []  # gains

    def course_of(self, number: int) -> Course:
        return self.forks.get(number, self.course)

    def own_course(self, number: int) -> Course:
        if self.course.is_common and number not in self.forks:
            self.forks[number] = self.course.fork(self.job.plan.own_seed(int(self.seeds[number])))
        return self.course_of(number)

    def _new_history(self) -> History:
        return History(Incumbents(self.prepared.wanted), [])

    @cached_property
    def _opening(self) -> History:
        """Return what every run has before its first step."""
        return self._new_history().catch_up(self.course.timeline, 0, 1, 0.0)

    def _caught_up(self, number: int, timeline: Timeline, entry: int, steps: int, seconds: float) -> History:
        history = self.histories.get(number)
        if history is None:
            history = self.histories[number] = self._opening.copy() if steps else self._new_history()
        return history.catch_up(timeline, entry, steps, seconds)

    def before_turns(self, number: int, steps: int, seconds: float) -> History:
        """Return a run's history after those steps of its replicas, before any turn there."""
        timeline = self.course_of(number).timeline
        return self._caught_up(number, timeline, timeline.entry_before(steps), steps, seconds)

    def check(self, number: int, steps: int, seconds: float, take_ties: Callable[[], list[np.ndarray]]) -> bool:
        """Has the run all that it wants? If it lacks answers, it first gets its replicas' ties."""
        prepared, timeline = self.prepared, self.course_of(number).timeline
        history, entry = self.before_turns(number, steps, seconds), timeline.entry_before(steps)
        if history.incumbents.wants_ties:
            for clique in take_ties():
                history.offer(prepared.answer(np.sort(prepared.window[clique])), steps + timeline.steps[entry], seconds)
        return history.incumbents.meet(self.limits.goal(timeline.bound_at(entry).bound))

    def absorb(self, events: Events) -> Iterator[Ending]:
        """Yield the runs that the events end. Other gains are put off, since all of a run's at once cost least."""
        self._put_off.append(events.only(events.rows["improved"] > 0))
        if not events.rows["ended"].any():
            return
        ends = events.only(events.rows["ended"] > 0)
        gains = self._take_put_off()
        has_ended = np.zeros(len(self.seeds), bool)
        has_ended[ends.rows["number"]] = True
        is_due = has_ended[gains.rows["number"]]
        if not is_due.all():
            self._put_off, gains = [gains.only(~is_due)], gains.only(is_due)
        self._absorb_gains(gains)
        fields = (ends.rows[name].tolist() for name in ("number", "steps", "finished"))
        for number, steps, finished, seconds in zip(*fields, ends.seconds.tolist(), strict=True):
            yield self.ending(number, steps, seconds, "rule" if finished else "seconds")

    def _take_put_off(self) -> Events:
        pieces, self._put_off = self._put_off, []
        return pieces[0] if len(pieces) == 1 else Events(*map(np.concatenate, zip(*pieces, strict=True)))

    def absorb_the_rest(self) -> None:
        """Take in the gains that were put off."""
        if self._put_off:
            self._absorb_gains(self._take_put_off())

    def _absorb_gains(self, gains: Events) -> None:
        for number, course in self.forks.items():
            is_own = gains.rows["number"] == number
            self._absorb_on(course.timeline, gains.only(is_own))
            gains = gains.only(~is_own)
        self._absorb_on(self.course.timeline, gains)

    def _lasting(self, gains: Events) -> Events:
        """Order the gains by run, and keep only a run's last between two checks."""
        order = np.argsort(gains.rows["number"], kind="stable")
        if self.prepared.rounded:  # In exact weights, the last need not be the best.
            return gains.at(order)
        return gains.at(order[_lasts(gains.rows["number"][order], gains.rows["checked_steps"][order])])

    def _absorb_on(self, timeline: Timeline, gains: Events) -> None:
        """A stretch of one run's gains, with no turn between them, needs only its last clique."""
        if not len(gains.rows):
            return
        prepared, (rows, cliques, seconds) = self.prepared, self._lasting(gains)
        entries = timeline.entries_before(rows["steps_to_best"])
        if prepared.rounded or prepared.lifting.size is None:  # Only its answer tells a gain's score or size.
            ends, answers = np.arange(1, len(rows) + 1), prepared.answers(cliques)
            scores, sizes = [answer.score for answer in answers], [len(answer.numbers) for answer in answers]
        else:
            ends = _lasts(rows["number"], entries) + 1
            answers = prepared.answers(cliques[ends - 1])
            scores, sizes = prepared.scores_of(rows["best"]), prepared.lifting.size(bitsets.row_sizes(cliques)).tolist()
        turns_steps = np.take(timeline.steps, entries)
        all_steps = (rows["steps_to_best"] + turns_steps).tolist()
        all_seconds = (seconds + np.take(timeline.seconds, entries)).round(9).tolist()
        weights = {score: plain(prepared.lifting.weight(score)) for score in set(scores)}
        improvements: list[Improvement] = [
            {"size": size, "weight": weights[score], "steps": steps, "seconds": time}
            for size, score, steps, time in zip(sizes, scores, all_steps, all_seconds, strict=True)
        ]
        checked_steps = (rows["checked_steps"] + turns_steps).tolist()
        numbers, steps, times = rows["number"].tolist(), rows["steps"].tolist(), seconds.tolist()
        first = 0
        for answer, end in zip(answers, ends.tolist(), strict=True):
            history = self._caught_up(numbers[first], timeline, int(entries[first]), steps[first], times[first])
            if answer.score > history.incumbents.score:
                first = bisect_right(scores, history.incumbents.score, first, end)
                history.rise(improvements[first:end], checked_steps[first], answer)
            else:
                history.incumbents.add(answer)
            first = end

    def _leave(self, number: int) -> History:
        if not self.course.is_common:  # It may yet go on, from a checkpoint or because this was only a look.
            return self.histories[number].copy()
        if fork := self.forks.pop(number, None):
            fork.drop_own_turn()
        return self.histories.pop(number)

    def ending(self, number: int, steps: int, seconds: float, cause: StopReason) -> Ending:
        """End a run after those steps of its replicas. `cause` holds unless it has met a limit on steps or score."""
        timeline, limits = self.course_of(number).timeline, self.limits
        entry = timeline.entry_before(steps)
        self._caught_up(number, timeline, entry, steps, seconds)
        history = self._leave(number)
        best = history.incumbents
        _, _, bound, basis = timeline.bound_at(entry)
        was_content = best.meet(limits.goal(bound))
        if not was_content and steps + timeline.steps[entry] < limits.steps:  # It gets the turns where it stands.
            entry = timeline.entry_at(steps)
            history.catch_up(timeline, entry, steps, seconds)
            _, _, bound, basis = timeline.bound_at(entry)
        position, all_steps = timeline.positions[entry], steps + timeline.steps[entry]
        turns_seconds = timeline.seconds[entry]

        # A device may know of a bound early. The run could then only have waited for it, so it ends as if it had.
        would_wait = not was_content and self.prepared.wanted == 1 and cause != "interrupt"
        if would_wait and (met := timeline.bound_met_by(best.score)):
            waited_steps = met.moment.position * timeline.replicas
            if waited_steps >= steps and history.entries[-1]["steps"] <= met.moment.step:
                bound, basis = met.bound, met.basis
                position, all_steps, turns_seconds = met.moment.position, waited_steps + met.steps, met.moment.seconds

        proof = timeline.proved_at
        proved = proof is not None and proof.position <= position and proof.step <= limits.steps
        if proved and best.score != bound:
            bound, basis = best.score, "search"
        if cause != "interrupt" and (proved or best.meet(limits.goal(bound))):
            cause = "proof" if best.score >= bound else "target"
        elif cause != "interrupt" and all_steps >= limits.steps:
            cause = "steps" if limits.steps_by_user else "rule"
        all_steps, all_seconds = min(all_steps, limits.steps), seconds + turns_seconds
        seed = self.seeds.item(number)
        return Ending(self, number, seed, best.answers, history.entries, bound, basis, cause, all_steps, all_seconds)


def _lasts(keys: np.ndarray, more_keys: np.ndarray) -> np.ndarray:
    """Return the last place of each stretch in which both keys stay the same."""
    is_last = np.ones(len(keys), bool)
    is_last[:-1] = (keys[1:] != keys[:-1]) | (more_keys[1:] != more_keys[:-1])
    return is_last.nonzero()[0]
