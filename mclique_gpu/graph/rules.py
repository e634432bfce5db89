"""Graphs that are a rule: their vertices are words, and a test tells which are adjacent. They need no matrix."""

from abc import ABC, abstractmethod
from collections import Counter
from dataclasses import astuple, dataclass
from functools import cached_property
from math import comb
from typing import ClassVar

import numpy as np

from cpu_fallback.layout import MAX_MATRIX_VERTICES
from mclique_gpu.errors import InputError
from mclique_gpu.graph import bitsets
from mclique_gpu.graph.adjacency import Adjacency, Complement, Lists, Matrix, is_nearly_complete
from mclique_gpu.graph.words import POINT, WordSpace

MOST_WORDS = 2**24
MOST_LISTED_VERTICES = 2**22  # of a nearly complete graph that is held by its non-edges
SYMBOLS = "0123456789abcdefghijklmnopqrstuvwxyz"

_WORDS_AT_ONCE = 2**18


@dataclass(frozen=True)
class Rule(ABC):
    """Its vertices count from 0. A word is *spelled* with a symbol for each place, and place 0 comes last."""

    family: ClassVar[str]
    implied: ClassVar[tuple[int, ...]] = ()  # the ranks of words that are no vertices, but go with every clique

    length: int

    @property
    def parameters(self) -> tuple[int, ...]:
        return astuple(self)

    @property
    @abstractmethod
    def space(self) -> WordSpace: ...

    @property
    @abstractmethod
    def degree_counts(self) -> Counter[int]:
        """This tells how many vertices have each degree."""

    @property
    def vertex_count(self) -> int:
        return self.space.word_count

    @cached_property
    def edge_count(self) -> int:
        return sum(degree * count for degree, count in self.degree_counts.items()) // 2

    @property
    def base(self) -> int:
        """This is the number of symbols in which words are spelled."""
        return max(self.space.symbols, 2)

    def ranks_of(self, vertices: np.ndarray) -> np.ndarray:
        return vertices

    def vertices_of(self, ranks: np.ndarray) -> np.ndarray:
        """Return -1 for a word that is no vertex."""
        return ranks

    def words_of(self, vertices: np.ndarray) -> np.ndarray:
        return self.space.words_of(self.ranks_of(vertices))

    def symbols_of(self, vertices: np.ndarray) -> np.ndarray:
        """Return each vertex's symbols, by place."""
        return self.words_of(vertices) % self.base

    def vertices_with(self, symbols: np.ndarray) -> np.ndarray:
        """Return the vertex for each row of symbols, or -1 if there is none."""
        return self.vertices_of(symbols @ self.base ** np.arange(self.length))

    def spelled(self, vertices: np.ndarray) -> list[str]:
        letters = np.frombuffer(SYMBOLS.encode(), np.uint8)[self.symbols_of(vertices)[:, ::-1]]
        return np.ascontiguousarray(letters).view(f"S{self.length}").ravel().astype(str).tolist()

    def vertices_spelled(self, texts: list[str]) -> np.ndarray:
        """Return the vertex that each text spells, or -1 if there is none."""
        values = np.full(256, self.base, np.uint8)
        values[list(SYMBOLS[: self.base].encode())] = range(self.base)
        joined = "".join(text if len(text) == self.length else "?" * self.length for text in texts)
        symbols = values[np.frombuffer(joined.encode("ascii", "replace"), np.uint8)].reshape(-1, self.length)[:, ::-1]
        is_word = symbols.max(axis=1) < self.base
        return np.where(is_word, self.vertices_with(symbols * is_word[:, None]), -1)

    def _place_generators(self) -> np.ndarray:
        places = np.arange(self.length)
        return self.space.symmetries(np.array([np.roll(places, 1), [*places[1::-1], *places[2:]]]))

    def _renaming(self, images: list[int]) -> np.ndarray:
        """Return the symmetry that renames the symbols of place 0."""
        return np.array([*images, *range(len(images), self.space.points)], POINT)

    def point_generators(self) -> np.ndarray:
        """Return generators of the symmetries that follow from the definition, as permutations of the points."""
        return self._place_generators()

    def generators(self) -> np.ndarray:
        """Return those generators as permutations of the vertices."""
        words = self.words_of(np.arange(self.vertex_count))
        return self.vertices_of(self.space.ranks_of_images(self.point_generators(), words)).astype(np.int32)

    def adjacent(self, vertex: int, among: np.ndarray) -> np.ndarray:
        """Flag those of some vertices that are adjacent to one."""
        (row,) = self.space.fitting(self.words_of(np.array([vertex])), self.words_of(among))
        return bitsets.unpack(row, len(among))

    def neighbours(self, vertex: int) -> np.ndarray:
        firsts = range(0, self.vertex_count, _WORDS_AT_ONCE)
        stretches = (np.arange(first, min(first + _WORDS_AT_ONCE, self.vertex_count)) for first in firsts)
        return np.concatenate([among[self.adjacent(vertex, among)] for among in stretches])

    def degrees_within(self, vertices: np.ndarray) -> np.ndarray:
        return len(vertices) - 1 - self.space.conflict_counts(self.words_of(vertices))

    def induced(self, kept: np.ndarray) -> Matrix:
        words = self.words_of(kept)
        return Matrix(self.space.fitting(words, words))

    @property
    def is_listed(self) -> bool:
        """It is so nearly complete that lists of its non-edges serve it best."""
        return False

    @property
    def can_be_built(self) -> bool:
        return self.is_listed or self.vertex_count <= MAX_MATRIX_VERTICES

    def require_a_matrix(self, needer: str, advice: str = "") -> None:
        if not self.can_be_built:
            limit = f"{self.vertex_count:,} vertices are more than a matrix's limit of {MAX_MATRIX_VERTICES:,}"
            raise InputError(f"{needer} needs the graph's matrix, but its {limit}{advice and ': '}{advice}")

    def built(self) -> Adjacency:
        self.require_a_matrix("this")
        return self.induced(np.arange(self.vertex_count))


