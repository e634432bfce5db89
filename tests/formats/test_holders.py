"""Described formats, binary files and archives, and the limits within them."""

import gzip
import io
import json
import pickle
import sys
import tarfile
import zipfile

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
from scipy import sparse

from mclique_gpu import InputError, solve
from mclique_gpu.support import memory
from tests.formats import fuzzing

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

PATH = nx.Graph([("a", "b", {"weight": 3}), ("b", "c", {"weight": 1}), ("c", "d", {"weight": 2})])
MATRIX = nx.to_numpy_array(PATH)


def saved(write, *values, **options):
    file = io.BytesIO()
    write(file, *values, **options)
    return file.getvalue()


def by_networkx(write):
    return saved(lambda file: write(PATH, file))


def zipped(files):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return file.getvalue()


def tarred(files):
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w:gz") as archive:
        for name, content in files.items():
            (info := tarfile.TarInfo(name)).size = len(content)
            archive.addfile(info, io.BytesIO(content))
    return file.getvalue()


WITH_VALUES = {
    **{
        write.__name__: by_networkx(write)
        for write in (nx.write_gml, nx.write_graphml_xml, nx.write_gexf, nx.write_pajek)
    },
    **{write.__name__: by_networkx(write) for write in (nx.write_edgelist, nx.write_multiline_adjlist)},
    **{data.__name__: json.dumps(data(PATH)) for data in (nx.node_link_data, nx.cytoscape_data, nx.to_dict_of_dicts)},
    "DOT": "graph { edge [weight=1]; a -- b [weight=3]; b -- c; c -- d [weight=2] }",
    "LGL": "# a\nb 3\n# b\nc 1\n# c\nd 2\n",
    "DIMACS": "p edge 4 3\ne 1 2 3\ne 2 3 1\ne 3 4 2\n",
    "METIS": "4 3 1\n2 3\n1 3 3 1\n2 1 4 2\n3 2\n",
    "Matrix Market": saved(scipy.io.mmwrite, sparse.coo_array(MATRIX)),
    "npy": saved(np.save, MATRIX),
    "npz": saved(sparse.save_npz, sparse.csr_array(MATRIX)),
    "MATLAB": saved(scipy.io.savemat, {"Problem": {"A": sparse.csc_array(MATRIX), "name": "path"}}),
    "Excel": saved(nx.to_pandas_edgelist(PATH).to_excel),
    "Parquet": saved(nx.to_pandas_edgelist(PATH).to_parquet),
    "zip": zipped({"README.txt": "a b", "data/g.gz": gzip.compress(by_networkx(nx.write_gml)), "__MACOSX/._g": "x"}),
    "tar": tarred({"g/meta.g": b"name: g", "g/out.g": by_networkx(nx.write_weighted_edgelist)}),
}


@pytest.mark.parametrize("name", WITH_VALUES)
def test_a_threshold_works_wherever_edges_have_values(read, name):
    counts = [
        (graph.vertex_count, graph.edge_count)
        for graph in (read(WITH_VALUES[name], above=least) for least in (None, 1, 2.5))
    ]
    assert counts == [(4, 3), (4, 2), (4, 1)]


@pytest.mark.parametrize("name", [name for name in WITH_VALUES if name != "MATLAB"])  # SciPy's own parser can crash.
def test_damage_gives_a_graph_or_a_one_line_error(name):
    content = WITH_VALUES[name]
    for seed in range(60):
        fuzzing.try_damaged(seed, [content.encode() if isinstance(content, str) else content])


