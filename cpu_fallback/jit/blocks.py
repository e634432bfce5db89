"""A 512-bit value of eight 64-bit lanes. LLVM lowers it to AVX-512, AVX2, NEON or plain words."""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from cpu_fallback.jit.target import FEATURES
from cpu_fallback.jit.words import I64, call_llvm, instruction
from cpu_fallback.layout import BLOCK_WORDS

Block: TypeAlias = Any
Words: TypeAlias = Any  # a pointer to 64-bit words

_VECTOR = ir.VectorType(I64, BLOCK_WORDS)
_ZEROS = ir.Constant(_VECTOR, None)
_BYTE, _BYTES = ir.IntType(8), 8 * BLOCK_WORDS
_WORDS = types.CPointer(types.int64)
_HALF_WORDS = types.CPointer(types.int32)


class _BlockType(types.Type):
    def __init__(self) -> None:
        super().__init__("mclique.Block")


@register_model(_BlockType)
class _BlockModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


_BLOCK = _BlockType()


def _define_operator(operations: list[Any], arity: int, emit: Callable[..., Any]) -> None:
    def typer(_: Any) -> Any:
        if arity == 1:
            return lambda a: _BLOCK if a == _BLOCK else None
        return lambda a, b: _BLOCK if a == b == _BLOCK else None

    for operation in operations:
        type_callable(operation)(typer)
        lower_builtin(operation, *[_BLOCK] * arity)(lambda _, builder, __, values: emit(builder, *values))


_define_operator([operator.and_, operator.iand], 2, ir.IRBuilder.and_)
_define_operator([operator.or_, operator.ior], 2, ir.IRBuilder.or_)
_define_operator([operator.xor, operator.ixor], 2, ir.IRBuilder.xor)
_define_operator([operator.add, operator.iadd], 2, ir.IRBuilder.add)
_define_operator([operator.sub, operator.isub], 2, ir.IRBuilder.sub)
_define_operator([operator.invert], 1, ir.IRBuilder.not_)


def _shuffle(builder: Any, first: Any, second: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.Constant(ir.VectorType(ir.IntType(32), len(lanes)), lanes))


def _splat(builder: Any, word: Any) -> Any:
    return _shuffle(builder, builder.insert_element(_ZEROS, word, I64(0)), _ZEROS, [0] * BLOCK_WORDS)


def _flags(builder: Any, comparison: Any) -> Any:
    return builder.zext(builder.bitcast(comparison, ir.IntType(BLOCK_WORDS)), I64)


def _address(builder: Any, words: Any, at: Any) -> Any:
    return builder.bitcast(builder.gep(words, [at], inbounds=True), _VECTOR.as_pointer())


def _smaller(builder: Any, first: Any, second: Any) -> Any:
    return builder.select(builder.icmp_signed("<", first, second), first, second)


def _smaller_by_halves(builder: Any, first: Any, second: Any) -> Any:
    """The lanes must be from 0 to under 2**31. AVX2 and NEON have a minimum of 32 bits, but none of 64."""
    halves = ir.VectorType(ir.IntType(32), 2 * BLOCK_WORDS)
    return builder.bitcast(_smaller(builder, builder.bitcast(first, halves), builder.bitcast(second, halves)), _VECTOR)


def _least_lane(builder: Any, value: Any, smaller: Callable[..., Any]) -> Any:
    for distance in (4, 2, 1):
        partners = [number ^ distance for number in range(BLOCK_WORDS)]
        value = smaller(builder, value, _shuffle(builder, value, value, partners))
    return value


@instruction(_BLOCK(_WORDS, types.int64))
def load(builder: Any, words: Any, at: Any) -> Any:
    return builder.load(_address(builder, words, at), align=64)


@instruction(types.void(_WORDS, types.int64, _BLOCK))
def store(builder: Any, words: Any, at: Any, value: Any) -> None:
    builder.store(value, _address(builder, words, at), align=64)


@instruction(types.int64(_HALF_WORDS, _HALF_WORDS))
def at_most(builder: Any, numbers: Any, limits: Any) -> Any:
    """Compare 64 pairs of 32-bit integers. Bit i says whether number i is at most limit i."""
    kind = ir.VectorType(ir.IntType(32), 64).as_pointer()
    vectors = [builder.load(builder.bitcast(pointer, kind), align=4) for pointer in (numbers, limits)]
    return builder.bitcast(builder.icmp_signed("<=", *vectors), I64)


