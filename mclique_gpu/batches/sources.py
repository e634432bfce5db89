"""A batch's graphs, by name."""

import hashlib
import os
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from mclique_gpu import formats
from mclique_gpu.errors import InputError
from mclique_gpu.graph import Graph, Weights
from mclique_gpu.options import InstanceOptions
from mclique_gpu.problems import Instance
from mclique_gpu.support import paths


def file_digest(path: Any) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:32]


def _is_path(given: Any) -> bool:
    return isinstance(given, str | os.PathLike)


def _object_digest(graph: Graph, weights: Weights) -> str:
    labels = graph.vertices if graph._has_no_matrix else list(graph.vertices)
    return hashlib.sha256(f"{graph._digest} {labels} {weights}".encode()).hexdigest()[:32]


@dataclass
class Source:
    name: str
    graph: Any  # a path, a built-in name, or an object
    options: InstanceOptions
    place: int  # among the graphs that were given
    target: int | float | None = None

    @cached_property
    def digest(self) -> str:
        if _is_path(self.graph):
            return file_digest(self.graph) if os.path.isfile(self.graph) else "no file"
        return _object_digest(*formats.load(self.graph, self.options))

    def load(self, with_digest: bool) -> Instance:
        """It then lets go of the user's object, which may be far larger than the graph."""
        converts_alike = not _is_path(self.graph) and isinstance(self.options.weights, str)
        converts_alike = converts_alike and self.options.weights == "file"
        if with_digest and not converts_alike:
            _ = self.digest  # of a file as it is read
        instance = self.options.instance_of(self.graph)
        if with_digest and converts_alike:
            self.digest = _object_digest(instance.graph, instance.weights)
        self.graph = None
        return instance


class Sources(NamedTuple):
    known: list[Source]
    later: Iterator[Source] | None  # Those of a generator are made only as they are needed.


def _lies_in(path: Path, places: set[Hashable]) -> bool:
    if not places:
        return False
    real = path.resolve()
    return any(paths.identity(each) in places for each in (real, *real.parents))


def _paths(given: Any, left_out: set[Hashable]) -> Iterator[str]:
    if given == "-":
        raise InputError("a batch's graphs must be files, folders or built-in names, and not standard input")
    if not os.path.isdir(given):
        yield os.path.normpath(given)
        return
    inside = [path for path in sorted(Path(given).rglob("*")) if path.is_file()]
    shown = [path for path in inside if not any(part.startswith(".") for part in path.relative_to(given).parts)]
    if not (wanted := [path for path in shown if not _lies_in(path, left_out)]):
        raise InputError(f"the folder {os.fspath(given)} holds no graphs")
    yield from map(os.path.normpath, wanted)


def _is_one_graph(given: Any) -> bool:
    """A graph, a table, a matrix and an open file can be iterated too."""
    looks_like_one = any(hasattr(given, name) for name in ("edges", "columns", "read"))
    return _is_path(given) or looks_like_one or not isinstance(given, Iterable) or getattr(given, "ndim", 0) == 2


class _Naming:
    """A file is named by its path, a pair by its first item, and any other graph by its place."""

    def __init__(self, options: InstanceOptions, left_out: Iterable[Any]) -> None:
        self._options = options
        self._left_out = {paths.identity(each) for each in left_out if _is_path(each)}
        self._files: set[Hashable] = set()
        self._names: set[str] = set()

    def named(self, name: str, graph: Any) -> Source:
        if name in self._names:
            raise InputError(f"two of the batch's graphs have the name {name!r}")
        self._names.add(name)
        return Source(name, formats.reusable(graph), self._options, len(self._names) - 1)

    def sources_in(self, given: Any) -> Iterator[Source]:
        if isinstance(given, tuple) and len(given) == 2 and isinstance(given[0], str):
            yield self.named(*given)
        elif not _is_path(given):
            yield self.named(str(len(self._names)), given)
        else:
            for path in _paths(given, self._left_out):
                if (file := paths.identity(path)) not in self._files:
                    self._files.add(file)
                    yield self.named(path, path)


def sources_of(graphs: Any, options: InstanceOptions, left_out: Iterable[Any]) -> Sources:
    """`left_out` may hold paths that are no graphs, though they lie in a folder of them."""
    naming = _Naming(options, left_out)
    if isinstance(graphs, Mapping):
        return Sources([naming.named(str(name), graph) for name, graph in graphs.items()], None)
    graphs = [graphs] if _is_one_graph(graphs) else graphs
    is_in_memory, rest = isinstance(graphs, list | tuple), iter(graphs)
    known: list[Source] = []
    for given in rest:
        if not (is_in_memory or _is_path(given)):
            return Sources(known, chain.from_iterable(map(naming.sources_in, chain([given], rest))))
        known += naming.sources_in(given)
    return Sources(known, None)
