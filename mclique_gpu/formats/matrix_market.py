"""Matrix Market, as coordinates or as an array. Each entry that is not zero is an edge."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from mclique_gpu.errors import InputError
from mclique_gpu.formats.assembling import assemble
from mclique_gpu.formats.options import ReadingOptions
from mclique_gpu.formats.tables.bulk import columns_of, pieces
from mclique_gpu.formats.tables.cells import Row, is_number
from mclique_gpu.formats.tables.text import TextTable
from mclique_gpu.formats.values import Sieve, refuse_threshold
from mclique_gpu.graph import Graph
from mclique_gpu.graph.adjacency import collect, require_size

_BANNER = re.compile(rb'(?mi)^[ \t"]*%+[ \t]*MatrixMarket\b([^\n]*)')
_COMMENTED_SIZES = re.compile(rb"(?m)^%+[ \t]*(\d+)[ \t]+(\1)[ \t]+(\d{1,12})[ \t]*$")


def recognises(text: bytes) -> bool:
    return _BANNER.search(text, 0, 4096) is not None


def _first_bad_entry(table: TextTable, size: int, width: int) -> InputError:
    for row in islice(table.rows(), 1, None):
        cells = row.filled
        if len(cells) < width or not all(is_number(cell) and "," not in cell for cell in cells[:width]):
            return row.error(f"expected {width} numbers")
        if width > 1 and not all(1 <= float(cell) <= size and float(cell).is_integer() for cell in cells[:2]):
            return row.error(f"a row or column must be a whole number between 1 and {size}")
    return InputError("its entries hold characters that are not text")


def _array_places(size: int, symmetry: str, places: np.ndarray) -> np.ndarray:
    """An array runs down the columns, and only from the diagonal if it has a symmetry."""
    if symmetry == "general":
        return np.column_stack(np.divmod(places, size))
    skew = symmetry.startswith("skew")
    lengths = np.arange(size, 0, -1) - skew
    columns = np.searchsorted(np.cumsum(lengths), places, "right")
    return np.column_stack([size - (np.cumsum(lengths)[columns] - places), columns])


def _with_its_sizes(text: bytes) -> TextTable:
    """The Network Repository puts the line of sizes in a comment."""
    top = next((table := TextTable(text)).rows(), None)
    if commented := list(_COMMENTED_SIZES.finditer(text[: top and top.start])):
        sizes, first = commented[-1], top and top.counts
        lines = table.count_from(top, int(sizes[3]) + 1) if top else 0
        if not (first and len(first) == 3 and first[0] == first[1]) or (lines == int(sizes[3]) != first[2] + 1):
            return TextTable(text[: sizes.start()] + text[sizes.start(1) :])
    return table


class _Header(NamedTuple):
    size: int
    entries: int
    width: int  # of an entry's line
    listed: bool  # Its entries come with their places.
    symmetry: str


def _header_of(words: list[str], sample: list[Row]) -> _Header:
    listed, sizes = "array" not in words, sample[0].counts
    if sizes is None or len(sizes) != 2 + listed:
        raise sample[0].error("expected the counts of rows, columns" + (" and entries" if listed else ""))
    if sizes[0] != sizes[1]:
        raise sample[0].error("an adjacency matrix must be square")
    require_size(size := sizes[0])
    symmetry = next((word for word in words if word in ("symmetric", "skew-symmetric", "hermitian")), "general")
    is_pattern = "pattern" in words or (len(sample) > 2 and all(len(row.filled) == 2 for row in sample[1:]))
    width = 2 if listed and is_pattern else 2 * listed + 1 + ("complex" in words)
    in_array = {"general": size**2, "skew-symmetric": size * (size - 1) // 2}.get(symmetry, size * (size + 1) // 2)
    return _Header(size, sizes[2] if listed else in_array, width, listed, symmetry)


def _entries(table: TextTable, body: bytes, header: _Header) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Yield the places and the values of many at a time. A last line that was cut short is left out."""
    size, claimed, width, listed, symmetry = header
    last, seen = body[body.rfind(b"\n") + 1 :], 0
    body = body.removesuffix(last) if sum(map(is_number, last.decode().split())) < width else body
    for piece in pieces(body.replace(b"```", b"")):
        try:
            entries = columns_of(piece.replace(b",", b"."), tuple(range(width)), np.float64, comment="%")
        except ValueError:
            raise _first_bad_entry(table, size, width) from None
        ends, values, places = entries[:, : 2 * listed], entries[:, 2 * listed :], seen + np.arange(len(entries))
        seen += len(entries)
        if not ((ends >= 1) & (ends <= size) & (ends == np.floor(ends))).all():
            raise _first_bad_entry(table, size, width)
        if not listed and seen > claimed:
            raise InputError(f"it has more than the {claimed:,} entries of its array")
        ends = ends.astype(np.int64) - 1 if listed else _array_places(size, symmetry, places)
        yield ends, np.hypot(*values.T) if values.shape[1] == 2 else values.ravel()


def read(text: bytes, options: ReadingOptions) -> Graph:
    banner = _BANNER.search(text)
    words, start = (re.findall(r"[\w-]+", banner[1].decode().lower()), banner.start()) if banner else (["pattern"], 0)
    sieve, table = Sieve(options), _with_its_sizes(b"\n" * text.count(b"\n", 0, start) + text[start:])
    if not (sample := table.sample()):
        raise InputError("cut off: it has no line of sizes")
    header, seen = _header_of(words, sample), 0
    if header.width == 2 and header.listed:
        refuse_threshold(options)

    def pairs() -> Iterator[np.ndarray]:
        nonlocal seen
        for ends, values in _entries(table, table.spaced(sample[1].start) if sample[1:] else b"", header):
            seen += len(ends)
            yield ends[sieve.entries(values, ends[:, 0] != ends[:, 1])] if len(values) else ends

    found = collect(header.size, pairs(), options.mutual and header.symmetry == "general")
    both_ways = found.listed - found.loops == 2 * found.adjacency.edge_count
    return assemble(
        found._replace(listed=found.loops + found.adjacency.edge_count) if both_ways else found,
        range(1, header.size + 1),
        arcs=header.symmetry == "general" and not both_ways,
        remarks=(
            [f"the header counts {header.entries:,} entries but the file has {seen:,}"] if seen > header.entries else []
        ),
        doubts=sieve.doubts(found.adjacency, of_matrix=True),
        cut=f"it has {seen:,} of {header.entries:,} entries" if seen < header.entries else None,
    )
