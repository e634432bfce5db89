"""The named readings of a table, and files as people write them."""

import ast
import csv
import gzip
import io
import json
import shlex
import warnings
from collections import Counter
from pathlib import Path

import pandas as pd
import pytest

from mclique_gpu import InputError, formats, read_graph, solve
from mclique_gpu.formats import ReadingOptions, decoding, tables
from mclique_gpu.formats.tables import frames
from mclique_gpu.formats.tables.readings import READINGS
from tests.formats import people

INPUTS = Path(__file__).parent / "inputs"


def cases_in(folder):
    return list(csv.DictReader((folder / "cases.tsv").read_text("utf-8").splitlines(), delimiter="\t"))


def solved(mclique, case, options):
    """Return the status, the errors, and whether the answer and the counts are the case's."""
    status, output, errors = mclique("solve", case["file"], "--json", *shlex.split(options))
    found = [str(json.loads(output)[key]) for key in ("size", "graph_vertices", "graph_edges")] if output else None
    return status, errors, found == [case["size"], case["vertices"], case["edges"]]


@pytest.mark.parametrize("case", cases_in(INPUTS), ids=lambda case: case["file"])
def test_files_from_programs(case, mclique, monkeypatch):
    monkeypatch.chdir(INPUTS)
    status, errors, is_right = solved(mclique, case, case["options"])
    assert (status, is_right) == ((2, False) if case["size"] == "refused" else (0, True))
    assert ("warning" in errors) == ("vertex-cover" in case["options"])
    if "--above" in case["options"] or "--columns" in case["options"]:
        assert case["options"].split()[-2] in mclique("solve", case["file"])[2]


@pytest.mark.parametrize("case", cases_in(INPUTS / "guesses"), ids=lambda case: f"{case['file']} {case['options']}")
def test_files_from_people(case, mclique, monkeypatch):
    """Where a file is doubtful, one of the options that the message names gives the right answer with no warning."""
    monkeypatch.chdir(INPUTS / "guesses")
    status, errors, is_right = solved(mclique, case, case["options"])
    if case["must be"] == "right" or not (status or "warning" in errors):
        assert (is_right, "warning" in errors) == (True, False)
    elif case["file"] != "w_abc.txt":  # Its warning asks for a column of names.
        words = errors.replace("(", " ").split()
        takes_a_value = ("--columns", "--format", "--above")
        named = [words[at : at + 1 + (word in takes_a_value)] for at, word in enumerate(words) if word.startswith("--")]
        outcomes = [solved(mclique, case, " ".join([case["options"], *option])) for option in named]
        assert any(is_right and "warning" not in told for _, told, is_right in outcomes), errors


@pytest.mark.parametrize("reading", READINGS, ids=lambda reading: reading.name)
def test_each_reading_takes_its_example(reading, mclique, tmp_path):
    text, _, flags = reading.example.partition(" --")
    if text == "a data frame":
        taken = tables.read(frames.of_pandas(pd.DataFrame({"p": [1], "q": [2]})), ReadingOptions()).account.readings
    else:
        (tmp_path / "graph").write_text(text.replace("/", "\n") + "\n")
        options = f"--{flags}".split() if flags else []
        taken = json.loads(mclique("info", tmp_path / "graph", "--json", *options)[1])["readings"]
    assert reading.name in taken
    assert f"| {reading.name} |" in (Path(__file__).parents[2] / "docs" / "tables.md").read_text("utf-8")


def test_no_file_that_people_write_is_silently_misread(record_property):
    found = list(people.outcomes(range(2000)))
    assert [seed for seed, _, outcome in found if outcome == "misread"] == []
    clean = Counter(outcome for _, is_clean, outcome in found if is_clean)
    record_property("clean files with a warning", f"{clean.total() - clean['same']} of {clean.total()}")
    assert clean.total() > 300 and clean["same"] > 0.85 * clean.total()


def test_a_doubt_names_both_readings_and_their_options():
    with pytest.warns(
        UserWarning, match=r"columns 2 and 3 \(--columns 2,3 confirms it\).*--columns 1,2 makes it edges"
    ):
        read_graph(io.StringIO("0,0,1\n1,0,2\n2,1,2\n3,2,3\n"))


