"""Vertex sets and adjacency matrices as rows of bits, padded to whole blocks."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from cpu_fallback.layout import BLOCK_BITS, MAX_MATRIX_VERTICES
from mclique_gpu.errors import InputError

_STRIP_ROWS = 512  # Large matrices are unpacked a strip at a time, to keep memory near their packed size.


def block_count(vertices: int) -> int:
    return max(1, -(-vertices // BLOCK_BITS))


def require_room(vertices: int) -> None:
    if vertices > MAX_MATRIX_VERTICES:
        raise InputError(f"{vertices:,} vertices are more than a matrix's limit of {MAX_MATRIX_VERTICES:,}")


def empty_matrix(vertices: int) -> np.ndarray:
    require_room(vertices)
    return np.zeros((vertices, block_count(vertices) * BLOCK_BITS // 8), np.uint8)


def strips(vertices: int) -> Iterator[slice]:
    return (slice(first, min(first + _STRIP_ROWS, vertices)) for first in range(0, vertices, _STRIP_ROWS))


def pack(flags: np.ndarray) -> np.ndarray:
    """Pack rows of booleans as rows of bits."""
    packed = np.zeros((*flags.shape[:-1], block_count(flags.shape[-1]) * BLOCK_BITS // 8), np.uint8)
    packed[..., : -(-flags.shape[-1] // 8)] = np.packbits(flags, axis=-1, bitorder="little")
    return packed


def unpack(rows: np.ndarray, vertices: int) -> np.ndarray:
    return np.unpackbits(rows.view(np.uint8), axis=-1, count=vertices, bitorder="little").view(bool)


def members(row: np.ndarray) -> np.ndarray:
    flags = np.unpackbits(row.view(np.uint8), bitorder="little").view(bool)  # NumPy searches booleans far sooner.
    return np.flatnonzero(flags)


def columns_of(rows: np.ndarray) -> np.ndarray:
    """Return the members of one row after those of another. Only the words that hold any are unpacked."""
    words = rows.view(np.uint64)
    filled = np.flatnonzero(words)
    places = members(words.reshape(-1)[filled])
    return (filled % words.shape[1] * 64)[places >> 6] + (places & 63)


def row_sizes(rows: np.ndarray) -> np.ndarray:
    return np.add.reduce(np.bitwise_count(rows.view(np.uint64)), 1, np.int64)


def set_bits(matrix: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> None:
    places = rows * matrix.shape[1] + (columns >> 3)
    np.bitwise_or.at(matrix.reshape(-1), places, (1 << (columns & 7)).astype(np.uint8))


@lru_cache(4)
def _diagonal(count: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the row, the byte and the bit of each vertex."""
    vertices = np.arange(count)
    return vertices, vertices >> 3, (1 << (vertices & 7)).astype(np.uint8)


def clear_diagonal(matrix: np.ndarray) -> int:
    """Return how many bits were set there."""
    vertices, columns, masks = _diagonal(len(matrix))
    bits = matrix[vertices, columns] & masks
    if count := int(np.count_nonzero(bits)):
        matrix[vertices, columns] ^= bits
    return count


def mirror(matrix: np.ndarray) -> None:
    """Add the transpose."""
    vertices = len(matrix)
    for strip in strips(vertices):
        columns = matrix[:, strip.start // 8 : -(-strip.stop // 8)]
        matrix[strip] |= pack(np.ascontiguousarray(unpack(columns, strip.stop - strip.start).T))


def induced(matrix: np.ndarray, kept: np.ndarray) -> np.ndarray:
    """Return the matrix of the kept vertices, in that order."""
    smaller = empty_matrix(len(kept))
    for strip in strips(len(kept)):
        smaller[strip] = pack(unpack(matrix[kept[strip]], len(matrix)).take(kept, axis=1))
    return smaller


def complement(matrix: np.ndarray, out: np.ndarray | None = None) -> np.ndarray:
    non_neighbours = np.invert(matrix, out=out)
    non_neighbours &= pack(np.ones(len(matrix), bool))
    clear_diagonal(non_neighbours)
    return non_neighbours
