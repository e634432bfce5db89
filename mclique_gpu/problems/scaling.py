"""Weights as whole multiples of one fraction, so that all sums are exact."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

Exact = int | Fraction

LARGEST = 2**63 - 1


def exact(number: int | float) -> Exact:
    """A float stands for the decimal that it prints as, so that 0.1 and 0.2 make 0.3."""
    return number if isinstance(number, int) else Fraction(repr(number))


def plain(number: Exact) -> int | float:
    return number if isinstance(number, int) else float(number)


def as_multiples(weights: Sequence[int | float]) -> tuple[np.ndarray, Exact]:
    """Return the multiples, and that fraction. They are Python's own integers if their total could overflow 64 bits."""
    fraction: Exact = 1
    multiples: Sequence[int | float] = weights
    if not all(type(weight) is int for weight in weights):
        fractions = [exact(weight) for weight in weights]
        scale = math.lcm(*{each.denominator for each in fractions})
        multiples, fraction = [each.numerator * (scale // each.denominator) for each in fractions], Fraction(1, scale)
    return np.array(multiples, np.int64 if sum(map(abs, multiples)) <= LARGEST else object), fraction
