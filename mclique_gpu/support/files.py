"""Writing a file so that a failure half way never costs the one that was there."""

import errno
import os
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import BinaryIO

PathLike = str | os.PathLike[str]

_PAUSES = 0.01, 0.05, 0.2  # seconds. On Windows, a virus scanner or an indexer holds a file for a moment.


class KeptBeside(OSError):
    """A file could not be replaced, so the new content has another name, which the message gives."""


def _free_name_beside(target: Path) -> Path:
    names = (target.with_stem(f"{target.stem} ({number})") for number in count(2))
    return next(name for name in names if not os.path.lexists(name))


def _put_in_place(written: Path, target: Path, is_precious: bool) -> None:
    for pause in _PAUSES:
        with suppress(PermissionError):
            written.replace(target)
            return
        time.sleep(pause)
    try:
        written.replace(target)
    except PermissionError as error:
        if not is_precious:
            raise
        kept = written.rename(_free_name_beside(target))
        cause = f"it cannot be replaced, and another program may have it open; the new one is {kept.name}, beside it"
        raise KeptBeside(error.errno, cause) from None


@contextmanager
def replacing(path: PathLike, is_precious: bool = True) -> Iterator[BinaryIO]:
    """Windows cannot replace a file that is open, as in a spreadsheet. Precious content is then kept beside it."""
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
        _put_in_place(partial, target, is_precious)
    except OSError as error:
        raise type(error)(error.errno, error.strerror, os.fspath(path)) from None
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
