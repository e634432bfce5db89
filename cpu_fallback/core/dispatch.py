"""Shares a launch among threads, with no Python between its epochs.

A ticket is one replica's part of one epoch. Threads take tickets in order. Whoever ends a group's
epoch runs its reductions, so a thread waits only when the same group's last epoch is still going.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from cpu_fallback.core.replica import Job
from cpu_fallback.jit.words import I64, instruction
from cpu_fallback.layout import ARRIVAL_STRIDE, MOST_REDUCTIONS

_SPINS_BEFORE_GIVING_WAY = 2000


@instruction(types.int64(types.int64))
def _count_up(builder: Any, address: Any) -> Any:
    """Add one to a shared counter, and return its earlier value."""
    return builder.atomic_rmw("add", builder.inttoptr(address, I64.as_pointer()), I64(1), "acq_rel")


@instruction(types.int64(types.int64))
def _read(builder: Any, address: Any) -> Any:
    return builder.load_atomic(builder.inttoptr(address, I64.as_pointer()), "acquire", 8)


@intrinsic
def _address_of(_: Any, record: Any) -> Any:
    return types.int64(record), lambda _, builder, __, values: builder.ptrtoint(values[0], I64)


@intrinsic
def _call(_: Any, address: Any, arguments: Any) -> Any:
    """Call the C function at `address` with a tuple of arguments."""

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        passed = [builder.extract_value(values[1], place) for place in range(len(arguments))]
        kind = ir.FunctionType(ir.VoidType(), [value.type for value in passed])
        builder.call(builder.inttoptr(values[0], kind.as_pointer()), passed)
        return context.get_dummy_value()

    return types.void(types.int64, arguments), generate


def work(job: Job, launch: Any) -> None:
    """Take tickets until every replica has made `launch.stop` steps."""
    first_epoch = launch.start // launch.epoch_steps
    arrivals_per_epoch = job.group_size + 1  # each replica, and then the reductions
    while True:
        epochs_done, index = divmod(_count_up(_address_of(launch)), job.replica_count)
        epoch_end = (first_epoch + epochs_done + 1) * launch.epoch_steps
        if epoch_end - launch.epoch_steps >= launch.stop:
            return
        group = index // job.group_size
        arrivals = launch.arrivals + 8 * ARRIVAL_STRIDE * group
        spins = 0
        while _read(arrivals) < epochs_done * arrivals_per_epoch:
            spins += 1
            if spins > _SPINS_BEFORE_GIVING_WAY:
                _call(launch.give_way, ())
        _call(launch.search, (job, index, min(epoch_end, launch.stop), job.blocks))
        if _count_up(arrivals) % arrivals_per_epoch == job.group_size - 1:
            if epoch_end <= min(launch.stop, job.budgets[index // job.run_size] // job.run_size):
                for place in range(MOST_REDUCTIONS):
                    if launch.reductions[place]:
                        _call(launch.reductions[place], (job, group))
            _count_up(arrivals)
