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


def read(content: bytes, options: ReadingOptions) -> Graph:
    if (start := _START.search(content)) is None:
        raise InputError("it is not GML, which has 'graph ['")
    text, found = content[start.start(1) :].decode(), Description(options, graphs=0)
    lists: list[tuple[str, dict[str, Any]]] = [("", {})]  # those that are open, with their keys
    key = None
    for match in _TOKEN.finditer(text):
        token = match[0]
        try:
            if token.startswith(("#", "```")):
                continue
            if token == "]" and key is None and len(lists) > 1:
                kind, values = lists.pop()
                if len(lists) == 2 and lists[1][0] == "graph" and found.graphs == 1:
                    if kind == "node":
                        found.add_vertex(values.get("id"), values)
                    elif kind == "edge":
                        found.add_edge(values.get("source"), values.get("target"), values)
            elif token == "]" or (key is None and not (token[0].isalpha() or token[0] == "_")):
                raise InputError("a key and its value should stand here")
            elif key is None:
                key = token.lower()
            elif token == "[":
                if len(lists) > MAX_NESTING:
                    raise InputError(f"lists are nested deeper than the limit of {MAX_NESTING}")
                found.graphs += key == "graph" and len(lists) == 1
                lists, key = [*lists, (key, {})], None
            else:
                found.arcs |= key == "directed" and token == "1" and len(lists) == 2 and found.graphs == 1
                lists[-1][1][key], key = _value(token), None
        except InputError as error:
            number = content.count(b"\n", 0, start.start(1)) + text.count("\n", 0, match.start()) + 1
            raise line_error(number, token, str(error)) from None
    found.cut = "its last list is never closed" if len(lists) > 1 else None
    return found.graph("label", "name")
