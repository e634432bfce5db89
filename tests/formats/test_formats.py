"""Every format, recognised by its content, however it was saved."""

import bz2
import gzip
import json
import lzma
import random
import re

import networkx as nx
import pytest

from mclique_gpu import InputError, solve
from mclique_gpu.formats import described
from tests.formats import fuzzing
from tests.formats.samples import samples
from tests.support import graphs

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

GRAPH = nx.gnp_random_graph(14, 0.4, seed=3)
SAMPLES = samples(GRAPH)
TABLES = [
    name for name in SAMPLES if name not in ("GML", "GraphML", "NetworkX edges", "GEXF", "DOT", "JSON", "multiline")
]


def cells_joined(text, mark, quote=""):
    """As a spreadsheet saves it: another delimiter, and rows padded to one width."""
    split = "\t" if "\t" in text else "," if "," in text else " "
    rows = [line.split(split) for line in text.splitlines()]
    width = max(map(len, rows))
    return "".join(mark.join([quote + cell + quote for cell in row] + [""] * (width - len(row))) + "\n" for row in rows)


SAVED = {
    "clean": str.encode,
    **{name: lambda text, name=name: text.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    "Windows": lambda text: text.replace("\n", "\r\n").encode(),
    "old Mac": lambda text: text.replace("\n", "\r").encode(),
    "no last line end": lambda text: text.rstrip().encode(),
    "blank rows": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
    "trailing spaces": lambda text: text.replace("\n", " \n").encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
}


def assert_is(found, graph, label):
    assert graphs.edge_set(found) == {frozenset(map(label, edge)) for edge in graph.edges()}
    assert {label(vertex) for vertex in graph if graph[vertex]} <= set(found.vertices) <= set(map(label, graph))


@pytest.mark.parametrize("name", SAMPLES)
def test_however_it_was_saved(read, name):
    text, label = SAMPLES[name]
    for save in SAVED.values():
        assert_is(read(save(text)), GRAPH, label)


@pytest.mark.parametrize("name", SAMPLES)
def test_a_title_changes_nothing(read, name):
    text, label = SAMPLES[name]
    assert_is(read("My network, exported in 2026\n\n" + text), GRAPH, label)


@pytest.mark.parametrize("name", TABLES)
@pytest.mark.parametrize(("mark", "quote"), [(";", ""), (",", ""), ("\t", ""), (";", '"')])
def test_through_a_spreadsheet(read, name, mark, quote):
    text, label = SAMPLES[name]
    assert_is(read(cells_joined(text, mark, quote)), GRAPH, label)


@pytest.mark.parametrize("name", ["DIMACS", "PACE", "SNAP", "pandas CSV", "Matrix Market", "savetxt edges"])
def test_capitals(read, name):
    assert_is(read(SAMPLES[name][0].upper()), GRAPH, SAMPLES[name][1])


@pytest.mark.parametrize("seed", range(40))
def test_random_graphs_are_never_misread(read, seed):
    dice = random.Random(seed)
    graph = nx.gnp_random_graph(dice.choice([4, 5, 8, 16, 33, 70]), dice.choice([0.1, 0.3, 0.9]), seed)
    graph.add_edges_from([(0, 1), (1, 2)])
    for name, (text, label) in samples(graph).items():
        try:
            assert_is(read(text), graph, label)
        except InputError as error:
            assert "say which with" in str(error) and graph.number_of_edges() < 16, name


@pytest.mark.parametrize(
    ("content", "edges", "note"),
    [
        ("p edge 3 2\np 1 2\np 2 3\n", [(1, 2), (2, 3)], None),
        ("p sp 3 3\na 1 2 9\na 2 1 9\na 2 3 9\n", [(1, 2), (2, 3)], "arcs were read as undirected"),
        ("p q 3\nc d 1\ne p 2\n", [("p", "q"), ("p", "e"), ("c", "d")], None),
        ("007 7\n7 8\n", [("007", "7"), ("7", "8")], None),
        ("1.1 1.10\n1.10 2\n", [("1.1", "1.10"), ("1.10", "2")], None),
        ("-5 9000000000000\n", [(-5, 9 * 10**12)], None),
        ("3\n0,1\n1,0\n", [(0, 1)], "1 repeated"),
        ("n1 n2\nn3 n4\n", [("n1", "n2"), ("n3", "n4")], None),
        ("gene1,gene2\nA,B\nB,C\n", [("A", "B"), ("B", "C")], None),
        ("one,two,strength\nA,B,1\nB,C,2\n", [("A", "B"), ("B", "C")], None),
        ("A,B\nC,D\nD,E\nC,E\n", [("A", "B"), ("C", "D"), ("C", "E"), ("D", "E")], "--header makes it"),
        ("id,left,right\n1,5,6\n2,6,7\n", [(5, 6), (6, 7)], None),
        ('"from","to"\n"1",5,6\n"2",6,7\n', [(5, 6), (6, 7)], None),
        ('from,to,why\n"Lee, Ann",Bo,"two\nlines"\nBo,Cy,\n', [("Lee, Ann", "Bo"), ("Bo", "Cy")], None),
        ("#gpu,#cuda\n#cuda,numba\n", [("#gpu", "#cuda"), ("#cuda", "numba")], None),
        ("(1, 2)\n(2, 3)\n", [(1, 2), (2, 3)], None),
        ("a -- b\nb -- c\n", [("a", "b"), ("b", "c")], None),
        (",w,to,from\n0,NaN,1,2\n1,5,2,3\n2,5,3,4\n", [(1, 2), (2, 3), (3, 4)], None),
        (",A,B,C\nb,1,0,1\na,0,1,0\nc,0,1,0\n", [("A", "B"), ("B", "C")], None),
        ("e\u0301,b\n\u00e9,c\n", [("é", "b"), ("é", "c")], None),
        ("Friends in 2026 too\nAnn Bo\nBo Cy\nCy Di\n", [("Ann", "Bo"), ("Bo", "Cy"), ("Cy", "Di")], None),
        ("a|b\nb|c\n", [("a", "b"), ("b", "c")], None),
        ("1;2;0,5\n2;3;0,25\n", [(1, 2), (2, 3)], None),
        ("from,to\na,b\nc,\nb,d\n", [("a", "b"), ("b", "d")], "1 rows name only one"),
        ("0 1 0\n0 0 1\n0 0 0\n", [(1, 2), (2, 3)], "arcs were read as undirected"),
        ("0,1,2\n0,1,0\n1,0,1\n0,1,0\n", [(0, 1), (1, 2)], None),
        ("4 1\n\n3\n\n\n2\n", [(2, 3)], None),
        ("%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 0\n2 3 -1\n", [(2, 3)], "arcs"),
        ("Bw\nBW\n", [(0, 1), (0, 2), (1, 2)], "2 graphs"),
        ("graph [ directed 1 node [ id 4 ] node [ id 9 ] edge [ source 4 target 9 ] ]", [(4, 9)], "arcs"),
        ("é à\nà b\n".encode("cp1252"), [("é", "à"), ("à", "b")], "--encoding"),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_dialects(read, content, edges, note):
    graph = read(content)
    assert list(graph.edges()) == edges
    assert [note in each for each in graph.notes] == ([True] if note else [])


def test_matrix_market_keeps_its_numbering(read):
    graph = read("%%MatrixMarket matrix coordinate pattern symmetric\n5 5 4\n2 1\n3 1\n3 2\n5 4\n")
    assert solve(graph).vertices == [1, 2, 3]


def test_vertex_weights(read):
    graph = nx.path_graph(3)
    nx.set_node_attributes(graph, {0: 2.5, 2: 4.0}, "weight")
    assert read("\n".join(nx.generate_gml(graph))).weights == (2.5, 1, 4)
    assert read("\n".join(nx.generate_graphml(graph))).weights == (2.5, 1, 4)
    assert read("3 2 10\n5 2\n6 1 3\n7 2\n").weights == (5, 6, 7)


@pytest.mark.parametrize(
    ("content", "readings"),
    [
        ("3 2\n1 2\n1 3\n", {"--header": 2, "--no-header": 3}),
        ("Export 2026\n1 2\n2 3\n", {"--header": 2, "--no-header": 3}),
        ("0 2 3\n2 0 4\n3 4 0\n", {"--format matrix": 3, "--format edges": 2}),
        ("5 5\n2 5\n1 3\n2 4\n3 5\n1 4\n", {"--format metis": 5, "--format edges --header": 5}),
    ],
)
def test_an_ambiguous_file_names_the_options_that_settle_it(mclique, tmp_path, content, readings):
    (tmp_path / "graph").write_text(content)
    status, _, errors = mclique("info", tmp_path / "graph")
    assert (status, errors.endswith(f"say which with {' or '.join(readings)}\n")) == (2, True)
    for option, edges in readings.items():
        assert json.loads(mclique("info", tmp_path / "graph", "--json", *option.split())[1])["edges"] == edges


def test_an_encoding_can_be_named(read):
    assert read("Аня Боб\n".encode("cp1251"), encoding="cp1251").vertices == ("Аня", "Боб")
    with pytest.raises(InputError, match="unknown encoding"):
        read("a b\n", encoding="hex")


@pytest.mark.parametrize(
    "name",
    [name for name in SAMPLES if not re.search("CSV|TSV|sparse6|(X|d|t) edges|SIF|Pajek|adjacency|multiline", name)]
    + ["counted edges"],
)
def test_a_file_that_is_cut_off_says_so(read, name):
    text = SAMPLES[name][0]
    for length in range(len(text) // 2, len(text) - 20 if len(text) > 50 else len(text) - 1, 3):
        with pytest.raises((InputError, UserWarning), match="cut off"):
            read(text[:length])


def test_the_command_warns_of_a_cut_and_goes_on(mclique, tmp_path):
    (tmp_path / "graph").write_text("p edge 4 5\ne 1 2\ne 2 3\ne 3")
    status, output, errors = mclique("solve", tmp_path / "graph", "--json")
    assert (status, errors) == (0, "warning: the file looks cut off: it lists 2 of 5 edges\n")
    assert json.loads(output)["notes"] == [errors[9:-1]]


@pytest.mark.parametrize(
    ("content", "hints", "cause"),
    [
        ("%%MatrixMarket matrix coordinate pattern general\n2000000000 2000000000 1\n1 2\n", {}, "the limit"),
        ("2000000000 1\n2\n1\n", {"format": "metis"}, "the limit"),
        ("2000000000\n1 2\n2 3\n", {}, "the limit"),
        (":~~@vLXO?", {}, "the limit"),
        ("graph [ " + "a [ " * 9999, {}, f"limit of {described.MAX_NESTING}"),
        ("<graphml>" + "<a>" * 9999, {}, f"limit of {described.MAX_NESTING}"),
        ('<!DOCTYPE graphml [<!ENTITY a "aa">]><graphml>&a;</graphml>', {}, "entity"),
        ("%%MatrixMarket matrix coordinate pattern general\n2 3 1\n1 2\n", {}, "line 2: .* square"),
        ("%%MatrixMarket matrix coordinate pattern general\n2 2 1\n1 3\n", {}, "line 3: .* between 1 and 2"),
        ("graph [ node [ id 1 ] node [ id 1 ] ]", {}, "two nodes"),
        ("".join(f"{n} {n + 1}\n" for n in range(20)) + "Total 20\n", {}, "line 21: words among"),
        ("Ann Lee Bo\nBo Cy\nCy Di Fox\nDi Ed\n", {}, "quote names"),
        ("1 2 3 4\n2 1\n1 1 4 5 6\n4 1 3\n5 3\n6 3\n", {}, "from 2 to 5 cells"),
        (",A,B,C\nA,0,1,0\nB,1,0,1\nD,0,1,0\n", {}, "line 4: a row of the matrix"),
        ("".join(f"{n} {n + 1}\n" for n in range(20)) + "#N/A 3\n1 5\n", {}, "line 21: words among"),
        ("p td 3 1\n1 2\n" + " " * 99_999 + "?", {}, "line 3: not DIMACS"),
        ("2 1\n2\n1\n\f ", {"format": "metis"}, "only whole numbers"),
        ('{"nodes": []}', {}, "JSON"),
        ("graph G {\n a -- ;\n}\n", {}, "line 2: a name should stand here"),
        ("*Vertices 2\n*Edges\n1 3\n", {}, "line 3: .* between 1 and 2"),
        (b"PK\x03\x04 x y", {}, "archive is cut off or damaged"),
        (b"\x01\x02 \x03\n\x04 \x05", {}, "not text"),
        ("1 2\n", {"format": "excel"}, "unknown format"),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_refusals(read, content, hints, cause):
    with pytest.raises(InputError, match=cause):
        read(content, **hints)


@pytest.mark.parametrize("first", range(0, 5000, 500))
def test_damage_gives_a_graph_or_a_one_line_error(first):
    for seed in range(first, first + 500):
        fuzzing.try_damaged(seed)
