"""A GPU's trial: a short run of a job's own kernels and graph must end exactly as on the CPU."""

from dataclasses import replace

import numpy as np

from mclique_gpu.devices import Cpu, Device, clock
from mclique_gpu.engine.replicas import Job, Replicas
from mclique_gpu.errors import CardFailure
from mclique_gpu.support.named_arrays import Arrays

_GROUPS, _GROUP_SIZE, _EPOCH_STEPS, _STEPS = 4, 16, 40, 130
_POPULATION_STEPS = 3000  # a cycle or two of a colony

_passed: set[tuple[object, ...]] = set()


def _state_after_trial(job: Job, slots: int, device: Device) -> Arrays:
    with device:
        replicas = Replicas([job] * slots, slots, device).start(np.arange(slots, dtype=np.uint64))
        best = replicas.advance_to(_POPULATION_STEPS if job.plan.epoch.search.populations else _STEPS)
        # Which of several runs logs last is up to the device.
        return replicas.state() | ({"best cliques": np.asarray(best)} if slots == 1 else {})


def differences(job: Job, card: Device, many_jobs: bool) -> list[str]:
    """Name the arrays that the trial leaves otherwise than the CPU does."""
    plan = job.plan
    short = replace(
        plan,
        groups=1 if plan.epoch.search.populations else min(plan.groups, _GROUPS),
        group_size=min(plan.group_size, _GROUP_SIZE),
        epoch=replace(plan.epoch, steps=_EPOCH_STEPS),
    )
    trial, slots = Job(job.searched, short), 2 if many_jobs else 1
    found, expected = (_state_after_trial(trial, slots, each) for each in (card.spare(), Cpu(1)))
    return [name for name in expected if not np.array_equal(found[name], expected[name])]


def require_known_answer(job: Job, device: Device, many_jobs: bool = False) -> None:
    """A card has one trial of each kind of kernel, off the run's clock."""
    key = device.name, job.plan.epoch.kernels, job.searched.weighted, job.blocks, type(job.searched.graph), many_jobs
    if not device.works_alone or key in _passed or job.searched.graph.edge_count == 0:
        return
    with clock.stopped():
        wrong = differences(job, device, many_jobs)
    if wrong:
        cause = f"{device.name} failed its known-answer run of {job.plan.epoch.search.name}"
        raise CardFailure(f"{cause}, whose {wrong[0]} differ from the CPU's", "update the driver,")
    _passed.add(key)
