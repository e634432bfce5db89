"""Saves a search between two slices, so that it goes on exactly as if it had never stopped.

The file is a NumPy archive with no pickle, whose members have checksums. `docs/batches.md` lists them.
"""

import hashlib
import json
import os
from collections.abc import Iterator
from dataclasses import asdict, replace
from time import monotonic
from typing import Any

import numpy as np

from mclique_gpu.engine import Observer, Run, Search
from mclique_gpu.engine.run import Progress
from mclique_gpu.engine.solver import Task
from mclique_gpu.errors import InputError
from mclique_gpu.options import Options
from mclique_gpu.support import files, signals
from mclique_gpu.support.files import PathLike
from mclique_gpu.support.validation import real

FORMAT, VERSION = "mclique-gpu checkpoint", 1
DEFAULT_SECONDS = 30


def _identity(task: Task, seed: int) -> dict[str, Any]:
    """All that the course of a search depends on. Limits only end it."""
    question = task.question
    return {
        "graph": task.graph._digest,
        "weights": question.weights and hashlib.sha256(repr(question.weights).encode()).hexdigest(),
        "problem": question.problem,
        "require": list(question.required),
        "count": question.count,
        "algorithm": task.options.algorithm,
        "replicas": task.plan.replicas * task.plan.ants,
        "parameters": task.plan.parameters,
        "seed": seed,
    }


def _within(arrays: dict[str, np.ndarray], part: str) -> dict[str, np.ndarray]:
    return {name.removeprefix(f"{part}/"): array for name, array in arrays.items() if name.startswith(f"{part}/")}


class Checkpoint:
    def __init__(self, path: PathLike, seconds: float) -> None:
        self._path, self._seconds = os.fspath(path), seconds
        self._arrays: dict[str, np.ndarray] = {}
        self._saved: dict[str, Any] = {}
        self.signal = 0  # the one that stopped the search
        files.require_writable(path)
        if os.path.exists(path):
            self._read()

    @classmethod
    def at(cls, path: PathLike | None, seconds: Any) -> "Checkpoint | None":
        if path is None and seconds is not None:
            raise InputError("checkpoint_seconds needs a checkpoint file")
        interval = real(0, 1e9)("checkpoint_seconds", DEFAULT_SECONDS if seconds is None else seconds)
        return None if path is None else cls(path, interval)

    @property
    def earlier_seconds(self) -> float:
        return self._saved["progress"]["seconds"] if self._saved else 0.0

    def _refusal(self, cause: str) -> InputError:
        return InputError(f"{self._path}: {cause}; it was left as it is, so name another checkpoint file or remove it")

    def _read(self) -> None:
        with open(self._path, "rb") as file:
            try:
                with np.load(file, allow_pickle=False) as archive:
                    if archive.zip.testzip() is not None:
                        raise ValueError
                    self._arrays = dict(archive)
                self._saved = json.loads(self._arrays.pop("header").tobytes())
                whole = self._saved["format"] == FORMAT and isinstance(self._saved["version"], int)
                whole &= self._saved["version"] > VERSION or sorted(self._arrays) == self._saved["arrays"]
            except Exception:  # Damage to an archive can raise nearly anything.
                whole = False
        if not whole:
            raise self._refusal("it is damaged, or is no checkpoint")
        if self._saved["version"] > VERSION:
            raise self._refusal(f"it has format version {self._saved['version']}, from a later release")

    def completed(self, options: Options) -> Options:
        """What the user left to chance or to the device is as it was."""
        if not self._saved:
            return options
        identity = self._saved["identity"]
        self._require_same(identity, {"algorithm": options.algorithm})
        return replace(
            options,
            seed=identity["seed"] if options.seed is None else options.seed,
            replicas=options.replicas or identity["replicas"],
            parameters=identity["parameters"] | dict(options.parameters),
        )

    def _require_same(self, theirs: dict[str, Any], ours: dict[str, Any]) -> None:
        for name, value in ours.items():
            if theirs[name] != value:
                kinds = {"graph": "from another graph", "weights": "for other weights", "require": "for other vertices"}
                raise self._refusal(f"it is {kinds.get(name, f'for {name} {theirs[name]}, not {value}')}")

    def keeping(self, task: Task, observer: Observer, search: Search) -> Iterator[list[Run]]:
        """The search's slices. Ctrl-C and SIGTERM wait for the end of one, where the state is whole."""
        identity = _identity(task, search.runs[0].seed)
        if self._saved:
            self._require_same(self._saved["identity"], identity)
            self._restore(search)
            observer.note(f"going on from {self._path}, at {search.runs[0].steps:,} steps")
        saved_at = monotonic()
        with signals.deferred() as caught:
            try:
                for stopped in search.slices():
                    if caught and not stopped:
                        self.signal = caught[0]
                        raise KeyboardInterrupt
                    if stopped or monotonic() >= saved_at + self._seconds:
                        self._save(identity, search, observer)
                        saved_at = monotonic()
                    yield stopped
            except KeyboardInterrupt:
                if len(caught) == 1:  # A second signal does not wait, and leaves the last save.
                    self._save(identity, search, observer)
                raise

    def _save(self, identity: dict[str, Any], search: Search, observer: Observer) -> None:
        (run,), proof = search.runs, search.proofs.get(search.runs[0])
        parts = {
            "batch": search.batch.state() if search.started else {},
            "prover": proof.prover.state() if proof and proof.prover else {},
            "run": {"cliques": np.concatenate(list(run.cliques.values()))},
        }
        arrays = {f"{part}/{name}": array for part, state in parts.items() for name, array in state.items()}
        header = {
            "format": FORMAT,
            "version": VERSION,
            "identity": identity,
            "arrays": sorted(arrays),
            "progress": asdict(run.progress),
            "clique_sizes": [len(clique) for clique in run.cliques.values()],
            "steps_each": search.steps_each,
            "last_check": search.last_check,
            "credit": proof.credit if proof else 0,
        }
        try:
            with files.replacing(self._path) as file:
                np.savez_compressed(file, header=np.frombuffer(json.dumps(header).encode(), np.uint8), **arrays)  # type: ignore[arg-type]
        except OSError as error:  # The search itself is still worth finishing.
            observer.warn(f"could not save {self._path}: {error.strerror}")

    def _restore(self, search: Search) -> None:
        saved, (run,), proof = self._saved, search.runs, search.proofs.get(search.runs[0])
        run.progress, search.steps_each, search.last_check = (
            Progress(**saved["progress"]),
            saved["steps_each"],
            saved["last_check"],
        )
        cliques = np.split(self._arrays["run/cliques"], np.cumsum(saved["clique_sizes"])[:-1])
        run.cliques = {clique.tobytes(): clique for clique in cliques}
        if run.progress.search_steps > run.most_steps:
            raise self._refusal(f"it has made {run.progress.search_steps:,} steps, which is more than the limit")
        if state := _within(self._arrays, "batch"):
            search.batch.restore(state)
        if proof:
            proof.credit = saved["credit"]
            if state := _within(self._arrays, "prover"):
                proof.started().restore(state)
        self._arrays = {}
