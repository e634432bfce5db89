"""Machine code on disk. A file's name says all that it was made from, so processes share a folder with no lock."""

import hashlib
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from cpu_fallback.jit import sources
from cpu_fallback.jobs import Variant
from mclique_gpu.support import files

_NAME = "mclique-gpu"


def _roots() -> Iterator[Path]:
    if os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(os.environ["NUMBA_CACHE_DIR"], _NAME)
    from platformdirs import user_cache_path

    with suppress(RuntimeError):
        if (own := user_cache_path(_NAME, appauthor=False)).is_absolute():  # A user may have no home.
            yield own
    if sys.platform != "win32":
        with suppress(OSError):
            private = Path(tempfile.gettempdir(), f"{_NAME}-{os.getuid()}")
            private.mkdir(mode=0o700, exist_ok=True)
            status = private.lstat()
            # The cache holds code, so nobody else may have made the folder or be able to write in it.
            if status.st_uid == os.getuid() and not status.st_mode & 0o022:
                yield private


def _is_writable(folder: Path) -> bool:
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        return os.access(folder, os.W_OK)
    return False


def folders() -> Iterator[Path]:
    """Yield the folders to read, up to the first that can be written.

    An image may have a full one that is read-only.
    """
    for root in _roots():
        yield (folder := root / sources.digest())
        if _is_writable(folder):
            return


def writable_folder() -> Path | None:
    return next(filter(_is_writable, folders()), None)


def _file_name(variant: Variant) -> str:
    from cpu_fallback.jit import target

    made_for = repr((variant, target.TRIPLE, target.PROCESSOR, target.FEATURES))
    return f"{variant.name.rpartition('.')[2]}-{hashlib.sha256(made_for.encode()).hexdigest()[:24]}"


def _checksum(name: str, machine_code: bytes) -> bytes:
    return hashlib.sha256(name.encode() + machine_code).digest()


def read(variant: Variant) -> bytes | None:
    """Return None if its file is missing or damaged."""
    name, length = _file_name(variant), hashlib.sha256().digest_size
    for folder in folders():
        with suppress(OSError):
            if (content := (folder / name).read_bytes())[:length] == _checksum(name, content[length:]):
                return content[length:]
    return None


def write(variant: Variant, machine_code: bytes) -> None:
    """With a full disk, later runs only have to compile again."""
    name = _file_name(variant)
    if folder := writable_folder():
        with suppress(OSError), files.replacing(folder / name, is_precious=False) as file:
            file.write(_checksum(name, machine_code) + machine_code)