@dataclass(frozen=True)
class Hamming(Rule):
    """All words are vertices, and two are adjacent when they differ in `distance` places or more."""

    family = "hamming"

    distance: int
    symbols: int = 2

    @cached_property
    def space(self) -> WordSpace:
        return WordSpace(self.length, self.symbols, self.length, min(self.distance, self.length + 1))

    @property
    def degree_counts(self) -> Counter[int]:
        apart = range(self.distance, self.length + 1)
        return Counter({sum(comb(self.length, each) * (self.symbols - 1) ** each for each in apart): self.vertex_count})

    def point_generators(self) -> np.ndarray:
        renamings = self._renaming([*range(1, self.symbols), 0]), self._renaming([1, 0])
        return np.vstack([self._place_generators(), *renamings[: self.symbols - 1]])

    @property
    def is_listed(self) -> bool:
        count = self.vertex_count
        is_dense = self.symbols == 2 and self.distance <= 2 and is_nearly_complete(count, count * self.length // 2)
        return is_dense and count <= MOST_LISTED_VERTICES

    def built(self) -> Adjacency:
        if not self.is_listed:
            return super().built()
        flips = 2 ** np.arange(self.length * (self.distance - 1), dtype=np.int32)
        near = np.sort(np.arange(self.vertex_count, dtype=np.int32)[:, None] ^ flips)
        return Complement(Lists(np.full(self.vertex_count, len(flips)), near.ravel()))


@dataclass(frozen=True)
class Johnson(Rule):
    """The binary words with `weight` ones are vertices, and are adjacent as in a Hamming graph."""

    family = "johnson"

    weight: int
    distance: int

    @property
    def _by_zeros(self) -> bool:
        """A word's points are its zeros, if those are fewer."""
        return 2 * self.weight > self.length

    @cached_property
    def space(self) -> WordSpace:
        size = min(self.weight, self.length - self.weight)
        return WordSpace(self.length, 1, size, min((self.distance + 1) // 2, size + 1))

    @property
    def degree_counts(self) -> Counter[int]:
        size, apart = self.space.size, range(self.space.apart, self.space.size + 1)
        return Counter({sum(comb(size, each) * comb(self.length - size, each) for each in apart): self.vertex_count})

    def ranks_of(self, vertices: np.ndarray) -> np.ndarray:
        return self.vertex_count - 1 - vertices if self._by_zeros else vertices

    def vertices_of(self, ranks: np.ndarray) -> np.ndarray:
        return self.ranks_of(ranks)

    def symbols_of(self, vertices: np.ndarray) -> np.ndarray:
        symbols = np.full((len(vertices), self.length), self._by_zeros, np.uint8)
        np.put_along_axis(symbols, self.words_of(vertices), not self._by_zeros, axis=1)
        return symbols

    def vertices_with(self, symbols: np.ndarray) -> np.ndarray:
        is_vertex, vertices = symbols.sum(axis=1) == self.weight, np.full(len(symbols), -1)
        points = np.nonzero(symbols[is_vertex] != self._by_zeros)[1]
        vertices[is_vertex] = self.vertices_of(self.space.ranks_of(points.reshape(is_vertex.sum(), self.space.size)))
        return vertices

    def generators(self) -> np.ndarray:
        """With as many ones as zeros, swapping the two is a symmetry too. It reverses the vertices' order."""
        reversal = [np.arange(self.vertex_count, dtype=np.int32)[::-1]] if 2 * self.weight == self.length else []
        return np.vstack([super().generators(), *reversal])


@dataclass(frozen=True)
class Keller(Rule):
    """The vertices are the neighbours of the origin among the words over 0 to 3.

    Two words are adjacent when they differ in two places or more, and in one of them by exactly 2.
    """

    family = "keller"
    implied = (0,)

    @cached_property
    def space(self) -> WordSpace:
        return WordSpace(self.length, 4, self.length, 2, needs_opposites=True)

    @property
    def vertex_count(self) -> int:
        return 4**self.length - 3**self.length - self.length

    @property
    def degree_counts(self) -> Counter[int]:
        """A neighbour has a 2, and differs from the word by 2 somewhere, but differs from each in several places."""
        length, counts = self.length, Counter[int]()
        for zeros in range(length - 1):
            for twos in range(1, length - zeros + 1):
                odd = length - zeros - twos
                opposed_to_both = 4**length - 2 * 3**length + 3**zeros * 2 ** (length - zeros)
                too_near = 2 * (length - (twos == 1)) - 2 * (twos == 2 and not odd)
                counts[opposed_to_both - too_near] += comb(length, zeros) * comb(length - zeros, twos) * 2**odd
        return counts

    @cached_property
    def _ranks(self) -> np.ndarray:
        is_vertex = np.zeros(1, bool)
        for _ in range(self.length):
            is_vertex = (is_vertex | (np.arange(4) == 2)[:, None]).ravel()
        is_vertex[2 * 4 ** np.arange(self.length)] = False
        return np.flatnonzero(is_vertex)

    def ranks_of(self, vertices: np.ndarray) -> np.ndarray:
        return self._ranks[vertices]

    def vertices_of(self, ranks: np.ndarray) -> np.ndarray:
        vertices = np.minimum(self._ranks.searchsorted(ranks), self.vertex_count - 1)
        return np.where(self._ranks[vertices] == ranks, vertices, -1)

    def point_generators(self) -> np.ndarray:
        return np.vstack([self._place_generators(), self._renaming([0, 3, 2, 1])])


RULES: dict[str, type[Rule]] = {"hamming": Hamming, "johnson": Johnson, "keller": Keller}
