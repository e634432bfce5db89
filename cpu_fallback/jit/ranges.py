"""A kernel's `range`. numba's own makes five times the code for a loop, which LLVM would then have to undo."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin, models, register_model

_WORD = ir.IntType(64)


class _Counter(types.SimpleIteratorType):
    def __init__(self) -> None:
        super().__init__("counter", types.int64)


@register_model(_Counter)
class _CounterModel(models.PrimitiveModel):
    """A counter holds the address of its next value, its stop and its step."""

    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, ir.LiteralStructType([_WORD.as_pointer(), _WORD, _WORD]))


def counting(*limits: int) -> range:
    return range(*limits)


@infer_global(counting)
class _Typing(AbstractTemplate):
    def generic(self, arguments: tuple[Any, ...], _: Any) -> Any:
        are_whole = all(isinstance(each, types.Integer | types.Boolean) for each in arguments)
        return _Counter()(*[types.int64] * len(arguments)) if are_whole else None


@lower_builtin(counting, types.VarArg(types.int64))
def _open_counter(context: Any, builder: Any, _: Any, limits: Any) -> Any:
    start, stop = limits[:2] if len(limits) > 1 else (_WORD(0), limits[0])
    step = limits[2] if len(limits) > 2 else _WORD(1)
    with builder.goto_entry_block():
        place = builder.alloca(_WORD)
    builder.store(start, place)
    return cgutils.make_anonymous_struct(builder, [place, stop, step])


@lower_builtin("iternext", _Counter)
def _count(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
    place, stop, step = cgutils.unpack_tuple(builder, arguments[0], 3)
    value = builder.load(place)
    builder.store(builder.add(value, step, flags=["nsw"]), place)
    rises = builder.icmp_signed(">", step, _WORD(0))
    goes_on = builder.select(rises, builder.icmp_signed("<", value, stop), builder.icmp_signed(">", value, stop))
    return cgutils.make_anonymous_struct(builder, [value, goes_on])
