"""The data frames of pandas, Polars and Arrow, as tables. None of those libraries is imported here."""

from typing import Any

import numpy as np

from mclique_gpu.errors import InputError
from mclique_gpu.formats.tables.grid import Grid


def _column_of_pandas(column: Any) -> np.ndarray:
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "biuf":
        return column.to_numpy()
    values = np.array(column.astype(object), object)
    values[np.asarray(column.isna())] = None
    return values


def of_pandas(frame: Any) -> Grid:
    if frame.ndim == 1:
        if frame.index.nlevels != 2:
            raise InputError("a Series is a graph only if its index has pairs: pass a data frame, or it.to_dict()")
        frame = frame.to_frame("value")
    names, index = frame.columns.tolist(), frame.index
    columns = [_column_of_pandas(frame.iloc[:, place]) for place in range(len(names))]
    if len(index) == len(names) and set(index.tolist()) == set(names):
        return Grid([index.tolist(), *columns], [None, *names])
    if index.nlevels == 1 and (index.name is None or len(names) == 2):
        return Grid.with_index(columns, names, _column_of_pandas(index), stored=False)
    levels = [_column_of_pandas(index.get_level_values(level)) for level in range(index.nlevels)]
    named = ["source", "target"] if list(index.names) == [None, None] else list(index.names)
    return Grid([*levels, *columns], [*named, *names])


def of_polars(frame: Any) -> Grid:
    frame = frame.collect() if hasattr(frame, "collect") else frame
    plain = (each.dtype.is_numeric() and not each.null_count() for each in frame)
    return Grid(
        [each.to_numpy() if own else each.to_list() for each, own in zip(frame, plain, strict=True)], frame.columns
    )


def of_arrow(table: Any, stored: bool = False) -> Grid:
    """pandas stores its index as the last columns."""
    columns = {}
    for name, each in zip(table.column_names, table.columns, strict=True):
        plain = str(each.type).startswith(("int", "uint", "float", "double", "bool")) and not each.null_count
        columns[name] = each.to_numpy() if plain else each.to_pylist()
    indices = [name for name in (table.schema.pandas_metadata or {}).get("index_columns", ()) if isinstance(name, str)]
    if len(indices) == 1 and indices[0].startswith("__index_level"):
        index = columns.pop(indices[0])
        return Grid.with_index(list(columns.values()), list(columns), index, stored)
    names = list(dict.fromkeys([*indices, *columns]))
    return Grid([columns[name] for name in names], names, stored)
