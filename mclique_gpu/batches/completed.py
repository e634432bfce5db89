"""Which runs of a batch are done. It refuses to mix them with runs of another kind."""

import hashlib
import os
import secrets
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from mclique_gpu.batches.sources import Source, file_digest
from mclique_gpu.engine.solver import Results
from mclique_gpu.errors import InputError
from mclique_gpu.formats import ReadingOptions
from mclique_gpu.formats.weights import NAMED_WEIGHTS
from mclique_gpu.options import BatchOptions
from mclique_gpu.reports.summary import Statistics
from mclique_gpu.storage import records
from mclique_gpu.support import release

_ALWAYS_STORED = ("format", "encoding", "header")  # The other options for reading are stored where they are given.


def settings_of(options: BatchOptions) -> dict[str, Any]:
    """With a result's own algorithm, parameters, replicas and seed, these are keywords that repeat its run."""
    weights = os.fspath(options.weights) if isinstance(options.weights, str | os.PathLike) else "given"
    limits = {"seconds": options.seconds, "steps": options.steps, "target": options.target}
    reading = {name: getattr(options, name) for name in ReadingOptions.declared()}
    reading = {
        name: value
        for name, value in reading.items()
        if name in _ALWAYS_STORED or not (value is None or value is False)
    }
    return {**limits, "problem": options.problem, "weights": weights, **reading}


def _weights_digest(weights: Any) -> str | None:
    if isinstance(weights, str) and weights in NAMED_WEIGHTS:
        return None
    if isinstance(weights, str | os.PathLike):
        return file_digest(weights) if os.path.isfile(weights) else None
    listed = list(weights.items()) if hasattr(weights, "items") else list(weights)
    return hashlib.sha256(repr(listed).encode()).hexdigest()[:32]


class CompletedRuns:
    def __init__(
        self,
        writer: records.Writer,
        sources: Sequence[Source],
        variants: dict[str, BatchOptions],
        warn: Callable[[str], None],
    ) -> None:
        self._writer = writer
        self.statistics = Statistics(most_histories=0)
        common = next(iter(variants.values()))
        settings = settings_of(common) | {"replicas": common.replicas, "algorithms": sorted(variants)}
        settings["weights' content"] = _weights_digest(common.weights)
        stored = writer.settings()
        self.seed: int = common.seed if common.seed is not None else stored["seed"] if stored else secrets.randbits(32)
        settings["seed"] = self.seed
        if stored is None:
            writer.begin(settings)
            return
        for name, value in (dict.fromkeys(ReadingOptions.declared()) | settings).items():
            if stored.get(name) != value:
                raise self._refusal(f"its runs have {name} {stored.get(name)}, not {value}")
        self._take_stock(sources, warn)
        writer.mend_last_line()

    def _refusal(self, cause: str) -> InputError:
        return InputError(f"cannot go on in {self._writer.folder}: {cause}; name another folder")

    def _take_stock(self, sources: Sequence[Source], warn: Callable[[str], None]) -> None:
        earlier = {}
        for record in records.read(self._writer.folder, warn):
            self.statistics.add(record, [record])
            earlier[record["graph"]] = record["graph_digest"], record["settings"]["target"]
        moved = {(os.path.basename(name), digest): name for name, (digest, _) in earlier.items()}
        names = {source.name for source in sources}
        for source in sources:
            with suppress(OSError):  # It will be reported when its turn comes.
                # The same file may now be reached from another working directory.
                if source.name not in earlier and (name := moved.get((os.path.basename(source.name), source.digest))):
                    source.name = source.name if name in names else name
                    names.add(name)
                digest, target = earlier.get(source.name, (source.digest, source.target))
                if digest != source.digest:
                    raise self._refusal(f"{source.name} has changed since its earlier runs")
                if target != source.target:
                    raise self._refusal(f"the runs of {source.name} have the target {target}, not {source.target}")

    def seeds_left(self, source: Source, variant: str, runs: int) -> np.ndarray:
        """Run r has the batch's seed plus r, whatever its graph and algorithm."""
        return self.statistics.missing(source.name, variant, runs).astype(np.uint64) + np.uint64(self.seed)

    def enter(
        self, source: Source, variant: str, options: BatchOptions, results: Results, labels: records.Labels
    ) -> None:
        about = {
            "graph": source.name,
            "graph_digest": source.digest,
            "variant": variant,
            "settings": settings_of(options),
        }
        for own in results.own:
            own["run"] = (own["seed"] - self.seed) % 2**64
        self.statistics.add(about | results.shared | {"release": release.VERSION}, results.own)
        self._writer.append(
            about | results.shared, results.own, labels.listed([own.pop("vertices") for own in results.own])
        )
