"""McKay's graph6 and sparse6: one graph in each line, six bits to a character."""

import re
from collections.abc import Iterator

import numpy as np

from mclique_gpu.errors import InputError
from mclique_gpu.formats.assembling import assemble
from mclique_gpu.formats.options import ReadingOptions
from mclique_gpu.formats.tables.cells import MOST_TITLES
from mclique_gpu.formats.values import refuse_threshold
from mclique_gpu.graph import Graph
from mclique_gpu.graph.adjacency import collect, require_size

_LINE = re.compile(rb'(?m)^[ \t"]*(>>\w+6<<)?([:&]?[?-~]+)[ \t",;]*$')
_PIECE = 2**20


def _size(code: bytes) -> tuple[int, bytes]:
    """The vertex count, and the rest."""
    skipped, length = (2, 6) if code.startswith(b"~~") else (1, 3) if code.startswith(b"~") else (0, 1)
    digits = code[skipped : skipped + length]
    return sum((digit - 63) << 6 * place for place, digit in enumerate(reversed(digits))), code[skipped + length :]


def _length(line: bytes) -> int:
    """Return the length of a whole line's bits, in characters."""
    size = _size(line.lstrip(b"&"))[0]
    return -(-(size**2 if line.startswith(b"&") else size * (size - 1) // 2) // 6)


def _lines(text: bytes) -> list[bytes]:
    """Return the lines that are graphs. A title can be one word of the same letters, but hardly of the right length."""
    lines = [match[2] for match in _LINE.finditer(text) if match[2] != b"```"]
    whole = (line.startswith(b":") or _length(line) == len(_size(line.lstrip(b"&"))[1]) for line in lines)
    return lines[next((place for place, fits in enumerate(whole) if fits), len(lines) - 1) :]


def recognises(text: bytes) -> bool:
    """The whole text must be graphs below titles. A short line alone shows nothing."""
    lines = [line for line in text[: 2**16].split(b"\n") if line.strip(b' \t,;"`') and not line.startswith(b"#")]
    if all(line.count(b"|") == 1 for line in lines[:-1] or [b""]):  # an edge list of names, with bars between
        return False
    fitting = [_LINE.fullmatch(line) is not None for line in lines]
    if not any(fitting) or (first := fitting.index(True)) > MOST_TITLES or not all(fitting[first:]):
        return False
    return not first or len(lines[first]) > 40 or _are_titles(lines[:first], lines[first])


def _are_titles(lines: list[bytes], graph: bytes) -> bool:
    """Below other rows, a short word is rather a vertex with no edge."""
    is_name = re.fullmatch(rb"\W*([A-Za-z][a-z]*|[A-Z]{2,})\W*", graph) and graph[:1] not in b":&>"
    return not is_name and all(len(line.split()) > 2 or b":" in line for line in lines[:1])


def _bits(code: bytes) -> np.ndarray:
    return np.unpackbits((np.frombuffer(code, np.uint8) - 63)[:, None], axis=1)[:, 2:].ravel()


def _dense_pairs(size: int, code: bytes, directed: bool) -> Iterator[np.ndarray]:
    firsts = np.arange(size + 1) * (np.arange(size + 1) - 1) // 2  # of each column of the upper triangle
    for start in range(0, len(code), _PIECE):
        places = 6 * start + np.flatnonzero(_bits(code[start : start + _PIECE]))
        places = places[places < (size**2 if directed else firsts[-1])]
        columns = np.searchsorted(firsts, places, "right") - 1
        yield np.column_stack(np.divmod(places, size) if directed else (places - firsts[columns], columns))


def _sparse_pairs(size: int, code: bytes) -> np.ndarray:
    """An item is a bit that moves on by one vertex, and a number: a later vertex to jump to, or a neighbour."""
    bits, width = _bits(code), max((size - 1).bit_length(), 1) + 1
    items = bits[: len(bits) // width * width].reshape(-1, width)
    numbers, moves = np.zeros(len(items), np.int64), np.cumsum(items[:, 0], dtype=np.int64)
    for column in items.T[1:]:
        numbers = numbers << 1 | column
    jumped = np.maximum.accumulate(np.concatenate([[0], numbers - moves]))[:-1]
    current = moves + jumped
    return np.column_stack([numbers, current])[(numbers <= current) & (current < size)]


def read(text: bytes, options: ReadingOptions) -> Graph:
    refuse_threshold(options)
    if not (lines := _lines(text)):
        raise InputError("it has no line of graph6 or sparse6")
    line = lines[0]
    size, code = _size(line.lstrip(b":&"))
    require_size(size)
    if line.startswith(b":"):
        found = collect(size, [_sparse_pairs(size, code)])
    elif len(code) == _length(line):
        found = collect(size, _dense_pairs(size, code, line.startswith(b"&")), options.mutual and line.startswith(b"&"))
    else:
        raise InputError(
            f"cut off, or not a graph in any known format: as graph6, its {size:,} vertices "
            f"need {_length(line):,} characters, not {len(code):,}"
        )
    remarks = [f"it holds {len(lines):,} graphs, and the first was read"] if len(lines) > 1 else []
    return assemble(found, range(size), arcs=line.startswith(b"&"), remarks=remarks)
