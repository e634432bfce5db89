"""Pajek: sections that begin with a star, such as *Vertices and *Edges."""

import re

from mclique_gpu.errors import InputError
from mclique_gpu.formats import decoding
from mclique_gpu.formats.described import Description
from mclique_gpu.formats.options import ReadingOptions
from mclique_gpu.formats.tables.cells import is_count, is_number, line_error
from mclique_gpu.formats.values import number_in
from mclique_gpu.graph import Graph
from mclique_gpu.graph.adjacency import require_size

_START = re.compile(rb'(?mi)^[ \t"]*\*vertices"?([ \t,;])[ \t"]*\d')
_WORD = re.compile(r'"(.*?)"(?=\s|$)|(\S+)')
_SECTIONS = ("vertices", "edges", "arcs", "edgeslist", "arcslist", "matrix")
_OTHER_DATA = ("partition", "vector", "permutation", "cluster", "hierarchy")  # Each has a *Vertices of its own.
_BYTES_FOR_A_VERTEX = 400


def recognises(text: bytes) -> bool:
    return _START.search(text, 0, 2**16) is not None


class _Reader:
    def __init__(self, options: ReadingOptions) -> None:
        self.found = Description(options, graphs=0)
        self._section, self._other_data, self._first_mode = "", False, 0
        self._by_label: dict[str, int] = {}
        self.cells = self.all_cells = 0  # of a matrix

    def _count_vertices(self, words: list[str]) -> None:
        if not words or not is_count(words[0]):
            raise InputError("expected the count of vertices")
        require_size(count := int(words[0]))
        decoding.require_room(_BYTES_FOR_A_VERTEX * count, f"a graph of {count:,} vertices")
        self.found.vertices = {number: {"label": str(number)} for number in range(1, count + 1)}
        self._first_mode = int(words[1]) if words[1:] and is_count(words[1]) and int(words[1]) < count else 0

    def begin(self, name: str, words: list[str]) -> None:
        self._other_data = name in _OTHER_DATA or (self._other_data and name == "vertices")
        self.found.graphs += name == "vertices" and not self._other_data
        is_ours, count = self.found.graphs == 1 and not self._other_data, len(self.found.vertices)
        if is_ours and name not in (*_SECTIONS, "network", "description"):
            raise InputError("Pajek has no such section")
        self._section = name if is_ours and name in _SECTIONS else ""
        if self._section == "vertices":
            self._count_vertices(words)
        elif self._section == "matrix":
            self.cells, self.all_cells = 0, (self._first_mode or count) * (count - self._first_mode)

    def _vertex(self, word: str) -> int:
        number = int(word) if is_count(word) else self._by_label.get(word, 0)
        if number not in self.found.vertices:
            raise InputError(f"a vertex must be a whole number between 1 and {len(self.found.vertices)}")
        return number

    def _enter(self, word: str) -> None:
        if not is_number(word) or self.cells == self.all_cells:
            raise InputError(f"the matrix must have {self.all_cells:,} numbers")
        row, column = divmod(self.cells, len(self.found.vertices) - self._first_mode)
        self.cells += 1
        if value := number_in(word):
            self.found.add_edge(row + 1, self._first_mode + column + 1, {}, value)
            self.found.declares = False

    def take(self, words: list[str]) -> None:
        found, section = self.found, self._section
        found.arcs |= section.startswith("arcs")
        if section == "vertices":
            number = self._vertex(words[0])
            if words[1:]:
                found.vertices[number]["label"], self._by_label[words[1]] = words[1], number
            if "weight" in words[2:-1]:
                found.vertices[number]["weight"] = words[words.index("weight", 2) + 1]
        elif section in ("edges", "arcs"):
            words = words[1:] if words[0].endswith(":") else words  # the number of a relation
            if len(words) < 2:
                raise InputError("cut off or malformed: an edge needs two vertices")
            found.add_edge(self._vertex(words[0]), self._vertex(words[1]), {}, number_in([*words, 1][2]))
        elif section == "matrix":
            for word in words:
                self._enter(word)
        elif section:
            for word in words[1:]:
                found.add_edge(self._vertex(words[0]), self._vertex(word), {}, 1)


def read(content: bytes, options: ReadingOptions) -> Graph:
    if (start := _START.search(content)) is None:
        raise InputError("it is not Pajek, which has a line '*Vertices N'")
    reader, mark, has_edges = _Reader(options), start[1].decode(), False
    for number, line in enumerate(
        content[start.start() :].decode().split("\n"), content.count(b"\n", 0, start.start()) + 1
    ):
        spaced = re.sub(rf'("[^"]*")|{mark}', lambda match: match[1] or " ", line) if mark in ",;" else line
        words = [quoted or bare for quoted, bare in _WORD.findall(spaced)] if '"' in line else spaced.split()
        try:
            if words and words[0].startswith("*"):
                reader.begin(words[0][1:].lower(), words[1:])
                has_edges |= words[0][1:].lower() in _SECTIONS[1:]
            elif words and not words[0].startswith(("%", "#", "/*", "```")):
                reader.take(words)
        except InputError as error:
            raise line_error(number, line, str(error)) from None
    if reader.cells < reader.all_cells:
        reader.found.cut = f"its matrix has {reader.cells:,} of {reader.all_cells:,} numbers"
    elif not has_edges:
        reader.found.cut = "it has no section of edges"
    return reader.found.graph("label", as_numbers=True)