@pytest.mark.parametrize(
    ("content", "edges", "vertices"),
    [
        (
            '/* a */ strict digraph "g" { rankdir=LR; graph [a=b] a:n -> {b "c" + "d"} -> <<b>e</b>>; // f\n g }',
            "ab acd b<b>e</b> cd<b>e</b>",
            5,
        ),
        ("graph {\n 0 [name=a];\n 1 [name=b];\n subgraph s { 0 -- 1 } }", "ab", 2),
        (
            '% c\n*Network n\n*Vertices 4\n1 "a b" 0.1\n2 c\n*Arcslist\n1 2 3\n*Partition p\n*Vertices 4\n1\n',
            ["a bc", "a b3"],
            4,
        ),
        ("*Vertices 3 1\n*Matrix\n1 1\n", "12 13", 3),
        ('{"nodes": [{"name": "a"}, {"name": "b"}, {"name": "c"}], "links": [{"source": 0, "target": 2}]}', "ac", 3),
        ('[{"data": {"id": "a"}}, {"data": {"id": "b"}}, {"data": {"source": "a", "target": "b"}}]', "ab", 2),
        ('{"graph": {"nodes": {"a": {}, "b": {}}, "edges": [{"source": "b", "target": "a"}]}}', "ab", 2),
        ('{"nodes": [{"id": [0, 1]}, {"id": [2]}], "edges": [{"source": [0, 1], "target": [2]}]}', ["(0, 1)(2,)"], 2),
        (
            '<graph xmlns="http://www.cs.rpi.edu/XGMML"><node id="1" label="a"/>'
            '<node id="2" label="b"/><edge source="1" target="2"/></graph>',
            "ab",
            2,
        ),
        ("%%MatrixMarket matrix coordinate integer symmetric\n% 4 4 2\n2 2 7\n3 1 5\n", "13", 4),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_dialects(read, content, edges, vertices):
    graph = read(content)
    assert [f"{u}{v}" for u, v in graph.edges()] == (edges.split() if isinstance(edges, str) else edges)
    assert graph.vertex_count == vertices


def test_dimacs_coordinates_are_no_weights(read):
    assert read("p edge 2 1\nd 1 L2\nv 1 4\nv 2 9\ne 1 2\n").weights is None
    assert read("p edge 2 1\nv 1 4\nv 2 9\ne 1 2\n").weights == (4, 9)


def two_sheets(file):
    with pd.ExcelWriter(file) as book:
        for name, rows in ("one", [(1, 2)]), ("two", [(1, 2), (2, 3)]):
            pd.DataFrame(rows, columns=["from", "to"]).to_excel(book, sheet_name=name)


@pytest.mark.parametrize(
    "content",
    [
        zipped({"one": "1 2\n", "in/two": "1 2\n2 3\n"}),
        tarred({"one": b"1 2\n", "two": b"1 2\n2 3\n"}),
        saved(np.savez, one=MATRIX, two=MATRIX[:3, :3]),
        saved(scipy.io.savemat, {"one": MATRIX, "two": MATRIX[:3, :3]}),
        saved(two_sheets),
    ],
    ids=["zip", "tar", "npz", "MATLAB", "Excel"],
)
def test_several_graphs_are_listed(read, content):
    with pytest.raises(InputError, match=r"'one.*two.*--member"):
        read(content)
    assert read(content, member="two").edge_count == 2
    with pytest.raises(InputError, match="unknown member"):
        read(content, member="three")


class Trap:
    def __reduce__(self):
        return pytest.fail, ("it was unpickled",)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (pickle.dumps(Trap()), "pickle"),
        (saved(np.save, np.array([Trap()])), "pickled"),
        (saved(np.savez, a=np.array([Trap()])), "pickled"),
        ("p cnf 2 1\n1 -2 0\n", "formula"),
        ("p hs 3 1\n1 2\n", "hitting set"),
        ("403 Forbidden\n", "failed download"),
        ("<!DOCTYPE html>\n<html><title>Oops</title>", "web page"),
        ("version https://git-lfs.example/spec/v1\noid sha256:ab\nsize 3\n", "Git LFS"),
        ('{"message": "Not Found"}', "no known form.*message"),
        ("[[" + "1,2," * 99_999 + "1]]", "needs its own row"),
        ("[" * 9999, "nested deeper"),
        ("graph " + "{" * 9999, "nested deeper"),
        ("graph { {%s} -- {%s} }" % ((" ".join(map(str, range(4000))),) * 2), "more than the limit"),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_refusals(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


@pytest.mark.parametrize(
    ("name", "library"),
    [("npz", "scipy.sparse"), ("MATLAB", "scipy.io"), ("Excel", "openpyxl"), ("Parquet", "pyarrow.parquet")],
)
def test_a_missing_library_is_named(read, monkeypatch, name, library):
    monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(InputError, match=rf"needs {library.partition('.')[0]}.*pip install .*files"):
        read(WITH_VALUES[name])


def test_what_cannot_fit_in_memory_says_so(read, monkeypatch):
    monkeypatch.setattr(memory, "free_bytes", lambda: 2**26)
    large = b"1 2\n" * 2**23
    holders = [gzip.compress(large, 1), zipped({"g": large}), zipped({"xl/workbook.xml": large}), tarred({"g": large})]
    for content in [*holders, b"[[1, 2]" + b", [1, 2]" * 2**19 + b"]", "*Vertices 40000000\n"]:
        with pytest.raises(InputError, match=r"more than the limit.*free memory"):
            read(content)
    with pytest.raises(InputError, match="2,000,000 vertices and 1 edges is too large"):
        solve(read("p edge 2000000 1\ne 1 2\n"))
