"""Compiles CUDA source into a library for the host."""

import ctypes
import os
import re
import subprocess
import tempfile
from functools import cache
from pathlib import Path

HERE = Path(__file__).parent
COMPILER = os.environ.get("CXX", "g++")
_COMMON = ["-std=c++17", "-fPIC", "-fvisibility=hidden", "-fno-strict-aliasing", "-w"]
_ANNOUNCE = {None: [], "address": ["-DTELL_ASAN"], "thread": ["-DTELL_TSAN"]}
_folder = tempfile.TemporaryDirectory(prefix="mclique-executor-")


def _compile(*arguments, source=""):
    output = tempfile.mkstemp(dir=_folder.name)
    os.close(output[0])
    # The compiler itself must not run under a preloaded sanitizer.
    environment = {name: value for name, value in os.environ.items() if name != "LD_PRELOAD"}
    command = [COMPILER, *_COMMON, *arguments, "-o", output[1]]
    done = subprocess.run(command, input=source, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return output[1]


@cache
def _fibers(sanitizer, portable):
    return _compile("-O2", "-c", *_ANNOUNCE[sanitizer], *["-DUSE_UCONTEXT"] * portable, HERE / "fibers.cpp")


@cache
def library(source, architecture, sanitizer=None, portable=False):
    kernels = re.findall(r"^(?:SEARCH|REDUCTION) (\w+)\(", source, re.MULTILINE)
    exports = "".join(f"EXPORT_KERNEL({kernel})\n" for kernel in kernels)
    flags = ["-O1", "-shared", f"-D__CUDA_ARCH__={architecture}0", "-include", HERE / "builtins.h"]
    if sanitizer:
        flags += ["-g1", f"-fsanitize={sanitizer}"]
    return ctypes.CDLL(_compile(*flags, _fibers(sanitizer, portable), "-x", "c++", "-", source=source + exports))
