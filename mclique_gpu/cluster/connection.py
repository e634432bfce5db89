"""The client's side: reaching a scheduler, and sharing a graph with its workers."""

import pickle
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any
from urllib.parse import urlsplit
from weakref import WeakSet

import dask.config
from distributed import Client, KilledWorker, wait

from mclique_gpu.cluster.workers import SharedInstance, require_same_release, usable_cards
from mclique_gpu.engine import Observer
from mclique_gpu.errors import InputError
from mclique_gpu.options import SearchOptions
from mclique_gpu.problems import Instance
from mclique_gpu.support import release

_CONNECT_SECONDS = 10
_POLL_SECONDS = 0.5

KILLED = "the same runs ended several workers in a row; they may need more memory"


def places_in_hosts(addresses: list[str]) -> dict[str, int]:
    """The workers of one host take its cards in turn."""
    seen, places = Counter[str | None](), {}
    for address in addresses:
        host = urlsplit(address).hostname
        places[address], seen[host] = seen[host], seen[host] + 1
    return places


class Cluster:
    def __init__(self, client: Any, observer: Observer) -> None:
        self.client, self._futures = client, WeakSet[Any]()
        while not client.nthreads():
            observer.note("waiting for a worker to join the scheduler")
            time.sleep(_POLL_SECONDS)
        try:  # A lambda is sent whole, so it runs under any release.
            releases = client.run(lambda: getattr(__import__("mclique_gpu"), "__version__", "0.1.0"))
        except ImportError as error:
            raise InputError(
                f"a worker cannot import mclique-gpu ({error}); install the same release on each"
            ) from None
        for address, theirs in releases.items():
            require_same_release(release.VERSION, theirs, address)
        self.has_gpus = any(client.run(usable_cards).values())

    def threads(self) -> dict[str, int]:
        """Return each worker's thread count, by its address."""
        return dict(sorted(self.client.nthreads().items()))

    def _submit(self, *call: Any, **where: Any) -> Any:
        self._futures.add(future := self.client.submit(*call, pure=False, **where))
        return future

    def share(self, instance: Instance) -> Any:
        """It stays on the cluster as long as the future that this returns. The labels stay here."""
        numbered = replace(instance, graph=instance.graph._numbered())
        shared = SharedInstance(numbered, places_in_hosts(list(self.threads())), release.VERSION)
        # Dask would rather have it scattered, but it could not then replace a copy that was lost.
        with dask.config.set({"distributed.admin.large-graph-warning-threshold": "1 TB"}):
            return self._submit(pickle.loads, pickle.dumps(shared))

    def submit(
        self, work: Callable[..., Any], worker: str | None, shared: Any, options: SearchOptions, *more: Any
    ) -> Any:
        """Left to itself, Dask would favour the workers that already have the graph."""
        where = {"workers": [worker], "allow_other_workers": True} if worker else {}
        return self._submit(work, shared, options.for_search_alone(), *more, **where)

    def some_done(self, futures: list[Any]) -> list[Any]:
        """It waits only briefly, so that Ctrl-C and a progress line stay alive."""
        with suppress(TimeoutError):
            wait(futures, _POLL_SECONDS, "FIRST_COMPLETED")
        return [future for future in futures if future.done()]

    def release_all(self) -> None:
        """A traceback could keep the futures alive."""
        for future in list(self._futures):
            future.release()


@contextmanager
def connected(scheduler: Any, observer: Observer) -> Iterator[Cluster]:
    """A `Client` is used and left open. For an address, one is opened and closed."""
    if not isinstance(scheduler, Client | str):
        raise InputError(f"scheduler must be an address or a Dask Client, not {scheduler!r}")
    try:
        client = (
            scheduler
            if isinstance(scheduler, Client)
            else Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
        )
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {scheduler}: {error}") from None
    cluster = None
    try:
        with client.as_current():
            yield (cluster := Cluster(client, observer))
    except KilledWorker:
        raise InputError(KILLED) from None
    except CancelledError:
        raise InputError("the Dask scheduler was lost, or cancelled the work") from None
    finally:
        if cluster:
            cluster.release_all()
        if client is not scheduler:
            client.close()
