"""A graph from a file. Its format is recognised by its content, never by its name."""

from __future__ import annotations

import codecs
import errno
import os
import sys
import warnings
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

from mclique_gpu.errors import InputError, named
from mclique_gpu.formats import (
    decoding,
    dimacs_binary,
    dimacs_text,
    edge_list,
    gml,
    graph6,
    graphml,
    matrix,
    matrix_market,
    metis,
    recognition,
)
from mclique_gpu.formats.assembling import CUT_OFF
from mclique_gpu.formats.tables import Table
from mclique_gpu.graph import Graph, families
from mclique_gpu.support.declarations import Options, option, takes
from mclique_gpu.support.files import PathLike
from mclique_gpu.support.validation import switch, unknown

_TEXT_READERS = {
    "dimacs": dimacs_text.read,
    "matrix-market": matrix_market.read,
    "metis": lambda text: metis.read(Table(text)),
    "matrix": lambda text: matrix.read(Table(text)),
    "graph6": graph6.read,
    "gml": gml.read,
    "graphml": graphml.read,
}
FORMATS = ("dimacs", "dimacs-binary", "edges", *list(_TEXT_READERS)[1:])
_ALIASES = {
    **dict.fromkeys(["edgelist", "edge-list", "snap", "csv", "tsv"], "edges"),
    **{"pace": "dimacs", "mtx": "matrix-market", "sparse6": "graph6"},
}


def _format(_: str, value: Any) -> str | None:
    name = None if value == "auto" else _ALIASES.get(str(value).lower(), str(value).lower())
    if name is not None and name not in FORMATS:
        raise unknown("format", value, FORMATS)
    return name


def _encoding(_: str, value: Any) -> str:
    with suppress(LookupError, TypeError, ValueError):
        if isinstance(codecs.decode(b"", value), str):
            return value
    raise InputError(f"unknown encoding {value!r}; name one such as utf-8, cp1251 or shift_jis")


@dataclass(frozen=True, kw_only=True)
class ReadingOptions(Options):
    """What the user says of a file. None leaves it to the content."""

    format: str | None = option(None, "NAME", f"By default recognised: {', '.join(FORMATS)}.", _format)
    encoding: str | None = option(None, "NAME", "The code page of a file that is not Unicode.", _encoding)
    header: bool | None = option(None, "", "Whether an edge list's first row is a heading or counts.", switch)


class Reading(NamedTuple):
    graph: Graph
    format: str


@takes(ReadingOptions)
def read_graph(source: PathLike, **keywords: Any) -> Graph:
    """Read a file, standard input ("-") or a built-in name such as "keller6". A file wins.

    Raises `InputError` for content that is no graph, and `OSError` for a file that cannot be read.
    A file that looks cut off gives a `UserWarning`.
    """
    graph = read(source, ReadingOptions.checked(keywords)).graph
    if graph.notes and graph.notes[0].startswith(CUT_OFF):
        warnings.warn(graph.notes[0], stacklevel=2)
    return graph


def read(source: PathLike, options: ReadingOptions) -> Reading:
    name = os.fspath(source)
    if source == "-":
        with named("standard input"):
            return _parse(decoding.unpacked(sys.stdin.buffer), options)
    if not os.path.isfile(name) and (graph := families.generate(name)) is not None:
        return Reading(graph, "built-in")
    if not os.path.exists(name):
        raise FileNotFoundError(errno.ENOENT, f"no such file, nor a built-in graph (like {families.EXAMPLES})", name)
    with open(name, "rb") as file, named(name):
        return _parse(decoding.unpacked(file), options)


def _parse(content: bytes, options: ReadingOptions) -> Reading:
    if options.format == "dimacs-binary" or (options.format in (None, "dimacs") and dimacs_binary.recognises(content)):
        return Reading(dimacs_binary.read(content), "dimacs-binary")
    text = decoding.plain_text(content, options.encoding)
    if not text or text.isspace():
        raise InputError("it is empty")
    name = options.format or recognition.format_of(text, options.header)
    graph = edge_list.read(Table(text), options.header) if name == "edges" else _TEXT_READERS[name](text)
    if (
        not options.encoding
        and decoding.is_guessed(content)
        and not all(str(each).isascii() for each in graph.vertices)
    ):
        note = "it is not UTF-8, and its names were read as Windows-1252 (--encoding chooses another)"
        graph = Graph._of(graph._adjacency, graph.vertices, [*graph.notes, note], graph.weights)
    return Reading(graph, name)
