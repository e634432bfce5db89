"""Reads a proof's file a line at a time."""

import codecs
import gzip
import io
import json
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from mclique_gpu.errors import InputError
from mclique_gpu.support.files import PathLike

Step = tuple[str, list[int]]  # a line's letter and its numbers

_FORMAT = b"mclique-gpu proof "
_HEADINGS: dict[bytes, dict[str, type]] = {  # by version
    b"1": {"problem": str, "edges": int, "weight": str, "required": list, "vertices": list},
    b"2": {"problem": str, "family": str, "parameters": list},
}
_GZIP_FIRST_BYTE = b"\x1f"


class WrongProof(Exception):
    """A proof does not hold. The message names the cause."""


def require(condition: object, cause: str) -> None:
    if not condition:
        raise WrongProof(cause)


def misplaced(step: Step) -> WrongProof:
    return WrongProof(f"a line of the kind {step[0]!r} with {len(step[1]):,} numbers cannot stand here")


class Lines:
    def __init__(self, file: io.BufferedReader, longest_line: int) -> None:
        self._text = io.TextIOWrapper(file, "latin-1")  # It knows the line ends of every system, and keeps each byte.
        self._longest_line = longest_line
        self.number = 0  # of the last step's line
        self.steps = self._steps()

    def _next_line(self, longest: int) -> bytes:
        return self._text.readline(longest).encode("latin-1")

    def heading(self) -> dict[str, Any]:
        first = self._next_line(100).removeprefix(codecs.BOM_UTF8).strip()
        if not first.startswith(_FORMAT):
            raise InputError("it is no proof, as --proof writes one")
        if (version := first.removeprefix(_FORMAT)) not in _HEADINGS:
            raise InputError(f"it has format version {version.decode('latin-1')!a}, which this release does not know")
        try:
            heading = json.loads(self._next_line(self._longest_line))
            heading = {key: heading[key] for key in _HEADINGS[version]}
            whole = all(type(heading[key]) is kind for key, kind in _HEADINGS[version].items())
            vertices = heading.get("vertices", ())
            whole &= all(type(label) in (int, str) for label in vertices)
            whole &= all(type(each) is int and 0 <= each < len(vertices) for each in heading.get("required", ()))
            whole &= all(type(each) is int for each in heading.get("parameters", ()))
        except (ValueError, TypeError, KeyError, RecursionError):
            whole = False
        if not whole:
            raise InputError("it is damaged: its heading cannot be read")
        return heading

    def _steps(self) -> Iterator[Step]:
        number = 2
        while line := self._next_line(self._longest_line):
            number += 1
            if line.isspace():
                continue
            self.number, numbers = number, line[1:]
            try:
                if numbers.strip(b" 0123456789\t\r\n") or len(line) == self._longest_line:
                    raise ValueError
                step = chr(line[0]), list(map(int, numbers.split()))
            except ValueError:  # Python also refuses a number of thousands of digits.
                raise InputError(f"it is damaged: line {number:,} is not a letter and whole numbers") from None
            yield step

    def next_step(self) -> Step:
        step = next(self.steps, None)
        if step is None:
            raise WrongProof("it is cut short")
        return step


@contextmanager
def opened(path: PathLike, longest_line: int) -> Iterator[Lines]:
    """It may have been unpacked."""
    with open(path, "rb") as file:
        try:
            is_packed = file.peek(1).startswith(_GZIP_FIRST_BYTE)
            yield Lines(io.BufferedReader(gzip.GzipFile(fileobj=file), 2**16) if is_packed else file, longest_line)
        except EOFError:
            raise InputError("it is cut short") from None
        except (gzip.BadGzipFile, zlib.error) as error:
            raise InputError(f"it is damaged ({error})") from None
