"""What the names of columns say: which two hold the ends of an edge, or that they say nothing."""

import re
from functools import lru_cache
from itertools import groupby

from mclique_gpu.formats.tables.cells import are_row_numbers, is_number

PAIRS = [
    *("source target", "source destination", "source dest", "src dst", "src dest", "src tgt", "src trg", "src target"),
    *("from to", "head tail", "tail head", "origin destination", "origin dest", "sender receiver", "sender recipient"),
    *("parent child", "follower followee", "quelle ziel", "von nach", "origen destino", "origem destino"),
    *("subject object", "citing cited", "caller callee", "bait prey", "regulator target", "tf target", "ego alter"),
    *("person friend", "user friend", "winner loser"),
]
# These head other things too, or are common names of vertices.
WEAK_PAIRS = ["left right", "first second", "row col", "row column", "u v", "i j", "a b"]
VALUES = "weight", "value"
PAIRS_OF_MEASUREMENTS = ["start end", "x y"]

_OF_GRAPHS = re.compile(
    r"(?i)node|vert(ex|ices)|neighbou?r|adjacent|friend|partner|endpoint|^(u|v|(u|v|end)[_ ]?[12ab])$"
)
_COMMON = re.compile(
    r"(?i)(?<![a-z])([fi]?id|name|label|gene|protein|symbol|interactor|person|user|author|actor|player|team|student|member|sample"
    r"|subject|patient|individual|ind|item|element|object|entity|word|term|city|country|place|site|point|species|genome"
    r"|seq|drug|compound|snp|var|variable|feature|field|col|column|x)([ _.-]?id)?[ _.-]?[012abxy]"
)
_FILLERS = re.compile(r"node|vertex|name|id|[\W_]")
_TWINS = re.compile(r"(.*[a-z].*?)[ _.-]?(?:(?<!\d)1|[ _.-]a|[ _.-]x)\n\1[ _.-]?(?:2|b|y)|(.*(?:node|vertex))a\n\2b")
_SIDES = re.compile(r"(?<![a-z])(?:from|source|src)(?![a-z])")
_OTHER_SIDES = re.compile(r"(?<![a-z])(?:to|target|dst|destination)(?![a-z])")
MOST_COLUMNS = 64


def named_pair(names: list[str], pairs: list[str]) -> tuple[int, int] | None:
    bare = [_FILLERS.sub("", name.lower()) for name in names[:MOST_COLUMNS]]
    found = (
        (bare.index(one), bare.index(other)) for one, other in map(str.split, pairs) if one in bare and other in bare
    )
    return next(found, None)


def stem_of(name: str) -> str:
    return name.lower().rstrip("0123456789")


@lru_cache(4096)
def forms_of(cell: str) -> frozenset[str]:
    """Return the patterns of its words, such as Aa for a capital and small letters."""
    words = ("0" if is_number(word) else word for word in cell[:80].split())
    kinds = (("0" if c.isdigit() else "A" if c.isupper() else "a" for c in word if c.isalnum()) for word in words)
    return frozenset("".join(kind for kind, _ in groupby(own)) for own in kinds)


def pattern_of(name: object) -> str | None:
    """Return what names like n1 and n20, or a and b, have in common."""
    if len(text := str(name)) == 1:
        return "A" if text.isupper() else "0" if text.isdigit() else "a"
    return re.sub(r"\d+", "0", text) if re.search(r"\d", text) else None


def is_of_graphs(name: str) -> bool:
    return _OF_GRAPHS.search(name) is not None


def is_common(name: str) -> bool:
    """People often head a column of vertices so."""
    return is_of_graphs(name) or _COMMON.search(name) is not None or _SIDES.search(name.lower()) is not None


def twin_pairs(names: list[str]) -> list[tuple[int, int]]:
    """Find pairs like gene1 and gene2, or from_city and to_city. Three in a series are just numbered columns."""
    names = [name.lower()[:64] for name in names[:MOST_COLUMNS]]
    stems = list(map(stem_of, names))

    def are_twins(one: str, other: str) -> bool:
        sided = _SIDES.search(one) and _SIDES.sub("", one) == _OTHER_SIDES.sub("", other)
        return bool(sided or _TWINS.fullmatch(f"{one}\n{other}"))

    places = [place for place, stem in enumerate(stems) if stems.count(stem) < 3]
    return [(one, other) for one in places for other in places if one < other and are_twins(names[one], names[other])]


def names_edges(names: list[object]) -> bool:
    texts = list(map(str, names[:MOST_COLUMNS]))
    return bool(named_pair(texts, [*PAIRS, "start end"]) or twin_pairs(texts))


def is_generic(cells: list[str]) -> bool:
    """0, 1, 2 or V1, V2, V3, which say nothing."""
    names = list(filter(None, cells))
    return len(set(map(stem_of, names))) == 1 and names[0][-1].isdigit()


def numbers_its_columns(names: list[str]) -> bool:
    """Tell whether it is a generic heading that counts from 0 or 1."""
    return is_generic(names) and are_row_numbers([re.sub(r"\D", "", name) for name in names])
