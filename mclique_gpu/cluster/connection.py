"""The client's side: reaching a scheduler, and sharing a graph with its workers."""

import secrets
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any

from distributed import Client, KilledWorker, wait

from mclique_gpu.cluster.workers import SharedInstance, usable_cards
from mclique_gpu.engine import Observer
from mclique_gpu.errors import InputError
from mclique_gpu.options import SearchOptions
from mclique_gpu.problems import Instance

_CONNECT_SECONDS = 10
_POLL_SECONDS = 0.5


class Cluster:
    def __init__(self, client: Any, observer: Observer) -> None:
        self._client = client
        self._shared: set[str] = set()
        while not client.nthreads():
            observer.note("waiting for a worker to join the scheduler")
            time.sleep(_POLL_SECONDS)
        try:
            self.has_gpus = any(client.run(usable_cards).values())
        except ImportError as error:
            raise InputError(
                f"a worker cannot import mclique-gpu ({error}); install the same release on each"
            ) from None

    def threads(self) -> dict[str, int]:
        """Of each worker, by its address."""
        return dict(sorted(self._client.nthreads().items()))

    def share(self, instance: Instance) -> str:
        """The workers of one host take its cards in turn."""
        name, seen, cards = f"mclique-{secrets.token_hex(8)}", Counter[str](), {}
        for address in self.threads():
            host = address.rpartition(":")[0]
            cards[address], seen[host] = seen[host], seen[host] + 1
        self._shared.add(name)
        with suppress(OSError):  # A worker died meanwhile. The scheduler has it for the others all the same.
            self._client.register_plugin(SharedInstance(instance, cards), name=name)
        return name

    def withdraw(self, name: str) -> None:
        self._shared.discard(name)
        with suppress(OSError, ValueError, RuntimeError, CancelledError):
            self._client.unregister_worker_plugin(name)

    def withdraw_all(self) -> None:
        for name in list(self._shared):
            self.withdraw(name)

    def submit(
        self, work: Callable[..., Any], name: str, options: SearchOptions, seeds: Any, worker: str | None = None
    ) -> Any:
        where = {"workers": [worker], "allow_other_workers": True} if worker else {}
        return self._client.submit(work, name, options.for_search_alone(), seeds, pure=False, **where)

    def some_done(self, futures: list[Any]) -> list[Any]:
        """It waits only briefly, so that Ctrl-C and a progress line stay alive."""
        with suppress(TimeoutError):
            wait(futures, _POLL_SECONDS, "FIRST_COMPLETED")
        return [future for future in futures if future.done()]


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
        raise InputError("the same runs ended several workers in a row; they may need more memory") from None
    except CancelledError:
        raise InputError("the Dask scheduler was lost, or cancelled the work") from None
    finally:
        if cluster:
            cluster.withdraw_all()
        if client is not scheduler:
            client.close()
