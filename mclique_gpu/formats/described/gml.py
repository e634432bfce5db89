"""GML: nested lists of keys and values."""

import html
import re
from typing import Any

from mclique_gpu.errors import InputError
from mclique_gpu.formats.described import MAX_NESTING, Description
from mclique_gpu.formats.options import ReadingOptions
from mclique_gpu.formats.tables.cells import line_error
from mclique_gpu.graph import Graph

_START = re.compile(rb"(?mi)(?:^[ \t]*|[\"\d][ \t]+)(graph)\s*\[")
_TOKEN = re.compile(r'"[^"]*"?|#[^\n]*|[\[\]]|[^\s\[\]"]+')


def recognises(text: bytes) -> bool:
    return _START.search(text, 0, 2**16) is not None


def _value(token: str) -> Any:
    if token.startswith('"'):
        return html.unescape(token.strip('"'))
    return int(token) if re.fullmatch(r"[-+]?[0-9]{1,18}", token) else token


class _Reader:
    def __init__(self, options: ReadingOptions) -> None:
        self.found = Description(options, graphs=0)
        self.lists: list[tuple[str, dict[str, Any]]] = [("", {})]  # those that are open, with their keys
        self._key: str | None = None

    @property
    def _is_in_the_graph(self) -> bool:
        return len(self.lists) == 2 and self.lists[1][0] == "graph" and self.found.graphs == 1

    def _close(self) -> None:
        kind, values = self.lists.pop()
        if self._is_in_the_graph and kind == "node":
            self.found.add_vertex(values.get("id"), values)
        elif self._is_in_the_graph and kind == "edge":
            self.found.add_edge(values.get("source"), values.get("target"), values)

    def take(self, token: str) -> None:
        key, self._key = self._key, None
        if token == "]" and key is None and len(self.lists) > 1:
            self._close()
        elif token == "]" or (key is None and not (token[0].isalpha() or token[0] == "_")):
            raise InputError("a key and its value should stand here")
        elif key is None:
            self._key = token.lower()
        elif token == "[":
            if len(self.lists) > MAX_NESTING:
                raise InputError(f"lists are nested deeper than the limit of {MAX_NESTING}")
            self.found.graphs += (key, len(self.lists)) == ("graph", 1)
            self.lists.append((key, {}))
        else:
            self.found.arcs |= (key, token) == ("directed", "1") and self._is_in_the_graph
            self.lists[-1][1][key] = _value(token)


def read(content: bytes, options: ReadingOptions) -> Graph:
    if (start := _START.search(content)) is None:
        raise InputError("it is not GML, which has 'graph ['")
    text, reader = content[start.start(1) :].decode(), _Reader(options)
    for match in _TOKEN.finditer(text):
        try:
            if not match[0].startswith(("#", "```")):
                reader.take(match[0])
        except InputError as error:
            number = content.count(b"\n", 0, start.start(1)) + text.count("\n", 0, match.start()) + 1
            raise line_error(number, match[0], str(error)) from None
    reader.found.cut = "its last list is never closed" if len(reader.lists) > 1 else None
    return reader.found.graph("label", "name")
