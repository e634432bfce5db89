"""What runs on a worker."""

import threading
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import replace
from time import perf_counter
from typing import Any

import numpy as np
from distributed import WorkerPlugin, get_worker

from mclique_gpu.devices.cuda_setup import card_count
from mclique_gpu.engine.observer import Observer, Progress
from mclique_gpu.engine.solver import Results, Solver
from mclique_gpu.errors import InputError
from mclique_gpu.options import SearchOptions
from mclique_gpu.problems import Instance
from mclique_gpu.result import Result

_GPU = threading.Lock()  # A worker's threads take turns at its card.


class SharedInstance(WorkerPlugin):
    """As a plugin, a graph goes once to each worker, also to one that joins later. Removing it ends its runs."""

    def __init__(self, instance: Instance, cards: dict[str, int]) -> None:
        self.instance, self.cards = instance, cards
        self.solvers: dict[int, tuple[SearchOptions, Solver]] = {}  # each thread's last


class _Watch(Observer):
    def __init__(self, name: str) -> None:
        self._name, self._worker = name, get_worker()
        self._state = self._worker.state.tasks.get(self._worker.get_current_task())

    def progress(self, run: Progress | None) -> None:
        # The task is cancelled if its client has died.
        if self._name not in self._worker.plugins or getattr(self._state, "state", None) == "cancelled":
            raise KeyboardInterrupt


def usable_cards() -> int:
    with suppress(InputError):
        return card_count()
    return 0


def _solver(shared: SharedInstance, options: SearchOptions, watch: _Watch, runs: int | None) -> Solver:
    worker = get_worker()
    if options.device in ("auto", "cuda") and (cards := usable_cards()):
        card = shared.cards.get(worker.address, int(worker.address.rpartition(":")[2] or 0)) % cards
        with suppress(InputError) if options.device == "auto" else nullcontext():
            return Solver(shared.instance, replace(options, device=f"cuda:{card}"), watch, runs)
        options = replace(options, device="cpu")
    return Solver(shared.instance, options, watch, runs)


def _turn(solver: Solver) -> AbstractContextManager[Any]:
    return nullcontext() if solver.device.name == "cpu" else _GPU


def make_runs(name: str, options: SearchOptions, seeds: np.ndarray) -> Results | None:
    """Some runs of a batch, on one of the worker's threads. None if the graph is not here."""
    watch, thread = _Watch(name), threading.get_ident()
    if (shared := get_worker().plugins.get(name)) is None:
        return None
    if thread not in shared.solvers or shared.solvers[thread][0] != options:
        shared.solvers[thread] = (
            options,
            _solver(shared, replace(options, threads=options.threads or 1), watch, len(seeds)),
        )
    solver = shared.solvers[thread][1]
    with suppress(KeyboardInterrupt), _turn(solver):
        parts = list(solver.results(seeds, watch))
        return Results(parts[0].shared, [own for part in parts for own in part.own])
    return None


def search_island(name: str, options: SearchOptions, seed: int) -> Result | None:
    """One search on all the worker's threads. None if the graph is not here."""
    began, worker, watch = perf_counter(), get_worker(), _Watch(name)
    if (shared := worker.plugins.get(name)) is None:
        return None
    solver = _solver(shared, replace(options, threads=options.threads or worker.state.nthreads), watch, None)
    with _turn(solver):
        return solver.run_once(seed, began, watch)
