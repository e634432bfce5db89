"""A graph from a file. Its format is recognised by its content, never by its name."""

from __future__ import annotations

import errno
import io
import os
import sys
import warnings
from dataclasses import replace
from functools import partial
from typing import IO, Any

from mclique_gpu.errors import InputError, named
from mclique_gpu.formats import (
    archives,
    binary,
    decoding,
    dimacs_binary,
    graph6,
    json_text,
    metis,
    name_lists,
    recognition,
    tables,
)
from mclique_gpu.formats.assembling import Loaded, is_warning, noted
from mclique_gpu.formats.options import TABLE_FORMATS, ReadingOptions
from mclique_gpu.formats.tables import bulk
from mclique_gpu.formats.tables.text import TextTable
from mclique_gpu.formats.values import refuse_threshold
from mclique_gpu.graph import Graph, families
from mclique_gpu.support import hints
from mclique_gpu.support.declarations import takes
from mclique_gpu.support.files import PathLike

_DEEPEST_ARCHIVE = 2


def is_file(source: Any) -> bool:
    """A path, a built-in name, or a file that is open."""
    return isinstance(source, str | os.PathLike | io.IOBase) or isinstance(getattr(source, "file", None), io.IOBase)


def warn_of(graph: Graph) -> Graph:
    for note in filter(is_warning, graph.notes):
        warnings.warn(hints.with_keywords(note, ReadingOptions.declared()), stacklevel=4)
    return graph


@takes(ReadingOptions)
def read_graph(source: PathLike | IO[Any], **keywords: Any) -> Graph:
    """Read a graph in any format, which its content decides.

    A doubtful reading, or a file that looks cut off, gives a `UserWarning`.

    Args:
        source: A path, an open file, "-" for standard input, or a built-in name such as "keller6". A file wins.

    Raises:
        InputError: The content is no graph.
        OSError: The file cannot be read.

    Example:
        >>> from io import StringIO
        >>> from mclique_gpu import read_graph
        >>> table = StringIO("first,second,value\\nAnn,Bo,0.5\\nBo,Cy,0.01\\nCy,Ann,0.2")
        >>> read_graph(table, above=0.1)
        <Graph of 3 vertices and 2 edges>
    """
    return warn_of(read(source, ReadingOptions.checked(keywords)).graph)


def read(source: Any, options: ReadingOptions) -> Loaded:
    if not is_file(source):
        raise InputError(f"read_graph takes a path or an open file, not a {type(source).__name__}: use Graph(it)")
    found = _read_source(source, options)
    return found._replace(graph=name_lists.with_all_vertices(found.graph, options))


def _read_source(source: Any, options: ReadingOptions) -> Loaded:
    if not isinstance(source, str | os.PathLike):
        return _read_open(source, options)
    name = os.fspath(source)
    if source == "-":
        with named("standard input"):
            return _read_open(sys.stdin.buffer, options)
    if not os.path.isfile(name) and (graph := families.generate(name)) is not None:
        with named(name):
            refuse_threshold(options)
        return Loaded(graph, "built-in")
    if not os.path.exists(name):
        raise FileNotFoundError(errno.ENOENT, f"no such file, nor a built-in graph (like {families.EXAMPLES})", name)
    with open(name, "rb") as file, named(name):
        return _read_open(file, options)


def _read_open(file: Any, options: ReadingOptions) -> Loaded:
    try:
        decoded = isinstance(file.read(0), str)
        return _parse(decoding.unpacked(file), replace(options, encoding=None) if decoded else options)
    except MemoryError:
        raise InputError("it is too large to read in this computer's free memory") from None
    except UnicodeDecodeError as error:
        raise InputError(f"it is not {error.encoding} text: open it as binary, with 'rb'") from None


def _parse(content: bytes, options: ReadingOptions, depth: int = 0) -> Loaded:
    is_archive = archives.is_zip(content) or archives.is_tar(content)
    if (options.format == "dimacs-binary" and not is_archive) or (
        options.format in (None, "dimacs") and dimacs_binary.recognises(content)
    ):
        refuse_threshold(options)
        return Loaded(dimacs_binary.read(content), "dimacs-binary")
    if found := binary.read(content, options):
        return found
    if is_archive:
        if depth == _DEEPEST_ARCHIVE:
            raise InputError("its archives lie too deep within each other: unpack it")

        def read_member(unpack: Any) -> Loaded:
            return _parse(unpack(), replace(options, member=None), depth + 1)

        members = {name: partial(read_member, unpack) for name, unpack in archives.files_in(content).items()}
        return archives.choose(dict(members), options.member)
    recognition.refuse_foreign_bytes(content)
    found = _parse_text(decoding.plain_text(content, options.encoding), options)
    if options.encoding or not decoding.is_guessed(content) or "".join(map(str, found.graph.vertices)).isascii():
        return found
    remark = "it is not UTF-8, and its names were read as Windows-1252 (--encoding chooses another)"
    return found._replace(graph=noted(found.graph, [remark]))


def _parse_table(text: bytes, name: str | None, options: ReadingOptions) -> Loaded:
    if (ends := bulk.long_rows(text, two_may_be_edges=name in (None, "two-rows"))) is not None:
        return tables.read_two_rows(ends, options)
    table, is_open = TextTable(text), not (name or options.columns or options.points) and options.header is None
    if name == "metis" or (is_open and recognition.is_metis(table)):
        return Loaded(metis.read(table, options), "metis")
    return tables.read(table, options)


def _parse_text(text: bytes, options: ReadingOptions) -> Loaded:
    if not text or text.isspace():
        raise InputError("it is empty")
    name = options.format or recognition.format_of(text, options)
    module = (recognition.MARKED | {"json": json_text, "graph6": graph6}).get(name or "")
    if name and module and (name not in TABLE_FORMATS or module.recognises(text)):
        return Loaded(module.read(text, options), name)
    return _parse_table(text, name, options)
