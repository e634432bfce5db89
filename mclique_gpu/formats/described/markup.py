"""What the XML formats share. Their elements are streamed through expat."""

import re
from abc import ABC, abstractmethod
from typing import Any
from xml.parsers import expat

from mclique_gpu.errors import InputError
from mclique_gpu.formats.described import MAX_NESTING, Description
from mclique_gpu.formats.options import ReadingOptions

_START = re.compile(rb"(?i)<(?:\?xml|!doctype|!--|(?:\w+:)?(?:graph|gexf))")


def _refuse_entity(*_: object) -> None:
    raise InputError("it declares an XML entity, which could expand without limit")


class Reader(ABC):
    def __init__(self, options: ReadingOptions) -> None:
        self.found = Description(options, graphs=0)
        self.open: list[tuple[str, dict[str, Any]]] = []  # elements, with what `begin` keeps of each

    @abstractmethod
    def begin(self, tag: str, given: dict[str, str]) -> dict[str, Any]:
        """Names come in lower case. If it keeps a list under "text", that gathers the element's text."""

    @abstractmethod
    def end(self, tag: str, kept: dict[str, Any]) -> None: ...

    def _begin(self, tag: str, given: dict[str, str]) -> None:
        if len(self.open) > MAX_NESTING:
            raise InputError(f"elements are nested deeper than the limit of {MAX_NESTING}")
        tag = tag.rpartition(":")[2].lower()
        self.open.append((tag, self.begin(tag, {name.lower(): value for name, value in given.items()})))

    def _text(self, text: str) -> None:
        if isinstance(gathered := self.open[-1][1].get("text"), list):
            gathered.append(text)

    def parse(self, content: bytes) -> Description:
        start = match.start() if (match := _START.search(content)) else 0
        parser = expat.ParserCreate("utf-8")
        parser.StartElementHandler, parser.EndElementHandler = self._begin, lambda _: self.end(*self.open.pop())
        parser.CharacterDataHandler, parser.EntityDeclHandler = self._text, _refuse_entity
        try:
            parser.Parse(content[start:].rstrip().removesuffix(b"```"), False)
        except (expat.ExpatError, InputError) as error:
            number = parser.CurrentLineNumber + content.count(b"\n", 0, start)
            malformed = isinstance(error, expat.ExpatError) and f"not well-formed XML: {expat.ErrorString(error.code)}"
            raise InputError(f"line {number}: {malformed or error}") from None
        self.found.cut = "its last element is never closed" if self.open else None
        return self.found
