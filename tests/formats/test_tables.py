"""Each table is read right, read with a warning, or refused, whatever holds it."""

import io
import warnings
from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest

from mclique_gpu import Graph, InputError, batch, read_graph, solve
from tests.formats import writers
from tests.support.commands import records_in

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

PAIRS = [(0, 1), (0, 2), (1, 2), (2, 3), (3, 4), (1, 4), (4, 5)]
NAMES = ["Ida", "Jon", "Kai", "Liv", "Mo", "Noa"]
NAMED = [(NAMES[u], NAMES[v]) for u, v in PAIRS]
MATRIX = nx.to_numpy_array(nx.Graph(PAIRS), range(6), int)
SIMILAR = np.where(MATRIX, -0.8, 0.1) + 0.9 * np.eye(6)


def rows(form, pairs=NAMED, heading=None):
    lines = [form.format(u=u, v=v, row=row, id=700 + 3 * row, odd=row % 2) for row, (u, v) in enumerate(pairs)]
    return "\n".join([heading] * bool(heading) + lines) + "\n"


def square(cell, heading=None, starts=None, mark=","):
    lines = [[cell(row, column) for column in range(6)] for row in range(6)]
    lines = [
        [*([starts[row]] if starts else []), *(each for each in line if each is not None)]
        for row, line in enumerate(lines)
    ]
    return "".join(mark.join(map(str, line)) + "\n" for line in [heading] * bool(heading) + lines)


def entry(row, column):
    return MATRIX[row, column]


def edges_of(graph):
    return {frozenset(edge) for edge in graph.edges()}


FROM_ONE = [(u + 1, v + 1) for u, v in PAIRS]
QUIET = {
    "index and numbered heading": (rows("{row},{u},{v}", PAIRS, ",0,1"), PAIRS),
    "numbered heading over names": (rows("{u},{v}", heading="0,1"), NAMED),
    "row numbers": (rows("{row},{u},{v}"), NAMED),
    "two indices": (rows("{row},{row},{u},{v}", heading=",Unnamed: 0,who,whom"), NAMED),
    "ids behind a commented heading": (rows("{id}\t{u}\t{v}", PAIRS, "#Record\tProtein A\tProtein B"), PAIRS),
    "sides": (rows("{u},x,{v}", heading="from_city,line,to_city"), NAMED),
    "ids first": (rows("{id},{u},{v}", PAIRS), PAIRS),
    "comments last": (rows("{u} {v} # edge {row}"), NAMED),
    "a ring with weights": ("1 2 5\n2 3 7\n3 4 1\n4 1 3\n", [(1, 2), (2, 3), (3, 4), (4, 1)]),
    "a date first": (rows("2020-01-0{row},{u},{v}"), NAMED),
    "a kind last": (rows("{u},{v},kind{odd}"), NAMED),
    "joined files": (rows("{u},{v}", NAMED[:3], "source,target") + rows("{u},{v}", NAMED[3:], "source,target"), NAMED),
    "Markdown": (rows("| {u} | {v} |", heading="| from | to |\n|---|---|"), NAMED),
    "a count in a comment": ("# 6\n" + rows("{u} {v}", FROM_ONE), FROM_ONE),
    "dashes": (rows("{u}-{v}"), NAMED),
    "arrows": (rows("{u}->{v}", FROM_ONE), FROM_ONE),
    "bipartite by number": ("0 2\n0 3\n1 2\n1 3\n", [(0, 2), (0, 3), (1, 2), (1, 3)]),
    "a long path": (rows("{u} {v}", nx.path_graph(30).edges()), nx.path_graph(30).edges()),
    "SIF": (rows("{u} binds{odd} {v}"), NAMED),
    "SIF with several targets": ("a b\tpp\tc\td\nc\tpd\td\ne\n", [("a b", "c"), ("a b", "d"), ("c", "d")]),
    "adjacency list": ("Ida;Jon;Kai\nJon;Kai;Mo\nKai;Liv\nLiv;Mo\nMo;Noa\n", NAMED),
    "adjacency list with colons": ("0: 1 2\n1: 2 4\n2: 3\n4: 3 5\n", PAIRS),
    "adjacency list of a ring": ("0 1 3\n1 0 2\n2 1 3\n3 2 0\n", nx.cycle_graph(4).edges()),
    "adjacency list of a clique": ("0 1 2 3\n1 2 3\n2 3\n3\n", combinations(range(4), 2)),
    "tuples": ("(0, 0) (0, 1) {}\n(0, 1) (1, 1) {}\n", [("(0, 0)", "(0, 1)"), ("(0, 1)", "(1, 1)")]),
    "two rows": ("0 0 1 2 3 1 4\n1 2 2 3 4 4 5\n", PAIRS),
    "KONECT's two sides": ("% bip unweighted\n1 1\n1 2\n2 2\n", [("L1", "R1"), ("L1", "R2"), ("L2", "R2")]),
    "missing ends": (rows("{u},{v}", heading="from,to") + "Ida,NA\nJon,\nKai,-\nMo,NaN\n", NAMED),
    "Namibia": ("ZA,NA\nNA,BW\nBW,ZA\n", [("ZA", "NA"), ("NA", "BW"), ("BW", "ZA")]),
    "names on the left": (square(entry, starts=NAMES), NAMED),
    "numbers on the left": ("2,0.0,1.0,1.0\n1,1.0,0.0,1.0\n3,1.0,1.0,0.0\n", combinations([1, 2, 3], 2)),
    "names on top": (square(entry, NAMES), NAMED),
    "R's own names": (square(entry, ["", *(f"V{n}" for n in range(1, 7))], range(1, 7)), FROM_ONE),
    "R's mangled names": (square(entry, ["", *(f"X{n}" for n in range(6))], range(6)), PAIRS),
    "upper triangle": (square(lambda u, v: entry(u, v) if u < v else "NA", ["", *NAMES], NAMES), NAMED),
    "lower triangle": (square(lambda u, v: entry(u, v) if u > v else "", ["", *NAMES], NAMES), NAMED),
    "ragged lower triangle": (square(lambda u, v: entry(u, v) if u >= v else None, mark=" "), FROM_ONE),
    "ragged upper triangle": (square(lambda u, v: entry(u, v) if u <= v else None, NAMES, NAMES, " "), NAMED),
    "dashes on the diagonal": (square(lambda u, v: "-" if u == v else entry(u, v), ["", *NAMES], NAMES), NAMED),
    "degrees on the diagonal": (square(lambda u, v: MATRIX[u].sum() if u == v else -entry(u, v)), FROM_ONE),
}


