"""Operations on one 64-bit word that numba lacks. Words are signed, so that none turns into a float."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.target import FEATURES, PROCESSOR

I64 = ir.IntType(64)
_NO = ir.Constant(ir.IntType(1), 0)


def instruction(signature: Any) -> Callable[[Callable[..., Any]], Any]:
    """Make a kernel operation of a function that emits LLVM code as `emit(builder, *arguments)`."""

    def define(emit: Callable[..., Any]) -> Any:
        def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
            value = emit(builder, *arguments)
            return context.get_dummy_value() if value is None else value

        typed = signature, generate
        typers = (
            lambda _: typed,
            lambda _, a: typed,
            lambda _, a, b: typed,
            lambda _, a, b, c: typed,
        )
        typer = typers[len(signature.args)]
        typer.__name__ = emit.__name__
        return intrinsic(typer)

    return define


def call_llvm(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    kind = ir.FunctionType(result, [argument.type for argument in arguments])
    function = builder.module.globals.get(name) or ir.Function(builder.module, kind, name)
    return builder.call(function, arguments)


@instruction(types.int64(types.int64))
def bit_count(builder: Any, word: Any) -> Any:
    return builder.ctpop(word)


@instruction(types.int64(types.int64))
def lowest_bit(builder: Any, word: Any) -> Any:
    return builder.cttz(word, _NO)


@instruction(types.int64(types.int64))
def bit_length(builder: Any, word: Any) -> Any:
    return builder.sub(I64(64), builder.ctlz(word, _NO))


@instruction(types.int64(types.int64))
def widened(builder: Any, word: Any) -> Any:
    """Return a constant or a 32-bit integer as a plain word, so that the parts that take it are compiled only once."""
    return word


@instruction(types.int64(types.int64))
def upper_half(builder: Any, word: Any) -> Any:
    return builder.lshr(word, I64(32))


@instruction(types.int64(types.boolean, types.int64, types.int64))
def either(builder: Any, condition: Any, if_true: Any, if_false: Any) -> Any:
    """Choose with no branch, for conditions that no predictor could learn."""
    choice = builder.select(condition, if_true, if_false)
    choice.set_metadata("unpredictable", builder.module.add_metadata([]))
    return choice


@instruction(types.int64(types.int64))
def rarely(builder: Any, word: Any) -> Any:
    """Return the word itself. A branch that needs it to be non-zero is laid out of the way."""
    return call_llvm(builder, "llvm.expect.i64", I64, word, I64(0))


@instruction(types.int64(types.int64, types.int64))
def _deposit_bits(builder: Any, bits: Any, mask: Any) -> Any:
    return call_llvm(builder, "llvm.x86.bmi.pdep.64", I64, bits, mask)


def _nth_bit_by_deposit(word: int, rank: int) -> int:
    return lowest_bit(_deposit_bits(1 << rank, word))


def _nth_bit_by_halving(word: int, rank: int) -> int:
    position = 0
    for half in (32, 16, 8, 4, 2, 1):
        below = bit_count((word >> position) & ((1 << half) - 1))
        position += either(rank >= below, half, 0)
        rank -= either(rank >= below, below, 0)
    return position


_FAST_DEPOSIT = "+bmi2" in FEATURES and PROCESSOR not in ("bdver4", "znver1", "znver2")  # These emulate it slowly.

# The position of the set bit that has `rank` set bits below it.
nth_bit = inlined(_nth_bit_by_deposit if _FAST_DEPOSIT else _nth_bit_by_halving)
