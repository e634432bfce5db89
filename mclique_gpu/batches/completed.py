"""Keeps the runs of a batch that are done: in memory, or in a folder that refuses runs of another kind."""

import hashlib
import os
import secrets
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from mclique_gpu.batches.sources import Source, file_digest
from mclique_gpu.engine.solver import Results
from mclique_gpu.errors import InputError
from mclique_gpu.formats import ReadingOptions
from mclique_gpu.formats.weights import NAMED_WEIGHTS
from mclique_gpu.graph import Graph
from mclique_gpu.options import BatchOptions
from mclique_gpu.reports.series import Statistics
from mclique_gpu.result import BatchResult
from mclique_gpu.storage import records
from mclique_gpu.support import release

_ALWAYS_STORED = ("format", "encoding", "header")  # The other options for reading are stored where they are given.


def settings_of(options: BatchOptions) -> dict[str, Any]:
    """With a result's own algorithm, parameters, replicas and seed, these are keywords that repeat its run."""
    weights = os.fspath(options.weights) if isinstance(options.weights, str | os.PathLike) else "given"
    limits = {"seconds": options.seconds, "steps": options.steps, "target": options.target}
    reading = {
        name: getattr(options, name)
        for name, declared in ReadingOptions.declared().items()
        if name in _ALWAYS_STORED or getattr(options, name) is not declared.default
    }
    if isinstance(options.vertices, list):
        reading["vertices"] = "given"
    return {**limits, "problem": options.problem, "weights": weights, **reading}


def _vertices_digest(vertices: Any) -> str:
    return (
        file_digest(vertices) if isinstance(vertices, str) else hashlib.sha256(repr(vertices).encode()).hexdigest()[:32]
    )


def _weights_digest(weights: Any) -> str | None:
    if isinstance(weights, str) and weights in NAMED_WEIGHTS:
        return None
    if isinstance(weights, str | os.PathLike):
        return file_digest(weights) if os.path.isfile(weights) else None
    listed = list(weights.items()) if hasattr(weights, "items") else list(weights)
    return hashlib.sha256(repr(listed).encode()).hexdigest()[:32]


Entry = Callable[[str, Results], None]  # It takes a variant, and some of its runs on one graph.


class CompletedRuns(ABC):
    """Run r has the batch's seed plus r, whatever its graph and algorithm."""

    needs_digests = False

    def __init__(self, options: BatchOptions, seed: int | None) -> None:
        self.statistics = Statistics(most_histories=0)
        self.seed = secrets.randbits(32) if seed is None else seed
        self._settings = settings_of(options)

    def admit(self, source: Source) -> None:  # noqa: B027
        """Raise an error if the graph is not the one that earlier runs of that name had."""

    def seeds_left(self, source: Source, variant: str, runs: int) -> np.ndarray:
        return self.statistics.missing(source.name, variant, runs).astype(np.uint64) + np.uint64(self.seed)

    @abstractmethod
    def entry_for(self, source: Source, graph: Graph) -> Entry: ...

    def _about(self, source: Source) -> records.Record:
        """Return what all of a graph's lines say. That also gives it its place in the table."""
        place = self.statistics.place_of(source.name)
        return {"graph": source.name, "place": place, "settings": self._settings | {"target": source.target}}

    def _count(self, about: records.Record, results: Results) -> None:
        for own in results.own:
            own["run"] = (own["seed"] - self.seed) % 2**64
        self.statistics.add(about | results.shared | {"release": release.VERSION}, results.own)


class InMemory(CompletedRuns):
    def __init__(self, options: BatchOptions, variants: Sequence[str]) -> None:
        super().__init__(options, options.seed)
        self._ranks = {variant: rank for rank, variant in enumerate(variants)}
        self._results: list[BatchResult] = []

    def entry_for(self, source: Source, graph: Graph) -> Entry:
        about = self._about(source)

        def enter(variant: str, results: Results) -> None:
            self._count(about | {"variant": variant}, results)
            shared: dict[str, Any] = results.shared | {"graph": source.name, "place": source.place, "variant": variant}
            for own in results.own:
                own["vertices"] = graph._labelled(own["vertices"])
                copies: dict[str, Any] = {"parameters": dict(shared["parameters"]), "notes": list(shared["notes"])}
                self._results.append(BatchResult(**shared | copies, **own))

        return enter

    def results(self) -> list[BatchResult]:
        return sorted(self._results, key=lambda each: (each.place, self._ranks[each.variant], each.run))


class InFolder(CompletedRuns):
    needs_digests = True

    def __init__(
        self, writer: records.Writer, options: BatchOptions, variants: Sequence[str], warn: Callable[[str], None]
    ) -> None:
        stored = writer.settings()
        super().__init__(options, stored["seed"] if stored and options.seed is None else options.seed)
        self._writer = writer
        self._earlier: dict[str, tuple[str, float | None]] = {}  # each graph's digest and target
        settings = self._settings | {"replicas": options.replicas, "algorithms": sorted(variants)}
        settings |= {"weights' content": _weights_digest(options.weights), "seed": self.seed}
        if options.vertices is not None:
            settings["vertices' content"] = _vertices_digest(options.vertices)
        if stored is None:
            writer.begin(settings)
            return
        for name, value in (dict.fromkeys(ReadingOptions.declared()) | settings).items():
            if stored.get(name) != value:
                raise self._refusal(f"its runs have {name} {stored.get(name)}, not {value}")
        for record in records.read(writer.folder, warn):
            self.statistics.add(record, [record])
            self._earlier[record["graph"]] = record["graph_digest"], record["settings"]["target"]

    def _refusal(self, cause: str) -> InputError:
        return InputError(f"cannot go on in {self._writer.folder}: {cause}; name another folder")

    def recognise(self, sources: Sequence[Source]) -> None:
        """The same file may now be reached from another working directory. It then keeps its earlier name."""
        earlier = {(os.path.basename(name), digest): name for name, (digest, _) in self._earlier.items()}
        base_names = {base_name for base_name, _ in earlier}
        names = {source.name for source in sources}
        for source in sources:
            base_name = os.path.basename(source.name)
            if source.name in self._earlier or base_name not in base_names:
                continue
            with suppress(OSError, InputError):  # It will be reported when its turn comes.
                name = earlier.get((base_name, source.digest))
                if name and name not in names:
                    source.name = name
                    names.add(name)

    def admit(self, source: Source) -> None:
        if source.name not in self._earlier:
            return
        digest, target = self._earlier[source.name]
        with suppress(OSError):
            if digest != source.digest:
                raise self._refusal(f"{source.name} has changed since its earlier runs")
        if target != source.target:
            raise self._refusal(f"the runs of {source.name} have the target {target}, not {source.target}")

    def entry_for(self, source: Source, graph: Graph) -> Entry:
        of_graph, labels = self._about(source) | {"graph_digest": source.digest}, records.Labels(graph.vertices)

        def enter(variant: str, results: Results) -> None:
            about = of_graph | {"variant": variant}
            self._count(about, results)
            vertices = labels.listed([own.pop("vertices") for own in results.own])
            self._writer.append(about | results.shared, results.own, vertices)

        return enter
