"""Which pairs become edges, by their values."""

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from mclique_gpu.errors import InputError
from mclique_gpu.formats.options import ReadingOptions
from mclique_gpu.graph.adjacency import Adjacency

_NEARLY_FULL = 0.8


def number_in(value: Any) -> float:
    """NaN if there is none."""
    with suppress(TypeError, ValueError, OverflowError):
        return float(value.replace(",", ".") if isinstance(value, str) else value)
    return math.nan


def refuse_threshold(options: ReadingOptions, hint: str = "") -> None:
    if options.has_threshold:
        raise InputError(f"it has no edge values for --above or --below to compare{hint}")


class Sieve:
    """With no threshold, it lets all pairs pass, and watches for values that suggest one."""

    def __init__(self, options: ReadingOptions) -> None:
        if options.points:
            raise InputError("it is no table of points")
        self.options, self.active = options, options.has_threshold
        named = options.columns[2:] if options.columns else ()
        self._names = [*named, *(str(name).lower() for name in named)] or ["weight", "value"]
        self._zeros = self._known = self._unknown = 0
        self._least, self._most, self._measured = math.inf, -math.inf, False

    def value_in(self, attributes: Mapping[Any, Any], default: float = math.nan) -> float:
        """Return an edge's value among its attributes."""
        return next((number_in(attributes[name]) for name in self._names if name in attributes), default)

    def passes(self, values: np.ndarray) -> np.ndarray:
        above, below = self.options.above, self.options.below
        values = np.abs(values.astype(float)) if self.options.absolute else values
        passing = values == values if above is None else values > above
        return passing if below is None else passing & (values < below)

    def _watch(self, values: np.ndarray) -> None:
        if len(values := values[(values != 0) & (values == values)]):
            self._least, self._most = min(self._least, float(values.min())), max(self._most, float(values.max()))
            self._measured = self._measured or self._least < 0 or bool((values[:1000] != values[:1000] // 1).any())

    def pairs(self, pairs: np.ndarray, values: np.ndarray | None) -> np.ndarray:
        """Sieve a list, where a pair with the value 0 is still an edge."""
        if values is None:
            self._unknown += len(pairs)
            return pairs
        values = np.where(pairs[:, 0] == pairs[:, 1], np.nan, values)
        unknown = int(np.count_nonzero(np.isnan(values) & (pairs[:, 0] != pairs[:, 1])))
        self._known, self._unknown = self._known + len(values) - unknown, self._unknown + unknown
        if self.active:
            return pairs[self.passes(values)]
        self._zeros += int(np.count_nonzero(values == 0))
        with np.errstate(invalid="ignore"):
            self._watch(values)
        return pairs

    def entries(self, values: np.ndarray, beside_diagonal: Any = slice(None)) -> np.ndarray:
        """Which entries of a matrix are edges. With no threshold, those are the ones that are not 0 or missing."""
        if self.active:
            return self.passes(values)
        if values.dtype.kind != "b":
            with np.errstate(invalid="ignore"):
                self._watch(values[beside_diagonal])
        return (values != 0) & (values == values)

    def rows(self, rows: Iterable[tuple[int, np.ndarray]]) -> Iterator[np.ndarray]:
        """Yield the pairs of a matrix, from its rows.

        A triangle that is all zeros is no part of it, whatever would pass.
        """
        zero_passes = self.active and bool(self.passes(np.zeros(1))[0])
        held: list[list[np.ndarray]] = [[], []]  # for each triangle, while it has only zeros
        filled = [not zero_passes] * 2
        for vertex, values in rows:
            places = np.arange(len(values))
            columns = np.flatnonzero(self.entries(values, places != vertex))
            for side, within in enumerate([places < vertex, places >= vertex + zero_passes]):
                own = columns[within[columns]]
                held[side].append(np.column_stack([np.full(len(own), vertex), own]))
                if filled[side] or np.nan_to_num(values[within]).any():
                    filled[side] = True
                    yield from held[side]
                    held[side] = []
        yield from held[0] + held[1] if not any(filled) else ()

    def doubts(self, adjacency: Adjacency, of_matrix: bool = False) -> list[str]:
        if self.active and self._unknown:
            if not self._known:
                refuse_threshold(self.options, "; name their column or attribute, as in --columns source,target,NAME")
            return [f"{self._unknown:,} pairs have no value, and were left out (--columns A,B,VALUE names another)"]
        if self._zeros:
            return [f"{self._zeros:,} pairs have the value 0, and were read as edges (--above 0 leaves them out)"]
        pairs = adjacency.vertex_count * (adjacency.vertex_count - 1) // 2
        enough = _NEARLY_FULL * pairs if of_matrix and self._measured else pairs
        if self._least < self._most and adjacency.edge_count >= enough and pairs >= (3 if of_matrix else 15):
            return [
                f"{'all' if adjacency.edge_count == pairs else 'most'} pairs have a value, from {self._least:g} to "
                f"{self._most:g}, and each was read as an edge (--above or --below sets a threshold)"
            ]
        return []