@pytest.mark.parametrize("name", QUIET)
def test_tables_that_earn_their_reading(read, name):
    content, edges = QUIET[name]
    assert edges_of(read(content)) == set(map(frozenset, edges))


@pytest.mark.parametrize("place", range(8))
@pytest.mark.parametrize(("pairs", "lone"), [(NAMED, "Uli"), (FROM_ONE, 40)])
@pytest.mark.parametrize(("mark", "end"), [(" ", "\n"), (",", "\n"), (",", "")])
def test_a_row_with_one_name_is_a_vertex_wherever_it_stands(read, place, pairs, lone, mark, end):
    lines = [f"{u}{mark}{v}" for u, v in pairs]
    content = "\n".join([*lines[:place], str(lone), *lines[place:]]) + end
    if (place, lone) == (0, 40):
        with pytest.warns(UserWarning, match="count of vertices.*--no-header"):
            read(content)
    graph = read(content, header=False if (place, lone) == (0, 40) else None)
    assert (graph.vertex_count, graph.edge_count, lone in graph.vertices) == (7, 7, True)


AGES = [(name, 20 + 7 * place) for place, name in enumerate(NAMES)]
DOUBTFUL = {
    "ages": (rows("{u},{v}", AGES, "name,age"), "share no names", {"columns": "name,age"}),
    "ages with no heading": (rows("{u} {v}", AGES), "share no names", {"format": "edges"}),
    "numbered people": (
        rows("{row},{v}", [(0, n * 7 % 30) for n in range(30)]),
        "number the rows",
        {"columns": [1, 2]},
    ),
    "ratings": (rows("{u},{v},4", PAIRS, "user,film,stars"), "different things", {"columns": "user,film"}),
    "only a heading": (",Ida,Jon,Kai\n", "words too", {"format": "edges"}),
    "names below a comment": ("# names\nIda\nJon\n", "read as LGL", {"format": "adjacency-list"}),
    "groups": (rows("{u},group {odd}", AGES), "share no names", {"columns": "1,2"}),
    "an index with no heading": (rows("{row},{u},{v}", PAIRS), "number the rows", {"columns": "2,3"}),
    "an unknown heading": (rows("{u},{v}", heading="Gast,Freund"), "--header makes", {"header": True}),
    "pandas' heading": (rows("{u},{v}", PAIRS[1:], "0,1"), "pandas writes", {"header": True}),
    "ragged numbers": ("1 2\n1 3 4\n2 3\n3 4 2\n", "from 2 to 3 cells", {"format": "edges"}),
    "a wide row far down": (
        rows("{u} {v}", nx.complete_graph(30).edges()) + "1 2 3 4\n",
        "more cells",
        {"format": "edges"},
    ),
    "a slip of case": ("Ann,Bo\nANN,Cy\nBo,Cy\n", "'Ann' and 'ANN' could be one name", {"columns": "1,2"}),
    "a missing word first": ("from,to\nNA,b\nb,c\n", "--missing", {"missing": ""}),
    "zeros": (rows("{u},{v},{odd}", heading="from,to,weight"), "--above 0", {"above": 0}),
    "correlations": (square(lambda u, v: SIMILAR[u, v], ["", *NAMES], NAMES), "--above", {"above": 0.5}),
    "all distances": (rows("{u} {v} 1{row}", combinations(NAMES, 2)), "--below", {"below": 15}),
}


