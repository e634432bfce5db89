"""The edges of a matrix of numbers, from NumPy, CuPy or SciPy."""

from typing import Any

import numpy as np

from mclique_gpu.errors import InputError
from mclique_gpu.graph import bitsets
from mclique_gpu.graph.adjacency import Adjacency, Matrix, collect


def adjacency_of(matrix: Any) -> tuple[Adjacency, tuple[int, ...]]:
    """Return the adjacency, and the vertices with loops. A diagonal that is full, as among correlations, has none."""
    matrix = on_the_host(matrix)
    entries = matrix if hasattr(matrix, "tocoo") else np.asarray(matrix)
    require_square(entries)
    entries = np.ma.filled(matrix, 0) if np.ma.isMaskedArray(matrix) else entries
    looped = entries.diagonal().nonzero()[0].tolist()
    adjacency = _of_dense(entries, bool(looped)) if isinstance(entries, np.ndarray) else _of_sparse(entries.tocsr())
    return adjacency, tuple(looped) if len(looped) < adjacency.vertex_count else ()


def require_square(entries: Any) -> None:
    if entries.ndim != 2 or entries.shape[0] != entries.shape[1] or entries.dtype.kind not in "biuf":
        raise InputError(f"an adjacency matrix must be square and numeric, not {entries.shape} of {entries.dtype}")


def on_the_host(matrix: Any) -> Any:
    return matrix.get() if type(matrix).__module__.startswith("cupy") else matrix


def _require_undirected(values: np.ndarray, one_way: tuple[Any, ...]) -> None:
    if values.dtype.kind == "f" and np.isnan(values).any():
        raise InputError("the adjacency matrix holds NaN; use 0 where there is no edge")
    if len(one_way[0]):
        row, column = one_way[0][0], one_way[1][0]
        raise InputError(
            f"the adjacency matrix is directed: it has {row}->{column} but not {column}->{row}; "
            "pass `m + m.T` if one arc makes an edge, or their entry-wise product if both are needed"
        )


def _of_dense(entries: np.ndarray, has_loops: bool) -> Adjacency:
    adjacent = entries.astype(bool, copy=False)
    one_way = adjacent > adjacent.T
    _require_undirected(entries, one_way.nonzero() if np.count_nonzero(one_way) else ((),))
    bitsets.require_room(len(adjacent))
    return Matrix(bitsets.pack(adjacent), has_loops)


def _of_sparse(entries: Any) -> Adjacency:
    adjacent = entries != 0
    _require_undirected(entries.data, (adjacent > adjacent.T).nonzero())
    return collect(entries.shape[0], [np.column_stack(adjacent.nonzero())]).adjacency
