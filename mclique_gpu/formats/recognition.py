"""Which format a text is in. Most have a mark; tables of numbers are told apart by what is consistent."""

import re
from types import ModuleType

from mclique_gpu.errors import InputError
from mclique_gpu.formats import dimacs_text, graph6, json_text, matrix_market, metis
from mclique_gpu.formats.described import blocks, dot, gexf, gml, graphml, pajek
from mclique_gpu.formats.options import ReadingOptions
from mclique_gpu.formats.tables.cells import ambiguous
from mclique_gpu.formats.tables.text import TextTable

MARKED: dict[str, ModuleType] = {
    **{"matrix-market": matrix_market, "graphml": graphml, "gexf": gexf, "pajek": pajek, "dot": dot},
    **{"gml": gml, "dimacs": dimacs_text, "adjacency-list": blocks},
}
_FOREIGN_BYTES = {
    rb"\x28\xb5\x2f\xfd": "compressed with zstd: unpack it",
    rb"7z\xbc\xaf|Rar!\x1a": "a 7z or RAR archive: unpack it",
    rb"\xd0\xcf\x11\xe0": "an old Office file or one with a password: save it as .xlsx or CSV",
    rb"(?s)\x80[\x02-\x05].*\.\Z": "a pickle, which is never loaded: load it yourself, and pass the object to solve()",
    rb"\x89HDF\r\n": "HDF5, which is not read: save the graph as .npy or CSV",
    rb"ARROW1\0": "Arrow or Feather, which is not read: save it as Parquet",
    rb"SQLite format 3\0": "an SQLite database: save its edges as CSV",
    rb"%PDF-|\x89PNG|\xff\xd8\xff|GIF8[79]a": "a PDF or a picture, and not a graph",
}
_FOREIGN_TEXT = {
    rb"(?is)\s*((HTTP\S* |error )?[45]\d\d:? +(not|forbidden|unauth|bad|gone|too|internal|service|gateway)[a-z ]*\s*\Z"
    rb"|(not found|forbidden|access denied)\W*\Z"
    rb"|(<\?xml[^>]*>\s*)?<error>)": "an error page from a failed download: fetch the file again",
    rb"(?is)\s*(<!--.*?-->\s*)*<(!doctype html|html|head|body)": "a web page: fetch the raw file",
    rb"version https://git-lfs": "a Git LFS pointer, and not the file itself: fetch that",
    rb"\s*<[!?a-zA-Z][^\n:]*(>|xmlns|\?>)": "XML or HTML, but not GraphML or GEXF",
    rb"(?s)(#[^\n]*\n|\s)*LEDA\.GRAPH": "LEDA's format, which is not read: save it as GraphML",
    rb"(?i)\s*dl[\s,]+n\w*\s*=": "UCINET's DL format, which is not read: save it as Pajek",
    rb"(?i)\s*nodedef>": "GDF, which is not read: save it as GEXF",
    rb"\s*\(tlp\b": "Tulip's format, which is not read: save it as GML",
}
_SMALL_BYTES = 2**20


def _refuse(kinds: dict[bytes, str], content: bytes) -> None:
    for pattern, kind in kinds.items():
        if re.match(pattern, content):
            raise InputError(f"it is {kind}")


def refuse_foreign_bytes(content: bytes) -> None:
    _refuse(_FOREIGN_BYTES, content[:64] + content[-1:])


def _could_be_edges(parsed: metis.Parsed) -> bool:
    """In METIS, only rings have two numbers in every line. Each line is then a possible edge too."""
    edges = {frozenset(pair) for pair in parsed.pairs[:, 1].reshape(-1, 2).tolist()}
    return len(edges) == parsed.edges and edges != {frozenset(pair) for pair in parsed.pairs.tolist()}


def is_metis(table: TextTable) -> bool:
    if not (numbers := table.numbers()):
        return False
    first, *rows = numbers
    if not (counts := first.counts) or (len(table.text) > _SMALL_BYTES and table.text.count(b"\n") > 3 * counts[0]):
        return False
    try:
        parsed = metis.parse(table)
    except InputError:
        return False
    if (not parsed.edges and first != table.sample()[0]) or not metis.is_convincing(
        parsed, ragged=len({len(row.filled) for row in rows[:-1]}) > 1
    ):
        return False
    if all(len(row.filled) == 2 for row in numbers) and len(rows) == parsed.edges < 16 and _could_be_edges(parsed):
        raise ambiguous("it could be METIS, or counts and then edges", "--format metis", "--format edges --header")
    return b"# GMT " not in table.text[: first.start]


def format_of(text: bytes, options: ReadingOptions) -> str | None:
    """Return None for a table."""
    if json_text.recognises(text):
        return "json"
    if options.points:
        return None
    for name, module in MARKED.items():
        if module.recognises(text) and not (options.columns and name in ("dimacs", "adjacency-list")):
            return name
    if options.header is not None or options.columns:
        return None
    _refuse(_FOREIGN_TEXT, text[:4096])
    return "graph6" if graph6.recognises(text) else None