@intrinsic
def load_eight(_: Any, numbers: Any, at: Any) -> Any:
    """Eight 32-bit or 64-bit integers from anywhere in an array, one in each lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        narrow = ir.VectorType(ir.IntType(numbers.dtype.bitwidth), BLOCK_WORDS)
        value = builder.load(builder.bitcast(builder.gep(arguments[0], [arguments[1]]), narrow.as_pointer()), align=4)
        return value if narrow == _VECTOR else builder.sext(value, _VECTOR)

    return _BLOCK(numbers, types.int64), generate


@instruction(_BLOCK())
def zeros(builder: Any) -> Any:
    return _ZEROS


@instruction(_BLOCK())
def lane_numbers(builder: Any) -> Any:
    return ir.Constant(_VECTOR, list(range(BLOCK_WORDS)))


@instruction(_BLOCK(types.int64))
def splat(builder: Any, word: Any) -> Any:
    return _splat(builder, word)


@instruction(_BLOCK(types.int64))
def single_bit(builder: Any, place: Any) -> Any:
    """It is a window onto a table, in which each of a byte's eight bits has a block of zeros on either side."""
    if (table := builder.module.globals.get("single_bits")) is None:
        content = bytearray(b"".join(bytes(_BYTES) + bytes([1 << bit]) for bit in range(8)) + bytes(_BYTES))
        table = ir.GlobalVariable(builder.module, ir.ArrayType(_BYTE, len(content)), "single_bits")
        table.initializer, table.global_constant, table.linkage = table.value_type(content), True, "linkonce_odr"
    at_the_bit = builder.add(builder.mul(builder.and_(place, I64(7)), I64(_BYTES + 1)), I64(_BYTES))
    first = builder.gep(table, [I64(0), builder.sub(at_the_bit, builder.lshr(place, I64(3)))], inbounds=True)
    return builder.load(builder.bitcast(first, _VECTOR.as_pointer()), align=1)


@instruction(types.int64(_BLOCK, types.int64))
def lane(builder: Any, value: Any, number: Any) -> Any:
    return builder.extract_element(value, number)


@instruction(types.int64(_BLOCK, types.int64))
def first_flagged_lane(builder: Any, value: Any, flags: Any) -> Any:
    """Return the lane of the lowest flag. AVX-512 can keep it in a register, where `lane` waits for a store."""
    if "+avx512f" not in FEATURES:
        return builder.extract_element(value, builder.cttz(flags, ir.IntType(1)(0)))
    mask = builder.bitcast(builder.trunc(flags, ir.IntType(BLOCK_WORDS)), ir.VectorType(ir.IntType(1), BLOCK_WORDS))
    packed = call_llvm(builder, f"llvm.x86.avx512.mask.compress.v{BLOCK_WORDS}i64", _VECTOR, value, value, mask)
    return builder.extract_element(packed, I64(0))


@instruction(types.int64(_BLOCK))
def occupied_lanes(builder: Any, value: Any) -> Any:
    """Bit i is set where lane i is not zero."""
    return _flags(builder, builder.icmp_unsigned("!=", value, _ZEROS))


@instruction(types.int64(_BLOCK))
def first_occupied_lane(builder: Any, value: Any) -> Any:
    """There must be one. AVX2 gathers a flag from each byte sooner than one from each lane."""
    if "+avx2" not in FEATURES or "+avx512f" in FEATURES:
        return builder.cttz(_flags(builder, builder.icmp_unsigned("!=", value, _ZEROS)), ir.IntType(1)(1))
    in_bytes = builder.bitcast(value, ir.VectorType(_BYTE, _BYTES))
    flags = builder.bitcast(builder.icmp_unsigned("!=", in_bytes, in_bytes.type(None)), I64)
    return builder.lshr(builder.cttz(flags, ir.IntType(1)(1)), I64(3))


@instruction(types.int64(_BLOCK, _BLOCK))
def lanes_above(builder: Any, value: Any, limit: Any) -> Any:
    """Bit i is set where lane i of `value` is greater than that of `limit`."""
    return _flags(builder, builder.icmp_signed(">", value, limit))


def _bits_at_by_halves(builder: Any, value: Any, places: Any) -> Any:
    """AVX2 can shuffle the 32-bit words within each half of a block."""
    narrow = ir.VectorType(ir.IntType(32), BLOCK_WORDS)
    words, places = builder.bitcast(value, ir.VectorType(narrow.element, 16)), builder.trunc(places, narrow)
    columns = builder.lshr(places, narrow([5] * BLOCK_WORDS))
    lower, upper = (
        call_llvm(builder, "llvm.x86.avx2.permd", narrow, _shuffle(builder, words, words, list(half)), columns)
        for half in (range(8), range(8, 16))
    )
    is_upper = builder.icmp_unsigned("!=", builder.and_(places, narrow([256] * BLOCK_WORDS)), narrow(None))
    shifted = builder.lshr(builder.select(is_upper, upper, lower), builder.and_(places, narrow([31] * BLOCK_WORDS)))
    return _flags(builder, builder.trunc(shifted, ir.VectorType(ir.IntType(1), BLOCK_WORDS)))


