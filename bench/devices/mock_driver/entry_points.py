"""Sends CuPy's calls of CUDA's functions to Python. No file changes.

Up to 14.2, CuPy loads the driver by name, so an empty library of that name is loaded first. It has the runtime linked
into itself. Later versions call both through `cuda.bindings`. Each function's first bytes become a jump, in memory.
"""

import atexit
import ctypes
import inspect
import mmap
import re
import struct
import subprocess
import sys
from collections.abc import Callable, Iterator
from functools import cache, partial
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from bench.devices.mock_driver.building import built
from bench.devices.mock_driver.calls import Calls

_DRIVER = "libcuda.so.1"
_NEEDING_NO_DRIVER = "cudaGetErrorName", "cudaGetErrorString", "cudaRuntimeGetVersion"
_RETURN_SUCCESS = b"\x31\xc0\xc3"  # xor eax, eax; ret
_callbacks: list[Any] = []  # The jumps have only their addresses.


@cache
def has_a_real_driver() -> bool:
    try:
        return not hasattr(ctypes.CDLL("nvcuda.dll" if sys.platform == "win32" else _DRIVER), "is_a_mock")
    except OSError:
        return False


def _drivers_functions(calls: Calls) -> Iterator[tuple[str, int]]:
    names = [name for name in dir(calls) if re.match("cu[A-Z]", name)]
    source = "".join(f'extern "C" void {name}() {{ asm(".skip 16"); }}\n' for name in (*names, "is_a_mock"))
    library = ctypes.CDLL(str(built("-shared", f"-Wl,-soname,{_DRIVER}", "-x", "c++", "-", source=source)))
    return ((name, ctypes.cast(library[name], ctypes.c_void_p).value or 0) for name in names)


def _runtimes_functions() -> Iterator[tuple[str, int]]:
    backends = find_spec("cupy_backends")
    assert backends and backends.origin
    (path,) = Path(backends.origin).parent.glob("cuda/api/runtime.*.so")
    symbols = re.findall(r"(?m)^(\w+) [tT] (\w+)$", subprocess.check_output(["nm", path], text=True))
    offsets = {name: int(offset, 16) for offset, name in symbols}
    exported = ctypes.cast(ctypes.CDLL(str(path)).PyInit_runtime, ctypes.c_void_p).value or 0
    for name, offset in offsets.items():
        if re.match("cuda[A-Z]", name) and name not in _NEEDING_NO_DRIVER:
            yield name.removesuffix("_v2"), exported - offsets["PyInit_runtime"] + offset


def _bindings_functions() -> Iterator[tuple[str, int]]:
    name_of = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(("PyCapsule_GetName", ctypes.pythonapi))
    address_of = ctypes.PYFUNCTYPE(ctypes.c_size_t, ctypes.py_object, ctypes.c_char_p)(
        ("PyCapsule_GetPointer", ctypes.pythonapi)
    )
    for module in "cyruntime", "cydriver":
        for name, capsule in import_module(f"cuda.bindings.{module}").__pyx_capi__.items():
            if re.match("cu(da)?[A-Z]", name) and name not in _NEEDING_NO_DRIVER:
                yield name.removesuffix("_v2"), address_of(capsule, name_of(capsule))


def _overwrite(address: int, code: bytes) -> None:
    page = address - address % mmap.PAGESIZE
    rights = mmap.PROT_READ | mmap.PROT_WRITE | mmap.PROT_EXEC
    if ctypes.CDLL(None).mprotect(ctypes.c_void_p(page), address + len(code) - page, rights):
        raise OSError("this system does not let a process change its own code")
    ctypes.memmove(address, code, len(code))


def _jump_to(calls: Calls, function: Callable[..., int]) -> bytes:
    parameters = inspect.signature(function).parameters.values()
    types = [ctypes.c_int if each.annotation is int else ctypes.c_size_t for each in parameters]
    _callbacks.append(ctypes.CFUNCTYPE(ctypes.c_int, *types)(partial(calls.answer, function)))
    target = ctypes.cast(_callbacks[-1], ctypes.c_void_p).value
    return b"\x48\xb8" + struct.pack("Q", target) + b"\xff\xe0"  # mov rax, target; jmp rax


def redirect(calls: Calls) -> None:
    for name, address in [*_drivers_functions(calls), *(list(_runtimes_functions()) or _bindings_functions())]:
        _overwrite(address, _jump_to(calls, getattr(calls, name, None) or partial(calls.not_mocked, name)))
        atexit.register(_overwrite, address, _RETURN_SUCCESS)  # CuPy frees things while Python is taken apart.
