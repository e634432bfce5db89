"""Compiles C++ for the host, and keeps the output for other processes."""

import hashlib
import os
import subprocess
import tempfile
from functools import cache
from pathlib import Path

import platformdirs

COMPILER = os.environ.get("CXX", "g++")


@cache
def cache_folder() -> Path:
    return platformdirs.user_cache_path("mclique-gpu-mock-driver", ensure_exists=True)


def built(*arguments: str | Path, source: str = "", headers: tuple[Path, ...] = ()) -> Path:
    """Return the compiler's output. It reads `source` as the file `-`."""
    files = [each for each in (*arguments, *headers) if isinstance(each, Path)]
    flags = [each for each in arguments if isinstance(each, str)]
    content = b"".join([repr([COMPILER, flags, source]).encode(), *(file.read_bytes() for file in files)])
    output = cache_folder() / hashlib.sha256(content).hexdigest()[:32]
    if not output.exists():
        # The compiler itself must not run under a preloaded sanitizer.
        environment = {name: value for name, value in os.environ.items() if name != "LD_PRELOAD"}
        with tempfile.TemporaryDirectory(dir=output.parent) as scratch:
            command = [COMPILER, "-std=c++17", "-fPIC", *arguments, "-o", draft := Path(scratch, "output")]
            done = subprocess.run(command, input=source, env=environment, capture_output=True, text=True)
            if done.returncode:
                raise RuntimeError(done.stderr)
            draft.replace(output)
    return output
