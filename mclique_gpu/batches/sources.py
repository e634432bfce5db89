"""A batch's graphs, by name, and their targets."""

import hashlib
import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from mclique_gpu import formats
from mclique_gpu.errors import InputError, named
from mclique_gpu.formats import number_list
from mclique_gpu.formats.decoding import read_text
from mclique_gpu.options import check_target
from mclique_gpu.support.text import short_name


def file_digest(path: Any) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:32]


@dataclass
class Source:
    name: str
    graph: Any  # a path, a built-in name, or an object
    options: formats.ReadingOptions
    target: int | float | None = None

    @cached_property
    def digest(self) -> str:
        if isinstance(self.graph, str | os.PathLike):
            return file_digest(self.graph) if os.path.isfile(self.graph) else "no file"
        graph, weights = formats.load(self.graph, self.options)
        return hashlib.sha256(f"{graph._digest} {list(graph.vertices)} {weights}".encode()).hexdigest()[:32]


def _paths(given: Any, left_out: set[Path]) -> Iterator[str]:
    if not isinstance(given, str | os.PathLike) or given == "-":
        raise InputError("a batch's graphs must be files, folders or built-in names, or a mapping from names to graphs")
    if not os.path.isdir(given):
        yield os.path.normpath(given)
        return
    inside = [path for path in sorted(Path(given).rglob("*")) if path.is_file()]
    shown = [path for path in inside if not any(part.startswith(".") for part in path.relative_to(given).parts)]
    if not (wanted := [path for path in shown if not left_out & {path.resolve(), *path.resolve().parents}]):
        raise InputError(f"the folder {os.fspath(given)} holds no graphs")
    yield from map(os.path.normpath, wanted)


def sources_of(graphs: Any, options: formats.ReadingOptions, left_out: Iterable[Any]) -> list[Source]:
    """`left_out` may hold paths that are no graphs, though they lie in a folder of them."""
    if isinstance(graphs, Mapping):
        return [Source(str(name), formats.reusable(graph), options) for name, graph in graphs.items()]
    others = {Path(each).resolve() for each in left_out if isinstance(each, str | os.PathLike)}
    listed = graphs if isinstance(graphs, Iterable) and not isinstance(graphs, str) else [graphs]
    names: dict[str, str] = {}
    for given in listed:
        for name in _paths(given, others):
            names.setdefault(os.path.realpath(name), name)
    return [Source(name, name, options) for name in names.values()]


def _refuse(doubt: str) -> None:
    raise InputError(doubt)


def set_targets(sources: list[Source], targets: Any) -> list[Source]:
    """From a file or a mapping, by a graph's name with or without its folder and endings. Returns those with none."""
    where = "targets"
    if isinstance(targets, str | os.PathLike):
        with named(where := os.fspath(targets)):
            targets = number_list.read(read_text(targets), number_list.TARGETS, _refuse)
    if not isinstance(targets, Mapping):
        raise InputError(f"{where} must give a graph's name with each target")
    lacking = []
    for source in sources:
        for spelled in os.path.normpath, os.path.basename, lambda name: short_name(name).casefold():
            if values := {value for name, value in targets.items() if spelled(str(name)) == spelled(source.name)}:
                if len(values) > 1:
                    raise InputError(f"{where} has several targets that could be for {source.name}")
                source.target = check_target(f"the target of {source.name}", values.pop())
                break
        else:
            lacking.append(source)
    if len(lacking) == len(sources):
        raise InputError(f"{where} names none of the batch's graphs")
    return lacking
