"""Reading and writing graphs. A format is recognised by a file's content, never by its name."""

import codecs
import errno
import os
import sys
import warnings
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
from mclique_gpu.support.validation import switch, unknown

__all__ = ["FORMATS", "Hints", "read", "read_graph"]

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


class Hints(NamedTuple):
    """What the user says of a file. None leaves it to the content."""

    format: str | None = None
    encoding: str | None = None
    header: bool | None = None

    @classmethod
    def checked(cls, format: Any = None, encoding: Any = None, header: Any = None) -> "Hints":
        name = None if format in (None, "auto") else _ALIASES.get(str(format).lower(), str(format).lower())
        if name is not None and name not in FORMATS:
            raise unknown("format", format, FORMATS)
        try:
            if encoding is not None and not isinstance(codecs.decode(b"", encoding), str):
                raise LookupError
        except (LookupError, TypeError, ValueError):
            raise InputError(f"unknown encoding {encoding!r}; name one such as utf-8, cp1251 or shift_jis") from None
        return cls(name, encoding, None if header is None else switch("header", header))


class Reading(NamedTuple):
    graph: Graph
    format: str


def read_graph(
    source: str | os.PathLike[str],
    *,
    format: str | None = None,
    encoding: str | None = None,
    header: bool | None = None,
) -> Graph:
    """Read a file, standard input ("-") or a built-in name such as "keller6". A file wins.

    Args:
        format: Overrides what the content suggests: one of `mclique solve --help`'s.
        encoding: The code page of a text that is neither UTF-8 nor UTF-16.
        header: Whether the first row of an edge list is a heading or counts, and no edge.

    Raises `InputError` for content that is no graph, and `OSError` for a file that cannot be read.
    A file that looks cut off gives a `UserWarning`.
    """
    graph = read(source, Hints.checked(format, encoding, header)).graph
    if graph.notes and graph.notes[0].startswith(CUT_OFF):
        warnings.warn(graph.notes[0], stacklevel=2)
    return graph


def read(source: str | os.PathLike[str], hints: Hints) -> Reading:
    name = os.fspath(source)
    if source == "-":
        with named("standard input"):
            return _parse(decoding.unpacked(sys.stdin.buffer), hints)
    if not os.path.isfile(name) and (graph := families.generate(name)) is not None:
        return Reading(graph, "built-in")
    if not os.path.exists(name):
        raise FileNotFoundError(errno.ENOENT, f"no such file, nor a built-in graph (like {families.EXAMPLES})", name)
    with open(name, "rb") as file, named(name):
        return _parse(decoding.unpacked(file), hints)


def _parse(content: bytes, hints: Hints) -> Reading:
    if hints.format == "dimacs-binary" or (hints.format in (None, "dimacs") and dimacs_binary.recognises(content)):
        return Reading(dimacs_binary.read(content), "dimacs-binary")
    text = decoding.plain_text(content, hints.encoding)
    if not text or text.isspace():
        raise InputError("it is empty")
    name = hints.format or recognition.format_of(text, hints.header)
    graph = edge_list.read(Table(text), hints.header) if name == "edges" else _TEXT_READERS[name](text)
    if not hints.encoding and decoding.is_guessed(content) and not all(str(each).isascii() for each in graph.vertices):
        note = "it is not UTF-8, and its names were read as Windows-1252 (--encoding chooses another)"
        graph = Graph._of(graph._adjacency, graph.vertices, [*graph.notes, note], graph.weights)
    return Reading(graph, name)
