"""Pointers to arrays and to records, which numba lacks."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import from_dtype, types
from numba.extending import intrinsic, models, register_model

from cpu_fallback.layout import Pointer


class Reference(types.Record):
    """A pointer to a record of 64-bit fields. Unlike numba's own record, a tuple does not copy it."""

    def __init__(self, record: np.dtype, pointers: tuple[Pointer, ...] = ()) -> None:
        self._record = record
        kinds = {pointer.name: types.CPointer(from_dtype(pointer.item)) for pointer in pointers}
        fields = [
            (name, {"type": kinds.get(name, types.int64), "offset": 8 * place})
            for place, name in enumerate(record.names or ())
        ]
        super().__init__(fields, record.itemsize, aligned=True)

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
def record_at(_: Any, records: Any, index: Any) -> Any:
    return Reference(records.dtype.dtype)(records, types.int64), _element_address
