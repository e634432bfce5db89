"""Many runs of several algorithms on several graphs, kept in a folder as they end."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

from mclique_gpu.batches.completed import Ledger
from mclique_gpu.batches.sources import Source, set_targets, sources_of
from mclique_gpu.batches.variants import variants_of
from mclique_gpu.engine import Observer
from mclique_gpu.engine.solver import load
from mclique_gpu.engine.workload import Cell, Loaded, run_here
from mclique_gpu.errors import InputError, cause_of
from mclique_gpu.options import Options
from mclique_gpu.reports.summary import Summary, summarise
from mclique_gpu.storage import records
from mclique_gpu.support.files import PathLike
from mclique_gpu.support.validation import whole

_OPTIONS = "device seconds steps target seed replicas threads weights problem format encoding header".split()  # noqa: SIM905


def batch(
    graphs: Any,
    algorithm: str | Sequence[str] = "auto",
    *,
    runs: int,
    out: PathLike,
    targets: PathLike | Mapping[str, float] | None = None,
    scheduler: Any = None,
    **options: Any,
) -> Summary:
    """Make `runs` runs of each algorithm on each graph. If `out` already holds some of them, go on from there.

    Args:
        graphs: Files, folders and built-in names, or a mapping from names to anything that `solve` takes.
        algorithm: One name or several.
        out: The folder for `results.jsonl`.
        targets: A target for each graph: a mapping, or a file of names and numbers.
        scheduler: A Dask scheduler's address, or a `Client`, whose workers make the runs.
        options: `device`, `seconds`, `steps`, `target`, `seed`, `replicas`, `threads`, `weights`, `problem`,
            `format`, `encoding` and `header` as for `solve`, and parameters. A list of a parameter's values is swept.

    A graph that cannot be used gives a `UserWarning` and an entry in the summary's `failures`. The others still run.
    """
    given = {name: options.pop(name) for name in _OPTIONS if name in options}
    variants = variants_of([algorithm] if isinstance(algorithm, str) else algorithm, options, given)
    return batch_observed(graphs, variants, runs, Path(out), targets, scheduler, Observer())


def batch_observed(
    graphs: Any, variants: dict[str, Options], runs: Any, out: Path, targets: Any, scheduler: Any, observer: Observer
) -> Summary:
    runs, common = whole(1, 10**8)("runs", runs), next(iter(variants.values()))
    sources = sources_of(graphs, [out, targets, common.weights])
    for source in sources:
        source.target = common.target
    if targets is not None and (lacking := set_targets(sources, targets)) and common.target is None:
        observer.note(f"there is no target for {', '.join(source.name for source in lacking)}")
    with records.Writer(out) as writer:
        ledger = Ledger(writer, sources, variants, observer.warn)
        failures = _Work(sources, variants, runs, ledger, observer).finish(scheduler)
        writer.sync()
    return replace(summarise(out, lambda _: None), failures=failures)


class _Work:
    def __init__(
        self, sources: list[Source], variants: dict[str, Options], runs: int, ledger: Ledger, observer: Observer
    ) -> None:
        self._sources, self._variants, self._runs, self._ledger, self._observer = (
            sources,
            variants,
            runs,
            ledger,
            observer,
        )
        self._total = len(sources) * len(variants) * runs
        self._left = sum(len(cell.seeds) for source in sources for cell in self._cells(source))
        self._failures: list[str] = []

    def _cells(self, source: Source) -> list[Cell]:
        cells = (
            Cell(
                source,
                label,
                replace(options, target=source.target),
                self._ledger.seeds_left(source, label, self._runs),
            )
            for label, options in self._variants.items()
        )
        return [cell for cell in cells if cell.seeds]

    def _fail(self, source: Source, cause: str, runs: int) -> None:
        self._failures.append(cause if cause.startswith(source.name) else f"{source.name}: {cause}")
        self._total, self._left = self._total - runs, self._left - runs
        self._observer.warn(self._failures[-1])

    def _loaded(self) -> Iterator[Loaded]:
        for source in self._sources:
            if cells := self._cells(source):
                try:
                    _ = source.digest  # of the file as it is read
                    graph, question = load(source.graph, cells[0].options)
                except (InputError, OSError) as error:
                    self._fail(source, cause_of(error), sum(len(cell.seeds) for cell in cells))
                    continue
                self._observer.graph_read(graph, source.name)
                yield Loaded(graph, question, cells)

    def finish(self, scheduler: Any) -> list[str]:
        """Returns what could not be run."""
        self._observer.runs_done(self._total - self._left, self._total)
        if scheduler is None:
            outcomes = run_here(self._loaded(), self._observer)
        else:
            from mclique_gpu.cluster import spreading  # Dask is an extra.

            outcomes = spreading.run_spread(scheduler, self._loaded(), self._observer)
        with closing(outcomes):
            for cell, outcome in outcomes:
                if isinstance(outcome, InputError):
                    self._fail(cell.source, str(outcome), len(cell.seeds))
                else:
                    self._ledger.enter(cell.source, cell.variant, cell.options, outcome)
                    self._left -= len(outcome)
                self._observer.runs_done(self._total - self._left, self._total)
        return self._failures
