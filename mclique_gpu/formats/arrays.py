"""An array with no names around it: a matrix, or edges in its rows or its columns."""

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
    elif not (stored or sieve.active):
        return _of_symmetric(matrix, sieve)
    if isinstance(matrix, np.ndarray):
        found = collect(size, sieve.rows(enumerate(matrix)))
    else:
        entries = matrix.tocsr().tocoo()
        passing = sieve.entries(entries.data, entries.row != entries.col)
        found = collect(size, [np.column_stack([entries.row, entries.col])[passing]])
    return assemble_matrix(found, range(size), sieve)


def _of_symmetric(matrix: Any, sieve: Sieve) -> Graph:
    """Its caller can say what arcs mean, so they are refused."""
    graph = Graph.from_adjacency(matrix)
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


def _of_pairs(array: np.ndarray) -> Graph:
    if array.dtype.kind not in "iu":
        return Graph._of_pairs(array.tolist())
    labels, numbers = np.unique(array, return_inverse=True)
    found = collect(len(labels), [numbers.reshape(-1, 2)])
    return Graph._of(found.adjacency, tuple(labels.tolist()), loops=found.looped)


def _is_matrix(array: np.ndarray, stored: bool) -> bool:
    """Of a square array."""
    plain = np.ma.filled(array, 0)
    if array.dtype.kind not in "biuf":
        return False
    if len(array) not in (2, 3) or np.isin(plain, (0, 1)).all():
        return True
    symmetric = np.allclose(plain, plain.T, equal_nan=True)
    if len(array) == 2 and _are_whole(plain):
        choices = ("--format edges", "--format matrix") if stored else ("Graph(it)", "Graph.from_adjacency(it)")
        raise ambiguous("a 2 by 2 array could be two edges or a matrix", *choices)
    if len(array) == 3 and not symmetric and plain.diagonal().any():
        raise ambiguous("a 3 by 3 array could be edges with values, or a matrix", "--format edges", "--format matrix")
    return True


def read(array: Any, options: ReadingOptions, stored: bool = False) -> Graph:
    """A `stored` one comes from a file."""
    if not isinstance(array, np.ndarray):
        return _of_matrix(array, options, stored)
    array = array if np.ma.isMaskedArray(array) else np.asarray(array)  # An np.matrix has rows of its own kind.
    if array.dtype.names and array.ndim == 1:
        grid = Grid([array[name] for name in array.dtype.names], list(array.dtype.names), stored)
        return tables.read(grid, options).graph
    if array.ndim != 2 or array.dtype.kind not in "biufOUS":
        raise InputError(f"an array must be a square matrix or a table of edges, not {array.shape} of {array.dtype}")
    rows, width = array.shape
    if options.format == "matrix" or (
        rows == width and not (options.format or options.columns) and _is_matrix(array, stored)
    ):
        return _of_matrix(array, options, stored)
    bare = not (np.ma.is_masked(array) or options.columns)
    whole = bare and _are_whole(array)
    if (width == 2 and (whole or (bare and array.dtype.kind in "US"))) or (rows == 2 and whole and not options.format):
        refuse_threshold(options)
        doubts = [tables.TWO_ROWS_DOUBT] * (width == 3 or (width > 3 and bool(np.isin(array, (0, 1)).all())))
        return noted(_of_pairs(array if width == 2 else array.T), doubts=doubts)
    return tables.read(Grid(array.T, stored=stored, headless=True), options).graph
