"""Runs the machine code that NVRTC makes for sm_89, in CuPy's place, and counts its warp instructions."""

import ctypes
import os
import subprocess
import tempfile
from collections import Counter
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from bench.devices import nvrtc
from bench.devices.fake_cupy import FakeCupy, Launch, packed
from bench.devices.interpreter import decoding

_PARAMETERS_AT = 0x160  # in the first bank of constants


@cache
def _library() -> Any:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "names.h").write_text(decoding.header())
        source, output = Path(__file__).with_name("warps.cpp"), Path(folder, "warps.so")
        compiler = os.environ.get("CXX", "g++")
        subprocess.run(
            [compiler, "-O2", "-std=c++17", "-shared", "-fPIC", "-I", folder, source, "-o", output], check=True
        )
        library = ctypes.CDLL(str(output))
    library.run_grid.restype = ctypes.c_char_p
    return library


@cache
def _listing(code: str) -> str:
    return decoding.disassembled(nvrtc.machine_code(code, 89))


class Interpreter(FakeCupy):
    name = b"Interpreter"

    def __init__(self) -> None:
        super().__init__()
        self._hits: dict[tuple[str, str], tuple[decoding.Function, np.ndarray]] = {}

    def load(self, code: str, kernel: str) -> Launch:
        if (code, kernel) not in self._hits:
            function = decoding.decoded(_listing(code), kernel)
            self._hits[code, kernel] = function, np.zeros(len(function.texts), np.int64)
        function, hits = self._hits[code, kernel]

        def launch(blocks: int, threads: int, arguments: tuple[Any, ...]) -> None:
            sizes = np.array([threads, 1, 1, blocks, 1, 1], np.int32).tobytes()
            constants, place = sizes.ljust(_PARAMETERS_AT, b"\0") + b"".join(map(packed, arguments)), ctypes.c_int()
            arrays = (ctypes.c_void_p(each.ctypes.data) for each in (function.instructions, hits))
            if failure := _library().run_grid(*arrays, constants, blocks, threads, ctypes.byref(place)):
                raise RuntimeError(f"{failure.decode()}, at {function.texts[place.value]} in {kernel}")

        return launch

    def take_counts(self, kernel: str) -> list[tuple[int, str, str]]:
        """Since the last call: how often warps ran each instruction, its source line, and its text."""
        counts: list[tuple[int, str, str]] = []
        for (_, name), (function, hits) in self._hits.items():
            if name == kernel:
                counts += zip(hits.tolist(), function.lines, function.texts, strict=True)
                hits[:] = 0
        return counts


def by_line(counts: list[tuple[int, str, str]]) -> Counter[str]:
    totals = Counter[str]()
    for count, line, _ in counts:
        totals[line] += count
    return totals
