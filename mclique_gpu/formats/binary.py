"""Files that other libraries read for us: NumPy, SciPy, MATLAB, Excel and Parquet. Nothing is ever unpickled."""

import importlib
import io
import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np

from mclique_gpu.errors import InputError, missing_extra
from mclique_gpu.formats import archives, arrays, decoding, tables
from mclique_gpu.formats.assembling import Loaded, relabelled
from mclique_gpu.formats.options import ReadingOptions
from mclique_gpu.formats.tables import frames
from mclique_gpu.formats.tables.grid import Grid

_BYTES_FOR_A_CELL = 16


def _library(module: str, purpose: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError:
        raise missing_extra(f"reading {purpose}", module.partition(".")[0], "files") from None


@contextmanager
def _explained(kind: str) -> Iterator[None]:
    """Each library has its own errors for a damaged file, and lets others through."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(f"it is cut off or damaged as {kind} ({str(error)[:100]!a})") from None


def _read_npy(content: bytes, options: ReadingOptions) -> Loaded:
    if b"|O" in content[: content.find(b"\n", 10)]:
        raise InputError("it holds pickled objects, which are never loaded: save it as numbers or text")
    with _explained("a NumPy array"):
        array = np.load(io.BytesIO(content), allow_pickle=False)
    return Loaded(arrays.read(array, options, stored=True), "npy")


def _checked(matrix: Any) -> Any:
    """SciPy trusts the indices of a matrix that it loads."""
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)
    return matrix


def _read_sparse(content: bytes, options: ReadingOptions) -> Loaded:
    sparse = _library("scipy.sparse", "a sparse matrix")
    with _explained("a SciPy matrix"):
        matrix = _checked(sparse.load_npz(io.BytesIO(content)))
    return Loaded(arrays.read(matrix, options, stored=True), "npz")


def _matrices_in(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """Also look within a struct, as for SuiteSparse's `Problem.A`."""
    if isinstance(value, dict):
        for field, inner in value.items():
            yield from _matrices_in(f"{name}.{field}".lstrip("."), inner)
    elif len(getattr(value, "shape", ())) == 2:
        yield name, _checked(value)


def _read_matlab(content: bytes, options: ReadingOptions) -> Loaded:
    if content.startswith(b"MATLAB 7.3"):
        raise InputError("it is in MATLAB's format 7.3, which is not read: save it with -v7")
    library = _library("scipy.io", "a MATLAB file")
    with _explained("a MATLAB file"):
        shapes = [shape for _, shape, kind in library.whosmat(io.BytesIO(content)) if kind not in ("sparse", "logical")]
        decoding.require_room(8 * sum(map(math.prod, shapes)))
        matrices = dict(_matrices_in("", library.loadmat(io.BytesIO(content), simplify_cells=True)))

    def read(matrix: Any) -> Loaded:
        graph = arrays.read(matrix, options, stored=True)
        from_one = matrix.shape == (graph.vertex_count,) * 2 and graph.vertices == range(graph.vertex_count)
        return Loaded(relabelled(graph, range(1, graph.vertex_count + 1)) if from_one else graph, "matlab")

    return archives.choose({name: partial(read, each) for name, each in matrices.items()}, options.member)


def _rows_of(sheet: Any) -> list[list[Any]]:
    sheet.reset_dimensions()  # A sheet can claim far more cells than it has.
    rows, width = [], 0
    for row in sheet.iter_rows(values_only=True):
        rows.append(list(row))
        if len(row) > width or len(rows) % 4096 == 0:
            decoding.require_room(len(rows) * (width := max(width, len(row))) * _BYTES_FOR_A_CELL)
    return rows


def _read_excel(content: bytes, options: ReadingOptions) -> Loaded:
    library = _library("openpyxl", "a spreadsheet")

    def read(sheet: Any) -> Loaded:
        with _explained("a spreadsheet"):
            rows = _rows_of(sheet)
        return tables.read(Grid.of_rows(rows, stored=True), options)._replace(format="excel")

    with _explained("a spreadsheet"):
        sheets = library.load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets
        filled = [sheet for sheet in sheets if next(sheet.iter_rows(max_col=1), None) is not None]
    return archives.choose({sheet.title: partial(read, sheet) for sheet in filled or sheets}, options.member)


def _read_parquet(content: bytes, options: ReadingOptions) -> Loaded:
    library = _library("pyarrow.parquet", "Parquet")
    with _explained("Parquet"):
        file = library.ParquetFile(io.BytesIO(content))
        decoding.require_room(file.metadata.num_rows * file.metadata.num_columns * 8)
        groups = map(file.metadata.row_group, range(file.metadata.num_row_groups))
        decoding.require_room(sum(group.total_byte_size for group in groups))
        grid = frames.of_arrow(file.read(use_threads=False), stored=True)
    return tables.read(grid, options)._replace(format="parquet")


def read(content: bytes, options: ReadingOptions) -> Loaded | None:
    """Return None if it is none of these."""
    if archives.is_zip(content):
        sizes = archives.sizes_in_zip(content)
        if "mimetype" in sizes and "content.xml" in sizes:
            raise InputError("it is an OpenDocument file, which is not read: save it as .xlsx or CSV")
        reader = _read_excel if "xl/workbook.xml" in sizes else _read_sparse if "format.npy" in sizes else None
        if reader:
            decoding.require_room(sum(sizes.values()))
        return reader(content, options) if reader else None
    if content.startswith(b"\x93NUMPY"):
        return _read_npy(content, options)
    if content.startswith(b"MATLAB ") and content[126:128] in (b"IM", b"MI"):
        return _read_matlab(content, options)
    return _read_parquet(content, options) if content.startswith((b"PAR1\x15", b"PAR1\0")) else None
