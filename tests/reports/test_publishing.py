"""A report's files for a paper, and reports on several folders."""

import csv
import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from markdown_it import MarkdownIt

from mclique_gpu import InputError, batch, report
from mclique_gpu.reports import figures, markup

STORED = Path(__file__).parents[1] / "stored"
NAMES = ["\\input{x} & 5% #1 $a_b^c~", "[x](y) *z* <b>|`k` www.a.b &amp;", '--Östergård\'s "東"?`']
TABLE = markup.Table("Names", ["graph", "algorithm", "runs"], [[name, name, "1"] for name in NAMES])
BRIEF = {"steps": 3000, "runs": 3, "seed": 0}


@pytest.fixture(autouse=True)
def few_figures(monkeypatch):
    monkeypatch.setattr(figures, "MOST_GRAPHS", 1)


def test_names_stay_text_in_markdown():
    tokens = MarkdownIt("commonmark").enable("table").parse(markup.as_markdown([TABLE], NAMES))
    texts = [token.children for token in tokens if token.type == "inline"]
    assert {child.type for children in texts for child in children} == {"text"}
    cells = [cell for line in TABLE.lines for cell in line]
    assert ["".join(child.content for child in children) for children in texts[4:]] == cells + NAMES


def test_names_stay_text_in_latex(tmp_path):
    text = markup.as_latex([TABLE], NAMES)
    body = text.partition("% Names\n")[2]
    allowed = "begin|end|hline|text[a-z]+|char|mcliqueletter"
    assert not re.search(rf"\\(?!{allowed})[a-z]", body) and not re.search(r"(?<!\\)[%#$_]|[\^~<>|\"]", body)
    assert [len(re.findall(r"(?<!\\)&", line)) for line in body.splitlines() if line.endswith(r"\\")] == [2] * 4
    if shutil.which("pdflatex"):
        (tmp_path / "report.tex").write_text(text, "utf-8")
        (tmp_path / "paper.tex").write_text(r"\documentclass{article}\begin{document}\input{report}\end{document}")
        subprocess.run(["pdflatex", "-halt-on-error", "paper"], cwd=tmp_path, check=True, capture_output=True)


@pytest.mark.quick
def test_a_report_writes_all_that_a_paper_needs(mclique, tmp_path):
    batch({"../a/b": "keller4", "c": "hamming8-4"}, ["dls", "memetic"], runs=12, steps=3000, seed=0, out=tmp_path)
    status, output, _ = mclique("report", tmp_path, "--by", "steps", "--json")
    told = json.loads(output)
    assert (status, told["compared_by"], len(told["comparisons"]), told["tallies"][0]["first"]) == (
        0,
        "steps",
        2,
        "dls",
    )
    with (tmp_path / "comparisons.csv").open(encoding="utf-8-sig") as file:
        assert [float(row["p_value"]) for row in csv.DictReader(file)] == [it["p_value"] for it in told["comparisons"]]
    pictures = {path.name: path.read_bytes() for path in (tmp_path / "figures").iterdir()}
    assert pictures.keys() == {"profiles.pdf", "reached.pdf", "1-b-time-to-target.pdf", "1-b-answers.pdf"}
    assert all(content.startswith(b"%PDF") and b"/Type3" not in content for content in pictures.values())
    for name in "report.md", "report.tex", "report.html":
        assert all(text in (tmp_path / name).read_text("utf-8") for text in ("expected steps", "losses", "fewer steps"))
    assert "first 1 of the 2 graphs" in (tmp_path / "report.html").read_text("utf-8")
    assert "unknown measure" in mclique("report", tmp_path, "--by", "luck")[2]


def test_with_no_scipy_the_tables_are_still_written(tmp_path, monkeypatch):
    batch("keller4", ["dls", "auto"], out=tmp_path, **BRIEF)
    monkeypatch.setitem(sys.modules, "scipy.stats", None)
    with pytest.warns(UserWarning, match="not compared, because a rank test needs SciPy"):
        summary = report(tmp_path)
    assert (len(summary.rows), summary.comparisons, (tmp_path / "report.tex").exists()) == (2, (), True)


def test_folders_are_joined_where_their_runs_are_alike(mclique, tmp_path):
    batch(["keller4", "hamming6-2"], "dls", out=tmp_path / "one", **BRIEF)
    batch(["MANN_a9", "keller4"], ["auto", "dls"], out=tmp_path / "two", **BRIEF | {"seed": 2})
    batch("keller4", "dls", out=tmp_path / "long", **BRIEF | {"steps": 4000})
    batch("keller4", "dls", out=tmp_path / "aimed", target=9, **BRIEF)
    batch("keller4", "dls", out=tmp_path / "cover", problem="vertex-cover", **BRIEF)
    batch({"keller4": [(1, 2)]}, "dls", out=tmp_path / "other", **BRIEF)
    folders = [tmp_path / name for name in ("one", "two", "long", "aimed", "cover", "other", "one")]
    summary = report(folders, out=tmp_path / "all")
    assert [(row["graph"], row["algorithm"], row["runs"]) for row in summary.rows] == [
        ("keller4", "auto", 3),
        ("keller4", "dls", 5),  # The seeds overlap.
        ("keller4", "dls [aimed]", 3),
        ("keller4", "dls [long]", 3),
        ("hamming6-2", "dls", 3),
        ("MANN_a9", "auto", 3),
        ("MANN_a9", "dls", 3),
        ("keller4 [cover]", "dls", 3),
        ("keller4 [other]", "dls", 3),
    ]
    assert not any("aimed" in each["second"] + each["first"] for each in summary.comparisons)
    assert mclique("report", *folders, "--out", tmp_path / "all")[1] == f"{summary}\n"
    with pytest.raises(InputError, match="needs a folder of its own"):
        report(folders)


def test_a_report_says_when_old_lines_shared_a_study(tmp_path):
    old = report(STORED / "batch-1-of-0.2.0-with-a-study", out=tmp_path / "old")
    assert [(row["algorithm"], row["shared_study"]) for row in old.rows] == [("auto", True), ("symmetric", False)]
    assert "shared one study in auto on keller5" in str(old)
    assert all(
        "shared one study" in (tmp_path / "old" / f"report.{kind}").read_text("utf-8") for kind in ("html", "tex")
    )
    new = batch("keller5", study_seed=[None, 0], runs=2, steps=1_500_000, out=tmp_path / "new")
    assert "shared one study" not in str(new) and len(new.rows) == 2
