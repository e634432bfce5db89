"""Makes one CUDA source of the files in `kernels/`.

CuPy's cache does not notice a change in an included file, so the includes are expanded here. The
constants and records come from `layout`, so that they are written down only once.
"""

import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from cpu_fallback import layout
from mclique_gpu.devices.interface import KERNEL_FILES

BLOCK_THREADS = 128
REGISTER_TIERS = (1, 2, 4)  # With more words in a lane, the sets would not fit the registers.
OPTIONS = ("--std=c++17",)

_PACKAGE = Path(__file__).parent.parent
KERNELS = _PACKAGE / "kernels" if (_PACKAGE / "kernels").is_dir() else _PACKAGE.parent / "kernels"

_C_TYPES = {"int32": "int", "int64": "long long"}
_RECORDS = {"ReplicaRecord": layout.REPLICA, "RunRecord": layout.RUN, "Job": layout.JOB}


def lane_words(blocks: int) -> int:
    """The 32-bit words of a set that each lane keeps in registers, or 0 if they stay in memory."""
    return next((words for words in REGISTER_TIERS if blocks <= 2 * words), 0)


def _declarations() -> str:
    lines = [
        f"[[maybe_unused]] constexpr auto {name} = {value};"
        for name, value in vars(layout).items()
        if type(value) is int
    ]
    c_types = {str(record): name for name, record in _RECORDS.items()} | _C_TYPES
    pointers = {pointer.name: c_types.get(str(pointer.item), "void") + "*" for pointer in layout.POINTERS}
    for name, record in _RECORDS.items():
        names = record.names or ()
        fields = [f"{pointers.get(field, 'long long') if name == 'Job' else 'long long'} {field};" for field in names]
        lines.append(f"struct {name} {{ {' '.join(fields)} }};")
    wider = dict.fromkeys(layout.WIDE_FIELDS, "Long") | dict.fromkeys(layout.WEIGHT_FIELDS, "Weight")
    for group, names in layout.FIELD_GROUPS.items():
        lines.append(
            f"#define {group}_FIELDS " + " ".join(f"FIELD({wider.get(name, 'int')}, {name})" for name in names)
        )
    return "\n".join(lines)


def _expanded(name: str, seen: set[str]) -> str:
    if name in seen:
        return ""
    seen.add(name)
    lines = [f'#line 1 "{name}"']
    for number, line in enumerate((KERNELS / name).read_text(encoding="utf-8").splitlines(), 1):
        if include := re.fullmatch(r'#include "(.+)"', line):
            lines += [_expanded(include[1], seen), f'#line {number + 1} "{name}"']
        else:
            lines.append("" if line == "#pragma once" else line)
    return "\n".join(lines)


@cache
def _source(files: tuple[str, ...], words: int, weighted: bool) -> str:
    seen: set[str] = set()
    macros = {"LANE_WORDS": words, "WEIGHTED": int(weighted), "BLOCK_THREADS": BLOCK_THREADS}
    parts = [*(f"#define {name} {value}" for name, value in macros.items()), _declarations()]
    return "\n".join(parts + [_expanded(f"{file.replace('.', '/')}.cu", seen) for file in files]) + "\n"


def source(kernels: Iterable[str], blocks: int, weighted: bool = False) -> str:
    """The code of those kernels, for graphs of that width."""
    return _source(tuple(KERNEL_FILES[kernel] for kernel in kernels), lane_words(blocks), weighted)
