"""Runs the machine code that CuPy loads for sm_89, behind the mock driver, and counts its warp instructions."""

import ctypes
from collections import Counter
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from bench.devices.interpreter import decoding
from bench.devices.mock_driver import Kernel, KernelFault, Runner
from bench.devices.mock_driver.building import built

_STACK_TOP_AT, _PARAMETERS_AT = 0x28, 0x160  # in the first bank of constants


@cache
def _library() -> Any:
    here = Path(__file__).parent
    source = f'{decoding.header()}#include "{here / "warps.cpp"}"\n'
    headers = here / "warps.cpp", here / "lanes.h"
    library = ctypes.CDLL(str(built("-O2", "-shared", "-x", "c++", "-", source=source, headers=headers)))
    library.run_blocks.restype = ctypes.c_char_p
    return library


_listing = cache(decoding.disassembled)


@cache
def _decoded(kernel: Kernel) -> decoding.Function:
    return decoding.decoded(_listing(kernel.module.cubin), kernel.name)


class Interpreter(Runner):
    def __init__(self) -> None:
        self._hits: dict[Kernel, np.ndarray] = {}

    def counts_of(
        self, kernel: Kernel, grid: tuple[int, int], arguments: Sequence[bytes], chosen: Sequence[int], undoes: bool
    ) -> np.ndarray:
        """Run the chosen blocks of a grid of blocks and threads. Returns the instructions of each one's warps."""
        function, (blocks, threads) = _decoded(kernel), grid
        hits = self._hits.setdefault(kernel, np.zeros(len(function.texts), np.int64))
        sizes = np.array([threads, 1, 1, blocks, 1, 1], np.int32).tobytes().ljust(_STACK_TOP_AT, b"\0")
        constants = (sizes + decoding.STACK_BYTES.to_bytes(4, "little")).ljust(_PARAMETERS_AT, b"\0")
        numbers, counts = np.array(chosen, np.int64), np.zeros((len(chosen), threads // 32), np.int64)
        arrays = (ctypes.c_void_p(each.ctypes.data) for each in (function.instructions, hits, numbers, counts))
        place, parameters = ctypes.c_int(), constants + b"".join(arguments)
        if failure := _library().run_blocks(*arrays, parameters, len(chosen), threads, undoes, ctypes.byref(place)):
            raise KernelFault(f"{failure.decode()}, at {function.texts[place.value]} in {kernel.name}")
        return counts

    def run(self, kernel: Kernel, blocks: int, threads: int, arguments: Sequence[bytes]) -> float:
        self.counts_of(kernel, (blocks, threads), arguments, range(blocks)[::-1], undoes=False)
        return 1e-3

    def take_counts(self, name: str) -> list[tuple[int, str, str]]:
        """Since the last call: how often warps ran each instruction, its source line, and its text."""
        counts: list[tuple[int, str, str]] = []
        for kernel, hits in self._hits.items():
            if kernel.name == name:
                counts += zip(hits.tolist(), _decoded(kernel).lines, _decoded(kernel).texts, strict=True)
                hits[:] = 0
        return counts


def by_line(counts: list[tuple[int, str, str]]) -> Counter[str]:
    totals = Counter[str]()
    for count, line, _ in counts:
        totals[line] += count
    return totals
