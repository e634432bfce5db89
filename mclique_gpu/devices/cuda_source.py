"""Makes one CUDA source of the files in `kernels/`.

CuPy's cache does not notice a change in an included file, so the includes are expanded here. The
constants and records come from `layout`, so that they are written down only once.
"""

import re
from functools import cache
from pathlib import Path

import numpy as np

from cpu_fallback import jobs, layout
from mclique_gpu.devices.interface import Epoch, Routine, Search

WARP, BLOCK_THREADS = 32, 128
REGISTER_TIERS = (1, 2, 4)  # With more words in a lane, the sets would not fit the registers.
OPTIONS: tuple[str, ...] = ("--std=c++17",)

_PACKAGE = Path(__file__).parent.parent
KERNELS = _PACKAGE / "kernels" if (_PACKAGE / "kernels").is_dir() else _PACKAGE.parent / "kernels"

_RECORDS = {"ReplicaRecord": layout.REPLICA, "RunRecord": layout.RUN, "Event": layout.EVENT}
_RECORDS |= {"Counters": layout.COUNTERS, "Reset": layout.RESET, "Leg": layout.LEG, "Manner": layout.MANNER}
_C_TYPES = {np.dtype(np.int32): "int", np.dtype(np.int64): "long long"} | {
    item: name for name, item in _RECORDS.items()
}


def _file_of(kernel: str) -> str:
    return "/".join(kernel.split(".")[:-1]) + ".cu"


def has_a_twin(search: Search) -> bool:
    return (KERNELS / _file_of(search.kernel)).exists()


def lanes(search: Search, blocks: int) -> int:
    """Return the lanes of one replica. A narrow graph would leave most of a warp with nothing but padding."""
    return 8 if blocks == 1 and not (search.populations or search.takes_a_warp) else WARP


def block_threads(search: Search) -> int:
    """Return the block size of the search, and of all the kernels that run beside it."""
    return layout.WAVE_ANTS * WARP if search.takes_a_block else BLOCK_THREADS


def lane_words(blocks: int, lanes: int = WARP) -> int:
    """Return the 32-bit words of a set that each lane keeps in registers, or 0 if they stay in memory."""
    return next((words for words in REGISTER_TIERS if blocks * layout.BLOCK_BITS <= 32 * lanes * words), 0)


def _c_type(field: jobs.Field) -> str:
    if field.item is None:
        return "long long"
    return f"Workspace<{_C_TYPES[field.item]}>" if field.strided else f"{_C_TYPES[field.item]}*"


def _declarations(job_fields: jobs.Fields) -> str:
    lines = [
        f"[[maybe_unused]] constexpr auto {name} = {value};"
        for name, value in vars(layout).items()
        if type(value) is int
    ]
    lines.append("template <class Item> struct Workspace { Item* first; long long stride; };")
    records = {name: jobs.integers(*record.names or ()) for name, record in _RECORDS.items()} | {"Job": job_fields}
    for name, fields in records.items():
        lines.append(f"struct {name} {{ {' '.join(f'{_c_type(each)} {each.name};' for each in fields)} }};")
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
def _source(kernels: tuple[str, ...], search: Search, lanes: int, words: int, weighted: bool, many_jobs: bool) -> str:
    seen: set[str] = set()
    macros = {"LANES": lanes, "LANE_WORDS": words, "WEIGHTED": int(weighted)}
    macros["BLOCK_THREADS"] = block_threads(search)
    macros["POPULATIONS"] = int(search.populations)
    macros["MANY_JOBS"] = int(many_jobs)
    parts = [*(f"#define {name} {value}" for name, value in macros.items()), _declarations(search.fields)]
    files = map(_file_of, kernels)
    return "\n".join(parts + [text for file in files if (text := _expanded(file, seen))]) + "\n"


def source(epoch: Epoch, blocks: int, weighted: bool = False, many_jobs: bool = False) -> str:
    """Return the code of an epoch's kernels, for graphs of that width."""
    count = lanes(epoch.search, blocks)
    words = 0 if epoch.search.sets_in_memory else lane_words(blocks, count)
    return _source(epoch.kernels, epoch.search, count, words, weighted, many_jobs)


@cache
def source_of_routine(routine: Routine) -> str:
    return _source((routine.kernel,), Search(routine.kernel, common_fields=routine.fields), WARP, 0, False, False)
