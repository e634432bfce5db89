"""Writes bcryptprimitives.dll, which Wine 8 lacks and every Rust extension imports. It only forwards one function."""

import struct
import sys
from pathlib import Path

NAME, FUNCTION, FORWARDED_TO = b"bcryptprimitives.dll\0", b"ProcessPrng\0", b"advapi32.SystemFunction036\0"
SECTION_ADDRESS, SECTOR = 0x1000, 512


def exports() -> bytes:
    """Return the export directory, its three tables of one entry each, and the names."""
    addresses = SECTION_ADDRESS + 40
    name_pointers, ordinals, name = addresses + 4, addresses + 8, addresses + 12
    function = name + len(NAME)
    directory = struct.pack("<12x7I", name, 1, 1, 1, addresses, name_pointers, ordinals)
    return directory + struct.pack("<3I", function + len(FUNCTION), function, 0) + NAME + FUNCTION + FORWARDED_TO


def headers(exports_size: int) -> bytes:
    dos = b"MZ".ljust(60, b"\0") + struct.pack("<I", 64)
    x86_64, is_a_dll, pe32_plus, console, no_execution_of_data = 0x8664, 0x2022, 0x20B, 3, 0x100
    optional = b"".join(
        [
            struct.pack("<H6xI8xI", pe32_plus, SECTOR, SECTION_ADDRESS),
            struct.pack("<QII", 0x6F000000, SECTION_ADDRESS, SECTOR),  # its base, and the alignments
            struct.pack("<6H4x", 6, 0, 0, 0, 6, 0),  # versions
            struct.pack("<II4xHH", 2 * SECTION_ADDRESS, SECTOR, console, no_execution_of_data),
            struct.pack("<4Q4xI", 2**20, 4096, 2**20, 4096, 16),  # stack, heap, and the count of directories
            struct.pack("<II120x", SECTION_ADDRESS, exports_size),
        ]
    )
    file = b"PE\0\0" + struct.pack("<HH12xHH", x86_64, 1, len(optional), is_a_dll)
    readable_data = 0x40000040
    section = struct.pack("<8s4I12xI", b".edata", exports_size, SECTION_ADDRESS, SECTOR, SECTOR, readable_data)
    return dos + file + optional + section


if __name__ == "__main__":
    Path(sys.argv[1]).write_bytes(headers(len(exports())).ljust(SECTOR, b"\0") + exports().ljust(SECTOR, b"\0"))
