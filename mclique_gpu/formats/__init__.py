"""Reading and writing graphs. A format is recognised by a file's content, never by its name."""

import errno
import os
import sys
from pathlib import Path

from mclique_gpu import families
from mclique_gpu.errors import InputError
from mclique_gpu.formats import decoding, dimacs_binary, dimacs_text
from mclique_gpu.graph import Graph


def read_graph(source: str | os.PathLike[str]) -> Graph:
    """Read a file, standard input ("-") or a built-in name such as "keller6". A file wins.

    Raises `InputError` for content that is no graph, and `OSError` for a file that cannot be read.
    """
    name = os.fspath(source)
    if source == "-":
        return _parse(sys.stdin.buffer.read(), "standard input")
    if not os.path.isfile(name) and (graph := families.generate(name)) is not None:
        return graph
    if not os.path.exists(name):
        raise FileNotFoundError(errno.ENOENT, f"no such file, nor a built-in graph (like {families.EXAMPLES})", name)
    with Path(name).open("rb") as file:
        return _parse(decoding.read_limited(file, name), name)


def _parse(content: bytes, name: str) -> Graph:
    try:
        content = decoding.decompress(content)
        if dimacs_binary.recognises(content):
            return dimacs_binary.read(content)
        return dimacs_text.read(decoding.plain_text(content))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
