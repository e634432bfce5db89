"""A GPU's trial: a short run of the job's own kernels and graph must end exactly as on the CPU."""

from dataclasses import replace

import numpy as np

from mclique_gpu.algorithms import Plan
from mclique_gpu.devices import Cpu, Device
from mclique_gpu.engine.replicas import Job, Replicas
from mclique_gpu.errors import InputError
from mclique_gpu.graph import bitsets
from mclique_gpu.problems.prepared import PreparedInstance

_GROUPS, _GROUP_SIZE, _EPOCH_STEPS, _STEPS = 4, 16, 40, 130
_POPULATION_STEPS = 3000  # a cycle or two of a colony

_passed: set[tuple[object, ...]] = set()


def _state_after_trial(job: Job, jobs: int, device: Device) -> dict[str, np.ndarray]:
    with device:
        replicas = Replicas([job] * jobs, jobs, device).start(np.arange(jobs, dtype=np.uint64))
        best = replicas.advance_to(_POPULATION_STEPS if job.plan.epoch.search.populations else _STEPS)
        # Which of several runs logs last is up to the device.
        return replicas.state() | ({"best cliques": np.asarray(best)} if jobs == 1 else {})


def require_known_answer(prepared: PreparedInstance, plan: Plan, device: Device, jobs: int = 1) -> None:
    """Several jobs in a launch need other kernels than one does."""
    graph = prepared.searched
    blocks = bitsets.block_count(graph.vertex_count)
    key = device.name, device.hardware, plan.epoch.kernels, prepared.weighted, blocks, jobs
    if key in _passed or graph.edge_count == 0:
        return
    trial = replace(
        plan,
        groups=1 if plan.epoch.search.populations else min(plan.groups, _GROUPS),
        group_size=min(plan.group_size, _GROUP_SIZE),
        epoch=replace(plan.epoch, steps=_EPOCH_STEPS),
    )
    found, expected = (_state_after_trial(Job(prepared.for_replicas, trial), jobs, each) for each in (device, Cpu(1)))
    if wrong := [name for name in expected if not np.array_equal(found[name], expected[name])]:
        raise InputError(
            f"{device.name} failed its known-answer run: its {wrong[0]} differ from the CPU's; "
            "update the driver, or use --device cpu"
        )
    _passed.add(key)
