"""An adjacency matrix in a table, whole or as one triangle."""

from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from mclique_gpu.errors import InputError
from mclique_gpu.formats.assembling import assemble_matrix
from mclique_gpu.formats.tables.account import Account
from mclique_gpu.formats.tables.cells import Row
from mclique_gpu.formats.tables.entries import MatrixShape, are_numbers, folded
from mclique_gpu.formats.values import Sieve
from mclique_gpu.graph import Graph
from mclique_gpu.graph.adjacency import collect


class _Reader:
    def __init__(self, account: Account, shape: MatrixShape) -> None:
        self._entries, self._table, self._shape = account.entries, account.table, shape
        self.seen, self.starts = shape.skipped, dict[int, str]()
        self.sides = [False, False]  # Whether there is a number other than 0 below the diagonal, and above it.
        names = shape.names or []
        if len(set(names)) < len(names):
            raise InputError("two of the matrix's columns have the same name")
        self._key = next(key for key in (folded, str.casefold, str) if len(set(map(key, names))) == len(names))
        self._places = {self._key(name): place for place, name in enumerate(names)}

    def _vertex(self, name: str, row: Row) -> int:
        if self.seen == self._shape.size:
            raise row.error(f"a matrix of {self.seen} columns has more than {self.seen} rows")
        vertex = self._places.pop(self._key(name), None) if self._shape.matched else self.seen
        if vertex is None:
            raise row.error("a row of the matrix must begin with the name of a column, once for each")
        self.starts[vertex], self.seen = name, self.seen + 1
        return vertex

    def _is_cut(self, row: Row) -> bool:
        """A row may also just end in empty cells."""
        table, gaps = self._table, self._shape.size + self._shape.named_rows - 1
        return table.is_open(row) and (
            not table.delimiter or table.text.count(table.delimiter.encode(), row.start) < gaps
        )

    def _in_text(self) -> Iterator[tuple[int, np.ndarray]]:
        shape, table = self._shape, self._table
        for row in table.rows(shape.first.start):
            entries = self._entries.placed(shape, row)
            short = len(entries) < shape.size and not shape.is_triangle
            if short and self.seen < shape.size and self._is_cut(row):
                return
            vertex = self._vertex(row.cells[0], row)
            if (
                len(entries) > shape.size
                or (short and table.by_spaces and self.seen < shape.size)
                or not are_numbers(entries)
            ):
                raise row.error(f"expected {shape.size} numbers")
            yield vertex, np.array(entries, float)

    def _in_block(self, names: list[str], block: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
        for place, (name, values) in enumerate(zip(names, block, strict=True)):
            yield self._vertex(name, Row(place + 1, place, [name])), values

    def rows(self) -> Iterator[tuple[int, np.ndarray]]:
        block = self._table.block(self._shape.first, self._shape.named_rows)
        fits = block and block[1].shape[1] == self._shape.size
        for vertex, values in self._in_block(*block) if block and fits else self._in_text():
            for side, part in enumerate([values[:vertex], values[vertex + 1 :]]):
                self.sides[side] = self.sides[side] or bool(np.nan_to_num(part).any())
            yield vertex, values

    def labels(self) -> Sequence[Hashable]:
        shape = self._shape
        if shape.named_rows and len(set(self.starts.values())) == shape.size and (shape.names is None or shape.matched):
            mangled = shape.names is None or any(
                start.casefold() != shape.names[place].casefold() for place, start in self.starts.items()
            )
            return self._table.labels(
                [self.starts[place] for place in range(shape.size)] if mangled else shape.names or []
            )
        first = int(self._table.stored)
        return self._table.labels(shape.names) if shape.names else range(first, first + shape.size)


def read(account: Account, shape: MatrixShape) -> Graph:
    reader, sieve, table = _Reader(account, shape), Sieve(account.options), account.table
    found = collect(shape.size, sieve.rows(reader.rows()), account.options.mutual and not shape.is_triangle)
    # The last row of an upper triangle may be empty, and so have no line.
    is_whole = reader.seen >= shape.size - (shape.is_triangle or not (reader.sides[0] or table.by_spaces))
    if (
        not (table.stored or account.options.mutual)
        and all(reader.sides)
        and found.listed - found.loops < 2 * found.adjacency.edge_count
    ):
        raise InputError(
            "the adjacency matrix is directed: pass `m + m.T` if one arc makes an edge, "
            "or mutual=True if both are needed"
        )
    cut = None if is_whole else f"it has {reader.seen:,} of {shape.size:,} rows"
    return assemble_matrix(found, reader.labels(), sieve, cut, account.doubts)
