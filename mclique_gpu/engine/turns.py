"""Gives the runs on a device the turns that they wait for."""

from collections.abc import Sequence

import numpy as np

from mclique_gpu.devices import Device, clock
from mclique_gpu.engine.course import Course, Standing
from mclique_gpu.engine.errands import Charge, Errand, Errands
from mclique_gpu.engine.slots import Slots

_MOST_TURNS_AHEAD = 2**16  # of the facts. Each is kept until the run has passed it.
# A long turn outlasts a card's launch, and leaves it idle. Far ones get only a share of the time, unless they promise.
_BRIEF_SECONDS, _SHARE_FOR_LONG_TURNS = 0.01, 1 / 8
# A likely proof comes before a run's own turns for so long. Those are busiest at first, and later leave it most time.
_SECONDS_OF_PRECEDENCE = 1.5


class Turns:
    def __init__(self, slots: Slots, device: Device, looks_far: bool) -> None:
        """If it `looks_far`, the facts of a lone run get all the time in which the host would wait for a card."""
        self._slots, self._device, self._looks_far = slots, device, looks_far and device.works_alone
        self._errands = Errands(device)
        self._hosts_errands = Errands(slots.cohorts[0].course.setting.cpu)
        self._far_turns_from, self._precedence_left = clock.now(), _SECONDS_OF_PRECEDENCE

    @property
    def errands_full_seconds(self) -> float:
        return self._errands.full_seconds

    def _send(self, errands: Sequence[Errand], charge: Charge) -> None:
        self._errands.add([each for each in errands if not each.on_the_host], charge)
        self._hosts_errands.add([each for each in errands if each.on_the_host], charge)

    def _courses_in(self, chosen: np.ndarray) -> list[Course]:
        """Return the distinct courses of the flagged slots."""
        slots = self._slots
        if slots.has_forks:
            return list(dict.fromkeys(map(slots.course_in, np.flatnonzero(chosen).tolist())))
        return [slots.cohorts[job].course for job in set(slots.rows["job"][chosen].tolist())]

    def serve(self, waiting: np.ndarray, seconds: float) -> None:
        """Work for about so long on the next turn of each flagged slot."""
        slots, end = self._slots, clock.now() + seconds
        courses = self._courses_in(waiting)
        own: dict[int, Course] = {}
        if any(course.next_own_part for course in courses):
            for slot in np.flatnonzero(waiting).tolist():
                cohort, number = slots.run_in(slot)
                if cohort.course_of(number).next_own_part:
                    own[slot] = cohort.own_course(number)
        # A run gets no second turn here, since the first may have ended it.
        for course in [course for course in courses if course.awaits_the_facts]:
            course.take_facts()
            if clock.now() >= end:
                break
        while own and self._put_the_proof_first():
            if clock.now() >= end or slots.cohorts[0].course.facts.finished:
                return
        while own:
            own = self._work_on_own_turns(own, end)

    def _work_on_own_turns(self, own: dict[int, Course], end: float) -> dict[int, Course]:
        """Errands wait until no turn can go on without them, so that many share a launch. Returns the turns left."""
        rows = self._slots.rows
        errands = self._hosts_errands if self._hosts_errands.are_pending else self._errands
        ready = [slot for slot, course in own.items() if not course.awaits_errands]
        if errands.are_full or not ready:
            errands.advance(end - clock.now(), meanwhile=self._take_a_far_turn)
        else:
            for slot in ready:
                own[slot].work_on_own_turn(self._send, Standing(int(rows["best"][slot]), int(rows["gained_at"][slot])))
                if errands.are_full or clock.now() >= end:
                    break
        if clock.now() >= end:
            return {}
        return {slot: course for slot, course in own.items() if course.is_in_a_turn}

    def run_early_errands(self, seconds: float) -> None:
        """Those of a turn that began ahead of its run need the card between two slices."""
        self._errands.advance(seconds, meanwhile=self._take_a_far_turn)

    def work_ahead(self, steps: int) -> float:
        """While a card is busy, work on the turns that its runs will meet. Returns the seconds.

        The facts' turns within so many steps come first. For a lone run its own turn follows, and then any later facts.
        """
        slots, device, began = self._slots, self._device, clock.now()
        if not (device.works_alone and device.busy):
            return 0.0
        needed = int(slots.rows["position"].max()) + steps
        courses = self._courses_in(slots.going) if slots.started else [cohort.course for cohort in slots.cohorts]
        for course in courses:
            while course.awaits_the_facts and course.position < needed and device.busy:
                course.take_facts(charged=False)
        if courses and not courses[0].is_common and slots.cohorts[0].course is courses[0]:
            while device.busy and self._work_for_a_lone_run(courses[0]):
                pass
        return clock.now() - began

    def _work_for_a_lone_run(self, course: Course) -> bool:
        """Was there any work?"""
        if self._put_the_proof_first():
            return True
        if self._hosts_errands.are_pending:
            self._hosts_errands.advance(0, is_beside_the_runs=True)
        elif course.can_work_ahead:
            course.work_on_own_turn(self._send, None)
        else:
            return self._take_a_far_turn()
        return True

    def _put_the_proof_first(self) -> bool:
        """Did it take a turn?"""
        if not (self._looks_far and self._precedence_left > 0 and self._slots.cohorts[0].course.facts.are_promising):
            return False
        began, took_one = clock.now(), self._take_a_far_turn()
        self._precedence_left -= clock.now() - began
        return took_one

    def _take_a_far_turn(self) -> bool:
        if not self._looks_far:
            return False
        course, began = self._slots.cohorts[0].course, clock.now()
        facts = course.facts
        if facts.finished or facts.turns_taken - course.facts_passed >= _MOST_TURNS_AHEAD:
            return False
        if began < self._far_turns_from and not facts.are_promising:
            return False
        facts.take_turn(charged=False)
        if not facts.are_promising:
            self._far_turns_from += max(clock.now() - began - _BRIEF_SECONDS, 0) / _SHARE_FOR_LONG_TURNS
        return True
