"""Compiles the CUDA kernels with NVRTC, which needs no GPU, and reads the compiler's figures."""

import re
from typing import NamedTuple

from mclique_gpu.devices import cuda_source

ARCHITECTURES = [75, 80, 86, 89, 90, 100, 120]


class Usage(NamedTuple):
    registers: int
    shared_bytes: int
    local_bytes: int  # the stack frame and any spills


def _log_of_compiling(source: str, architecture: int, *more: str) -> str:
    from cuda.bindings import nvrtc

    options = [option.encode() for option in (*cuda_source.OPTIONS, f"--gpu-architecture=sm_{architecture}", *more)]
    _, program = nvrtc.nvrtcCreateProgram(source.encode(), b"kernels.cu", 0, [], [])
    (status,) = nvrtc.nvrtcCompileProgram(program, len(options), options)
    log = bytearray(nvrtc.nvrtcGetProgramLogSize(program)[1])
    nvrtc.nvrtcGetProgramLog(program, log)
    if status != nvrtc.nvrtcResult.NVRTC_SUCCESS:
        raise RuntimeError(log.decode())
    nvrtc.nvrtcDestroyProgram(program)
    return log.decode().rstrip("\0")


def compile_source(source: str, architecture: int) -> tuple[dict[str, Usage], str]:
    """Each kernel's usage, and the log."""
    text = _log_of_compiling(source, architecture, "--ptxas-options=-v", "--no-cache")

    def total(pattern: str, report: str) -> int:
        return sum(map(int, re.findall(pattern, report)))

    return {
        report.split("'")[0]: Usage(
            total(r"Used (\d+) registers", report),
            total(r"(\d+) bytes smem", report),
            total(r"(\d+) bytes (?:stack frame|spill)", report),
        )
        for report in text.split("Compiling entry function '")[1:]
    }, text
