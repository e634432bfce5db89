"""Loads the CUDA kernels of a source, once in a process for each card. CuPy compiles them, and keeps them on disk."""

import threading
from collections.abc import Sequence
from typing import Any

from mclique_gpu.devices import clock, cuda_setup, cuda_source

_LOADING_SECONDS = 0.3  # What takes longer was not in CuPy's cache.

_loaded: dict[tuple[int, str], list[Any]] = {}


def load(card: int, source: str, names: Sequence[str]) -> list[Any]:
    """The card must be the thread's current one."""
    if (card, source) not in _loaded:
        with clock.stopped() as on_compile:
            notice = threading.Timer(_LOADING_SECONDS, on_compile)
            notice.start()
            try:
                module = cuda_setup.import_cupy().RawModule(code=source, options=cuda_source.OPTIONS)
                _loaded[card, source] = [module.get_function(name.rpartition(".")[2]) for name in names]
            finally:
                notice.cancel()
                notice.join()
    return _loaded[card, source]
