"""Finds CuPy, the driver and the cards, or says what to install."""

import sys
from importlib.util import find_spec
from typing import Any

from mclique_gpu.errors import InputError

_INSTALL = (
    'install the extra "cuda13" (pip install ".[cuda13]"), or "cuda12" for a Pascal or Volta card or an older driver'
)
_OLD_DRIVER, _NO_DEVICE = 35, 100  # CUDA's error numbers


class NoGpu(InputError):
    """This computer is not set up for CUDA at all, which is no news to its user."""


def first_line(error: BaseException) -> str:
    return next((line.strip() for line in str(error).splitlines() if any(map(str.isalnum, line))), repr(error))


def is_cupy_installed() -> bool:
    """Tell without importing it, which takes a second."""
    return sys.modules["cupy"] is not None if "cupy" in sys.modules else find_spec("cupy") is not None


def import_cupy() -> Any:
    try:
        import cupy
    except Exception as error:  # It also fails with no folder for its cache, or beside another CuPy.
        if isinstance(error, ImportError) and error.name == "cupy":
            raise NoGpu(f"CuPy is not installed: {_INSTALL}") from None
        raise InputError(f"CuPy does not load ({first_line(error)}): {_INSTALL}") from None
    return cupy


def card_count() -> int:
    """Count the cards, of which there must be at least one."""
    runtime = import_cupy().cuda.runtime
    try:
        count = runtime.getDeviceCount()
    except runtime.CUDARuntimeError as error:
        driver = runtime.driverGetVersion()
        if driver == 0:
            raise NoGpu("no NVIDIA driver was found: install one, or use --device cpu") from None
        if error.status == _OLD_DRIVER:
            raise InputError(
                f"the NVIDIA driver, for CUDA {driver // 1000}.{driver % 1000 // 10}, is too old for this CuPy: "
                'update it, or install the extra "cuda12" instead'
            ) from None
        if error.status != _NO_DEVICE:
            raise InputError(f"CUDA does not start ({first_line(error)}): check the driver with nvidia-smi") from None
        count = 0
    if count == 0:
        raise NoGpu("no CUDA card is visible: check nvidia-smi and CUDA_VISIBLE_DEVICES, or use --device cpu")
    return count


def require_compiler(capability: int) -> None:
    try:
        oldest = min(import_cupy().cuda.nvrtc.getSupportedArchs())
    except (ImportError, OSError, RuntimeError) as error:
        raise InputError(f"NVRTC, the CUDA compiler, does not load ({first_line(error)}): {_INSTALL}") from None
    if capability < oldest:
        raise InputError(f'this NVRTC cannot compile for a card as old as sm_{capability}: install the extra "cuda12"')
