"""Reading and writing graphs. A format is recognised by a file's content, never by its name."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from mclique_gpu import families
from mclique_gpu.errors import InputError
from mclique_gpu.formats import decoding, dimacs_binary, dimacs_text, weight_list
from mclique_gpu.graph import Graph


def read_graph(source: str | os.PathLike[str]) -> Graph:
    """Read a file, standard input ("-") or a built-in name such as "keller6". A file wins.

    Raises `InputError` for content that is no graph, and `OSError` for a file that cannot be read.
    """
    name = os.fspath(source)
    if source == "-":
        with _named("standard input"):
            return _parse_graph(decoding.unpacked(sys.stdin.buffer))
    if not os.path.isfile(name) and (graph := families.generate(name)) is not None:
        return graph
    if not os.path.exists(name):
        raise FileNotFoundError(errno.ENOENT, f"no such file, nor a built-in graph (like {families.EXAMPLES})", name)
    with open(name, "rb") as file, _named(name):
        return _parse_graph(decoding.unpacked(file))


def read_weights(path: str | os.PathLike[str]) -> list[int | float] | dict[str, int | float]:
    """Weights in the graph's order, or by the names of their vertices."""
    with open(path, "rb") as file, _named(os.fspath(path)):
        return weight_list.read(decoding.plain_text(decoding.unpacked(file)))


def _parse_graph(content: bytes) -> Graph:
    if dimacs_binary.recognises(content):
        return dimacs_binary.read(content)
    return dimacs_text.read(decoding.plain_text(content))


@contextmanager
def _named(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
