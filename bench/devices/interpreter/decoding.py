"""From nvdisasm's listing to the records that `warps.cpp` runs. Anything that it does not know is an error."""

import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

STACK_BYTES = 1024  # of a thread, for registers that spill

_COMPARISONS = "LT EQ LE GT NE GE"  # In this order, their numbers from 1 have a bit each for less, equal and greater.
_SIZES = "64 128"
# Each operation, with the modifiers that it may have. One that begins with U, on uniform registers, works alike.
_OPERATIONS = {
    **dict.fromkeys(["BREAK", "BREV", "BSSY", "BSYNC", "EXIT", "IABS", "NOP", "POPC", "PRMT", "R2UR", "SEL"], ""),
    **dict.fromkeys(["P2R", "S2R", "WARPSYNC", "YIELD"], ""),
    **dict.fromkeys(["LDG", "STG"], f"E CONSTANT STRONG SYS GPU U8 {_SIZES}"),
    **dict.fromkeys(["LDS", "STS", "LDL", "STL"], f"U8 LU {_SIZES}"),
    "ATOMG": "E ADD 64 STRONG GPU",
    "ATOMS": "ADD MAX OR CAST SPIN 64",
    "BAR": "SYNC DEFER_BLOCKING RED OR",
    "B2R": "RESULT",
    "BRA": "DIV CONV",
    "CALL": "REL NOINC",
    "CS2R": "32",
    "F2I": "FTZ U32 U64 TRUNC NTZ",
    "FLO": "U32 SH",
    "I2F": "U32 U64 RP",
    "IADD3": "X",
    "IMAD": "MOV IADD SHL U32 WIDE HI X",
    "IMNMX": "U32",
    "ISETP": f"{_COMPARISONS} U32 AND OR XOR EX",
    "LEA": "HI X SX32",
    "LOP3": "LUT",
    "MOV": "64",
    "MUFU": "RCP",
    "PLOP3": "LUT",
    "RED": "E ADD 64 STRONG GPU",
    "REDUX": "MIN MAX SUM OR S32",
    "RET": "REL NODEC",
    "SHF": "L R W U32 S32 U64 S64 HI",
    "SHFL": "IDX UP BFLY",
    "VOTE": "ANY ALL",
}
_ALIASES = {"ULDC": "MOV", "S2UR": "S2R", "VOTEU": "VOTE", "LD": "LDG", "ST": "STG"}
_MODIFIERS = list(dict.fromkeys(" ".join(_OPERATIONS.values()).split()))
_KINDS = "NONE", "REGISTER", "UNIFORM", "PREDICATE", "UNIFORM_PREDICATE", "NUMBER", "PARAMETER", "SPECIAL"
_BANKS = {"R": ("REGISTER", 255), "UR": ("UNIFORM", 63), "P": ("PREDICATE", 7), "UP": ("UNIFORM_PREDICATE", 7)}
_SPECIALS = "SRZ", "SR_TID.X", "SR_CTAID.X", "SR_LANEID", "SR_CLOCKLO", "SR_LTMASK", "SR_LEMASK", "PR"

# An operand is a kind, a number, a sign, and for an address the register's scale, an offset and a uniform register.
_OPERAND = [("kind", "i8"), ("number", "i8"), ("sign", "i8"), ("scale", "i8"), ("offset", "i8"), ("uniform", "i8")]
_INSTRUCTION = np.dtype(
    [
        ("operation", "i8"),
        ("modifiers", "u8"),
        ("comparison", "i8"),
        ("count", "i8"),
        ("guard", _OPERAND),
        ("at", _OPERAND, 8),
    ]
)

Operand = tuple[int, int, int, int, int, int]


class Function(NamedTuple):
    instructions: np.ndarray
    texts: list[str]
    lines: list[str]  # where in the source each comes from


def header() -> str:
    """The same names for C++."""
    modifiers = ", ".join(f"WITH_{name} = 1ull << {place}" for place, name in enumerate(_MODIFIERS))
    enums = _OPERATIONS, _KINDS, [name.replace(".", "_") for name in _SPECIALS]
    return (
        "".join(f"enum {{ {', '.join(names)} }};\n" for names in enums)
        + f"enum : unsigned long long {{ {modifiers} }};\n"
        + f"constexpr unsigned STACK_BYTES = {STACK_BYTES};\n"
    )


