"""Prices for classes, by Sinkhorn's scaling as Haller and Savchynskyy apply it to independent sets.

A sweep scales each class's shares, with its unused share, to a sum of 1. All shares are kept as logarithms.
"""

from typing import Any

from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.words import bit_length
from cpu_fallback.layout import LOG_FRACTION_BITS

_ONE = 1 << LOG_FRACTION_BITS
_SPARE_BITS = 8  # so that a small share still counts


@inlined
def power(logarithm: int) -> int:
    """Return the share of a logarithm of at most 0. It is linear between powers of two."""
    halvings = min(-(logarithm >> LOG_FRACTION_BITS), 63)
    return (_ONE + (logarithm & _ONE - 1)) << _SPARE_BITS >> halvings


@inlined
def logarithm_of(share: int) -> int:
    """It is the inverse of `power`."""
    top_bit = bit_length(share) - 1
    whole_part = top_bit - LOG_FRACTION_BITS - _SPARE_BITS
    return (whole_part - 1) * _ONE + (share << LOG_FRACTION_BITS >> top_bit)


@inlined
def scale_class(pricing: Any, number: int) -> None:
    first, end = pricing.class_starts[number], pricing.class_starts[number + 1]
    greatest = pricing.unused[number]
    for at in range(first, end):
        greatest = max(greatest, pricing.shares[pricing.members[at]])
    total = power(pricing.unused[number] - greatest)
    for at in range(first, end):
        total += power(pricing.shares[pricing.members[at]] - greatest)
    excess = greatest + logarithm_of(total)
    pricing.unused[number] -= excess
    for at in range(first, end):
        pricing.shares[pricing.members[at]] -= excess


def scale_classes(sweeps: int, pricing: Any) -> int:
    for _ in range(sweeps):
        for number in range(pricing.class_count):
            scale_class(pricing, number)
    return 0
