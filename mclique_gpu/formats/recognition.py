"""Which format a text is in. Most have a mark; tables of numbers are told apart by what is consistent."""

import re

from mclique_gpu.errors import InputError
from mclique_gpu.formats import dimacs_text, gml, graph6, graphml, matrix, matrix_market, metis
from mclique_gpu.formats.tables import Table, ambiguous

_MARKED = {"matrix-market": matrix_market, "graphml": graphml, "gml": gml, "dimacs": dimacs_text}
_FOREIGN = {
    rb"PK\x03\x04": "a zip archive or a spreadsheet: unpack it, or save it as CSV",
    rb"\x28\xb5\x2f\xfd": "compressed with zstd: unpack it",
    rb"\s*<[!?a-zA-Z][^\n]*>": "XML or HTML, but not GraphML",
    rb'\s*(\{\s*"|\[\s*[\[{]\s*("|\d+,))': "JSON, which is not a known format",
    rb"(?i)\s*(strict\s+)?(di)?graph\b[^\n,;]{0,80}\s*\{": "DOT, which is not a known format",
    rb"(?i)(%[^\n]*\n|\s)*\*(vertices|network)": "Pajek, which is not a known format",
}
_SMALL_BYTES = 2**20


def _require_known(content: bytes) -> None:
    for pattern, kind in _FOREIGN.items():
        if re.match(pattern, content[:4096]):
            raise InputError(f"it is {kind}")


def _could_be_edges(parsed: metis.Parsed) -> bool:
    """In METIS, only rings have two numbers in every line. Each line is then a possible edge too."""
    edges = {frozenset(pair) for pair in parsed.pairs[:, 1].reshape(-1, 2).tolist()}
    return len(edges) == parsed.edges and edges != {frozenset(pair) for pair in parsed.pairs.tolist()}


def _is_metis(table: Table) -> bool:
    first, *rows = table.numbers
    if not (counts := first.counts) or (len(table.text) > _SMALL_BYTES and table.text.count(b"\n") > 3 * counts[0]):
        return False
    try:
        parsed = metis.parse(table)
    except InputError:
        return False
    if not metis.is_convincing(parsed, ragged=len({len(row.filled) for row in rows[:-1]}) > 1):
        return False
    if (
        all(len(row.filled) == 2 for row in table.numbers)
        and len(rows) == parsed.edges < 16
        and _could_be_edges(parsed)
    ):
        raise ambiguous("it could be METIS, or counts and then edges", "--format metis", "--format edges --header")
    return True


def _require_columns(table: Table) -> None:
    widths = {len(row.filled) for row in table.numbers[2:-1]}
    if len(widths) > 1 and max(widths) > 3 and not table.delimiter:
        raise ambiguous(
            f"its rows have from {min(widths)} to {max(widths)} numbers, which fits no format well",
            "--format metis",
            "--format edges",
        )


def format_of(text: bytes, header: bool | None) -> str:
    for name, module in _MARKED.items():
        if module.recognises(text):
            return name
    if header is not None:
        return "edges"
    _require_known(text)
    if graph6.recognises(text):
        return "graph6"
    table = Table(text)
    if table.numbers and _is_metis(table):
        return "metis"
    if matrix.recognises(table):
        return "matrix"
    _require_columns(table)
    return "edges"