def disassembler() -> str | None:
    packaged = (path for folder in sys.path for path in Path(folder).glob("nvidia/cu*/bin/nvdisasm"))
    return next(map(str, packaged), None) or shutil.which("nvdisasm")


def disassembled(machine_code: bytes) -> str:
    with tempfile.NamedTemporaryFile(suffix=".cubin") as file:
        Path(file.name).write_bytes(machine_code)
        return subprocess.check_output([disassembler() or "nvdisasm", "--print-line-info", file.name], text=True)


def _section(listing: str, name: str) -> str:
    return next((part for part in listing.split("\t.section\t") if part.startswith(f"{name},")), "")


def _operand(text: str, labels: dict[str, int], constants: bytes) -> Operand:
    def made(kind: str, number: int, sign: int = 0) -> Operand:
        return _KINDS.index(kind), number, sign, 1, 0, 63

    if re.fullmatch(r"-?0x\w+", text):
        return made("NUMBER", int(text, 16))
    if address := re.fullmatch(r"\[(?:R(\d+|Z)(\.64|\.U32|\.X\d+)?)?\+?(?:UR(\d+))?\+?(-?0x\w+)?\]", text):
        register, width, uniform, offset = address.groups()
        scale = {".64": 0, ".U32": 1, None: 1}.get(width) if width is None or width[1] != "X" else int(width[2:])
        number = int(register) if register and register != "Z" else 255
        return _KINDS.index("REGISTER"), number, 0, scale or 0, int(offset or "0", 16), int(uniform or 63)
    sign, bare = {"-": 1, "!": 1, "~": 2}.get(text[0], 0), text.lstrip("-!~")
    if constant := re.fullmatch(r"c\[0x([02])\]\[(0x\w+)\]", bare):
        at = int(constant[2], 16)
        value = int.from_bytes(constants[at : at + 8].ljust(8, b"\0"), "little", signed=True)
        return made("PARAMETER", at, sign) if constant[1] == "0" else made("NUMBER", value, sign)
    if held := re.fullmatch(r"(U?[RP])(\d+|Z|T)", bare):
        kind, last = _BANKS[held[1]]
        return made(kind, int(held[2]) if held[2].isdigit() else last, sign)
    if re.fullmatch(r"B\d+", text):
        return made("NUMBER", int(text[1:]))
    if text.startswith("`("):
        return made("NUMBER", labels[text[2:-1]])
    if text in _SPECIALS:
        return made("SPECIAL", _SPECIALS.index(text))
    raise NotImplementedError(f"unknown operand {text}")


def instruction(text: str, labels: dict[str, int], constants: bytes = b"") -> tuple[object, ...]:
    words = re.sub(r'\.reuse|\(\*".*"\*\)', "", text).replace(",", " ").split()  # Those are only remarks.
    guard = words.pop(0)[1:] if words[0].startswith("@") else "PT"
    name, *modifiers = words[0].split(".")
    name = _ALIASES.get(name, name.removeprefix("U"))
    if name not in _OPERATIONS or not set(modifiers) <= set(_OPERATIONS[name].split()):
        raise NotImplementedError(f"unknown instruction {text}")
    comparison = next((place for place, each in enumerate(_COMPARISONS.split(), 1) if each in modifiers), 0)
    operands = [_operand(each, labels, constants) for each in (guard, *words[1:])]
    flags, padding = sum(1 << _MODIFIERS.index(each) for each in set(modifiers)), [(0,) * 6] * (9 - len(operands))
    return list(_OPERATIONS).index(name), flags, comparison, len(words) - 1, operands[0], operands[1:] + padding


def decoded(listing: str, kernel: str) -> Function:
    data = re.findall(r"\.byte\t(.*)", _section(listing, f".nv.constant2.{kernel}"))
    constants = bytes(int(byte, 16) for row in data for byte in row.split(","))
    labels, texts, lines, line = {}, list[str](), [], ""
    for row in _section(listing, f".text.{kernel}").splitlines():
        if label := re.fullmatch(r"(\S+):", row):
            labels[label[1]] = len(texts)
        elif place := re.search(r'//## File "(?:.*/)?(.*?)", line (\d+)', row):
            line = f"{place[1]}:{place[2]}"
        elif code := re.match(r"\s+/\*[0-9a-f]+\*/\s+(.*?)\s*;", row):
            texts.append(code[1])
            lines.append(line)
    return Function(np.array([instruction(text, labels, constants) for text in texts], _INSTRUCTION), texts, lines)
