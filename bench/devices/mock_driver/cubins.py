"""Finds a loaded module in CuPy's cache, and reads what its machine code says of each kernel."""

import ctypes
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

_ELF = b"\x7fELF"
_HEADER_BYTES, _SYMBOL_BYTES = 64, 24
_PARAMETER, _REGISTER_COUNT = 0x17, 0x2F  # NVIDIA's attributes
_SIZED = 4  # the form of an attribute whose value follows it


@dataclass(frozen=True, eq=False)
class Module:
    source: str
    cubin: bytes


@dataclass(frozen=True, eq=False)
class Kernel:
    name: str
    module: Module
    registers: int
    parameter_sizes: tuple[int, ...]


@cache
def _cubin_in(file: Path) -> bytes:
    content = file.read_bytes()
    return content[content.index(_ELF) :] + b"\0"  # CuPy takes its last byte for the end of a string.


@cache
def _module_in(file: Path) -> Module:
    return Module(Path(f"{file}.cu").read_text(), _cubin_in(file))


def module_at(address: int, folder: Path) -> Module:
    """Equal headers give equal lengths, so nothing beyond the image is read."""
    header = ctypes.string_at(address, _HEADER_BYTES)
    for file in folder.glob("*.cubin"):
        cubin = _cubin_in(file)
        if cubin.startswith(header) and ctypes.string_at(address, len(cubin)) == cubin:
            return _module_in(file)
    raise LookupError("a module is not in CuPy's cache")


def _text_at(table: bytes, start: int) -> str:
    return table[start : table.index(0, start)].decode()


def _sections(cubin: bytes) -> dict[str, bytes]:
    first, entry_bytes, count, of_names = struct.unpack_from("<40xQ10xHHH", cubin)
    entries = [struct.unpack_from("<I20xQQ", cubin, first + place * entry_bytes) for place in range(count)]
    names = cubin[entries[of_names][1] :]
    return {_text_at(names, name): cubin[start : start + size] for name, start, size in entries}


def _attributes(section: bytes, wanted: int) -> Iterator[bytes]:
    place = 0
    while place < len(section):
        form, attribute, size = struct.unpack_from("<BBH", section, place)
        start = place + 4
        place = start + (size if form == _SIZED else 0)
        if attribute == wanted:
            yield section[start:place]


@cache
def kernel_of(module: Module, name: str) -> Kernel | None:
    sections = _sections(module.cubin)
    if f".nv.info.{name}" not in sections:
        return None
    parameters = sorted(
        struct.unpack("<4xH2xI", each) for each in _attributes(sections[f".nv.info.{name}"], _PARAMETER)
    )
    registers = {}
    for symbol, count in map(struct.Struct("<II").unpack, _attributes(sections[".nv.info"], _REGISTER_COUNT)):
        (start,) = struct.unpack_from("<I", sections[".symtab"], symbol * _SYMBOL_BYTES)
        registers[_text_at(sections[".strtab"], start)] = count
    return Kernel(name, module, registers[name], tuple(flags >> 18 for _, flags in parameters))
