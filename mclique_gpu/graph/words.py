"""The words of a code graph, in one form for all families: as sets of points that must not share too many.

A word of constant weight is the set of the places of its ones. Any other word has the point
`place * symbols + symbol` for each place. Every symmetry of the words is then a permutation of the points.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import permutations
from math import comb

import numpy as np

from cpu_fallback.layout import BLOCK_BITS, BLOCK_WORDS
from mclique_gpu.devices import cpu_kernels
from mclique_gpu.graph import bitsets

POINT = np.int16
_FEW_WORDS = 8192  # Up to so many, all pairs are compared.
_MOST_SYMBOLS_IN_ANY_ORDER = 5


@dataclass(frozen=True)
class WordSpace:
    """An array of words has a row of rising points for each. A word's *rank* is its place in the order of all."""

    places: int
    symbols: int  # It is 1 for words of constant weight, whose places are their points.
    size: int  # the points of a word
    apart: int  # Two words fit if each has at least so many points that the other lacks,
    needs_opposites: bool = False  # and with this, if also their symbols differ by 2 in some place.

    @property
    def points(self) -> int:
        return self.places * self.symbols

    @property
    def has_constant_weight(self) -> bool:
        return self.symbols == 1

    @cached_property
    def word_count(self) -> int:
        return comb(self.places, self.size) if self.has_constant_weight else self.symbols**self.places

    @cached_property
    def _worths(self) -> np.ndarray:
        """A rank is the sum of these, as `[place in the word, point]`."""
        if self.has_constant_weight:
            worths = [[comb(point, depth + 1) for point in range(self.points)] for depth in range(self.size)]
            return np.array(worths, np.int64).reshape(self.size, self.points)
        places, symbols = np.divmod(np.arange(self.points), self.symbols)
        return np.tile(symbols * self.symbols**places, (self.size, 1))

    def ranks_of(self, words: np.ndarray) -> np.ndarray:
        ranks = np.zeros(words.shape[:-1], np.int64)
        for depth, worths in enumerate(self._worths):
            ranks += worths.take(words[..., depth])
        return ranks

    def words_of(self, ranks: np.ndarray) -> np.ndarray:
        words, left = np.empty((len(ranks), self.size), POINT), np.array(ranks, np.int64)
        for depth in reversed(range(self.size)):
            worths = self._worths[depth]
            if self.has_constant_weight:
                points = worths.searchsorted(left, "right") - 1
            else:
                points = depth * self.symbols + left // self.symbols**depth
            words[:, depth] = points
            left -= worths.take(points)
        return words

    def ranks_of_images(self, images: np.ndarray, words: np.ndarray) -> np.ndarray:
        """Return the ranks of what a permutation of the points, or each of several, makes of the words."""
        moved = images.take(words, axis=-1)
        return self.ranks_of(np.sort(moved) if self.has_constant_weight else moved)

    @cached_property
    def local_symmetries(self) -> np.ndarray:
        """These are the ways to rename the symbols of one place. Of many symbols, only some ways are listed."""
        symbols = np.arange(self.symbols)
        if self.symbols <= _MOST_SYMBOLS_IN_ANY_ORDER and not self.needs_opposites:
            return np.array(list(permutations(symbols)), POINT)
        maps = [(factor * symbols + shift) % self.symbols for factor in symbols[1:] for shift in symbols]
        return np.array([each for each in maps if len(set(each)) == self.symbols], POINT)

    def symmetries(self, place_images: np.ndarray, symbol_images: np.ndarray | None = None) -> np.ndarray:
        """Return permutations of the points, from `[..., place]` and from `[..., place, symbol]`."""
        renamed = np.arange(self.symbols) if symbol_images is None else symbol_images
        images = place_images[..., None] * self.symbols + renamed
        return images.reshape(*images.shape[:-2], self.points).astype(POINT)

    def _packed(self, words: np.ndarray, room: int) -> np.ndarray:
        """Return the words as bits, in `[64 points, word]`."""
        packed = np.zeros((-(-self.points // 64), room), np.int64)
        words = np.ascontiguousarray(words, POINT)
        cpu_kernels.run("preparation.distances.pack_words", words, len(words), self.size, packed, room)
        return packed

    def _distant(self, words: np.ndarray, others: np.ndarray, apart: int) -> np.ndarray:
        rows = np.zeros((len(words), bitsets.block_count(len(others)) * BLOCK_WORDS), np.int64)
        columns = bitsets.block_count(len(others)) * BLOCK_BITS
        sizes = {"vertices": len(words), "columns": columns, "parts": -(-self.points // 64)}
        packed = self._packed(words, len(words)), self._packed(others, columns)
        cpu_kernels.run("preparation.distances.mark_distant", rows, *packed, 2 * apart, **sizes)
        return rows.view(np.uint8)

    def fitting(self, words: np.ndarray, others: np.ndarray) -> np.ndarray:
        """Return for each word a row of bits: the others that fit it."""
        rows = self._distant(words, others, self.apart)
        if self.needs_opposites:
            rows &= ~self._distant(words ^ 2, others, self.size)
        rows &= bitsets.pack(np.ones(len(others), bool))
        return rows

    def _sorting_keys(self, packed: np.ndarray) -> np.ndarray:
        """Split the places into so many classes that two words in conflict agree on one, and hash each class."""
        if packed.shape[1] <= _FEW_WORDS:
            return np.zeros_like(packed[:1])
        classes = 2 * self.apart - 1 if self.has_constant_weight else self.apart
        class_of = np.arange(64 * len(packed)) // self.symbols % classes
        masks = np.packbits(class_of == np.arange(classes)[:, None], axis=1, bitorder="little").view(np.int64)
        factors = np.random.default_rng(0).integers(2**62, size=(len(packed), 1)) * 2 + 1
        return np.array([((packed & mask[:, None]) * factors).sum(axis=0) for mask in masks])

    def conflict_counts(self, words: np.ndarray) -> np.ndarray:
        """Count for each of some distinct words the others that do not fit it."""
        count, near = len(words), np.zeros(len(words), np.int64)
        if self.apart == 1:
            return near
        if self.needs_opposites:
            for strip in bitsets.strips(count):
                near[strip] = count - 1 - bitsets.row_sizes(self.fitting(words[strip], words))
            return near
        unsorted = self._packed(words, count + BLOCK_WORDS)
        keys = self._sorting_keys(unsorted[:, :count])
        for sorting, own in enumerate(keys):
            order = np.argsort(own)
            packed = unsorted.take(np.append(order, np.arange(count, count + BLOCK_WORDS)), axis=1)
            ends = own[order].searchsorted(own[order], "right")
            pile = {"count": count, "parts": len(packed), "order": order, "ends": ends, "keys": keys}
            cpu_kernels.run("preparation.distances.count_near", packed, 2 * self.apart, near, **pile, sorting=sorting)
        return near
