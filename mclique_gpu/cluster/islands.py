"""One search on a cluster. Each worker is an island with a seed of its own, and all stop when one is done."""

import math
import secrets
from collections import Counter
from dataclasses import replace
from time import monotonic, perf_counter

import numpy as np

from mclique_gpu.cluster.connection import Cluster, connected
from mclique_gpu.cluster.workers import News, exchange, search_island
from mclique_gpu.engine import Observer
from mclique_gpu.options import SearchOptions
from mclique_gpu.problems import Instance
from mclique_gpu.result import Result, StopReason
from mclique_gpu.support.validation import LARGEST_COUNT

_FIRST_REASONS: tuple[StopReason, ...] = ("proof", "target")
_MOST_ABSENCES = 3  # polls, after which an island that should stop, but is on no worker, is not waited for


def _merged(results: list[Result], instance: Instance, reason: StopReason | None, seconds: float) -> Result:
    """Return the best island's result, with the steps and the knowledge of all, and in the graph's labels."""
    sign = instance.sign
    best = max(results, key=lambda each: (sign * each.weight, each.optimal, -each.steps_to_best, -each.seed))
    reasons, longest = {each.stopped_by for each in results}, max(each.seconds for each in results)
    own_reason = "seconds" if best.stopped_by == "interrupt" else best.stopped_by  # It was lost, and ran out of time.
    tightest = min(results, key=lambda each: sign * each.bound)
    tied = [answer for each in (best, *results) if each.weight == best.weight for answer in each.alternatives]
    distinct = list(dict.fromkeys(map(tuple, tied)))[: instance.count]
    vertices, *alternatives = (instance.graph._labelled(np.array(each, int)) for each in (best.vertices, *distinct))
    return replace(
        best,
        vertices=vertices,
        alternatives=alternatives,
        optimal=best.optimal or (isinstance(best.weight, int) and best.weight == tightest.bound),
        bound=tightest.bound,
        bound_by=tightest.bound_by,
        stopped_by=reason or next((each for each in _FIRST_REASONS if each in reasons), own_reason),
        steps=sum(each.steps for each in results),
        seconds=longest,
        setup_seconds=max(seconds - longest, 0.0),
        notes=[
            *best.notes,
            f"the best of {len(results)} islands; its seed, replicas and steps_to_best repeat it alone",
        ],
    )


class _Islands:
    """Each is known by its seed."""

    def __init__(self, cluster: Cluster, instance: Instance, options: SearchOptions, seed: int) -> None:
        self._cluster, self._name, self.out = cluster, secrets.token_hex(8), {}
        shared, workers = cluster.share(instance), list(cluster.threads())[: options.steps] or [""]
        for place, worker in enumerate(workers):
            steps, own = (
                options.steps and (options.steps + len(workers) - 1 - place) // len(workers),
                (seed + place) % 2**64,
            )
            self.out[cluster.submit(search_island, worker, shared, replace(options, steps=steps), own, self._name)] = (
                own
            )
        self.results: dict[int, Result] = {}  # each one's last, or its best so far
        self.news: dict[int, News] = {}
        self._first_attempts: dict[int, str] = {}
        self._absences = Counter[int]()
        self._sign, self._time_is_up_at = instance.sign, math.inf

    def _keep(self, seed: int, result: Result) -> None:
        if seed not in self.results or self._sign * result.weight >= self._sign * self.results[seed].weight:
            self.results[seed] = result

    def _unwanted(self, stopping: bool) -> set[int]:
        """An island that was lost, or that still waits for a thread, gets no more time than the others."""
        if stopping or any(each.stopped_by in _FIRST_REASONS for each in self.results.values()):
            return set(self.out.values())
        unbroken = {seed for seed, each in self.news.items() if each.attempt == self._first_attempts[seed]}
        return set(self.out.values()) - unbroken if monotonic() >= self._time_is_up_at else set()

    def poll(self, stopping: bool) -> None:
        for future in self._cluster.some_done(list(self.out)):
            self._keep(self.out[future], future.result())
            del self.out[future]
        unwanted = self._unwanted(stopping)
        replies = self._cluster.client.run(exchange, self._name, unwanted, on_error="ignore") if self.out else {}
        self.news = {seed: each for told in replies.values() for seed, each in told.items()}
        for seed, (attempt, run, best) in self.news.items():
            self._first_attempts.setdefault(seed, attempt)
            if run and run.limits.seconds:
                self._time_is_up_at = min(self._time_is_up_at, monotonic() + run.limits.seconds - run.seconds)
            if best:
                self._keep(seed, best)
        for future, seed in list(self.out.items()) if self.results else ():
            if seed in unwanted and seed not in self.news and not future.done():
                self._absences[seed] += 1
                if self._absences[seed] > _MOST_ABSENCES:
                    del self.out[future]

    def report(self, observer: Observer) -> None:
        if runs := [each.progress for each in self.news.values() if each.progress]:
            leader, bound = (
                max(runs, key=lambda run: self._sign * run.weight),
                min(self._sign * run.bound for run in runs),
            )
            steps, limits = sum(run.steps for run in runs), leader.limits
            limits = limits._replace(steps=min(limits.steps * len(runs), LARGEST_COUNT))
            observer.progress(leader._replace(steps=steps, bound=self._sign * bound, limits=limits))


def search(scheduler: object, instance: Instance, options: SearchOptions, seed: int, observer: Observer) -> Result:
    began = perf_counter()
    reason: StopReason | None = None
    with connected(scheduler, observer) as cluster:
        islands = _Islands(cluster, instance, options, seed)
        while islands.out:
            try:
                islands.poll(stopping=reason is not None)
                islands.report(observer)
                if observer.wants_gains and islands.results and islands.out and not reason:
                    so_far = _merged(list(islands.results.values()), instance, None, perf_counter() - began)
                    reason = "callback" if observer.gained(so_far) else None
            except KeyboardInterrupt:
                if reason:
                    raise
                reason = "interrupt"
    return _merged(list(islands.results.values()), instance, reason, perf_counter() - began)
