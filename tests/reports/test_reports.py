"""Tables, the page and plots."""

import base64
import csv
import html
import re
import shutil
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from mclique_gpu import InputError, batch, report, reports, solve
from mclique_gpu.storage import records

NAMES = ["<script>document.title='run'", "=cmd()", "$\\frac{$ \x1b[2J 東"]
LONG_NAME = {
    "penalty_delay": [[1, 45, 2, 15]],
    "epoch_steps": 100,
    "tau_min": 0.01,
    "tau_max": 6.5,
    "alpha": 2,
    "rho": 0.99,
}


def rows_of(folder, runs, target=10, problem="clique"):
    """Each run is (its weight, when it found that, when it ended)."""
    with records.Writer(folder) as writer:
        about = {
            "graph": "g",
            "graph_digest": "",
            "variant": "a",
            "problem": problem,
            "settings": {"target": target},
            "steps": 6,
        }
        writer.append(
            about,
            [
                {
                    "run": run,
                    "weight": weight,
                    "seconds": end,
                    "history": [{"size": weight, "weight": weight, "steps": 1, "seconds": found}],
                }
                for run, (weight, found, end) in enumerate(runs)
            ],
            [""] * len(runs),
        )
    return report(folder).rows


def test_a_miss_is_censored(tmp_path):
    (row,) = rows_of(tmp_path, [(10, 1, 1), (8, 0.1, 2), (10, 3, 3), (11, 4, 4.5), (6, 0.1, 10)])
    assert (row["best"], row["mean"], row["deviation"], row["successes"], row["success_rate"]) == (11, 9, 2, 3, 0.6)
    assert (row["median_seconds_to_target"], row["expected_seconds_to_target"]) == (4, 20 / 3)


def test_too_few_successes_give_no_median(tmp_path):
    (row,) = rows_of(tmp_path, [(10, 1, 1), (9, 0.1, 0.5), (9, 0.1, 0.5)])
    assert (row["median_seconds_to_target"], row["expected_seconds_to_target"]) == (None, 2)


def test_with_no_target_the_best_found_stands_in(tmp_path):
    (row,) = rows_of(tmp_path, [(7, 1, 2), (9, 1, 2)], None, "vertex-cover")
    assert (row["best"], row["target"], row["target_given"], row["successes"]) == (7, 7, False, 1)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    out = tmp_path_factory.mktemp("batch")
    batch(
        dict(zip(NAMES, ["keller4", "hamming6-2", []], strict=True)),
        ["auto", "dynamic-ant-clique"],
        **LONG_NAME,
        runs=5,
        steps=2000,
        out=out,
    )
    report(out)
    return out


@pytest.mark.quick
def test_names_stay_text_in_the_csv_and_on_the_terminal(folder, mclique, tmp_path):
    status, output, _ = mclique("report", folder, "--out", tmp_path)
    assert (status, "\x1b" in output, "=cmd()" in output) == (0, False, True)
    with (tmp_path / "report.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["graph"] for row in rows[:4:2]] == [NAMES[0], "'=cmd()"]
    assert (rows[2]["best"], rows[2]["runs"]) == ("32", "5")


def test_the_page_in_a_browser(folder, needs, tmp_path):
    browser = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    needs(browser, "Chromium")
    page = (folder / "report.html").read_text("utf-8")
    assert not re.search(r'(src|href)="(?!data:)', page)
    for picture in re.findall('base64,([^"]*)', page):
        assert ElementTree.fromstring(base64.b64decode(picture)).tag.endswith("svg")
    # With no policy, an injected script would run. So can one that asks what the browser made of the page.
    probe = """<script>onload = () => document.body.dataset.seen = [document.scripts.length,
        [...document.images].filter(image => image.naturalWidth > 500).length,
        document.querySelectorAll("tr").length,
        [...document.querySelectorAll("table")].every(it => it.offsetWidth <= it.parentNode.offsetWidth)]</script>"""
    (tmp_path / "page.html").write_text(re.sub("<meta http-equiv[^>]*>", "", page) + probe, "utf-8")
    offline = ["--disable-background-networking", "--disable-component-update", "--host-resolver-rules=MAP * ~NOTFOUND"]
    command = [
        browser,
        "--headless",
        "--no-sandbox",
        "--disable-gpu",
        "--window-size=1600,900",
        *offline,
        f"--user-data-dir={tmp_path / 'profile'}",
    ]
    shown = subprocess.run(
        [*command, "--dump-dom", (tmp_path / "page.html").as_uri()], capture_output=True, timeout=120
    )
    document = shown.stdout.decode()
    assert 'data-seen="1,8,16,true"' in document
    assert "<title>Batch " in document and f"<h2>{html.escape(NAMES[0], False)}</h2>" in document


def test_with_no_matplotlib_the_tables_are_still_written(folder, tmp_path, monkeypatch):
    for name in "charts", "figures":
        monkeypatch.delattr(reports, name)
        monkeypatch.delitem(sys.modules, f"mclique_gpu.reports.{name}")
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.warns(UserWarning, match="no charts.*plot"):
        assert len(report(folder, out=tmp_path).rows) == 6
    assert "<table>" in (tmp_path / "report.html").read_text("utf-8")
    with pytest.raises(InputError, match="needs matplotlib"):
        solve("keller6", seconds=999, plot=tmp_path / "plot.png")


def test_a_folder_that_is_no_batch(mclique, tmp_path):
    assert mclique("report", tmp_path) == (
        2,
        "",
        f"mclique: {tmp_path} is not the folder of a batch: it has no results.jsonl\n",
    )


def test_plots(mclique, tmp_path):
    solve("keller4", "vertex-ac", diversity=True, cycles=100, plot=tmp_path / "ants.svg")
    assert "re-sampling" in (tmp_path / "ants.svg").read_text("utf-8")
    solve([], plot=tmp_path / "nothing.png")
    assert (tmp_path / "nothing.png").read_bytes().startswith(b"\x89PNG")
    assert "must end in .png" in mclique("solve", "keller6", "--seconds", 999, "--plot", tmp_path / "plot.doc")[2]
