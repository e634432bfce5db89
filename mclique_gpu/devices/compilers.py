"""Compiles kernels side by side, in processes of their own.

So this one never imports numba, Ctrl-C cannot land in LLVM, and settings for other numba code do not reach ours.
"""

import atexit
import os
import pickle
import subprocess
import threading
from concurrent.futures import Future
from contextlib import suppress
from functools import cache, partial
from itertools import chain
from typing import Any, NamedTuple

from cpu_fallback.jit import sources
from cpu_fallback.jobs import Variant
from mclique_gpu.devices import host, kernel_cache
from mclique_gpu.errors import InputError
from mclique_gpu.support import memory, programs

_MOST_COMPILERS, _BYTES_FOR_A_COMPILER = 4, 2**29
_LANES, _OTHER_LANE = {"searches": 0, "exact": 1, "core": 2}, 3
_IDLE_SECONDS = 30  # after which a compiler ends, and gives back its memory


class _Compiler:
    def __init__(self, *arguments: str) -> None:
        own = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_") or "_CPU_" in name}
        own |= {"NUMBA_DISABLE_JIT": "0", "OPENBLAS_NUM_THREADS": "1"}  # A file of settings could turn numba off too.
        self._program: Any = None
        with suppress(OSError):
            command = "-m", "cpu_fallback.jit.server", *arguments
            self._program = programs.start(*command, environment=own, stderr=subprocess.DEVNULL)
            atexit.register(self._program.kill)
        self._digest = self._answer()

    def _answer(self) -> bytes | str | None:
        with suppress(OSError, EOFError, ValueError, pickle.UnpicklingError):
            return pickle.load(self._program.stdout) if self._program else None
        return None

    def machine_code(self, variant: Variant) -> bytes:
        if self._digest not in (None, sources.digest()):
            raise InputError("mclique-gpu or numba has changed on disk since this program started; start it again")
        with suppress(OSError, ValueError):
            if self._digest:
                pickle.dump(variant, self._program.stdin)
                self._program.stdin.flush()
        if isinstance(answer := self._digest and self._answer(), str):
            raise RuntimeError(f"{variant.name} did not compile; this is a bug in mclique-gpu\n{answer}")
        if answer is None:  # There is no Python to start, as in a frozen application, or the program was killed.
            from cpu_fallback.jit import compiler

            return compiler.machine_code(variant)
        return answer

    def close(self) -> None:
        if self._program:
            atexit.unregister(self._program.kill)
            with suppress(OSError), self._program:
                self._program.kill()


class _Order(NamedTuple):
    lane: int
    variant: Variant
    future: Future[bytes]


class Compilers:
    """Each lane has one compiler, which runs only while it has had orders lately."""

    def __init__(self) -> None:
        self._lanes = max(min(host.usable_cores(), _MOST_COMPILERS, memory.total_bytes() // _BYTES_FOR_A_COMPILER), 1)
        self._ordered: dict[Variant, Future[bytes]] = {}
        self._waiting: list[_Order] = []
        self._running: set[int] = set()
        self._busy: set[int] = set()
        self._change = threading.Condition()

    def order(self, variant: Variant, lane: int | None = None) -> Future[bytes]:
        """Its machine code also goes to the cache. A folder's kernels share parts, so by default they share a lane."""
        if lane is None:  # With few lanes the searches still have their own, since they take longest.
            lane = min(_LANES.get(variant.name.split(".")[1], _OTHER_LANE), self._lanes - 1)
        with self._change:
            if not self._ordered:  # A first run will need them all, and each takes a second to start.
                for each in range(self._lanes):
                    self._start(each)
            if (future := self._ordered.get(variant)) is None or (future.done() and future.exception()):
                future = self._ordered[variant] = Future()
                self._waiting.append(_Order(lane % self._lanes, variant, future))
                self._start(lane % self._lanes)
                self._change.notify_all()
        return future

    def _start(self, lane: int) -> None:
        if lane not in self._running:
            threading.Thread(target=self._serve, args=(lane,), name="mclique-compiler", daemon=True).start()
            self._running.add(lane)

    def _order_for(self, lane: int) -> _Order | None:
        """Return the first of its own. If it has none, it relieves a busy lane of the one that would wait longest."""
        own = (order for order in self._waiting if order.lane == lane)
        delayed = (order for order in reversed(self._waiting) if order.lane in self._busy)
        return next(chain(own, delayed), None)

    def _take_order(self, lane: int) -> _Order | None:
        with self._change:
            self._busy.discard(lane)
            if order := self._change.wait_for(partial(self._order_for, lane), _IDLE_SECONDS):
                self._waiting.remove(order)
                self._busy.add(lane)
                self._change.notify_all()
            else:
                self._running.remove(lane)
            return order

    def _serve(self, lane: int) -> None:
        compiler = _Compiler("--for-searches") if lane == _LANES["searches"] and self._lanes > 1 else _Compiler()
        for _, variant, future in iter(partial(self._take_order, lane), None):
            try:
                if (machine_code := kernel_cache.read(variant)) is None:  # Another process may have been quicker.
                    kernel_cache.write(variant, machine_code := compiler.machine_code(variant))
                future.set_result(machine_code)
            except Exception as error:
                future.set_exception(error)
        compiler.close()


shared = cache(Compilers)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=shared.cache_clear)
