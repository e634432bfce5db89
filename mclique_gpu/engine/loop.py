"""The loop that makes runs, on any device.

Runs decide their checks and their ends on the device, and the next run takes a slot as it comes free. The host
launches a slice of time after another, and between two it gives the runs that wait their turns.
"""

from collections.abc import Generator, Iterator, Sequence
from functools import partial

import numpy as np

from cpu_fallback import layout
from cpu_fallback.checks import check_after
from mclique_gpu.devices import Device, clock
from mclique_gpu.engine import good_state, replica_states
from mclique_gpu.engine.cohort import Cohort, Ending, Events
from mclique_gpu.engine.good_state import GoodState
from mclique_gpu.engine.slots import Slots
from mclique_gpu.engine.turns import Turns
from mclique_gpu.engine.work_log import WorkLog
from mclique_gpu.result import StopReason

SLICE_SECONDS = 0.05
_TURNS_SLICE = 1 / 3  # of that, while a turn that began ahead of its run may soon need the card
_LAST_SLICES, _LAST_SHARE = 7, 1 / 4  # Slices shrink over so many, to this share.
_STEPS_OF_A_STOP = 640
_ENDINGS_AT_ONCE = 1024  # of runs that need no search

Slices = Generator[list[Ending], None, None]


class Loop:
    """It makes the runs of some cohorts whose jobs can share a launch."""

    def __init__(self, cohorts: Sequence[Cohort], device: Device, slot_count: int) -> None:
        self.cohorts, self._device, self._slot_count = cohorts, device, slot_count
        self.slots: Slots | None = None  # An easy proof never needs the device.
        self.turns: Turns | None = None
        self.resumed = False  # A run from a checkpoint may stand at a check that it has now passed.
        self.log = cohorts[0].course.setting.log if len(cohorts) == 1 else WorkLog(f"{len(cohorts):,} jobs")
        self._plan = cohorts[0].job.plan
        self._is_lone = not cohorts[0].course.is_common
        self._slice_steps = 1 if self._plan.epoch.search.populations else check_after(0, self._plan.replicas)
        # The facts may get so far ahead that no step count would repeat their proof, and no checkpoint could hold them.
        self.looks_far = self._is_lone and not cohorts[0].limits.steps_by_user
        self.cards_steps = 0
        self.furthest: Ending | None = None  # where a lone run stood when its card failed
        self._good_state: GoodState | None = None
        self._copy_due = good_state.first_due()
        # Such runs meet their checks and their ends together, so none waits for another and a card may stop less often.
        self._keeps_in_step = all(each.limits.steps_by_user and each.limits.target is None for each in cohorts)
        self._is_launched = False
        self._busy_slots = 1  # in the last launch
        self._last_started = 0  # runs, in the last launch
        self._seconds_ahead = 0.0  # of the turns that were taken during it
        self._unread: list[Events] = []
        self._endings: list[Ending] = []

    def slices(self) -> Slices:
        """Work until all runs have ended. After each short while, yield those that just did."""
        searching = list(self.cohorts) if self.slots else (yield from self._open())
        if not searching:
            return
        slots = self.slots or self.fill_slots(searching)
        self.turns = turns = Turns(slots, self._device, self.looks_far)
        while self._end_on_the_host(slots):
            if self._serve(slots, turns):
                self._launch(slots)
            yield self._take_endings()
            self._work_ahead(slots, turns)
            self.settle()
            self._heed_the_latest_facts(slots)
            if clock.now() >= self._copy_due:
                self.keep_good_state()
        yield self._take_endings()

    def _open(self) -> Generator[list[Ending], None, list[Cohort]]:
        """Take the turns that come before any step. Returns the cohorts that still need a search."""
        searching = []
        for cohort in self.cohorts:
            while cohort.course.awaits_the_facts and cohort.course.position == 0:
                cohort.course.take_facts()
            if cohort.course.terms.limit:
                searching.append(cohort)
            else:
                yield from _without_search(cohort)
        return searching

    def fill_slots(self, cohorts: Sequence[Cohort]) -> Slots:
        first = cohorts[0]
        if self._device.precompile(self._plan.epoch, first.job.blocks):
            first.course.facts.precompile()
        self.slots = slots = Slots(cohorts, self._device, self._slot_count)
        if first.prepared.start_flags.any() and not self.resumed:
            slots.start_the_one_run()
            replica_states.begin_with(slots.replicas, first.prepared.start_flags[None])
        return slots

    def _end_on_the_host(self, slots: Slots) -> bool:
        """End the runs that a device cannot, such as by the clock. Are any runs left?"""
        rows = slots.rows
        under_way = slots.going & (rows["steps"] > 0)
        at_check = (rows["steps"] == rows["checked_steps"]) | (rows["finished"] > 0)
        ended = rows["status"] == layout.ENDED
        ended |= under_way & (self._seconds_left(slots) <= 0)
        ended |= under_way & at_check & (rows["best"] >= slots.terms().goal)  # The goal has just fallen.
        if slots.host_checks or self.resumed:
            for slot in np.flatnonzero((slots.going | ended) & at_check).tolist():
                ended[slot] |= self._check(slots, slot)
            self.resumed = False
        for slot in np.flatnonzero(ended).tolist():
            ending = self._ending(slots, slot, "rule" if rows["finished"][slot] else "seconds")
            self._endings.append(ending)
            rows["status"][slot] = layout.VACANT
        return bool(slots.waiting or slots.going.any())

    def _seconds_left(self, slots: Slots) -> np.ndarray:
        left = np.full(len(slots.rows), np.inf)
        if slots.has_a_time_limit:
            for slot in np.flatnonzero(slots.going).tolist():
                timeline = slots.course_in(slot).timeline
                turns_seconds = timeline.seconds[timeline.entry_at(int(slots.rows["steps"][slot]))]
                left[slot] = (timeline.limits.seconds or np.inf) - slots.seconds[slot] - turns_seconds
        return left

    def _check(self, slots: Slots, slot: int) -> bool:
        """Has a run that stands at a check all that it wants?"""
        self._read_all_events()
        row, (cohort, number) = slots.rows[slot], slots.run_in(slot)
        ties = partial(slots.replicas.take_ties, slot, int(row["best"])) if row["best"] else list
        return cohort.check(number, int(row["steps"]), float(slots.seconds[slot]), ties)

    def _serve(self, slots: Slots, turns: Turns) -> bool:
        """Give a turn to the runs that have reached their horizon. Is there work for a launch?"""
        if self._is_lone:
            turns.run_early_errands(SLICE_SECONDS)
        terms = slots.terms()
        waiting = slots.going & (slots.rows["position"] >= terms.horizon)
        if waiting.any():
            goals = terms.goal
            turns.serve(waiting, SLICE_SECONDS)
            terms = slots.terms()
            if (terms.goal < goals).any():  # That may end some runs where they stand.
                return False
        free = slots.going & (slots.rows["position"] < terms.horizon)
        return bool(free.any() or (slots.waiting and not slots.going.all()))

    def _launch(self, slots: Slots) -> None:
        slots.send()
        self._busy_slots = min(int(slots.going.sum()) + slots.waiting, len(slots.rows))
        steps, most_stops = min(self._slice_steps, self._most_useful_steps(slots)), slots.replicas.most_stops
        if self._device.works_alone and self._keeps_in_step:
            of_a_run = -(-self.cohorts[0].limits.steps // self._plan.replicas)
            most_stops = min(most_stops, steps // min(_STEPS_OF_A_STOP, of_a_run) + 1)
        self._device.launch(steps, most_stops)
        self._is_launched = True
        if not self._is_lone:  # A batch has results to write meanwhile, and graphs to prepare.
            self._device.go_ahead()

    def _most_useful_steps(self, slots: Slots) -> int:
        """Beyond a lone run's horizon, a card's launches would only cost the host time. Some legs end early."""
        if not (self._is_lone and self._device.works_alone):
            return self._slice_steps
        return 2 * max(int(slots.rows["horizon"][0] - slots.rows["position"][0]), 1)

    def _work_ahead(self, slots: Slots, turns: Turns) -> None:
        """A card should not wait for the next runs' random streams, or for a turn of the facts."""
        slots.prepare_streams(8 * self._last_started + 4 * len(slots.rows))
        self._seconds_ahead = turns.work_ahead(3 * self._slice_steps) if self._is_launched else 0.0

    def _heed_the_latest_facts(self, slots: Slots) -> None:
        """A run need not wait for a bound that it has met, since its answer can no longer change."""
        course, prepared = self.cohorts[0].course, self.cohorts[0].prepared
        if course.passed.following and self.looks_far and not prepared.is_judged_on_the_host:
            best = max(prepared.score_of(int(slots.rows["best"][0])), course.view.incumbents.score)
            latest = course.facts.latest
            if best >= (latest.findings.score if latest.proved else latest.findings.bound):
                course.skip_to_the_latest_facts()

    def keep_good_state(self) -> None:
        if self._is_lone and self._device.works_alone and self.slots and self.slots.going.all():
            self._read_all_events()
            self._good_state = GoodState.of(self.slots, self.cohorts[0])
            self._copy_due = self._good_state.next_due

    def leave_the_card(self) -> None:
        """Put a lone run on the CPU, in its last good state. Its clock does not go back."""
        if not self._device.works_alone:
            return
        cohort, old = self.cohorts[0], self.slots
        self.furthest = self.so_far()
        self._device, self._is_launched, self._slice_steps = cohort.course.setting.cpu.spare(), False, 1
        cohort.course.drop_own_turn()
        if self._good_state:
            self.slots = self._good_state.slots_on(self._device, cohort)
        else:
            cohort.histories.clear()
            self.slots = None if old is None or self.resumed else self.fill_slots(self.cohorts)
        if self.slots and old:
            if not self.slots.started:
                self.slots.start_the_one_run()
            self.slots.seconds = old.seconds

    def settle(self) -> None:
        """Wait for the slice that is under way, and size the next by its pace."""
        if not (self._is_launched and self.slots):
            return
        self._is_launched = False
        slots, started = self.slots, self.slots.started
        seconds = self._device.wait()
        events, steps = slots.collect(max(seconds, self._seconds_ahead))
        self._unread.append(events)
        self._last_started = slots.started - started
        self.log.count("replicas", seconds, steps)
        self.cards_steps += steps * self._device.works_alone
        self._slice_steps = self._next_slice(slots, steps, seconds)

    def _next_slice(self, slots: Slots, steps: int, seconds: float) -> int:
        """Return its steps for each replica, from the steps and the seconds of the last."""
        left = min(self._seconds_left(slots).min(), slots.cohorts[0].limits.seconds or np.inf)
        wanted = min(SLICE_SECONDS, max(left, 0) * self._busy_slots)
        if self._is_lone and self._device.works_alone and self.cohorts[0].course.may_send_errands:
            wanted *= _TURNS_SLICE
        if not self._is_lone:
            wanted *= self._share_near_the_end(slots, steps, seconds)
        # A card's legs end early at checks, so its runs make fewer steps than a slice asks for.
        made = steps / (self._busy_slots * self._plan.replicas)
        pace = max(made, min(1.5 * made, self._slice_steps)) / max(seconds, 1e-9)
        # A population's slice is misleadingly quick when it falls within work already done, so they grow by degrees.
        growth = 4 if self._plan.epoch.search.populations else 16
        return min(int(pace * wanted) + 1, growth * self._slice_steps)

    def _share_near_the_end(self, slots: Slots, steps: int, seconds: float) -> float:
        """A batch's last results are written while the device is idle, so its last slices should be short.

        A card's shrink by degrees, since the host writes one slice's results during the next.
        """
        if not (self._device.works_alone and steps):
            return 1 / 3 if slots.waiting < 3 * len(slots.rows) else 1
        of_a_run = self.cohorts[0].limits.steps
        if slots.started > len(slots.rows) and self._last_started:
            of_a_run = min(steps // self._last_started, of_a_run)
        seconds_left = (slots.waiting + self._busy_slots / 2) * of_a_run * seconds / steps
        return min(max(seconds_left / (_LAST_SLICES * SLICE_SECONDS), _LAST_SHARE), 1)

    def _read_events(self) -> None:
        while self._unread and self.slots:
            for cohort, events in self.slots.by_cohort(self._unread[0]):
                self._endings += cohort.absorb(events)
            del self._unread[0]

    def _read_all_events(self) -> None:
        self._read_events()
        for cohort in self.cohorts:
            cohort.absorb_the_rest()

    def _take_endings(self) -> list[Ending]:
        self._read_events()
        endings, self._endings = self._endings, []
        return endings

    def _ending(self, slots: Slots, slot: int, cause: StopReason) -> Ending:
        self._read_all_events()
        cohort, number = slots.run_in(slot)
        ending = cohort.ending(number, int(slots.rows["steps"][slot]), float(slots.seconds[slot]), cause)
        return ending._replace(diversity=slots.replicas.diversity(slot, cohort.job.plan))

    def so_far(self) -> Ending:
        """Return the one run of a loop, as if it ended here."""
        self._read_all_events()
        cohort, slots = self.cohorts[0], self.slots
        if slots is None:
            return cohort.ending(0, 0, cohort.first_seconds, "interrupt")
        return cohort.ending(0, int(slots.rows["steps"][0]), float(slots.seconds[0]), "interrupt")

    def interrupted(self) -> Ending:
        return self._ending(self.slots, 0, "interrupt") if self.slots and self.slots.started else self.so_far()


def _without_search(cohort: Cohort) -> Iterator[list[Ending]]:
    for first in range(0, len(cohort.seeds), _ENDINGS_AT_ONCE):
        numbers = range(first, min(first + _ENDINGS_AT_ONCE, len(cohort.seeds)))
        yield [cohort.ending(number, 0, cohort.first_seconds, "steps") for number in numbers]
