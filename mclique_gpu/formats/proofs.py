"""Writes a proof's text, and its file. `docs/proofs.md` describes it, and only the checker reads it."""

import json
import os
import shutil
import tempfile
import zlib
from collections.abc import Hashable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from cpu_fallback.proof_lines import MOST_CHARACTERS
from mclique_gpu.devices import Cpu, cpu_kernels
from mclique_gpu.graph import Graph
from mclique_gpu.graph.rules import Rule
from mclique_gpu.support import files

FIRST_LINE = "mclique-gpu proof 1"
FIRST_LINE_ABOUT_A_FAMILY = "mclique-gpu proof 2"

_MOST_WAITING_BYTES = 2**17
_NUMBERS_WORTH_THREADS, _MOST_NUMBERS_OF_A_PIECE = 2**14, 2**18
_GZIP, _MEMORY_LEVEL = 31, 8


def _listed(labels: Sequence[Hashable]) -> bytes:
    """Return them as JSON, with no brackets. A label that is no whole number is text, as it prints."""
    if isinstance(labels, range) and labels.step == 1 and labels.start >= 0:  # This is ten times as quick.
        return spelled(np.arange(labels.start, labels.stop))[1:].replace(b" ", b",")
    if not set(map(type, labels)) <= {int, str}:
        labels = [label if type(label) is int else str(label) for label in labels]
    return json.dumps(list(labels), separators=(",", ":"))[1:-1].encode()


def heading(graph: Graph, problem: str, total_weight: str, required: Sequence[int]) -> bytes:
    facts = {"problem": problem, "edges": graph.edge_count, "weight": total_weight, "required": list(required)}
    return f'{FIRST_LINE}\n{json.dumps(facts)[:-1]}, "vertices": ['.encode() + _listed(graph.vertices) + b"]}"


def about_a_family(rule: Rule, lines: Sequence[tuple[str, int | None]]) -> bytes:
    """Return all but the last line of a proof from a family's definition."""
    facts = json.dumps({"problem": "clique", "family": rule.family, "parameters": rule.parameters})
    texts = [letter if number is None else f"{letter} {number}" for letter, number in lines]
    return "\n".join([FIRST_LINE_ABOUT_A_FAMILY, facts, *texts]).encode()


def spelled(numbers: np.ndarray) -> bytes:
    """Numbers beyond 64 bits come as an array of objects."""
    if numbers.dtype.hasobject:
        return "".join(f"\n{chr(-each)}" if each < 0 else f" {each}" for each in numbers.tolist()).encode()
    text = np.empty(MOST_CHARACTERS * len(numbers), np.uint8)
    return text[: cpu_kernels.run("preparation.spelling.spell", numbers, len(numbers), text)].tobytes()


def _compressed(text: bytes) -> bytes:
    """Looking for repeats would make it a little smaller, in several times as long."""
    compressor = zlib.compressobj(1, zlib.DEFLATED, _GZIP, _MEMORY_LEVEL, zlib.Z_HUFFMAN_ONLY)
    return compressor.compress(text) + compressor.flush()


class Mark(NamedTuple):
    """How far a text had come."""

    written_bytes: int
    waiting: bytes


class ProofText:
    """A short one, in memory."""

    def __init__(self) -> None:
        self.waiting = bytearray()

    def add_text(self, text: bytes | bytearray) -> None:
        self.waiting += text

    def add(self, numbers: np.ndarray) -> None:
        self.add_text(spelled(numbers))

    def mark(self) -> Mark:
        return Mark(0, bytes(self.waiting))

    def go_back(self, mark: Mark) -> None:
        self.waiting = bytearray(mark.waiting)


class ProofFile(ProofText):
    """It grows in a file with no name, so a run that is killed leaves nothing behind."""

    def __init__(self, path: files.PathLike, threads: int | None) -> None:
        super().__init__()
        self._path, self._cpu = path, Cpu(threads)
        is_stream = os.path.exists(path) and not os.path.isfile(path)
        folder = None if is_stream else Path(path).resolve().parent
        self._file = tempfile.TemporaryFile(dir=folder)  # noqa: SIM115
        self._written_bytes = 0
        self._failure: OSError | None = None

    def _write(self, pieces: list[bytes]) -> None:
        """The search goes on after a failure, since its result is still worth having."""
        try:
            for piece in pieces if self._failure is None else ():
                self._file.write(piece)
            self._file.flush()
        except OSError as error:
            self._failure = self._failure or error
        self._written_bytes += sum(map(len, pieces))

    def _write_what_waits(self) -> None:
        if self.waiting:
            self._write([_compressed(bytes(self.waiting))])
            self.waiting.clear()

    def add_text(self, text: bytes | bytearray) -> None:
        super().add_text(text)
        if len(self.waiting) > _MOST_WAITING_BYTES:
            self._write_what_waits()

    def add(self, numbers: np.ndarray) -> None:
        if len(numbers) < _NUMBERS_WORTH_THREADS:
            super().add(numbers)
            return
        self._write_what_waits()
        pieces = max(min(self._cpu.threads, 2 * len(numbers) // _NUMBERS_WORTH_THREADS), 1)
        stretches = np.array_split(numbers, max(pieces, len(numbers) // _MOST_NUMBERS_OF_A_PIECE))
        self._write(self._cpu.map(lambda stretch: _compressed(spelled(stretch)), stretches))

    def mark(self) -> Mark:
        return Mark(self._written_bytes, bytes(self.waiting))

    def go_back(self, mark: Mark) -> None:
        super().go_back(mark)
        self._written_bytes = mark.written_bytes
        if self._failure is None:
            self._file.seek(mark.written_bytes)
            self._file.truncate()

    def save(self) -> None:
        """Give it its name. This raises any failure of an earlier write."""
        self.add_text(b"\n")
        self._write_what_waits()
        if self._failure:
            raise self._failure
        self._file.seek(0)
        with files.replacing(self._path) as file:
            shutil.copyfileobj(self._file, file)

    def close(self) -> None:
        with suppress(OSError):  # It would try a failed write again.
            self._file.close()
