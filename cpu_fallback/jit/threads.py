"""Atomic counters, and memory and calls by address, which numba lacks."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from cpu_fallback.jit.words import I64, instruction


def _on_field(record: Any, name: Any, emit: Callable[[Any, Any], Any]) -> Any:
    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        words = builder.bitcast(values[0], I64.as_pointer())
        return emit(builder, builder.gep(words, [I64(record.offset(name.literal_value) // 8)]))

    return (types.int64(record, name), generate) if isinstance(name, types.StringLiteral) else None


@intrinsic(prefer_literal=True)
def count_up(_: Any, record: Any, name: Any) -> Any:
    """Add one to a field that threads share, and return its earlier value."""
    return _on_field(record, name, lambda builder, field: builder.atomic_rmw("add", field, I64(1), "acq_rel"))


@intrinsic(prefer_literal=True)
def read_counter(_: Any, record: Any, name: Any) -> Any:
    return _on_field(record, name, lambda builder, field: builder.load_atomic(field, "acquire", 8))


@instruction(types.CPointer(types.int64)(types.int64))
def words_at(builder: Any, address: Any) -> Any:
    return builder.inttoptr(address, I64.as_pointer())


@intrinsic
def call_at(_: Any, address: Any, arguments: Any) -> Any:
    """Call the C function at `address` with a tuple of arguments."""

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        passed = [builder.extract_value(values[1], place) for place in range(len(arguments))]
        kind = ir.FunctionType(ir.VoidType(), [value.type for value in passed])
        builder.call(builder.inttoptr(values[0], kind.as_pointer()), passed)
        return context.get_dummy_value()

    return types.void(types.int64, arguments), generate
