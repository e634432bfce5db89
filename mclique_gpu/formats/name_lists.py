"""The list of all of a graph's vertices, which the user gives beside its edges."""

from collections.abc import Hashable, Sequence
from itertools import count
from typing import Any

import numpy as np

from mclique_gpu.errors import InputError, named
from mclique_gpu.formats import decoding, number_list
from mclique_gpu.formats.assembling import UNNAMED_VERTICES, noted, relabelled
from mclique_gpu.formats.options import ReadingOptions
from mclique_gpu.formats.tables import column_names, readings
from mclique_gpu.formats.tables.cells import labels_of
from mclique_gpu.graph import Graph
from mclique_gpu.graph.adjacency import collect


def _columns_in(content: bytes) -> list[list[str]]:
    """Names with spaces may stand on lines of their own, and all names on one line."""
    table = number_list.table_in(content)
    account = readings.account_of(table, ReadingOptions(), readings.OF_NUMBER_LISTS)
    rows = list(table.rows(account.first.start)) if account.rows else []
    rows = [row for row in rows if row.line not in account.aside]
    columns = [[row.cell(place) for row in rows] for place in range(len(account.profile))]
    return [*columns, [" ".join(row.cells) for row in rows], *(row.cells for row in rows if len(rows) == 1)]


def _names_in(path: str, graph: Graph, options: ReadingOptions) -> tuple[Sequence[Hashable], list[str]]:
    """Return the column that has the most of the graph's vertices, and a doubt if it may begin with a heading."""
    known = set(map(str, graph.vertices))
    with named(path), open(path, "rb") as file:
        columns = _columns_in(decoding.plain_text(decoding.unpacked(file), options.encoding))
    names = list(filter(None, max(columns, key=lambda cells: (len(known.intersection(cells)), len(set(cells) - {""})))))
    if names and names[0] not in known:
        if column_names.is_common(f"{names[0].removesuffix('s')}1") or names[0] == str(len(names) - 1) not in names[1:]:
            return labels_of(names[1:]), []
        if column_names.forms_of(names[0]).isdisjoint(
            form for name in names[1:] for form in column_names.forms_of(name)
        ):
            return labels_of(names), [f"{names[0]!a:.40} was read as a vertex (put a # before it if it is a heading)"]
    return labels_of(names), []


def _extended(graph: Graph, labels: Sequence[Hashable]) -> Graph:
    places, lists = dict(zip(labels, count())), graph._adjacency.as_lists()
    moved = np.array(list(map(places.get, graph.vertices)), np.int64)
    adjacency = collect(len(labels), [np.column_stack([moved[lists.owners()], moved[lists.listed]])]).adjacency
    by_label = dict(zip(graph.vertices, graph.weights or (), strict=False))
    weights = graph.weights and tuple(by_label.get(label, 1) for label in labels)
    notes = [note for note in graph.notes if UNNAMED_VERTICES not in note]
    return Graph._of(adjacency, labels, notes, weights, tuple(sorted(moved[list(graph._loops)].tolist())))


def with_all_vertices(graph: Graph, options: ReadingOptions) -> Graph:
    """The graph takes the list's order. A matrix that has no names takes the list's names."""
    given: Any = options.vertices
    if given is None:
        return graph
    labels, doubts = _names_in(given, graph, options) if isinstance(given, str) else (given, [])
    own, listed = ({str(label): label for label in each} for each in (graph.vertices, labels))
    if isinstance(graph.vertices, range) and len(listed) == len(own) and listed.keys().isdisjoint(own):
        remark = "its vertices took the listed names, in their order"
        return noted(relabelled(graph, tuple(listed.values())), [remark], doubts)
    if lacking := [label for text, label in own.items() if text not in listed]:
        raise InputError(f"{lacking[0]!a:.40} is a vertex of the graph, but --vertices does not list it")
    return noted(_extended(graph, tuple((listed | own).values())), doubts=doubts)
