"""A batch on a cluster. Only a few tasks for each thread are out at a time, so its size makes no difference."""

from collections import Counter
from collections.abc import Generator, Iterator
from time import monotonic
from typing import Any, NamedTuple

import numpy as np
from distributed import KilledWorker

from mclique_gpu.cluster.connection import KILLED, Cluster, connected
from mclique_gpu.cluster.workers import make_runs
from mclique_gpu.engine import Observer
from mclique_gpu.engine.workload import Outcome, PendingRuns, Workload
from mclique_gpu.errors import InputError
from mclique_gpu.problems import Instance

_TASK_SECONDS = 1.0  # Dask spends some milliseconds on each task, and a lost one is made again.
_TASKS_PER_THREAD = 2
_MOST_RUNS, _RUNS_FOR_A_GPU = 1024, 256  # in a task


class _Chunk(NamedTuple):
    instance: Instance
    shared: Any  # the future of that
    pending: PendingRuns
    seeds: np.ndarray
    worker: str | None = None
    alone: bool = False  # No other task is out with it.


class _Spreading:
    def __init__(self, cluster: Cluster, work: Workload) -> None:
        self._cluster, self._chunks = cluster, self._cut(work)
        self._out: dict[Any, _Chunk] = {}
        self._suspects: list[_Chunk] = []  # Dask blames all the tasks of a worker that dies.
        self._run_seconds: dict[PendingRuns, float] = {}
        self._failed: set[PendingRuns] = set()
        self._count_workers()

    def _count_workers(self) -> None:
        """They come and go."""
        self._threads, self._counted_at = self._cluster.threads(), monotonic()
        self._most_out = _TASKS_PER_THREAD * max(sum(self._threads.values()), 1)

    def _cut(self, work: Workload) -> Iterator[_Chunk]:
        for instance, all_pending in work:
            shared = self._cluster.share(instance)
            for pending in all_pending:
                first = 0
                while first < len(pending.seeds) and pending not in self._failed:
                    size = self._size(pending, len(pending.seeds) - first)
                    yield _Chunk(instance, shared, pending, pending.seeds[first : first + size])
                    first += size

    def _size(self, pending: PendingRuns, left: int) -> int:
        """Tasks shrink toward the end, so that the threads end together."""
        if self._cluster.has_gpus and pending.options.device != "cpu":
            return min(_RUNS_FOR_A_GPU, -(-len(pending.seeds) // max(len(self._threads), 1)))
        fitting = int(_TASK_SECONDS / self._run_seconds.get(pending, _TASK_SECONDS))
        return max(min(fitting, _MOST_RUNS, -(-left // self._most_out)), 1)

    def _send(self, chunk: _Chunk) -> None:
        if chunk.shared.status == "error":  # Dask may blame the loading of a graph too, and then all that need it.
            chunk = chunk._replace(shared=self._cluster.share(chunk.instance))
        given = chunk.shared, chunk.pending.options, chunk.seeds, len(chunk.pending.seeds)
        self._out[self._cluster.submit(make_runs, chunk.worker, *given)] = chunk

    def _send_more(self) -> None:
        self._suspects = [each for each in self._suspects if each.pending not in self._failed]
        if self._suspects and not self._out:
            self._send(self._suspects.pop(0)._replace(worker=None, alone=True))
        if self._suspects or any(each.alone for each in self._out.values()):
            return
        busy = Counter(each.worker for each in self._out.values())
        room = [
            (place / threads, worker)
            for worker, threads in self._threads.items()
            for place in range(busy[worker], _TASKS_PER_THREAD * threads)
        ]
        workers: list[str | None] = [worker for _, worker in sorted(room)]
        for worker, chunk in zip(workers or ([None] if not self._out else []), self._chunks, strict=False):
            self._send(chunk._replace(worker=worker))

    def _received(self, future: Any, chunk: _Chunk) -> Iterator[Outcome]:
        pending = chunk.pending
        try:
            results = future.result()
        except (InputError, MemoryError, KilledWorker) as error:
            if isinstance(error, KilledWorker) and not chunk.alone:
                self._suspects.append(chunk)
            elif pending not in self._failed:
                self._failed.add(pending)
                cause = KILLED if isinstance(error, KilledWorker) else "a worker ran out of memory"
                yield pending, error if isinstance(error, InputError) else InputError(cause)
        else:
            if results is None:  # Dask cancelled it, and then wanted it after all.
                return self._send(chunk)
            self._run_seconds[pending] = max(sum(each["seconds"] for each in results.own) / len(results.own), 1e-6)
            yield pending, results

    def outcomes(self) -> Iterator[Outcome]:
        while True:
            self._send_more()
            if not self._out:
                return
            for future in self._cluster.some_done(list(self._out)):
                yield from self._received(future, self._out.pop(future))
            if monotonic() > self._counted_at + _TASK_SECONDS:
                self._count_workers()


def run_spread(scheduler: Any, work: Workload, observer: Observer) -> Generator[Outcome, None, None]:
    with connected(scheduler, observer) as cluster:
        yield from _Spreading(cluster, work).outcomes()
