"""Telling whether two paths name one file. Their text does not show it, since many disks ignore case and accents."""

import glob
import os
import tempfile
import unicodedata
from collections.abc import Hashable
from contextlib import suppress
from pathlib import Path

from mclique_gpu.support.files import PathLike


def identity(path: PathLike) -> Hashable:
    """Return a value that is equal for all the names of a file that exists."""
    with suppress(OSError, ValueError):
        status = os.stat(path)
        if status.st_ino:  # Some network drives give every file 0.
            return status.st_dev, status.st_ino
    return os.path.normcase(os.path.realpath(path))


def _folded(name: str) -> str:
    """Windows also ignores the dots and spaces at a name's end."""
    return unicodedata.normalize("NFD", name).casefold().rstrip(". ")


def _disk_confuses(folder: Path, name: str, other_name: str) -> bool:
    try:
        with tempfile.TemporaryDirectory(prefix=".", dir=folder) as trial:
            Path(trial, name).touch()
            return Path(trial, other_name).exists()
    except OSError:  # Nothing can be written there under either name.
        return False


def are_one_file(first: PathLike, second: PathLike) -> bool:
    """Tell whether the paths name one file, or would once it is written."""
    if identity(first) == identity(second):
        return True
    one, other = Path(os.path.realpath(first)), Path(os.path.realpath(second))
    if _folded(one.name) != _folded(other.name) or identity(one.parent) != identity(other.parent):
        return False
    return _disk_confuses(one.parent, one.name, other.name)


def matching(pattern: str) -> list[str]:
    """Expand `*` and `?`, which the shells of Windows leave to each program. What matches nothing stays as it is."""
    if os.path.lexists(pattern) or not {"*", "?"} & set(pattern):
        return [pattern]
    return sorted(glob.glob(pattern.replace("[", "[[]"))) or [pattern]