@pytest.mark.parametrize("names", ["1234", "abcd"])
def test_edges_between_comments_that_name_vertices_are_not_misread_silently(read, names):
    content = "# {0}\n{0} {1}\n{1} {2}\n# {1}\n{0} {2}\n{2} {3}\n".format(*names)
    with pytest.warns(UserWarning, match="read as LGL.*--format edges"):
        read(content)
    graph = read(content, format="edges")
    assert (graph.vertex_count, graph.edge_count) == (4, 4)


@pytest.mark.parametrize("name", DOUBTFUL)
def test_a_doubt_is_a_warning_that_an_option_settles(read, name):
    content, cause, settling = DOUBTFUL[name]
    with pytest.warns(UserWarning, match=cause):
        read(content)
    assert read(content, **settling).vertex_count


@pytest.mark.parametrize(
    ("content", "hints", "cause"),
    [
        ("It was a dark night.\nThe rain fell on the old town\nand nobody came.\n", {}, "prose"),
        ("[main]\nkey = value\nother = thing\n", {}, "more words than an edge"),
        ("5.1,3.5\n4.9,3.0\n4.7,3.2\n", {}, "measurements.*--columns"),
        ("FID1 IID1 FID2 IID2\nf a g b\ng b h c\n", {}, "2 'IID1'.*--columns"),
        ("name,age,city,height\nIda,31,Oslo,1.7\nJon,45,Rome,1.8\n", {}, "1 'name', 2 'age'"),
        ("a,b,c\nb,c,d\na,c,d\nb,a,d\n", {}, "more than two"),
        ("a b\nb c\n[more]\nc d\n", {}, "line 3: .*section mark"),
        (",x,y,z,w,v\na,1,0,0,1,1\nb,0,1,1,0,1\n", {}, "matrix|columns"),
        ("from,to\na,b\n", {"columns": "from,too"}, "no column 'too'; its columns are 1 'from', 2 'to'"),
        ("from,to\na,b\n", {"above": 1}, "no edge values"),
        ("from,to,p,q\na,b,1,2\n", {"above": 1}, "several of its columns have values.*VALUE"),
        ("a b\n", {"absolute": True}, "needs a threshold"),
        ("a b\n", {"above": 1, "below": -1}, "--absolute"),
        ("a b\n", {"columns": "1"}, "two different columns"),
        ("1 2 " * 100_000, {}, "needs its own row"),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_refusals(read, content, hints, cause):
    with pytest.raises(InputError, match=cause):
        read(content, **hints)


def saved(write):
    file = io.BytesIO()
    write(file)
    return io.BytesIO(file.getvalue())


HOLDERS = {
    "CSV": lambda frame: saved(frame.to_csv),
    "Excel": lambda frame: saved(frame.to_excel),
    "Parquet": lambda frame: saved(frame.to_parquet),
    "JSON": lambda frame: saved(frame.to_json),
    "pandas": lambda frame: frame,
    "Polars": pl.from_pandas,
}
LONG = pd.DataFrame(
    [(NAMES[u], NAMES[v], u, SIMILAR[u, v]) for u, v in combinations(range(6), 2)], columns=["p", "q", "n", "r"]
)


def solved(source, **options):
    result = solve(source, steps=1000, **options)
    return set(result.vertices), result.graph_vertices, result.graph_edges


@pytest.mark.parametrize("holder", HOLDERS)
def test_every_holder_takes_the_same_path(holder):
    hold, triangle = HOLDERS[holder], set(NAMES[:3])
    gaps = pd.DataFrame([*NAMED, ("Uli", None), ("Ida", "NA")], columns=["source", "target"])
    assert solved(hold(gaps)) == (triangle, 7, 7)
    assert solved(hold(LONG), columns="p,q,r", below=0) == (triangle, 6, 7)
    assert solved(hold(LONG), columns=["q", "p", "r"], above=0.5, absolute=True) == (triangle, 6, 7)
    assert solved(hold(LONG), columns="p,q,r", above=5)[1:] == (6, 0)
    wide = pd.DataFrame(SIMILAR, NAMES, NAMES)
    assert solved(hold(wide), above=0.5, absolute=True) == (triangle, 6, 7)
    assert solved(hold(wide.where(np.triu(np.ones((6, 6), bool)))), below=0) == (triangle, 6, 7)
    with pytest.warns(UserWarning, match="--above"):
        assert solved(hold(wide))[1:] == (6, 15)


def test_a_triangle_of_zeros_passes_no_threshold(read):
    distances = np.triu(np.where(MATRIX, 2, 9), 1)
    assert edges_of(read(square(lambda u, v: distances[u, v]), format="matrix", below=5)) == set(
        map(frozenset, FROM_ONE)
    )
    assert solved(distances, below=5)[1:] == (6, 7)
    assert solved(np.where(MATRIX, 0, 9), below=5)[1:] == (6, 7)


def test_a_zero_far_down_a_large_file_is_noticed(read):
    with pytest.warns(UserWarning, match="1 pairs have the value 0"):
        read("1000000 2000000 5\n2000000 3000000 7\n" * 130_000 + "1000000 3000000 0\n")


def test_a_batch_records_and_keeps_its_way_of_reading(tmp_path):
    LONG.to_csv(path := tmp_path / "long.csv")
    settings = {"runs": 1, "steps": 100, "out": tmp_path / "out", "columns": "p,q,r"}
    assert batch(path, below=0, **settings).rows[0]["best"] == 3
    assert solve(path, **records_in(tmp_path / "out")[0]["settings"]).graph_edges == 7
    assert batch(path, below=0, **settings | {"runs": 2}).rows[0]["runs"] == 2
    with pytest.raises(InputError, match="below 0, not None"):
        batch(path, **settings)


def test_a_point_in_a_number_may_mark_thousands(tmp_path):
    (path := tmp_path / "numbers").write_text("graph;target\nMANN_a81;1.100\nkeller4;11\n")
    with pytest.raises(InputError, match=r"1\.100 beside whole numbers may be 1100"):
        batch("keller4", targets=path, runs=1, out=tmp_path / "out")
    path.write_text("1.100\n7\n")
    with pytest.warns(UserWarning, match="may be 1100"):
        solve(Graph([(1, 2)]), weights=path)


@pytest.mark.parametrize("seed", range(10))
def test_no_writer_is_silently_misread(tmp_path, seed):
    outcomes = list(writers.outcomes(seed, tmp_path / "graph"))
    assert [name for name, outcome in outcomes if outcome == "misread"] == []
    assert sum(outcome == "same" for _, outcome in outcomes) > len(outcomes) / 2 > 90


@pytest.mark.parametrize("seed", range(40))
def test_a_clean_edge_list_gets_no_warning(seed):
    graph = nx.gnp_random_graph(12, 0.5, seed)
    graph = nx.relabel_nodes(graph, list(writers.LABELS.values())[seed % 5 + seed % 2 * 5])
    frame = nx.to_pandas_edgelist(graph)
    with warnings.catch_warnings(action="error"):
        for heading in True, not seed % 10:
            text = frame.to_csv(index=False, header=heading, sep=",\t;"[seed % 3])
            assert read_graph(io.StringIO(text)).edge_count == graph.number_of_edges()
