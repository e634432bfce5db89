"""Atomic counters and calls by address, which numba lacks."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from cpu_fallback.jit.words import I64, instruction


@instruction(types.int64(types.int64))
def count_up(builder: Any, address: Any) -> Any:
    """Add one to a shared counter, and return its earlier value."""
    return builder.atomic_rmw("add", builder.inttoptr(address, I64.as_pointer()), I64(1), "acq_rel")


@instruction(types.int64(types.int64))
def read_counter(builder: Any, address: Any) -> Any:
    return builder.load_atomic(builder.inttoptr(address, I64.as_pointer()), "acquire", 8)


@intrinsic
def address_of(_: Any, record: Any) -> Any:
    return types.int64(record), lambda _, builder, __, values: builder.ptrtoint(values[0], I64)


@intrinsic
def call_at(_: Any, address: Any, arguments: Any) -> Any:
    """Call the C function at `address` with a tuple of arguments."""

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        passed = [builder.extract_value(values[1], place) for place in range(len(arguments))]
        kind = ir.FunctionType(ir.VoidType(), [value.type for value in passed])
        builder.call(builder.inttoptr(values[0], kind.as_pointer()), passed)
        return context.get_dummy_value()

    return types.void(types.int64, arguments), generate
