"""An array with no names around it: a matrix, or edges in its rows or its columns."""

import math
from typing import Any

import numpy as np

from mclique_gpu.errors import InputError
from mclique_gpu.formats import tables
from mclique_gpu.formats.assembling import assemble_matrix, noted
from mclique_gpu.formats.options import ReadingOptions
from mclique_gpu.formats.tables.cells import ambiguous
from mclique_gpu.formats.tables.grid import Grid
from mclique_gpu.formats.values import Sieve, refuse_threshold
from mclique_gpu.graph import Graph, matrices
from mclique_gpu.graph.adjacency import collect, require_size


def _of_matrix(matrix: Any, options: ReadingOptions, stored: bool) -> Graph:
    """A sparse one has only the pairs that it holds, and a masked one only those that are not masked."""
    matrices.require_square(matrix)
    sieve, size = Sieve(options), matrix.shape[0]
    require_size(size)
    if np.ma.isMaskedArray(matrix):
        matrix = np.ma.filled(matrix.astype(float), np.nan)
    elif not (stored or sieve.active or options.mutual):
        return _of_symmetric(matrix, sieve)
    if isinstance(matrix, np.ndarray):
        found = collect(size, sieve.rows(enumerate(matrix)), options.mutual)
    else:
        entries = matrix.tocsr().tocoo()
        passing = sieve.entries(entries.data, entries.row != entries.col)
        found = collect(size, [np.column_stack([entries.row, entries.col])[passing]], options.mutual)
    return assemble_matrix(found, range(size), sieve)


def _of_symmetric(matrix: Any, sieve: Sieve) -> Graph:
    """Its caller can say what arcs mean, so they are refused."""
    graph = Graph.from_adjacency(matrix)
    if matrix.dtype.kind == "b":  # It has no values that could call for a threshold.
        return graph
    if isinstance(matrix, np.ndarray):
        sieve.entries(matrix[:256], ~np.eye(min(len(matrix), 256), len(matrix), dtype=bool))
    else:
        entries = matrix.tocoo()
        sieve.entries(entries.data, entries.row != entries.col)
    return noted(graph, doubts=sieve.doubts(graph._adjacency, of_matrix=True))


def _are_whole(array: np.ndarray) -> bool:
    if array.dtype.kind != "f":
        return array.dtype.kind in "iu"
    return bool(np.isfinite(array).all() and (array == np.floor(array)).all())


def _of_pairs(array: np.ndarray, options: ReadingOptions) -> Graph:
    refuse_threshold(options)
    if array.dtype.kind not in "iu":
        return Graph._of_pairs(array.tolist())
    labels, numbers = np.unique(array, return_inverse=True)
    found = collect(len(labels), [numbers.reshape(-1, 2)])
    return Graph._of(found.adjacency, tuple(labels.tolist()), loops=found.looped)


def _of_condensed(distances: np.ndarray, options: ReadingOptions) -> Graph:
    """SciPy's `pdist` gives the rows of the upper triangle, one after another."""
    size, sieve = (1 + math.isqrt(1 + 8 * len(distances))) // 2, Sieve(options)
    if size * (size - 1) // 2 != len(distances) or not sieve.active:
        vector = "a vector must hold the distances of all pairs, as from pdist, and needs --below or --above"
        raise InputError(f"each edge must be a pair of hashable labels, and {vector}")
    starts, places = np.cumsum([0, *range(size - 1, 0, -1)]), np.flatnonzero(sieve.entries(distances))
    rows = starts.searchsorted(places, "right") - 1
    return assemble_matrix(
        collect(size, [np.column_stack([rows, places - starts[rows] + rows + 1])] * 2), range(size), sieve
    )


def _is_matrix(array: np.ndarray, stored: bool) -> bool:
    """The array must be square."""
    if array.dtype.kind not in "biuf":
        return False
    if len(array) not in (2, 3) or np.isin(plain := np.ma.filled(array, 0), (0, 1)).all():
        return True
    symmetric = np.allclose(plain, plain.T, equal_nan=True)
    if len(array) == 2 and _are_whole(plain):
        choices = ("--format edges", "--format matrix") if stored else ("Graph(it)", "Graph.from_adjacency(it)")
        raise ambiguous("a 2 by 2 array could be two edges or a matrix", *choices)
    if len(array) == 3 and not symmetric and plain.diagonal().any():
        raise ambiguous("a 3 by 3 array could be edges with values, or a matrix", "--format edges", "--format matrix")
    return True


def _of_table(array: np.ndarray, options: ReadingOptions, stored: bool) -> Graph:
    """Two columns are taken as they are. Any other array has the readings of every table."""
    is_plain = not (np.ma.is_masked(array) or options.columns or options.points)
    are_whole = is_plain and _are_whole(array)
    if array.shape[1] == 2 and not options.mutual and (are_whole or (is_plain and array.dtype.kind in "US")):
        return _of_pairs(array, options)
    if len(array) == 2 and are_whole and options.format in (None, "two-rows"):
        return tables.read_two_rows(array.astype(np.int64), options).graph
    return tables.read(Grid(array.T, stored=stored, headless=True), options).graph


def _of_vector(array: np.ndarray, options: ReadingOptions, stored: bool) -> Graph:
    if names := array.dtype.names:
        return tables.read(Grid([array[name] for name in names], list(names), stored), options).graph
    return _of_condensed(array, options)


def read(array: Any, options: ReadingOptions, stored: bool = False) -> Graph:
    """A `stored` one comes from a file."""
    if not isinstance(array, np.ndarray):
        return _of_matrix(array, options, stored)
    array = array if np.ma.isMaskedArray(array) else np.asarray(array)  # An np.matrix has rows of its own kind.
    if array.ndim == 1 and array.dtype.kind in "iufV":
        return _of_vector(array, options, stored)
    if array.ndim != 2 or array.dtype.kind not in "biufOUS":
        raise InputError(f"an array must be a square matrix or a table of edges, not {array.shape} of {array.dtype}")
    is_open = len(array) == array.shape[1] and not (options.format or options.columns or options.points)
    if options.format == "matrix" or (is_open and _is_matrix(array, stored)):
        return _of_matrix(array, options, stored)
    return _of_table(array, options, stored)
