"""The host executor, in CuPy's place."""

import ctypes

from bench.devices.fake_cupy import FakeCupy, packed
from tests.executor import building


class StandInCupy(FakeCupy):
    """`edit` changes the source before it is compiled, to plant a fault."""

    name = b"Host executor"

    def __init__(self, edit=None, sanitizer=None, portable=False, **card):
        super().__init__(**card)
        self._build = lambda code: building.library((edit or str)(code), self.architecture, sanitizer, portable)

    def load(self, code, kernel):
        function = getattr(self._build(code), f"launch_{kernel}")
        function.restype = ctypes.c_char_p

        def launch(blocks, threads, arguments):
            values = list(map(packed, arguments))
            pointers, sizes = (
                (ctypes.c_char_p * len(values))(*values),
                (ctypes.c_size_t * len(values))(*map(len, values)),
            )
            if failure := function(blocks, threads, len(values), pointers, sizes):
                raise RuntimeError(failure.decode())

        return launch
