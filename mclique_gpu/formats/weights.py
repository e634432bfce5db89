"""Where a run's vertex weights come from."""

import os
import warnings
from collections.abc import Callable, Hashable, Iterable, Mapping
from numbers import Integral
from typing import Any

import numpy as np

from mclique_gpu.errors import InputError, named
from mclique_gpu.formats import number_list
from mclique_gpu.formats.decoding import read_text
from mclique_gpu.graph import Graph, Weights
from mclique_gpu.result import shown_label
from mclique_gpu.support.validation import finite_number

WeightSource = str | os.PathLike[str] | Mapping[Hashable, float] | Iterable[float] | None

NAMED_WEIGHTS = ("file", "none", "mod200")


def of_attribute(graph: Graph, values: list[Any]) -> Weights:
    """Return None if no vertex has a value. Otherwise a vertex with none weighs 1."""
    if all(value is None for value in values):
        return None
    return in_order(graph.vertices, [1 if value is None else value for value in values])


def _by_position(graph: Graph, given: Any, doubt: Callable[[str], None], kinds: tuple[type, ...]) -> Weights:
    """Labels of those kinds have an order of their own, which the user may have had in mind."""
    weights, labels = in_order(graph.vertices, given), graph.vertices
    has_an_order = not isinstance(labels, range) and any(
        all(issubclass(own, kind) for own in set(map(type, labels))) for kind in kinds
    )
    if has_an_order and not hasattr(given, "keys") and list(labels) != sorted(labels):  # type: ignore[type-var]
        order = f"the graph's order, which begins {', '.join(map(shown_label, labels[:4]))}"
        doubt(f"the weights went to the vertices in {order} (a mapping or a column of vertices names them)")
    return weights


def _from_a_file(path: str | os.PathLike[str], graph: Graph, doubt: Callable[[str], None], is_ordered: bool) -> Weights:
    name = os.fspath(path)
    if not os.path.exists(name):
        cause = f"there is no file {name!r}"
        if isinstance(path, str) and name.replace(" ", "_").isidentifier():
            own = "; the graph's own weights are used by default" if graph.weights else ""
            cause = f"{name!r} is no file and no attribute of the vertices{own}. Only vertices have weights here: "
            cause += "an edge's can decide whether it counts, with --above or --below"
        raise InputError(f"weights must be file, none, mod200 or a path, and {cause}")
    with named(name):
        if isinstance(listed := number_list.read(read_text(name), number_list.WEIGHTS, doubt), dict):
            return in_order(list(map(str, graph.vertices)), listed)
        is_counted = len(listed) == graph.vertex_count + 1 and listed[0] in (
            0,
            graph.vertex_count,
        )  # or headed by pandas
        return _by_position(graph, listed[is_counted:], doubt, () if is_ordered else (Integral, str))


def choose(
    source: WeightSource,
    graph: Graph,
    attribute: Callable[[Any], list[Any]] = lambda _: [],
    doubt: Callable[[str], None] = warnings.warn,
    is_ordered: bool = False,
) -> Weights:
    """Return one finite number for each vertex, or None. A graph `is_ordered` if the user listed its vertices."""
    if isinstance(source, str):
        if source == "file":
            return graph.weights or of_attribute(graph, attribute("weight"))
        if source == "none":
            return None
        if source == "mod200":
            return tuple(position % 200 + 1 for position in range(1, graph.vertex_count + 1))
        if weights := of_attribute(graph, attribute(source)):
            return weights
    if isinstance(source, str | os.PathLike):
        return _from_a_file(source, graph, doubt, is_ordered)
    if not isinstance(source, Iterable) or isinstance(source, set | frozenset | bytes):
        raise InputError(f"weights must be file, none, mod200, a path, a mapping or a sequence, not {source!r}")
    return _by_position(graph, source, doubt, () if is_ordered else (Integral,))


def in_order(labels: Any, given: Any) -> Weights:
    if hasattr(given, "keys"):
        known = set(labels)
        for label in given.keys():  # noqa: SIM118 (a pandas Series iterates over its values)
            if label not in known:
                hint = "(--vertices adds those that have no edge)"
                raise InputError(f"there is a weight for {label!r}, which is no vertex of the graph {hint}")
        for label in labels:
            if label not in given:
                raise InputError(f"there is no weight for vertex {label!r}")
        given = [given[label] for label in labels]
    values = (
        given.tolist()
        if isinstance(given, np.ndarray) and given.ndim == 1 and given.dtype.kind in "iu"
        else list(given)
    )
    if len(values) != len(labels):
        raise InputError(f"there are {len(values):,} weights for {len(labels):,} vertices")
    weights = []
    for label, value in zip(labels, values, strict=True):
        if (weight := finite_number(value)) is None:
            raise InputError(f"the weight of vertex {label!r} must be a finite number, not {value!r}")
        weights.append(weight)
    return tuple(weights)
