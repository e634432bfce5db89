"""Graphs from lists and dictionaries, whether they come from Python or from JSON."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from itertools import repeat
from numbers import Real
from operator import length_hint
from typing import Any

import numpy as np

from mclique_gpu.errors import InputError
from mclique_gpu.formats import arrays, decoding, tables
from mclique_gpu.formats.assembling import noted
from mclique_gpu.formats.described import Description, node_link
from mclique_gpu.formats.options import ReadingOptions
from mclique_gpu.formats.tables.column_names import names_edges
from mclique_gpu.formats.tables.grid import Grid
from mclique_gpu.formats.values import number_in, refuse_threshold
from mclique_gpu.graph import Graph


def _is_list(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def _no_known_json(source: Mapping[Any, Any]) -> InputError:
    return InputError(f"it is JSON, but no known form of a graph; its keys are {', '.join(map(ascii, source)):.200}")


def _add_edge(found: Description, source: Any, target: Any, data: Any) -> None:
    found.add_edge(source, target, data if isinstance(data, Mapping) else {}, number_in(data))


def _of_valued_edges(rows: list[Any], options: ReadingOptions) -> Graph:
    found = Description(options, declares=False)
    for row in rows:
        _add_edge(found, row[0], row[1], row[-1])
    return found.graph()


def _of_records(rows: list[Any], options: ReadingOptions, stored: bool) -> Graph:
    if not all(isinstance(row, Mapping) for row in rows):
        raise InputError("some of its items are records, and others are not")
    if node_link.are_elements(rows):
        return node_link.read({"elements": rows}, options)
    names = list({name: None for row in rows for name in row})
    decoding.require_room(8 * len(names) * len(rows))
    return tables.read(Grid([[row.get(name) for row in rows] for name in names], names, stored), options).graph


def _of_pairs(rows: list[Any], options: ReadingOptions, stored: bool) -> Graph:
    if rows and isinstance(rows[0], list | tuple) and any(getattr(end, "shape", ()) != () for end in rows[0]):
        raise InputError("an edge must be a pair of labels, and not of arrays")
    refuse_threshold(options)
    pairs = [tuple(map(node_link.hashable, row)) for row in rows] if stored and all(map(_is_list, rows)) else rows
    graph = Graph._of_pairs(pairs)
    return _of_valued_edges([(*pair, None) for pair in pairs], options) if options.mutual else graph


def _is_array(rows: list[Any], are_triples: bool) -> bool:
    """It may be a matrix, or two rows of ends."""
    if len(rows) not in (2, len(rows[0])) or not all(isinstance(cell, Real | np.bool_) for row in rows for cell in row):
        return False
    return not are_triples or bool(len(rows) == 3 and np.isin(rows, (0, 1)).all())


def _of_even_rows(rows: list[Any], options: ReadingOptions, stored: bool) -> Graph:
    first = rows[0]
    if hasattr(first, "_fields"):
        return tables.read(Grid(list(zip(*rows, strict=True)), list(first._fields)), options).graph
    are_triples = len(first) == 3 and (isinstance(first, tuple) or len(rows) != 3) and not options.columns
    if _is_array(rows, are_triples):
        return arrays.read(np.array(rows), options, stored)
    have_values = are_triples and isinstance(first, tuple) and all(isinstance(row[2], Real | None) for row in rows)
    if have_values or (2 < len(first) <= 4 and isinstance(first[-1], Mapping)):
        return _of_valued_edges(rows, options)
    return tables.read(Grid.of_rows(rows, stored), options).graph


def _of_ragged_rows(rows: list[Any], widths: set[int], options: ReadingOptions, stored: bool) -> Graph:
    if all(isinstance(row, list | tuple) for row in rows):
        with suppress(InputError):
            if (found := tables.read(Grid.of_rows(rows, stored), options)).format != "edges":
                return found.graph
    raise InputError(
        f"its rows have from {min(widths)} to {max(widths)} items, where an edge has two and perhaps a value"
    )


def _are_alike_arrays(rows: list[Any]) -> bool:
    """Numbers count as such, but pairs do not."""
    are_arrays = rows and all(isinstance(row, Real | np.ndarray) for row in rows)
    return bool(are_arrays) and len(set(map(np.shape, rows))) == 1 and np.size(rows[0]) != 2


def _of_rows(rows: list[Any], options: ReadingOptions, stored: bool) -> Graph:
    first = rows[0] if rows else (0, 0)
    if isinstance(first, Mapping):
        return _of_records(rows, options, stored)
    if _are_alike_arrays(rows):
        return arrays.read(np.array(rows), options, stored)
    widths = {len(row) if isinstance(row, list | tuple) else 2 for row in rows}
    if options.points:
        return tables.read(Grid.of_rows(rows, stored), options).graph
    if widths <= {2} and not options.columns:
        return _of_pairs(rows, options, stored)
    is_even = len(widths) == 1 and all(isinstance(row, list | tuple) for row in rows)
    return _of_even_rows(rows, options, stored) if is_even else _of_ragged_rows(rows, widths or {0}, options, stored)


def _of_neighbours(source: Mapping[Any, Any], options: ReadingOptions, stored: bool) -> Graph:
    """JSON's keys are always text, so its neighbours are matched as text too."""
    found = Description(options, declares=False, vertices={vertex: {} for vertex in source})
    for vertex, others in source.items():
        values = others.values() if isinstance(others, Mapping) else repeat(None)
        for other, value in zip(others, values, strict=False):
            if stored and _is_list(other):
                raise _no_known_json(source)
            _add_edge(found, vertex, str(other) if stored else other, value)
    graph = found.graph(as_numbers=stored)
    if len(source) < 2 or not found.ends or not source.keys().isdisjoint(found.ends[1::2]):
        return graph
    if stored:
        raise _no_known_json(source)
    doubt = "its keys were read as vertices and its values as their neighbours (a data frame makes them columns)"
    return noted(graph, doubts=([doubt] if len(set(map(length_hint, source.values()))) == 1 else []))


