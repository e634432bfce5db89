"""What runs on a worker."""

import secrets
import threading
import zlib
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass, field, replace
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np
from distributed import get_worker

from mclique_gpu.devices.cuda_setup import card_count
from mclique_gpu.engine.observer import Observer, Progress
from mclique_gpu.engine.placement import Company
from mclique_gpu.engine.solver import Results, Share, Solver, run_together
from mclique_gpu.engine.unprepared import Unprepared
from mclique_gpu.errors import InputError
from mclique_gpu.options import SearchOptions
from mclique_gpu.problems import Instance
from mclique_gpu.result import Result
from mclique_gpu.support import release

_GPU = threading.Lock()  # A worker's threads take turns at its card.


@dataclass
class SharedInstance:
    """It is the value of a task that the searches depend on. So Dask frees it when its client is done, or is dead."""

    instance: Instance
    cards: dict[str, int]  # by a worker's address: its place among those of its host
    release: str
    solvers: dict[int, tuple[SearchOptions, Solver | Unprepared]] = field(default_factory=dict)  # each thread's last

    def __reduce__(self) -> tuple[Any, ...]:
        return SharedInstance, (self.instance, self.cards, self.release)


class News(NamedTuple):
    """Of an island."""

    attempt: str  # Dask begins a lost task again.
    progress: Progress | None = None
    best: Result | None = None


class _Watch(Observer):
    def __init__(self) -> None:
        worker = get_worker()
        self._state = worker.state.tasks.get(worker.get_current_task())

    def progress(self, run: Progress | None) -> None:
        if getattr(self._state, "state", None) == "cancelled":  # by its client, or by that one's death
            raise KeyboardInterrupt


class _Island(_Watch):
    wants_gains = True

    def __init__(self) -> None:
        super().__init__()
        self.news, self.has_gained, self.should_stop = News(secrets.token_hex(8)), False, False

    def progress(self, run: Progress | None) -> None:
        super().progress(run)
        self.news = self.news._replace(progress=run)
        if self.should_stop and run and run.steps:
            raise KeyboardInterrupt

    def gained(self, so_far: Result) -> bool:
        self.news, self.has_gained = self.news._replace(best=so_far), True
        return False


_islands: dict[tuple[str, str, int], _Island] = {}  # by worker, search and seed. Workers may share a process.


def exchange(search: str, to_stop: set[int], dask_worker: Any) -> dict[int, News]:
    """Stop the islands with those seeds, and tell of all. An answer is sent only once."""
    told = {}
    for (address, name, seed), island in list(_islands.items()):
        if (address, name) == (dask_worker.address, search):
            island.should_stop |= seed in to_stop
            has_gained, island.has_gained = island.has_gained, False
            told[seed] = island.news if has_gained else island.news._replace(best=None)
    return told


def usable_cards() -> int:
    with suppress(InputError):
        return card_count()
    return 0


def require_same_release(clients: str, workers: str, address: str) -> None:
    if clients != workers:
        raise InputError(f"the worker {address} has mclique-gpu {workers}, and not {clients}; install the same on each")


def _solver(
    shared: SharedInstance, options: SearchOptions, watch: Observer, share: Share | None
) -> Solver | Unprepared:
    def in_time(device: str) -> Solver | Unprepared:
        unprepared = Unprepared(shared.instance, replace(options, device=device), watch, share)
        return unprepared.solver_in_time() or unprepared

    address = get_worker().address
    require_same_release(shared.release, release.VERSION, address)  # It may have joined late.
    if options.device in ("auto", "cuda") and (cards := usable_cards()):
        card = shared.cards.get(address, zlib.crc32(address.encode())) % cards
        with suppress(InputError) if options.device == "auto" else nullcontext():
            solver = in_time(f"cuda:{card}")
            if isinstance(solver, Solver):
                solver.falls_back = options.device == "auto"
            return solver
        return in_time("cpu")
    return in_time(options.device)


def _turn(solver: Solver) -> AbstractContextManager[Any]:
    return nullcontext() if solver.device.name == "cpu" else _GPU


def make_runs(shared: SharedInstance, options: SearchOptions, seeds: np.ndarray, of_runs: int) -> Results | None:
    """Some of a batch's runs, on one of the worker's threads. None if they were cancelled."""
    watch, thread = _Watch(), threading.get_ident()
    if thread not in shared.solvers or shared.solvers[thread][0] != options:
        solver = _solver(
            shared, replace(options, threads=options.threads or 1), watch, Share(of_runs, Company(of_runs))
        )
        shared.solvers[thread] = options, solver
    solver = shared.solvers[thread][1]
    if isinstance(solver, Unprepared):
        return solver.results(seeds.tolist())
    with suppress(KeyboardInterrupt), _turn(solver):
        parts = [ended[solver] for ended in run_together({solver: seeds}, watch) if ended]
        return Results(parts[0].shared, [own for part in parts for own in part.own])
    return None


def search_island(shared: SharedInstance, options: SearchOptions, seed: int, search: str) -> Result:
    """Make one search on all the worker's threads."""
    began, worker, island = perf_counter(), get_worker(), _Island()
    _islands[worker.address, search, seed] = island
    try:
        solver = _solver(shared, replace(options, threads=options.threads or worker.state.nthreads), island, None)
        if isinstance(solver, Unprepared):
            return solver.result(seed)
        with _turn(solver):
            result = solver.run_once(seed, began, island)
        if solver.failure:
            solver.failure.result = result
            raise solver.failure
        return result
    finally:
        _islands.pop((worker.address, search, seed), None)
