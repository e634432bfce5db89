"""Many runs of several algorithms on several graphs, kept in a folder or in memory as they end."""

from __future__ import annotations

import gc
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from mclique_gpu.batches.completed import CompletedRuns, InFolder, InMemory
from mclique_gpu.batches.sources import Source, Sources, sources_of
from mclique_gpu.batches.targets import Targets
from mclique_gpu.batches.variants import variants_of
from mclique_gpu.engine import Observer
from mclique_gpu.engine.workload import PendingRuns, Workload, run_here
from mclique_gpu.errors import InputError, cause_of
from mclique_gpu.options import BatchOptions
from mclique_gpu.problems.instance import loops_left_out, vertices_left_out
from mclique_gpu.reports.progress import Reporter
from mclique_gpu.reports.summary import Summary
from mclique_gpu.storage import records
from mclique_gpu.support import hints
from mclique_gpu.support.declarations import takes


@takes(BatchOptions, rest="parameters")
def batch(graphs: Any, algorithm: str | Sequence[str] = "auto", **keywords: Any) -> Summary:
    """Make `runs` runs of each algorithm on each graph.

    With no folder `out`, the summary's `results` has them all. If the folder already holds some, it goes on from there.
    A graph that cannot be used gives a `UserWarning` and an entry in the summary's `failures`. The others still run.

    Args:
        graphs: Any iterable of what `solve` takes, of folders, or of pairs of a name and a graph. Or a mapping from
            names to graphs. A generator's graphs are made only as they are needed.
        algorithm: One name or several. Further keywords are their parameters, and a list of values is swept.

    Example:
        >>> from mclique_gpu import batch
        >>> summary = batch(["keller4", "hamming6-2"], runs=2)
        >>> [result.size for result in summary.results]
        [11, 11, 32, 32]
    """
    given, sweeps = BatchOptions.split(keywords)
    algorithms = [algorithm] if isinstance(algorithm, str) else list(algorithm)
    BatchOptions.require_parameters(sweeps, algorithms, hints.as_keyword)
    options = BatchOptions.checked(given)
    with Reporter(options.progress, verbose=options.verbose) as reporter:
        return batch_observed(graphs, algorithms, sweeps, options, reporter)


@contextmanager
def _rare_collections() -> Iterator[None]:
    """Results are many small objects with no cycles, and looking for those would cost a tenth of the host's time."""
    earlier = gc.get_threshold()
    gc.set_threshold(earlier[0] and max(earlier[0], 100_000))
    try:
        yield
    finally:
        gc.set_threshold(*earlier)


def batch_observed(
    graphs: Any, algorithms: Sequence[str], sweeps: dict[str, Any], options: BatchOptions, observer: Observer
) -> Summary:
    variants = variants_of(algorithms, sweeps, options)
    work = _Batch(
        sources_of(graphs, options, [options.out, options.targets, options.weights, options.vertices]),
        variants,
        options,
        observer,
    )
    with _rare_collections():
        if options.out is None:
            in_memory = InMemory(options, list(variants))
            failures = work.finish(in_memory)
            return Summary._of(in_memory.statistics.series(), failures=failures, results=in_memory.results())
        with records.Writer(Path(options.out)) as writer:
            in_folder = InFolder(writer, options, list(variants), observer.warn)
            in_folder.recognise(work.sources.known)
            for source in work.sources.known:
                in_folder.admit(source)
            writer.mend_last_line()
            failures = work.finish(in_folder)
            writer.sync()
        return Summary._of(in_folder.statistics.series(), failures=failures)


class _Batch:
    def __init__(
        self, sources: Sources, variants: dict[str, BatchOptions], options: BatchOptions, observer: Observer
    ) -> None:
        self.sources, self._variants, self._options, self._observer = sources, variants, options, observer
        self._targets = None if options.targets is None else Targets(options.targets)
        self._with_target: dict[tuple[str, float | None], BatchOptions] = {}
        self._total = self._left = 0  # runs, as far as the graphs are known
        self._failures: list[str] = []
        lacking = self._set_targets(sources.known)
        if self._targets and len(lacking) == len(sources.known) and sources.later is None:
            raise InputError(f"{self._targets.origin} names none of the batch's graphs")
        self._tell_of(lacking)

    def _set_targets(self, sources: Sequence[Source]) -> list[Source]:
        """Return those that have none of their own."""
        lacking = []
        for source in sources:
            source.target = self._targets.of(source.name) if self._targets else None
            if source.target is None:
                source.target = self._options.target
                lacking.append(source)
        return lacking

    def _tell_of(self, lacking: Sequence[Source]) -> None:
        if lacking and self._targets and self._options.target is None:
            self._observer.note(f"there is no target for {', '.join(source.name for source in lacking)}")

    def _seeds_left(self, source: Source, completed: CompletedRuns) -> dict[str, np.ndarray]:
        seeds = {variant: completed.seeds_left(source, variant, self._options.runs) for variant in self._variants}
        return {variant: left for variant, left in seeds.items() if len(left)}

    def _count(self, source: Source, completed: CompletedRuns) -> None:
        self._total += len(self._variants) * self._options.runs
        self._left += sum(map(len, self._seeds_left(source, completed).values()))

    def _all_sources(self, completed: CompletedRuns) -> Iterator[Source]:
        yield from self.sources.known
        for source in self.sources.later or ():
            self._tell_of(self._set_targets([source]))
            completed.admit(source)
            self._count(source, completed)
            yield source

    def _options_of(self, variant: str, target: float | None) -> BatchOptions:
        if (variant, target) not in self._with_target:
            self._with_target[variant, target] = replace(self._variants[variant], target=target)
        return self._with_target[variant, target]

    def _fail(self, source: Source, cause: str, runs: int) -> None:
        self._failures.append(cause if cause.startswith(source.name) else f"{source.name}: {cause}")
        self._total -= runs
        self._left -= runs
        self._observer.warn(self._failures[-1])

    def _workload(self, completed: CompletedRuns) -> Workload:
        for source in self._all_sources(completed):
            if not (seeds_left := self._seeds_left(source, completed)):
                continue
            try:
                instance = source.load(completed.needs_digests)
            except (InputError, OSError) as error:
                self._fail(source, cause_of(error), sum(map(len, seeds_left.values())))
                continue
            self._observer.graph_read(instance.graph, source.name)
            for warning in vertices_left_out(instance) + loops_left_out(instance):
                self._observer.warn(f"{source.name}: {warning}")
            enter = completed.entry_for(source, instance.graph)
            all_pending = []
            for variant, seeds in seeds_left.items():
                options, key = self._options_of(variant, source.target), (source, partial(enter, variant))
                all_pending.append(PendingRuns(options, seeds, key, f"{variant} on {source.name}"))
            yield instance, all_pending

    def finish(self, completed: CompletedRuns) -> list[str]:
        """Return what could not be run."""
        for source in self.sources.known:
            self._count(source, completed)
        self._observer.runs_done(self._total - self._left, self._total)
        if self._options.scheduler is None:
            outcomes = run_here(self._workload(completed), self._observer)
        else:
            from mclique_gpu.cluster import spreading  # Dask is an extra.

            outcomes = spreading.run_spread(self._options.scheduler, self._workload(completed), self._observer)
        with closing(outcomes):
            for pending, outcome in outcomes:
                source, enter = pending.key
                if isinstance(outcome, InputError):
                    self._fail(source, str(outcome), len(pending.seeds))
                else:
                    self._left -= len(outcome.own)
                    enter(outcome)
                self._observer.runs_done(self._total - self._left, self._total)
        return self._failures
