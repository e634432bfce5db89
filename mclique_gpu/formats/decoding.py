"""From a file as it was saved to plain content: compression, encodings and line ends."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import unicodedata
import zlib
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from mclique_gpu.errors import InputError
from mclique_gpu.support import memory

MAX_BYTES = 2**32

_CHUNK_BYTES, _PROBE_BYTES = 2**24, 2**16
_TIGHTEST = 10**6  # bytes that one byte of bzip2 can stand for, about
_COMPRESSIONS: dict[bytes, tuple[str, Callable[..., Any]]] = {
    b"\x1f\x8b": ("gzip", gzip.open),
    **{b"BZh%d" % level: ("bzip2", bz2.open) for level in range(1, 10)},
    b"\xfd7zXZ\0": ("xz", lzma.open),
}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def _most_bytes() -> int:
    """Reading takes a few times a file's size."""
    return min(MAX_BYTES, memory.free_bytes() // 3)


def _too_large(name: str, growth: int = 1) -> InputError:
    cause = "" if (most := _most_bytes()) == MAX_BYTES else ", which this computer's free memory sets"
    limit = f"{most / growth / 2**30:.2g} GiB" if most >= growth * 2**30 else f"{most // growth >> 20:,} MiB"
    return InputError(f"{name} holds more than the limit of {limit}{cause}")


def require_room(size: int, name: str = "it", growth: int = 1) -> None:
    """This is for what a file says that it will unpack to. Reading it makes it so many times larger."""
    if size * growth > _CHUNK_BYTES and size * growth > _most_bytes():
        raise _too_large(name, growth)


def _read_limited(file: Any, name: str) -> bytes:
    content, most = io.BytesIO(), _most_bytes()
    while chunk := file.read(_CHUNK_BYTES):
        content.write(chunk.encode(errors="replace") if isinstance(chunk, str) else chunk)
        if content.tell() > most:
            raise _too_large(name)
    return content.getvalue()


def _states_too_much(file: Any) -> bool:
    """A gzip of one member ends with its size modulo 4 GiB, and its start tells about how large it is."""
    if not (isinstance(file, io.BufferedReader) and file.seekable() and file.peek(2).startswith(b"\x1f\x8b")):
        return False
    first, start, member = file.tell(), file.read(_CHUNK_BYTES // 4), zlib.decompressobj(31)
    length = file.seek(max(file.seek(0, os.SEEK_END) - 4, 0)) + 4 - first
    stated = int.from_bytes(file.read(4), "little")
    file.seek(first)
    with suppress(zlib.error):
        expected = len(member.decompress(start, _CHUNK_BYTES)) * length / (len(start) - len(member.unconsumed_tail))
        size = stated + max(round((expected - stated) / 2**32), 0) * 2**32
        return not member.eof and abs(size - expected) < size / 8 and size > _most_bytes()
    return False


def _require_room_to_unpack(content: bytes, open_stream: Callable[..., Any], name: str) -> None:
    """If its start suggests that it is too large, it is measured first. That is far quicker than filling the memory."""
    stream, most, size = open_stream(packed := io.BytesIO(content)), _most_bytes(), 0
    while len(content) * _TIGHTEST > most and (chunk := stream.read(_PROBE_BYTES)):
        if (size := size + len(chunk)) > most:
            raise _too_large(name)
        if size >= _CHUNK_BYTES and 2 * size * len(content) < most * packed.tell():
            return


def unpacked(file: Any) -> bytes:
    """Return all of a file, decompressed if need be."""
    if _states_too_much(file):
        raise _too_large("the gzip stream")
    content = _read_limited(file, "it")
    for magic, (kind, open_stream) in _COMPRESSIONS.items():
        if content.startswith(magic):
            try:
                _require_room_to_unpack(content, open_stream, f"the {kind} stream")
                return _read_limited(open_stream(io.BytesIO(content)), f"the {kind} stream")
            except EOFError:
                raise InputError(f"cut off: the {kind} stream ends early, at byte {len(content):,}") from None
            except (OSError, zlib.error, lzma.LZMAError) as error:
                raise InputError(f"the {kind} stream is damaged ({error})") from None
    return content


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # With no mark, UTF-16 still shows in the zero half of each ASCII character.
    even, odd = content[0:8:2], content[1:8:2]
    if all(even) and odd and not any(odd):
        return "utf-16-le"
    if odd and all(odd) and not any(even):
        return "utf-16-be"
    return None


def _legacy_text(content: bytes) -> str:
    mixed = content.decode(errors="surrogateescape")
    if len(re.findall("[\x80-\ud7ff\ue000-\uffff]", mixed)) > 4 * len(re.findall("[\udc80-\udcff]", mixed)):
        return mixed.translate({0xDC00 + byte: byte for byte in range(128, 256)})  # UTF-8 with a few stray bytes
    declared = re.match(rb"\s*<\?xml[^>]{0,99}encoding=[\"']([\w-]+)", content)
    with suppress(LookupError, ValueError):
        return content.decode(declared[1].decode() if declared else "cp1252")
    return content.decode("latin1")  # It keeps different bytes different.


def is_guessed(content: bytes) -> bool:
    """Tell whether nothing says which code page the text is in."""
    if content.isascii() or _wide_encoding(content) or content.lstrip().startswith(b"<?xml"):
        return False
    try:
        content.decode()
    except UnicodeDecodeError:
        return True
    return False


def plain_text(content: bytes, encoding: str | None = None) -> bytes:
    """UTF-8, with plain spaces and Unix line ends."""
    if encoding:
        try:
            content = content.decode(encoding).encode()
        except ValueError as error:
            raise InputError(f"it is not {encoding} text ({error})") from None
    elif encoding := _wide_encoding(content):
        content = content.decode(encoding, errors="replace").encode()
    if not content.isascii():
        try:
            text = content.decode()
        except UnicodeDecodeError:
            text = _legacy_text(content.removeprefix(codecs.BOM_UTF8))
        text = unicodedata.normalize("NFC", text)  # Systems differ in how they store an accented letter.
        content = text.replace("\N{BYTE ORDER MARK}", "").replace("\N{NO-BREAK SPACE}", " ").encode()
    if b"\r" in content:
        content = content.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return content.removesuffix(b"\x1a")  # the DOS end-of-file mark


def read_text(path: str | os.PathLike[str]) -> bytes:
    with open(path, "rb") as file:
        return plain_text(unpacked(file))