@instruction(types.int64(_BLOCK, _BLOCK))
def bits_at(builder: Any, value: Any, places: Any) -> Any:
    """Bit i is the block's bit at the place in lane i, which counts modulo 512. AVX-512 has one shuffle for it."""
    if "+avx2" in FEATURES and "+avx512f" not in FEATURES:
        return _bits_at_by_halves(builder, value, places)
    sixes, words = ir.Constant(_VECTOR, [6] * BLOCK_WORDS), _ZEROS
    columns = builder.and_(builder.lshr(places, sixes), ir.Constant(_VECTOR, [BLOCK_WORDS - 1] * BLOCK_WORDS))
    for number in range(BLOCK_WORDS):
        word = builder.extract_element(value, builder.extract_element(columns, I64(number)))
        words = builder.insert_element(words, word, I64(number))
    shifted = builder.lshr(words, builder.and_(places, ir.Constant(_VECTOR, [63] * BLOCK_WORDS)))
    return _flags(builder, builder.trunc(shifted, ir.VectorType(ir.IntType(1), BLOCK_WORDS)))


@instruction(_BLOCK(_BLOCK, _BLOCK, _BLOCK))
def where(builder: Any, test: Any, if_occupied: Any, if_zero: Any) -> Any:
    return builder.select(builder.icmp_unsigned("!=", test, _ZEROS), if_occupied, if_zero)


@instruction(_BLOCK(_BLOCK))
def bit_counts(builder: Any, value: Any) -> Any:
    return call_llvm(builder, f"llvm.ctpop.v{BLOCK_WORDS}i64", _VECTOR, value)


@instruction(types.int64(_BLOCK, _BLOCK))
def folded_difference(builder: Any, first: Any, second: Any) -> Any:
    """Count the bits of each with every lane's two halves laid over each other, and subtract the second count."""
    halves, count = ir.VectorType(ir.IntType(32), 2 * BLOCK_WORDS), 2 * BLOCK_WORDS
    first, second = builder.bitcast(first, halves), builder.bitcast(second, halves)
    lower = [place + count * (number & 1) for number in range(count) for place in [number & ~1]]
    folded = builder.or_(
        _shuffle(builder, first, second, lower), _shuffle(builder, first, second, [place + 1 for place in lower])
    )
    turned = builder.xor(builder.bitcast(folded, _VECTOR), ir.Constant(_VECTOR, [-(1 << 32)] * BLOCK_WORDS))
    counts = call_llvm(builder, f"llvm.ctpop.v{BLOCK_WORDS}i64", _VECTOR, turned)
    total = call_llvm(builder, f"llvm.vector.reduce.add.v{BLOCK_WORDS}i64", I64, counts)
    return builder.sub(total, I64(32 * BLOCK_WORDS))


@instruction(types.int64(_BLOCK))
def lanes_as_bytes(builder: Any, value: Any) -> Any:
    """Byte i of the word is lane i, which must be under 256."""
    shifted = builder.shl(value, ir.Constant(_VECTOR, [8 * number for number in range(BLOCK_WORDS)]))
    return call_llvm(builder, f"llvm.vector.reduce.or.v{BLOCK_WORDS}i64", I64, shifted)


@instruction(_BLOCK(_BLOCK))
def running_sums(builder: Any, value: Any) -> Any:
    """Lane i gets the sum of lanes 0 to i."""
    for distance in (1, 2, 4):
        shifted = [BLOCK_WORDS + number - distance for number in range(BLOCK_WORDS)]
        value = builder.add(value, _shuffle(builder, _ZEROS, value, shifted))
    return value


@instruction(_BLOCK(_BLOCK, _BLOCK))
def minimum(builder: Any, first: Any, second: Any) -> Any:
    return _smaller(builder, first, second)


@instruction(_BLOCK(_BLOCK, _BLOCK))
def small_minimum(builder: Any, first: Any, second: Any) -> Any:
    return _smaller_by_halves(builder, first, second)


@instruction(_BLOCK(_BLOCK, _BLOCK))
def maximum(builder: Any, first: Any, second: Any) -> Any:
    return builder.select(builder.icmp_signed(">", first, second), first, second)


@instruction(types.int64(_BLOCK))
def lane_sum(builder: Any, value: Any) -> Any:
    return call_llvm(builder, f"llvm.vector.reduce.add.v{BLOCK_WORDS}i64", I64, value)


@instruction(_BLOCK(_BLOCK))
def least_lane(builder: Any, value: Any) -> Any:
    """Every lane gets the least of all lanes."""
    return _least_lane(builder, value, _smaller)


@instruction(_BLOCK(_BLOCK))
def least_small_lane(builder: Any, value: Any) -> Any:
    return _least_lane(builder, value, _smaller_by_halves)


@instruction(_BLOCK(types.int64))
def spread_bits(builder: Any, word: Any) -> Any:
    """Lane i is all ones where bit i of the word is set."""
    flags = builder.bitcast(builder.trunc(word, ir.IntType(BLOCK_WORDS)), ir.VectorType(ir.IntType(1), BLOCK_WORDS))
    return builder.sext(flags, _VECTOR)
