"""Large texts of plain numbers, which NumPy splits."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from mclique_gpu.errors import InputError
from mclique_gpu.formats.tables.cells import CELL_ERROR
from mclique_gpu.formats.tables.table import Bulk

LONG_ROW_BYTES = 2**16

_PIECE_BYTES, _LONGEST_ROW_BYTES = 2**22, 2**23
_WITH_VALUE = np.dtype([("ends", np.int64, 2), ("value", float)])


def pieces(text: bytes, start: int = 0) -> Iterator[bytes]:
    """Yield whole lines, a few megabytes at a time."""
    while start < len(text):
        end = text.find(b"\n", start + _PIECE_BYTES) + 1 or len(text)
        yield text[start:end]
        start = end


def columns_of(
    piece: bytes, columns: Any, kind: Any = np.int64, delimiter: str | None = None, comment: str | None = None
) -> np.ndarray:
    """This raises ValueError if any line lacks them."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # of a piece with no data
        warnings.simplefilter("error", DeprecationWarning)  # An old NumPy would take 2.5 for 2.
        try:
            return np.loadtxt(piece.decode("latin1").split("\n"), kind, comment, delimiter, usecols=columns, ndmin=2)
        except (OverflowError, DeprecationWarning) as error:
            raise ValueError(error) from None


def _has_leading_zero(piece: bytes) -> bool:
    """007 is a name, and not the number 7."""
    text = np.frombuffer(b" " + piece + b" ", np.uint8)
    zeros = np.flatnonzero((text[1:-1] == ord("0")) & (text[:-2] - np.uint8(ord(".")) > 11))
    return bool((text[zeros + 2] - np.uint8(ord("0")) < 10).any())


class Columns(NamedTuple):
    """These are the columns that `Table.in_bulk` is asked for."""

    delimiter: str | None
    ends: tuple[int, int]
    value: int | None
    width: int
    exact: bool

    def _pairs_in(self, piece: bytes) -> np.ndarray:
        """With no columns named, NumPy notices a row that has more of them."""
        with suppress(ValueError):
            if self.width == 2 and (pairs := columns_of(piece, None, np.int64, self.delimiter, "#")).shape[1] == 2:
                return pairs
        if self.width == 2 and not (self.delimiter and re.search(rb"\d[,;|\t]+\n", piece[:1000])):
            raise ValueError
        return columns_of(piece, self.ends, np.int64, self.delimiter, "#")

    def _read_piece(self, piece: bytes, is_first: bool) -> tuple[np.ndarray, np.ndarray | None]:
        if _has_leading_zero(piece) or (b"#" in piece and re.search(CELL_ERROR.encode(), piece)):
            raise ValueError
        zeros = [(self.delimiter or " ").encode() + zero for zero in (b"0\n", b"0.0\n")]
        if self.value is not None and (self.exact or is_first or any(zero in piece for zero in zeros)):
            try:
                both = columns_of(piece, (*self.ends, self.value), _WITH_VALUE, self.delimiter, "#")[:, 0]
                return both["ends"].copy(), both["value"].copy()
            except ValueError:
                if self.exact or (is_first and len(piece) < _PIECE_BYTES):
                    raise
        return self._pairs_in(piece), None

    def read(self, text: bytes, start: int) -> Bulk | None:
        with suppress(ValueError):
            return [self._read_piece(piece, not place) for place, piece in enumerate(pieces(text, start))]
        return None


def _whole_numbers_in(lines: list[bytes]) -> np.ndarray | None:
    with suppress(ValueError, DeprecationWarning), warnings.catch_warnings(action="error"):
        ends = np.array([np.fromstring(re.sub(b"[,;]", b" ", line), float, sep=" ") for line in lines])
        if (ends == np.floor(ends)).all() and np.abs(ends).max() < 2**53:
            return ends.astype(np.int64)
    return None


def long_rows(text: bytes, two_may_be_edges: bool) -> np.ndarray | None:
    """One or two very long rows would be slow to judge cell by cell. Two can only be the ends of edges."""
    lines = list(islice((line for line in io.BytesIO(text) if line.strip() and line[:1] not in b"#%"), 3))
    longest = max(map(len, lines), default=0)
    may_be_ends = two_may_be_edges and len(lines) == 2 and longest >= LONG_ROW_BYTES
    if may_be_ends and (ends := _whole_numbers_in(lines)) is not None:
        return ends
    most = LONG_ROW_BYTES if two_may_be_edges and len(lines) == 1 else _LONGEST_ROW_BYTES
    if longest >= most:
        raise InputError(
            f"it has a line of {longest:,} bytes, where the limit is {most:,}: each edge needs its own row"
        )
    return None
