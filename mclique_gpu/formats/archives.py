"""The one graph in a zip or tar archive, or among a file's sheets or variables. Nothing is unpacked to disk."""

import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from mclique_gpu.errors import InputError, named
from mclique_gpu.formats import decoding
from mclique_gpu.formats.assembling import Loaded, is_warning, noted
from mclique_gpu.graph import Graph
from mclique_gpu.support.validation import unknown

Members = dict[str, Callable[[], Loaded]]

_NO_GRAPH = re.compile(
    r"(^|/)(\.[^./]|__MACOSX/|(read_?me|licen[cs]e|copying|citation|changelog|authors|meta\.|ent\.)[^/]*$)"
    r"|\.(md|rst|html?|pdf|docx?|png|jpe?g|svg|bib|py|r)$",
    re.IGNORECASE,
)
_MOST_TRIED, _MOST_LISTED = 8, 12


def is_zip(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def is_tar(content: bytes) -> bool:
    return content[257:262] == b"ustar"


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (zipfile.BadZipFile, tarfile.TarError, zlib.error, lzma.LZMAError, EOFError, OSError, ValueError) as error:
        raise InputError(f"the archive is cut off or damaged ({error!s:.80})") from None
    except RuntimeError as error:
        raise InputError(f"the archive needs a password or an unusual method: unpack it ({error!s:.80})") from None


def sizes_in_zip(content: bytes) -> dict[str, int]:
    with _explained():
        return {each.filename: each.file_size for each in zipfile.ZipFile(io.BytesIO(content)).infolist()}


def files_in(content: bytes) -> dict[str, Callable[[], bytes]]:
    def unpack(open_file: Callable[[], object], size: int) -> bytes:
        decoding.require_room(size)
        with _explained():
            return decoding.unpacked(open_file())

    with _explained():
        if is_zip(content):
            zipped = zipfile.ZipFile(io.BytesIO(content))
            files = (each for each in zipped.infolist() if not each.filename.endswith("/"))
            return {each.filename: partial(unpack, partial(zipped.open, each), each.file_size) for each in files}
        tar = tarfile.TarFile(fileobj=io.BytesIO(content))
        return {each.name: partial(unpack, partial(tar.extractfile, each), each.size) for each in tar if each.isfile()}


def _several(names: list[str]) -> InputError:
    listed = ", ".join(map(repr, names[:_MOST_LISTED])) + (", ..." if len(names) > _MOST_LISTED else "")
    return InputError(f"it may hold several graphs: {listed}; choose one with --member NAME")


def _candidates(members: Members, wanted: str | None) -> list[str]:
    if wanted is None:
        return [name for name in members if not _NO_GRAPH.search(name)] or list(members)
    if wanted in members:
        return [wanted]
    if not (names := [name for name in members if f"/{name}".removesuffix(".npy").endswith(f"/{wanted}")]):
        raise unknown("member", wanted, map(repr, list(members)[:_MOST_LISTED]))
    return names


def _is_sure(graph: Graph) -> bool:
    return graph.vertex_count > 0 and not any(map(is_warning, graph.notes))


def choose(members: Members, wanted: str | None) -> Loaded:
    """With none `wanted`, all but one must be readmes, or fail to read as a graph."""
    if not 0 < len(names := _candidates(members, wanted)) <= _MOST_TRIED:
        raise _several(names) if names else InputError("it holds no graph")
    readings, failures = {}, []
    for name in names:
        try:
            with named(name if name.isprintable() else ascii(name)):
                readings[name] = members[name]()
        except InputError as error:
            failures.append(error)
    sure = [name for name, each in readings.items() if _is_sure(each.graph)] or list(readings)
    if len(sure) != 1:
        raise _several(list(readings)) if sure else failures[0]
    chosen = readings[sure[0]]
    others = ", ".join(repr(name) for name in names if name != sure[0])
    doubts = [f"{sure[0]!r} was read, and not {others} (--member chooses)"] if others else []
    return chosen._replace(graph=noted(chosen.graph, doubts=doubts))
