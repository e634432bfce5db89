"""Pointers to arrays and to records, which numba lacks."""

from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import from_dtype, types
from numba.extending import intrinsic, models, register_model

from cpu_fallback import jobs
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.words import call_llvm


class Workspace(NamedTuple):
    first: Any  # a pointer
    stride: int


def type_of(field: jobs.Field) -> Any:
    if field.item is None:
        return types.int64
    pointer = types.CPointer(from_dtype(field.item))
    return types.NamedTuple((pointer, types.int64), Workspace) if field.strided else pointer


class Reference(types.Record):
    """A pointer to a record. Unlike numba's own record, a tuple does not copy it."""

    def __init__(self, fields: jobs.Fields) -> None:
        self._record = jobs.record_of(fields)
        places: Any = self._record.fields
        members = [(each.name, {"type": type_of(each), "offset": places[each.name][1]}) for each in fields]
        super().__init__(members, self._record.itemsize, aligned=True)

    @property
    def dtype(self) -> np.dtype:
        return self._record


@register_model(Reference)
class _ReferenceModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, ir.ArrayType(ir.IntType(8), kind.size).as_pointer())


def _element_address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.gep(arguments[0], [arguments[1]], inbounds=True)


@intrinsic
def offset(_: Any, pointer: Any, by: Any) -> Any:
    return pointer(pointer, types.int64), _element_address


@intrinsic
def prefetch(_: Any, pointer: Any) -> Any:
    """Ask for that memory, and do not wait for it."""

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        address, narrow = builder.bitcast(arguments[0], ir.IntType(8).as_pointer()), ir.IntType(32)
        reading, nearest_cache, data = narrow(0), narrow(3), narrow(1)
        call_llvm(builder, "llvm.prefetch.p0", ir.VoidType(), address, reading, nearest_cache, data)
        return context.get_dummy_value()

    return types.void(pointer), generate


@intrinsic
def record_at(_: Any, records: Any, index: Any) -> Any:
    return Reference(jobs.integers(*records.dtype.dtype.names))(records, types.int64), _element_address


@inlined
def part_of(workspace: Workspace, group: int) -> Any:
    return offset(workspace.first, group * workspace.stride)