@pytest.mark.parametrize(
    ("content", "vertices", "note"),
    [
        ("# 5 vertices, 2 edges\n1 2\n2 3\n", 5, None),
        ("# n=4 m=1\n0 1\n", 4, None),
        ("# Nodes: 5 Edges: 2\n10 20\n20 30\n", 3, "2 of the vertices that it counts are in no row"),
        ("5 2\nAnn Bo\nBo Cy\n", 3, "2 of the vertices that it counts are in no row"),
        ("2\nAnn Bo\nBo Cy\nCy Di\n", 4, "2 more vertices than it counts"),
        ("3 9\nAnn Bo\nBo Cy\n", 3, "cut off: it lists 2 of 9 edges"),
        ('{"vertices": 4, "edges": [[0, 1], [1, 2]]}', 4, None),
        ('{"V": [1, 2, 3, 4], "E": [[1, 2]]}', 4, None),
        ("[[1, 2], [0], [0], [], [5], [4]]", 6, None),
    ],
)
def test_stated_counts_are_kept_or_checked(content, vertices, note):
    with warnings.catch_warnings(action="ignore"):
        graph = read_graph(io.StringIO(content))
    assert (graph.vertex_count, [note in each for each in graph.notes]) == (vertices, [True] * bool(note))
    if note and "in no row" in note:
        with pytest.warns(UserWarning, match="the set may lack some.*--vertices"):
            solve(graph, problem="independent-set")


def test_a_footer_is_found_below_a_long_list():
    lines = [f"{number},{number + 1}" for number in range(5000)]
    graph = read_graph(io.StringIO("\n".join(["from,to", *lines, "", "Total: 5000 edges", "END"])))
    assert (graph.vertex_count, graph.edge_count, graph.notes) == (5001, 5000, ())


def test_info_shows_what_each_line_and_column_was_taken_for(mclique, tmp_path):
    (tmp_path / "graph").write_text("# new\nOur class of 2026\nid,from,to,km\n1,Ann,Bo,7\n2,Cy,,\n(2 rows)\n")
    facts = json.loads(mclique("info", tmp_path / "graph", "--below", 9, "--json")[1])
    roles = ["a comment", "a title", "a heading", "an edge", "a lone vertex", "a footer"]
    assert ([each["taken_for"] for each in facts["lines"]], facts["columns"]) == (
        roles,
        ["left out", "ends", "ends", "values"],
    )
    shown = [line.split() for line in mclique("info", tmp_path / "graph")[1].splitlines()]
    assert ["4", "an", "edge", "1", "Ann", "Bo", "7"] in shown


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (gzip.compress(b"[[1, 2]" + b", [1, 2]" * 2**21 + b"]", 1), "its JSON holds more than the limit of 8 MiB"),
        (b"a b\nb c\n" + b"c " * 2**22, "where the limit is 8,388,608"),
    ],
    ids=["JSON", "line"],
)
def test_a_refusal_names_the_limit_that_was_passed(content, cause, read, monkeypatch):
    monkeypatch.setattr(decoding, "MAX_BYTES", 2**26)
    with pytest.raises(InputError, match=cause):
        read(content)


def test_a_gzip_that_states_too_large_a_size_is_not_unpacked(read, monkeypatch):
    monkeypatch.setattr(decoding, "_CHUNK_BYTES", 2**21)
    monkeypatch.setattr(decoding, "MAX_BYTES", 2**24)
    content = bytearray(
        gzip.compress(b"".join(b"%d %d\n" % (n * 7919 % 10**6, n % 10**6) for n in range(1_300_000)), 1)
    )
    content[len(content) // 2 : len(content) // 2 + 99] = bytes(range(99))  # It would stumble here.
    with pytest.raises(InputError, match="more than the limit of 16 MiB"):
        read(bytes(content))


def branches_in(node):
    """Count as McCabe does, with each `and`, `or` and comprehension."""
    if isinstance(node, ast.BoolOp):
        own = len(node.values) - 1
    elif isinstance(node, ast.comprehension):
        own = 1 + len(node.ifs)
    else:
        own = isinstance(node, ast.If | ast.IfExp | ast.For | ast.While | ast.ExceptHandler | ast.Assert)
    children = (child for child in ast.iter_child_nodes(node) if not isinstance(child, ast.FunctionDef))
    return own + sum(map(branches_in, children))


def test_no_reader_has_more_than_15_branches():
    paths = Path(formats.__file__).parent.rglob("*.py")
    nodes = [node for path in paths for node in ast.walk(ast.parse(path.read_text("utf-8")))]
    assert [node.name for node in nodes if isinstance(node, ast.FunctionDef) and 1 + branches_in(node) > 15] == []
