"""A batch on a cluster. Only a few tasks for each thread are out at a time, so its size makes no difference."""

from collections import Counter
from collections.abc import Generator, Iterator
from typing import Any, NamedTuple

import numpy as np

from mclique_gpu.cluster.connection import Cluster, connected
from mclique_gpu.cluster.workers import make_runs
from mclique_gpu.engine import Observer
from mclique_gpu.engine.workload import Outcome, PendingRuns, Workload
from mclique_gpu.errors import InputError

_TASK_SECONDS = 1.0  # Dask spends some milliseconds on each task, and a lost one is made again.
_TASKS_PER_THREAD = 2
_MOST_RUNS, _RUNS_FOR_A_GPU = 1024, 256  # in a task
_MOST_TRIES = 50


class _Chunk(NamedTuple):
    shared: str
    pending: PendingRuns
    seeds: np.ndarray
    tries: int = 0


class _Spreading:
    def __init__(self, cluster: Cluster, work: Workload) -> None:
        self._cluster, self._chunks = cluster, self._cut(work)
        self._out: dict[Any, _Chunk] = {}
        self._run_seconds: dict[PendingRuns, float] = {}
        self._users: Counter[str] = Counter()  # of each shared graph
        self._failed: set[PendingRuns] = set()
        self._threads = 1

    def _cut(self, work: Workload) -> Iterator[_Chunk]:
        for instance, all_pending in work:
            shared = self._cluster.share(instance)
            self._users[shared] += 1
            for pending in all_pending:
                first, self._threads = 0, max(sum(self._cluster.threads().values()), 1)
                while first < len(pending.seeds) and pending not in self._failed:
                    size = self._size(pending, len(pending.seeds) - first)
                    yield _Chunk(shared, pending, pending.seeds[first : first + size])
                    first += size
            self._release(shared)

    def _size(self, pending: PendingRuns, left: int) -> int:
        """Tasks shrink toward the end, so that the threads end together."""
        if self._cluster.has_gpus and pending.options.device != "cpu":
            return min(_RUNS_FOR_A_GPU, -(-len(pending.seeds) // len(self._cluster.threads() or [0])))
        fitting = int(_TASK_SECONDS / self._run_seconds.get(pending, _TASK_SECONDS))
        return max(min(fitting, _MOST_RUNS, -(-left // (_TASKS_PER_THREAD * self._threads))), 1)

    def _release(self, shared: str) -> None:
        self._users[shared] -= 1
        if not self._users[shared]:
            self._cluster.withdraw(shared)

    def _send(self, chunk: _Chunk) -> None:
        self._users[chunk.shared] += 1
        self._out[self._cluster.submit(make_runs, chunk.shared, chunk.pending.options, chunk.seeds)] = chunk

    def _received(self, future: Any, chunk: _Chunk) -> Iterator[Outcome]:
        try:
            if results := future.result():
                self._run_seconds[chunk.pending] = max(
                    sum(each["seconds"] for each in results.own) / len(results.own), 1e-6
                )
                yield chunk.pending, results
            elif chunk.tries < _MOST_TRIES:  # A new worker did not have the graph yet.
                self._send(chunk._replace(tries=chunk.tries + 1))
            else:
                raise InputError("the workers did not receive the graph")
        except InputError as error:
            if chunk.pending not in self._failed:
                self._failed.add(chunk.pending)
                yield chunk.pending, error

    def outcomes(self) -> Iterator[Outcome]:
        while True:
            while len(self._out) < _TASKS_PER_THREAD * self._threads and (chunk := next(self._chunks, None)):
                self._send(chunk)
            if not self._out:
                return
            if not (done := self._cluster.some_done(list(self._out))):
                self._threads = max(sum(self._cluster.threads().values()), 1)  # Workers come and go.
            for future in done:
                yield from self._received(future, self._out[future])
                self._release(self._out.pop(future).shared)


def run_spread(scheduler: Any, work: Workload, observer: Observer) -> Generator[Outcome, None, None]:
    with connected(scheduler, observer) as cluster:
        yield from _Spreading(cluster, work).outcomes()
