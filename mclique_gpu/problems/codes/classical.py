"""The affine and projective groups, built from their definitions. Each is known by a *pool* of random elements."""

from functools import cache
from itertools import product
from math import gcd
from typing import NamedTuple

import numpy as np

from mclique_gpu.graph.words import POINT

POOL_SIZE = 48
_DRAWS = 6 * POOL_SIZE  # of matrices, of which more than a quarter are invertible
_LARGEST_FIELD = 256


class Field(NamedTuple):
    """Its elements are numbers, whose digits are the coefficients of polynomials."""

    sums: np.ndarray
    products: np.ndarray
    automorphisms: np.ndarray


def least_factor(number: int) -> int:
    return next(factor for factor in range(2, number + 1) if number % factor == 0)


def _exponent(number: int) -> int:
    """Return k if the number is a prime to the power k, and otherwise 0."""
    prime = least_factor(number)
    return next((power for power in range(1, number.bit_length()) if prime**power == number), 0)


def _digits(base: int, length: int) -> np.ndarray:
    return np.arange(base**length)[:, None] // base ** np.arange(length) % base


@cache
def field_of(order: int) -> Field:
    prime, degree = least_factor(order), _exponent(order)
    digits, worths = _digits(prime, degree), prime ** np.arange(degree)
    for remainder in digits:  # of x to the degree. Those that leave no zero divisors give the field.
        times_x = np.vstack([np.eye(degree, dtype=int)[1:], remainder])
        shifted = np.array([digits @ np.linalg.matrix_power(times_x, power) for power in range(degree)])
        products = np.einsum("ap,pbd->abd", digits, shifted) % prime @ worths
        if products[1:, 1:].all():
            break
    powers = [np.arange(order)]
    for _ in range(degree - 1):
        power = powers[-1]
        for _ in range(prime - 1):
            power = products[power, powers[-1]]
        powers.append(power)
    return Field((digits[:, None] + digits) % prime @ worths, products, np.array(powers))


def _semilinear_maps(order: int, dimension: int, dice: np.random.Generator) -> np.ndarray:
    """Return random invertible maps of the vectors, which are numbered by their digits."""
    field, vectors = field_of(order), _digits(order, dimension)
    twists = dice.integers(len(field.automorphisms), size=_DRAWS) * dice.integers(2, size=_DRAWS)
    twisted, matrices = (
        field.automorphisms[twists][:, vectors],
        dice.integers(order, size=(dimension, _DRAWS, dimension)),
    )
    images = np.zeros_like(twisted)
    for place, rows in enumerate(matrices):
        images = field.sums[images, field.products[twisted[:, :, place, None], rows[:, None]]]
    maps = images @ order ** np.arange(dimension)
    return np.resize(maps[maps[:, 1:].all(axis=1)], (POOL_SIZE, len(vectors)))


class Parent(NamedTuple):
    """A group from which small ones are drawn."""

    pool: np.ndarray
    translations: np.ndarray  # generators of its regular normal subgroup, if it has one

    @property
    def degree(self) -> int:
        return self.pool.shape[1]


def _parent(pool: np.ndarray, translations: np.ndarray | None = None) -> Parent:
    return Parent(pool.astype(POINT), (pool[:0] if translations is None else translations).astype(POINT))


@cache
def on_residues(modulus: int) -> Parent:
    """Return the maps from x to ax + b, modulo any number."""
    dice, residues = np.random.default_rng(modulus), np.arange(modulus)
    factors = dice.choice([each for each in range(1, modulus + 1) if gcd(each, modulus) == 1], (POOL_SIZE, 1))
    pool = (factors * residues + dice.integers(modulus, size=(POOL_SIZE, 1))) % modulus
    return _parent(pool, (residues[None] + 1) % modulus)


@cache
def affine(order: int, dimension: int) -> Parent:
    """Return the semilinear maps of a vector space, with its translations."""
    dice, field, vectors = np.random.default_rng([order, dimension]), field_of(order), _digits(order, dimension)

    def translations(by: np.ndarray) -> np.ndarray:
        return field.sums[vectors[by][:, None], vectors] @ order ** np.arange(dimension)

    shifts = translations(dice.integers(len(vectors), size=POOL_SIZE))
    pool = np.take_along_axis(shifts, _semilinear_maps(order, dimension, dice), axis=1)
    return _parent(pool, translations(least_factor(order) ** np.arange(_exponent(order) * dimension)))


@cache
def projective(order: int, dimension: int, scalars: int) -> Parent:
    """Return the semilinear maps of the non-zero vectors, up to the multiples by a group of so many scalars."""
    dice, field, vectors = np.random.default_rng([order, dimension]), field_of(order), _digits(order, dimension)
    powers = np.arange(order)
    for _ in range(scalars - 1):
        powers = field.products[powers, np.arange(order)]
    multiples = field.products[np.flatnonzero(powers == 1)][:, vectors] @ order ** np.arange(dimension)
    leaders, point_of = np.unique(multiples.min(axis=0), return_inverse=True)
    return _parent(point_of[_semilinear_maps(order, dimension, dice)[:, leaders[1:]]] - 1)


class Entry(NamedTuple):
    """This names a parent, which is built only when it is drawn."""

    degree: int
    family: str
    parameters: tuple[int, ...]

    def built(self) -> Parent:
        makers = {"residues": on_residues, "affine": affine, "projective": projective}
        return makers[self.family](*self.parameters)


@cache
def catalogue(most_points: int) -> list[Entry]:
    """Return all the parents of up to so many points."""
    entries = [Entry(modulus, "residues", (modulus,)) for modulus in range(1, most_points + 1)]
    orders = [order for order in range(2, min(most_points, _LARGEST_FIELD) + 1) if _exponent(order)]
    for order, dimension in product(orders, range(1, most_points.bit_length() + 1)):
        vectors = order**dimension
        if vectors <= most_points:
            entries.append(Entry(vectors, "affine", (order, dimension)))
        for scalars in range(1, order if dimension > 1 and vectors <= 2**13 else 0):
            if (order - 1) % scalars == 0 and (vectors - 1) // scalars <= most_points:
                entries.append(Entry((vectors - 1) // scalars, "projective", (order, dimension, scalars)))
    return entries
