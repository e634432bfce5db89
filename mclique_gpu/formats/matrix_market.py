"""Matrix Market, as coordinates or as an array. Each entry that is not zero is an edge."""

import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from mclique_gpu.errors import InputError
from mclique_gpu.formats.assembling import assemble
from mclique_gpu.formats.options import ReadingOptions
from mclique_gpu.formats.tables.cells import is_number
from mclique_gpu.formats.tables.text import TextTable, columns_of, pieces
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
    table = TextTable(text)
    head = text[: table.sample[0].start] if table.sample else text
    if commented := list(_COMMENTED_SIZES.finditer(head)):
        sizes, first = commented[-1], table.sample[0].counts if table.sample else None
        lines = table.count_from(table.sample[0], int(sizes[3]) + 1) if table.sample else 0
        if not (first and len(first) == 3 and first[0] == first[1]) or (lines == int(sizes[3]) != first[2] + 1):
            return TextTable(text[: sizes.start()] + text[sizes.start(1) :])
    return table


def read(text: bytes, options: ReadingOptions) -> Graph:
    banner = _BANNER.search(text)
    words = re.findall(r"[\w-]+", banner[1].decode().lower()) if banner else ["matrix", "coordinate", "pattern"]
    start = banner.start() if banner else 0
    sieve, table = Sieve(options), _with_its_sizes(b"\n" * text.count(b"\n", 0, start) + text[start:])
    if not table.sample:
        raise InputError("cut off: it has no line of sizes")
    listed, sizes = "array" not in words, table.sample[0].counts
    if sizes is None or len(sizes) != 2 + listed:
        raise table.sample[0].error("expected the counts of rows, columns" + " and entries" * listed)
    if sizes[0] != sizes[1]:
        raise table.sample[0].error("an adjacency matrix must be square")
    require_size(size := sizes[0])
    symmetry = next((word for word in words if word in ("symmetric", "skew-symmetric", "hermitian")), "general")
    width = 2 * listed + (0 if "pattern" in words and listed else 1 + ("complex" in words))
    if listed and len(table.sample) > 2 and all(len(row.filled) == 2 for row in table.sample[1:]):
        width = 2
    if width == 2 and listed:
        refuse_threshold(options)
    in_array = size**2 if symmetry == "general" else size * (size + (-1 if symmetry.startswith("skew") else 1)) // 2
    claimed, seen = sizes[2] if listed else in_array, 0
    body = table.spaced(table.sample[1].start) if len(table.sample) > 1 else b""
    last = body[body.rfind(b"\n") + 1 :]
    if sum(map(is_number, last.decode().split())) < width:
        body = body.removesuffix(last)

    def pairs() -> Iterator[np.ndarray]:
        nonlocal seen
        for piece in pieces(body.replace(b"```", b"")):
            try:
                entries = columns_of(piece.replace(b",", b"."), tuple(range(width)), np.float64, comment="%")
            except ValueError:
                raise _first_bad_entry(table, size, width) from None
            ends, values, seen = entries[:, : 2 * listed], entries[:, 2 * listed :], seen + len(entries)
            if not ((ends >= 1) & (ends <= size) & (ends == np.floor(ends))).all():
                raise _first_bad_entry(table, size, width)
            if not listed and seen > claimed:
                raise InputError(f"it has more than the {claimed:,} entries of its array")
            kept = np.arange(len(entries))
            ends = ends.astype(np.int64) - 1 if listed else _array_places(size, symmetry, seen - len(entries) + kept)
            single = np.hypot(*values.T) if values.shape[1] == 2 else values.ravel()
            yield ends[sieve.entries(single, ends[:, 0] != ends[:, 1])] if values.shape[1] else ends

    found = collect(size, pairs())
    mutual = found.listed - found.loops == 2 * found.adjacency.edge_count
    return assemble(
        found._replace(listed=found.loops + found.adjacency.edge_count) if mutual else found,
        range(1, size + 1),
        arcs=symmetry == "general" and not mutual,
        remarks=[f"the header counts {claimed:,} entries but the file has {seen:,}"] * (seen > claimed),
        doubts=sieve.doubts(found.adjacency, of_matrix=True),
        cut=f"it has {seen:,} of {claimed:,} entries" if seen < claimed else None,
    )
