"""A batch's folder: `batch.json` has its settings, and `results.jsonl` one line for each finished run."""

import errno
import json
import os
import sys
from collections.abc import Callable, Hashable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import accumulate, pairwise
from pathlib import Path
from time import monotonic
from typing import Any, BinaryIO, Self

import numpy as np

from mclique_gpu.devices import cpu_kernels
from mclique_gpu.errors import InputError
from mclique_gpu.options import MOST_RUNS
from mclique_gpu.result import plain_label
from mclique_gpu.support import files, release

VERSION = 1
SETTINGS, RESULTS = "batch.json", "results.jsonl"

_SYNC_SECONDS, _SYNC_BYTES = 1.0, 2**20  # A kill loses nothing that was written. A power cut can lose this much.

Record = dict[str, Any]

_NEEDED = {"graph", "variant", "run", "weight", "seconds", "steps", "history", "problem", "settings", "graph_digest"}


_IMPROVEMENT = '{"size": %d, "weight": %r, "steps": %d, "seconds": %.9f}'
_OFTEN_ALIKE = "optimal", "bound", "bound_by", "stopped_by", "by_symmetry", "generators", "diversity", "alternatives"
_encode = json.JSONEncoder(default=str, check_circular=False).encode


def release_of(record: Record) -> str:
    return str(record.get("release", "0.1.0"))  # That one did not say.


def _require_version(path: Path, stored: Record) -> None:
    if stored["version"] > VERSION:
        raise InputError(f"{path} has format version {stored['version']}, from a later release")


def _is_run_number(value: Any) -> bool:
    return isinstance(value, int) and 0 <= value < MOST_RUNS


def _parsed(line: bytes) -> Record | None:
    with suppress(ValueError, RecursionError):
        record = json.loads(line)
        if isinstance(record, dict) and isinstance(record.get("version"), int):
            return record
    return None


def read(folder: Path, warn: Callable[[str], None]) -> Iterator[Record]:
    """A last line that is torn is a run still being written, or lost to a crash. Other damage gets a warning."""
    with (folder / RESULTS).open("rb") as file:
        for number, line in enumerate(file, 1):
            if record := _parsed(line):
                _require_version(folder / RESULTS, record)
            if record and record.keys() >= _NEEDED and _is_run_number(record["run"]) and record["history"]:
                yield record
            elif line.endswith(b"\n") and line.strip():
                warn(f"line {number} of {folder / RESULTS} is damaged, and was left out")


def stored_settings(folder: Path) -> Record | None:
    return _parsed((folder / SETTINGS).read_bytes()) if (folder / SETTINGS).is_file() else None


def _lock(file: BinaryIO) -> None:
    """The system lets go when the process ends, however it ends."""
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _history(entries: list[Record]) -> str:
    """Encode it in half the encoder's time. Its seconds are whole nanoseconds."""
    return ", ".join([_IMPROVEMENT % (it["size"], it["weight"], it["steps"], it["seconds"]) for it in entries])


def _taken_if_alike(records: Sequence[Record]) -> Record:
    """Take out the fields that are the same in all, so that they are encoded only once."""
    taken = {}
    for name in _OFTEN_ALIKE:
        values = [record.get(name) for record in records]
        if values and name in records[0] and values.count(values[0]) == len(values):
            taken[name] = values[0]
            for record in records:
                del record[name]
    return taken


