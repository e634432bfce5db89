"""Gives the runs on a device the turns that they wait for."""

import numpy as np

from mclique_gpu.devices import Device, cpu_kernels
from mclique_gpu.engine.course import Course
from mclique_gpu.engine.errands import Errands
from mclique_gpu.engine.slots import Slots


class Turns:
    def __init__(self, slots: Slots, device: Device) -> None:
        self._slots, self._device = slots, device
        self._errands = Errands(device)

    def _courses_in(self, chosen: np.ndarray) -> list[Course]:
        """Return the distinct courses of the flagged slots."""
        slots = self._slots
        if any(cohort.forks for cohort in slots.cohorts):
            return list(dict.fromkeys(map(slots.course_in, np.flatnonzero(chosen).tolist())))
        return [slots.cohorts[job].course for job in set(slots.rows["job"][chosen].tolist())]

    def serve(self, waiting: np.ndarray, seconds: float) -> None:
        """Work for about so long on the next turn of each flagged slot."""
        slots, end = self._slots, cpu_kernels.clock() + seconds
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
            if cpu_kernels.clock() >= end:
                break
        while own:
            own = self._work_on_own_turns(own, end)

    def _work_on_own_turns(self, own: dict[int, Course], end: float) -> dict[int, Course]:
        """Errands wait until no turn can go on without them, so that many share a launch. Returns the turns left."""
        errands, rows = self._errands, self._slots.rows
        ready = [slot for slot, course in own.items() if not course.awaits_errands]
        if errands.are_full or not ready:
            errands.advance(end - cpu_kernels.clock())
        else:
            for slot in ready:
                own[slot].work_on_own_turn(errands, int(rows["best"][slot]), int(rows["gained_at"][slot]))
                if errands.are_full or cpu_kernels.clock() >= end:
                    break
        if cpu_kernels.clock() >= end:
            return {}
        return {slot: course for slot, course in own.items() if course.is_in_a_turn}

    def work_ahead(self, steps: int) -> float:
        """While a card is busy, take the facts' turns that its runs will meet within so many steps.

        Returns their seconds.
        """
        slots, began = self._slots, cpu_kernels.clock()
        if not (self._device.works_alone and self._device.busy):
            return 0.0
        needed = int(slots.rows["position"].max()) + steps
        first_launch = [slots.cohorts[0].course] if not slots.started else []
        for course in first_launch or self._courses_in(slots.going):
            while course.awaits_the_facts and course.position < needed and self._device.busy:
                course.take_facts(charged=False)
        return cpu_kernels.clock() - began
