import bz2
import gzip
import io
import lzma

import pytest

from mclique_gpu import InputError
from mclique_gpu.formats import decoding, dimacs_binary, dimacs_text
from tests.support import graphs

CLEAN = "c café\np edge 4 3\ne 1 2\ne 2 3\ne 1 3\n"


def written(graph, file_format):
    file = io.BytesIO()
    file_format.write(graph, file, "a test")
    return file.getvalue()


@pytest.mark.parametrize("file_format", [dimacs_text, dimacs_binary])
@pytest.mark.parametrize("vertices", [0, 1, 8, 9, 63, 64, 65, 511, 512, 513])
def test_round_trip(read, file_format, vertices):
    graph = graphs.random_graph(vertices, 0.3)
    again = read(written(graph, file_format))
    assert (list(again.vertices), again.notes) == (list(range(1, vertices + 1)), ())
    assert (again._adjacency.rows == graph._adjacency.rows).all()


def test_the_binary_bit_order(read):
    assert list(read(b"11\np edge 3 2\n\x00\x80\x40").edges()) == [(1, 2), (2, 3)]


SAVED = {
    "BOM": CLEAN.encode("utf-8-sig"),
    **{name: CLEAN.encode(name) for name in ("utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")},
    "Windows": CLEAN.replace("\n", "\r\n") + "\x1a",
    "old Mac": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "blank lines": "\n" + CLEAN.replace("\n", "\n \n"),
    "indented": CLEAN.replace("\n", " \n\t"),
    "tabs": CLEAN.replace(" ", "\t"),
    "no-break spaces": CLEAN.replace(" ", "\xa0"),
    "capitals": CLEAN.upper(),
    "comments between": CLEAN.replace("e 2", "c note\n# note\ne 2"),
    "p col": CLEAN.replace("edge", "col"),
    "no edge count": CLEAN.replace("4 3", "4"),
    "edge values": CLEAN.replace("e 1 2", "e 1 2 0.5"),
    "gzip": gzip.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
}


@pytest.mark.parametrize("way", SAVED)
def test_an_ordinary_file_reads_like_a_clean_one(read, way):
    graph = read(SAVED[way])
    assert (graph.vertex_count, list(graph.edges()), graph.notes) == (4, [(1, 2), (1, 3), (2, 3)], ())


@pytest.mark.parametrize(
    ("content", "note"),
    [
        ("p edge 2 3\ne 1 2\ne 2 1\ne 1 1\n", "1 self loops were left out; 1 repeated edges were left out"),
        ("p edge 2 0\ne 1 2\n", "the header counts 0 edges but the file has 1"),
    ],
)
def test_oddities_get_one_note(read, content, note):
    graph = read(content)
    assert (graph.edge_count, graph.notes) == (1, (note,))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "it is empty"),
        (" \n\n", "it is empty"),
        ("c only\n", "no 'p edge"),
        ("c\ne 1 2\n", "line 2: an edge comes before"),
        ("p edge x 1\n", "line 1: expected"),
        ("p edge -3 1\n", "line 1: expected"),
        ("p edge 2000000000 1\n", "line 1: more than the limit"),
        ("p edge 2 1\np edge 3 1\n", "line 2: a second"),
        ("p edge 3 2\ne 1 2\ne 1 4\n", "line 3: vertex 4 is not between 1 and 3"),
        ("p edge 3 1\ne 0 1\n", "line 2: vertex 0"),
        ("p edge 3 1\ne 1 two\n", "line 2: a vertex must be a whole number"),
        ("p edge 3 1\ne 1 2.5\n", "line 2: a vertex must be a whole number"),
        ("p edge 3 1\ne 1 " + "9" * 5000, "line 2: a vertex must be a whole number"),
        ("p edge 3 2\ne 1\ne 1 2\n", "line 2: cut off or malformed"),
        ("p edge 3 1\n<b>\x1b[31m", "line 2: not DIMACS"),
        (b"11\np edge", "cut off at byte 9, inside the preamble"),
        (b"11\np edge 3 2\n\x00\x80", "cut off at byte 16 of 17, in the row of vertex 3"),
        (b"11\np edge 3 2\n\x00\x80\x40\x01", "1 bytes follow"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "cut off: the gzip stream"),
        (b"BZh9 nonsense", "bzip2 stream is damaged"),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_bad_files_name_the_cause_and_its_place(read, content, cause):
    with pytest.raises(InputError, match=f"graph: .*{cause}") as caught:
        read(content)
    assert str(caught.value).isprintable()


def test_a_stream_that_unpacks_beyond_the_limit(read, monkeypatch):
    monkeypatch.setattr(decoding, "MAX_BYTES", 1000)
    with pytest.raises(InputError, match="more than the limit"):
        read(gzip.compress(b"c" * 5000))


def test_no_cut_passes_for_a_whole_binary_file(read):
    content = written(graphs.random_graph(9, 0.6), dimacs_binary)
    for length in range(4, len(content)):
        with pytest.raises(InputError, match="cut off"):
            read(content[:length])
