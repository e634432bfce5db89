"""Loads the CUDA kernels of a source, once in a process for each card. CuPy compiles them, and keeps them on disk."""

import threading
from collections.abc import Sequence
from typing import Any

from mclique_gpu.devices import clock, cuda_setup, cuda_source

_LOADING_SECONDS = 0.3  # What takes longer was not in CuPy's cache.

_loaded: dict[tuple[int, str], dict[str, Any]] = {}  # Epochs with different reductions may share a source.


def load(card: int, source: str, names: Sequence[str]) -> list[Any]:
    """The card must be the thread's current one."""
    kernels = _loaded.setdefault((card, source), {})
    if missing := [name for name in names if name not in kernels]:
        with clock.stopped() as on_compile:
            notice = threading.Timer(_LOADING_SECONDS, on_compile)
            notice.start()
            try:
                module = cuda_setup.import_cupy().RawModule(code=source, options=cuda_source.OPTIONS)
                kernels |= {name: module.get_function(name.rpartition(".")[2]) for name in missing}
            finally:
                notice.cancel()
                notice.join()
    return [kernels[name] for name in names]
