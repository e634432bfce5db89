"""Turns the kernels into C-callable machine code, and keeps that code on disk."""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba import types
from numba.core import event
from numba.core.ccallback import CFunc
from numba.core.compiler_lock import global_compiler_lock

from cpu_fallback import jobs, layout
from cpu_fallback.jit.pointers import Reference, type_of

# Kernels allocate nothing and raise nothing.
_OPTIONS = {"_nrt": False, "error_model": "numpy"}

THREAD_LOOP = types.void(
    Reference(jobs.DISPATCH), numba.from_dtype(layout.LAUNCH), types.CPointer(numba.from_dtype(layout.GATE))
)
TAKE_STOCK = types.void(Reference(jobs.REPLICAS), types.int64, types.int64)


def search_signature(fields: jobs.Fields, fixed_blocks: int | None) -> Any:
    """(job, replica, until, blocks). A literal width is compiled in, and its loops unroll."""
    width = types.int64 if fixed_blocks is None else types.literal(fixed_blocks)
    return types.void(Reference(fields), types.int64, types.int64, width)


def reduction_signature(fields: jobs.Fields) -> Any:
    """(job, group)"""
    return types.void(Reference(fields), types.int64)


def routine_signature(arguments: tuple[jobs.Field | jobs.Fields, ...]) -> Any:
    """Each argument is an integer, an array or a record of those. A routine returns an integer."""
    return types.int64(*(type_of(each) if isinstance(each, jobs.Field) else Reference(each) for each in arguments))


def compile_kernel(function: Callable[..., None], signature: Any, on_compile: Callable[[], None]) -> Any:
    """Load `function` from the disk cache, or call `on_compile` and compile it."""
    with global_compiler_lock, event.install_listener("numba:run_pass", _FirstPass(on_compile)):
        folder = _cache_folder()
        if folder is not None:
            users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
            try:
                return _cached(function, signature)
            except Exception:  # A damaged cache or a full disk. A real fault recurs below.
                _forget(folder, function)
            finally:
                numba.config.CACHE_DIR = users_folder
        return numba.cfunc(signature, **_OPTIONS)(function)


def _cached(function: Callable[..., None], signature: Any) -> Any:
    kernel = CFunc(function, (signature.args, signature.return_type), {}, _OPTIONS)
    kernel.enable_caching()
    # numba would first import all that it can compile, SciPy included. That takes a second, and loading needs none.
    kernel._cache.load_overload = kernel._cache._load_overload  # type: ignore[attr-defined]
    kernel.compile()
    return kernel


class _FirstPass(event.Listener):
    def __init__(self, notify: Callable[[], None]) -> None:
        self._notify: Callable[[], None] | None = notify

    def on_start(self, _: Any) -> None:
        notify, self._notify = self._notify, None
        if notify:
            notify()

    def on_end(self, _: Any) -> None:
        pass


def _forget(folder: Path, function: Callable[..., None]) -> None:
    with suppress(OSError):
        for file in folder.rglob(f"*.{function.__name__}-*"):
            file.unlink()


@cache
def _cache_folder() -> Path | None:
    """A writable folder named after all the sources, since numba watches only a kernel's own file."""
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.parent.rglob("*.py")))
    name = hashlib.sha256(sources + numba.__version__.encode()).hexdigest()[:16]
    for root in _cache_roots():
        with suppress(OSError):
            (root / name).mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=root / name).close()
            return root / name
    return None


def _cache_roots() -> Iterator[Path]:
    for variable in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "LOCALAPPDATA"):
        if os.environ.get(variable):
            yield Path(os.environ[variable], "mclique-gpu")
    with suppress(RuntimeError):
        yield Path.home() / ".cache" / "mclique-gpu"
    if sys.platform != "win32":
        with suppress(OSError):
            private = Path(tempfile.gettempdir(), f"mclique-gpu-{os.getuid()}")
            private.mkdir(mode=0o700, exist_ok=True)
            status = private.lstat()
            # The cache holds code, so nobody else may have made the folder or be able to write in it.
            if status.st_uid == os.getuid() and not status.st_mode & 0o022:
                yield private