def _is_frame(values: list[Any]) -> bool:
    """A data frame's dictionary has the same keys in each of its values."""
    are_alike = all(isinstance(each, Mapping) and list(each) == list(values[0]) for each in values)
    return bool(values and are_alike and values[0]) and not any(
        isinstance(cell, Mapping) for cell in values[0].values()
    )


def _of_frame(keys: list[Any], values: list[Any], options: ReadingOptions, stored: bool) -> Graph:
    inner, rows = list(values[0]), list(zip(*(each.values() for each in values), strict=True))
    if names_edges(inner) and set(inner).isdisjoint(keys):
        return _of_records(values, options, stored)
    graph, kind, _ = tables.read(Grid.of_split(keys, rows, inner, stored), options)
    is_doubtful = len(inner) < 5 and kind == "edges" and not names_edges(keys) and not options.columns
    return noted(
        graph,
        doubts=(["its keys were read as columns, and not as rows (--columns confirms it)"] if is_doubtful else []),
    )


def _are_columns(keys: list[Any], values: list[Any], options: ReadingOptions) -> bool:
    are_even = all(isinstance(each, list | tuple | np.ndarray) and len(each) == len(values[0]) for each in values)
    are_wanted = values and are_even and (options.columns or options.points or names_edges(keys))
    return bool(are_wanted) and not any(key == cell for key in keys[:9] for cell in values[0][:999])


def _has_edges_as_keys(source: Mapping[Any, Any]) -> bool:
    is_view = "Edge" in type(source).__name__  # NetworkX's, from edges to their attributes
    are_pairs = bool(source) and all(isinstance(key, tuple) and len(key) in (2, 3) for key in source)
    return are_pairs and (is_view or not any(map(_is_list, source.values())))


def _of_mapping(source: Mapping[Any, Any], options: ReadingOptions, stored: bool) -> Graph:
    keys, values = list(source), list(source.values())
    if _has_edges_as_keys(source):
        return _of_valued_edges([(*key[:2], value) for key, value in source.items()], options)
    if node_link.recognises(source):
        return node_link.read(source, options)
    if _is_list(source.get("columns")) and _is_list(source.get("data")):
        return tables.read(Grid.of_split(source["columns"], source["data"], source.get("index"), stored), options).graph
    if not all(map(_is_list, values)) or (stored and not any(values)):
        cause = "a dictionary must give each vertex a list of its neighbours; for edges, pass list(it.items())"
        raise _no_known_json(source) if stored else InputError(cause)
    if _is_frame(values):
        return _of_frame(keys, values, options, stored)
    if _are_columns(keys, values, options):
        return tables.read(Grid(values, keys, stored), options).graph
    return _of_neighbours(source, options, stored)


def read(source: Iterable[Any], options: ReadingOptions, stored: bool = False) -> Graph:
    """A `stored` one comes from a file."""
    if isinstance(source, Mapping):
        return _of_mapping(source, options, stored)
    return _of_rows(list(source), options, stored)
