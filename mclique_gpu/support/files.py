"""Writing a file so that a failure half way never costs the one that was there."""

import errno
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

PathLike = str | os.PathLike[str]


@contextmanager
def replacing(path: PathLike) -> Iterator[BinaryIO]:
    target = Path(path)
    if target.exists() and not target.is_file():  # a pipe or a device
        with target.open("wb") as file:
            yield file
        return
    target = target.resolve()
    partial = target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}.partial")
    try:
        with partial.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        partial.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        with suppress(OSError):
            partial.unlink()


def require_writable(path: PathLike) -> None:
    """Raise now what writing would raise after a long search."""
    target = Path(path)
    place = target if target.exists() and not target.is_file() else target.resolve().parent
    if target.is_dir() or not place.exists() or not os.access(place, os.W_OK):
        cause = errno.EISDIR if target.is_dir() else errno.EACCES if place.exists() else errno.ENOENT
        raise OSError(cause, os.strerror(cause), os.fspath(path))
