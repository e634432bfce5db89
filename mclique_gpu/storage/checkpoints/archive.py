"""A checkpoint's file: a NumPy archive with no pickle, whose members have checksums."""

import json
from typing import Any, NamedTuple

import numpy as np

from mclique_gpu.errors import InputError
from mclique_gpu.support import files, release
from mclique_gpu.support.named_arrays import Arrays, within

FORMAT, VERSION = "mclique-gpu checkpoint", 3


class Saved(NamedTuple):
    header: dict[str, Any]
    arrays: Arrays

    def within(self, part: str) -> Arrays:
        return within(part, self.arrays)


def read(path: str) -> Saved:
    """Read a checkpoint of any version up to ours."""
    with open(path, "rb") as file:
        try:
            with np.load(file, allow_pickle=False) as archive:
                if archive.zip.testzip() is not None:
                    raise ValueError
                arrays = dict(archive)
            header = json.loads(arrays.pop("header").tobytes())
            whole = header["format"] == FORMAT and isinstance(header["version"], int)
            whole &= header["version"] > VERSION or sorted(arrays) == header["arrays"]
        except Exception:  # Damage to an archive can raise nearly anything.
            whole = False
    if not whole:
        raise InputError("it is damaged, or is no checkpoint")
    if header["version"] > VERSION:
        raise InputError(f"it has format version {header['version']}, from a later release")
    return Saved(header, arrays)


def write(path: str, saved: Saved, is_precious: bool = True) -> None:
    about = {"format": FORMAT, "version": VERSION, "release": release.VERSION, "arrays": sorted(saved.arrays)}
    members: Any = {"header": np.frombuffer(json.dumps(about | saved.header).encode(), np.uint8), **saved.arrays}
    with files.replacing(path, is_precious) as file:
        np.savez_compressed(file, **members)
