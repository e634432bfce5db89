"""Graphviz's DOT language."""

import re
from collections.abc import Iterator
from itertools import pairwise, product

from mclique_gpu.errors import InputError
from mclique_gpu.formats.described import MAX_NESTING, Description
from mclique_gpu.formats.options import ReadingOptions
from mclique_gpu.formats.tables.cells import line_error
from mclique_gpu.graph import Graph

# NetworkX ends an edge with {} or {'weight': 1}, and its vertex may be named graph.
_START = re.compile(
    rb'(?mi)(?:^|\*/)[ \t]*((?:strict\s+)?(?:di)?graph\b[ \t]*(?:"[^"\n]*"|[^\s,;\[{]+)?\s*\{(?!\'|\}\n.))'
)
_TOKEN = re.compile(
    r'(?:\s+|//.*|/\*(?s:.*?)(?:\*/|\Z)|(?<![^\n])#.*|```)*+(?:"((?:[^"\\]++|\\(?s:.))*+)"|(--|->|[][{}=;,:+<"])'
    r"|(-?[\w.\x80-\U0010ffff]+)|(.)|\Z)"
)
_KEYWORDS = ("node", "edge", "graph", "digraph", "subgraph", "strict")
_ANGLES = re.compile("[<>]")
_MOST_JOINED = 10**7  # edges between subgraphs, of which a short text can describe any number

Attributes = dict[str, str]


class _CutOff(Exception):
    pass


def recognises(text: bytes) -> bool:
    return _START.search(text, 0, 2**16) is not None


class _Parser:
    """`kind` is the next token: a mark, a keyword, "name" with its `name`, or "" at the end."""

    def __init__(self, text: str, found: Description) -> None:
        self._text, self._found, self.end, self._joined = text, found, 0, 0
        self.kind = self.name = ""
        self._scan()

    def _scan(self) -> None:
        match = _TOKEN.match(self._text, self.end)
        assert match
        (quoted, mark, bare, stray), self.end = match.groups(), match.end()
        self.kind, self.name = mark or stray or "", bare or mark or stray or ""
        if quoted is not None:
            self.kind, self.name = "name", quoted.replace('\\"', '"').replace("\\\n", "")
        elif bare:
            self.kind = bare.lower() if bare.lower() in _KEYWORDS else "name"
        elif mark == '"':
            raise _CutOff
        elif mark == "<":
            self._scan_html()

    def _scan_html(self) -> None:
        depth = 1
        for angle in _ANGLES.finditer(self._text, self.end):
            if not (depth := depth + (1 if angle[0] == "<" else -1)):
                self.kind, self.name, self.end = "name", self._text[self.end : angle.start()], angle.end()
                return
        raise _CutOff

    def _skip(self, *kinds: str) -> bool:
        if present := self.kind in kinds:
            self._scan()
        return present

    def _expect(self, *kinds: str) -> str:
        name = self.name
        if not self._skip(*kinds):
            raise (
                InputError(f"a {kinds[0]} should stand here")
                if self.end < len(self._text) or self.kind == "}"
                else _CutOff()
            )
        return name

    def _name(self) -> str:
        name = self._expect("name")
        while self._skip("+"):
            name += self._expect("name")
        return name

    def _attributes(self) -> Attributes:
        attributes = {}
        while self._skip("["):
            while not self._skip("]"):
                key = self._expect("name", *_KEYWORDS).lower()
                attributes[key] = self._name() if self._skip("=") else "true"
                self._skip(",", ";")
        return attributes

    def _nodes(self, first: str | None, defaults: dict[str, Attributes], depth: int) -> list[str]:
        """One end of an edge: a subgraph, or a node, or several with commas."""
        if first is None and self.kind in ("subgraph", "{"):
            if self._skip("subgraph"):
                self._skip("name")
            return self._block(defaults, depth + 1)
        names = [self._name() if first is None else first]
        while self.kind in (":", ","):
            is_port = self._expect(":", ",") == ":"
            names += [self._name()][is_port:]
        for name in names:
            if name not in self._found.vertices:
                self._found.add_vertex(name, dict(defaults["node"]))
        return names

    def _statement(self, defaults: dict[str, Attributes], depth: int) -> Iterator[str]:
        """Yield the nodes that it names."""
        if (kind := self.kind) in ("node", "edge", "graph"):
            self._scan()
            defaults[kind] = defaults.get(kind, {}) | self._attributes()
            return
        first = self._name() if kind == "name" else None
        if first is not None and self._skip("="):
            self._name()
            return
        chain = [self._nodes(first, defaults, depth)]
        while self.kind in ("--", "->"):
            self._found.arcs |= self._expect("--", "->") == "->"
            chain.append(self._nodes(None, defaults, depth))
        attributes = self._attributes()
        for name in chain[0] if len(chain) == 1 and attributes else ():
            self._found.vertices[name] |= attributes
        for sources, targets in pairwise(chain):
            self._joined += len(sources) * len(targets) - 1
            if self._joined > _MOST_JOINED:
                raise InputError(f"its subgraphs are joined by more than the limit of {_MOST_JOINED:,} edges")
            for source, target in product(sources, targets):
                self._found.add_edge(source, target, defaults["edge"] | attributes)
        yield from (name for names in chain for name in names)

    def _block(self, outer: dict[str, Attributes], depth: int) -> list[str]:
        if depth > MAX_NESTING:
            raise InputError(f"subgraphs are nested deeper than the limit of {MAX_NESTING}")
        self._expect("{")
        defaults, names = dict(outer), dict[str, None]()
        while self.kind != "}":
            if not self._skip(";"):
                names |= dict.fromkeys(self._statement(defaults, depth))
        if depth:
            self._scan()
        return list(names)

    def graph(self) -> None:
        self._skip("strict")
        self._expect("graph", "digraph")
        self._skip("name")
        self._block({"node": {}, "edge": {}}, 0)


def read(content: bytes, options: ReadingOptions) -> Graph:
    if (start := _START.search(content)) is None:
        raise InputError("it is not DOT, which begins with 'graph {'")
    text, found = content[start.start(1) :].decode(), Description(options)
    parser = _Parser(text, found)
    try:
        parser.graph()
        found.graphs += len(_START.findall(text[parser.end :].encode()))
    except _CutOff:
        found.cut = "its last brace is never closed"
    except InputError as error:
        number = content.count(b"\n", 0, start.start(1)) + text.count("\n", 0, parser.end) + 1
        raise line_error(number, parser.name, str(error)) from None
    # igraph and others number their nodes, and keep the user's names apart.
    numbered = all(identifier == str(place) for place, identifier in enumerate(found.vertices))
    return found.graph(*("name", "label") * numbered, as_numbers=True)
