"""Saves a search between two slices, and goes on from it. `docs/batches.md` describes the file."""

import hashlib
import os
from dataclasses import replace
from time import monotonic
from typing import Any

from mclique_gpu.engine import Loop, Observer, Solver
from mclique_gpu.engine.cohort import Ending
from mclique_gpu.engine.loop import Slices
from mclique_gpu.errors import CardFailure, InputError
from mclique_gpu.options import CHECKPOINT_SECONDS, SolveOptions
from mclique_gpu.problems import Instance
from mclique_gpu.problems.shrinking import Rules
from mclique_gpu.storage.checkpoints import archive, contents, version_1, version_2
from mclique_gpu.support import files, signals
from mclique_gpu.support.named_arrays import Damaged


def _identity(solver: Solver, loop: Loop) -> dict[str, Any]:
    """Return all that the course of a search depends on. Limits only end it."""
    instance = solver.instance
    return {
        "graph": instance.graph._digest,
        "weights": instance.weights and hashlib.sha256(repr(instance.weights).encode()).hexdigest(),
        "problem": instance.problem,
        "require": list(instance.required),
        "count": instance.count or 1,
        "algorithm": solver.options.algorithm,
        "replicas": solver.plan.replicas * solver.plan.ants,
        "parameters": solver.plan.parameters,
        "seed": int(loop.cohorts[0].seeds[0]),
    }


class Checkpoint:
    def __init__(self, path: files.PathLike, seconds: float) -> None:
        self._path, self._seconds = os.fspath(path), seconds
        self.signal = 0  # the one that stopped the search
        files.require_writable(path)
        try:
            self._kept = archive.read(self._path) if os.path.exists(path) else None
        except InputError as error:
            raise self._refusal(str(error)) from None

    @classmethod
    def of(cls, options: SolveOptions) -> "Checkpoint | None":
        seconds = CHECKPOINT_SECONDS if options.checkpoint_seconds is None else options.checkpoint_seconds
        return None if options.checkpoint is None else cls(options.checkpoint, seconds)

    @property
    def has_a_run(self) -> bool:
        return self._kept is not None

    @property
    def earlier_seconds(self) -> float:
        if self._kept is None:
            return 0.0
        return self._kept.header["progress" if self._kept.header["version"] == 1 else "lasting"]["seconds"]

    def _refusal(self, cause: str) -> InputError:
        return InputError(f"{self._path}: {cause}; it was left as it is, so name another checkpoint file or remove it")

    def completed(self, options: SolveOptions) -> SolveOptions:
        """Set what the user left to chance or to the device as it was."""
        if self._kept is None:
            return options
        identity = self._kept.header["identity"]
        self._require_same(identity, {"algorithm": options.algorithm})
        return replace(
            options,
            seed=identity["seed"] if options.seed is None else options.seed,
            replicas=options.replicas or identity["replicas"],
            parameters=identity["parameters"] | dict(options.parameters),
        )

    def as_it_was(self, instance: Instance) -> Instance:
        """A run goes on with the reductions that it began with, and from the edges alone if it began so."""
        if self._kept is None or instance.graph._has_no_matrix:
            return instance
        header = self._kept.header
        reductions = Rules(header.get("reductions", Rules.MATCHING))
        return replace(instance, uses_the_rule=header.get("uses_the_rule", False), reductions=reductions)

    def _require_same(self, theirs: dict[str, Any], ours: dict[str, Any]) -> None:
        for name, value in ours.items():
            if theirs[name] != value:
                kinds = {"graph": "from another graph", "weights": "for other weights", "require": "for other vertices"}
                raise self._refusal(f"it is {kinds.get(name, f'for {name} {theirs[name]}, not {value}')}")

    def keeping(self, solver: Solver, observer: Observer, loop: Loop) -> Slices:
        """Yield the loop's slices. Ctrl-C and SIGTERM wait for the end of one, where the state is whole."""
        loop.looks_far = False
        self._go_on(solver, observer, loop)
        saved_at, stopped = monotonic(), list[Ending]()
        with signals.deferred() as caught:
            try:
                for stopped in loop.slices():
                    if caught and not stopped:
                        self.signal = caught[0]
                        raise KeyboardInterrupt
                    if stopped or monotonic() >= saved_at + self._seconds:
                        self._save(solver, observer, loop, is_last=bool(stopped))
                        saved_at = monotonic()
                    yield stopped
            except KeyboardInterrupt:
                if len(caught) == 1:  # A second signal does not wait, and leaves the last save.
                    self._save(solver, observer, loop)
                raise
            except CardFailure:
                loop.leave_the_card()
                self._save(solver, observer, loop)
                raise
            except GeneratorExit:
                if not stopped and len(caught) < 2:  # A callback has stopped the search, or has failed.
                    self._save(solver, observer, loop)
                raise

    def _go_on(self, solver: Solver, observer: Observer, loop: Loop) -> None:
        if (kept := self._kept) is None:
            return
        theirs = kept.header["identity"]  # A parameter that it does not know of had its default.
        theirs["parameters"] = solver.options.method.checked({}) | theirs["parameters"]
        self._require_same(theirs, _identity(solver, loop))
        version = kept.header["version"]
        if version <= 1:
            kept = version_1.migrated(kept, solver)
        if version <= 2:
            kept = version_2.migrated(kept, solver.prepared)
        self._kept = kept  # If a card fails now, the CPU comes here again.
        kept.header.update(version=archive.VERSION, identity=theirs)
        if (steps := kept.header["lasting"]["steps"]) > solver.limits.steps:
            raise self._refusal(f"it has made {steps:,} steps, which is more than the limit")
        try:
            notes = contents.restore(kept, solver, loop)
        except Damaged as damage:
            raise self._refusal(str(damage)) from None
        self._kept = None
        observer.note(f"going on from {self._path}, at {loop.so_far().steps:,} steps")
        for note in notes:
            solver.notes.append(f"{self._path} {note}")
            observer.note(solver.notes[-1])

    def _save(self, solver: Solver, observer: Observer, loop: Loop, is_last: bool = True) -> None:
        saved = contents.saved(solver, loop)
        saved.header["identity"] = _identity(solver, loop)
        saved.header["uses_the_rule"] = solver.instance.uses_the_rule
        saved.header["reductions"] = int(solver.instance.reductions)
        try:
            archive.write(self._path, saved, is_precious=is_last)
        except OSError as error:  # The search itself is still worth finishing.
            observer.warn(f"could not save {self._path}: {error.strerror}")