class Labels:
    """A graph's labels as JSON. Each is encoded once, when it is first needed."""

    def __init__(self, labels: Sequence[Hashable]) -> None:
        self._labels, self._letters = labels, bytearray()
        self._spans = np.zeros((len(labels), 2), np.int64)  # of each one's text, with a comma and a space

    def listed(self, answers: Sequence[np.ndarray]) -> list[str]:
        members, spans, letters = np.concatenate(answers, dtype=np.int64), self._spans, self._letters
        uses = np.bincount(members, minlength=len(spans))
        if new := np.flatnonzero((uses > 0) & (spans[:, 1] == 0)).tolist():
            labels = map(self._labels.__getitem__, new)
            texts = [f"{label if type(label) is int else _encode(plain_label(label))}, " for label in labels]
            edges = list(accumulate(map(len, texts), initial=len(letters)))
            spans[new, 0], spans[new, 1] = edges[:-1], edges[1:]
            letters += "".join(texts).encode("ascii")
        joined, ends = np.empty(uses @ (spans[:, 1] - spans[:, 0]), np.uint8), np.zeros(len(answers) + 1, np.int64)
        ends[1:] = np.cumsum(list(map(len, answers)))
        arrays = np.frombuffer(bytes(letters), np.uint8), spans, members, ends, joined
        cpu_kernels.run("preparation.answers.join_texts", *arrays, len(answers))
        listing = str(joined.data, "ascii")
        return [listing[first : max(end - 2, first)] for first, end in pairwise(ends.tolist())]


class Writer:
    """The only one at work in its folder."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        folder.mkdir(parents=True, exist_ok=True)
        self._guard = (folder / ".lock").open("ab")
        try:
            _lock(self._guard)
        except OSError as error:
            self._guard.close()
            if error.errno in (errno.EAGAIN, errno.EACCES):
                raise InputError(f"another batch is writing to {folder}; wait for it, or name another folder") from None
            raise
        self._results = (folder / RESULTS).open("a+b", buffering=0)
        self._syncer, self._unsynced, self._synced_at = ThreadPoolExecutor(1), 0, monotonic()
        self._syncing = self._syncer.submit(lambda: None)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._syncer.shutdown()
        self._results.close()
        self._guard.close()

    def settings(self) -> Record | None:
        """Return them as they were when the folder got its first result, or None before that."""
        if self._results.seek(0, os.SEEK_END) == 0:
            return None
        path, stored = self.folder / SETTINGS, stored_settings(self.folder)
        if stored is None or "seed" not in stored:
            raise InputError(f"{path} is missing or damaged, so the results beside it cannot be added to")
        _require_version(path, stored)
        return stored

    def begin(self, settings: Record) -> None:
        with files.replacing(self.folder / SETTINGS) as file:
            file.write(json.dumps({"version": VERSION, **settings}, indent=1).encode())

    def mend_last_line(self) -> None:
        with (self.folder / RESULTS).open("rb") as file:
            line = b"\n"
            for line in file:  # noqa: B007
                pass
            end = file.tell()
        if not line.endswith(b"\n"):
            self._results.write(b"\n") if _parsed(line) else self._results.truncate(end - len(line))

    def append(self, shared: Record, records: Sequence[Record], vertices: Sequence[str]) -> None:
        """Write a line for each record, with the shared fields too.

        Its vertices come as JSON, and it uses up the records.
        """
        start = _encode({"version": VERSION, "release": release.VERSION, **shared, **_taken_if_alike(records)})[:-1]
        histories = [_history(record.pop("history")) for record in records]
        # One call encodes them all, which is quicker. A run's own fields hold no empty text.
        encoded = _encode([part for record in records for part in (record, "")])[1:-5].split(', "", ')
        parts = zip(vertices, histories, encoded, strict=True)
        lines = "".join(
            [
                f'{start}, "vertices": [{listed}], "history": [{history}], {rest[1:]}\n'
                for listed, history, rest in parts
            ]
        )
        left = memoryview(lines.encode())
        try:
            while left:
                left = left[self._results.write(left) or 0 :]
        except OSError as error:
            advice = "the runs so far are kept, and the same command goes on from them"
            raise OSError(error.errno, f"{error.strerror}; {advice}", str(self.folder / RESULTS)) from None
        self._unsynced += len(lines)
        due = self._unsynced > _SYNC_BYTES or monotonic() > self._synced_at + _SYNC_SECONDS
        if due and self._syncing.done():  # On a thread of its own, so that no card waits for the disk.
            self._syncing.result()
            self._syncing = self._syncer.submit(os.fsync, self._results.fileno())
            self._unsynced, self._synced_at = 0, monotonic()

    def sync(self) -> None:
        self._syncing.result()
        os.fsync(self._results.fileno())
