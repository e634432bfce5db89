"""JSON files, whose lists and dictionaries are then read like those of Python."""

import json
import re
from contextlib import suppress
from dataclasses import replace

from mclique_gpu.errors import InputError
from mclique_gpu.formats import containers, decoding
from mclique_gpu.formats.options import ReadingOptions
from mclique_gpu.graph import Graph

_JSON_START = re.compile(rb'(?m)^\s*(\{\s*"|\[\s*\{|\[\s*\[\s*(\[|"|[-\d.e]+\s*,|true|false))')
_BYTES_FOR_A_BYTE = 8  # of JSON, as Python's objects


def recognises(text: bytes) -> bool:
    match = _JSON_START.search(text, 0, 4096)
    return match is not None and not re.search(rb"[\[{]", text[: match.start()])


def read(text: bytes, options: ReadingOptions) -> Graph:
    """Read one value, or a record on each line."""
    decoding.require_room(len(text), "its JSON", _BYTES_FOR_A_BYTE)
    options = replace(options, format=None) if options.format == "json" else options
    start = match.start() if (match := _JSON_START.search(text, 0, 4096)) else 0
    text = b"\n" * text.count(b"\n", 0, start) + text[start:].rstrip().removesuffix(b"```")
    try:
        with suppress(json.JSONDecodeError):
            if text.lstrip().partition(b"\n")[0].rstrip().endswith(b"}") and b"\n" in text.strip():
                return containers.read(
                    [json.loads(line) for line in text.splitlines() if line.strip()], options, stored=True
                )
        value = json.loads(text)
        if not isinstance(value, list | dict):
            raise InputError("it is JSON, but holds only one value")
        return containers.read(value, options, stored=True)
    except InputError:
        raise
    except RecursionError:
        raise InputError("its JSON is nested deeper than the limit") from None
    except ValueError as error:
        raise InputError(f"its JSON is cut off or malformed: {error!s:.100}") from None
