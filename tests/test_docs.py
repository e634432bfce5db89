import inspect
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

from mclique_gpu import solve
from mclique_gpu.algorithms import ALGORITHMS

ROOT = Path(__file__).parent.parent
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]


def examples(language, pages=PAGES):
    return [code for page in pages for code in re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.S)]


def test_the_python_examples_run_in_a_notebook(tmp_path):
    shown = "import mclique_gpu\nmclique_gpu.solve([('<b>', 'x')], progress=True)"
    cells = [*examples("python"), shown, "mclique_gpu.report('day')"]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    NotebookClient(notebook, kernel_name="python3", resources={"metadata": {"path": str(tmp_path)}}).execute()
    first, *_, (progress, result), (summary,) = (cell.outputs for cell in notebook.cells)
    assert first[0].text.startswith("11 True")
    assert progress.data["text/plain"].startswith("best 2 | bound 2")
    assert "&lt;b&gt; x" in result.data["text/html"] and "<td>keller4</td>" in summary.data["text/html"]
    assert [output for cell in notebook.cells for output in cell.outputs if output.get("name") == "stderr"] == []


def script_of(page):
    """`.ci/run` sees to the examples that install."""
    return "".join(code for code in examples("sh", [page]) if "pip " not in code)


@pytest.mark.parametrize("page", list(filter(script_of, PAGES)), ids=lambda page: page.name)
@pytest.mark.posix
def test_the_shell_examples_run_and_print_what_the_page_shows(page, tmp_path, needs):
    needs(shutil.which("bash"), "bash")
    script = script_of(page)
    path = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run(
        ["bash", "-eo", "pipefail", "-c", script], cwd=tmp_path, env=os.environ | path, capture_output=True
    )
    assert done.returncode == 0 and done.stdout, done.stderr
    assert set("".join(examples("text", [page])).splitlines()) <= set(done.stdout.decode().splitlines())


def test_every_option_of_solve_is_documented_and_is_a_keyword(mclique):
    options = set(re.findall(r"(?m)^  (?:-\w, )?(--[\w-]+)", mclique("solve", "--help")[1])) - {"--help"}
    assert [option for option in options if option not in (ROOT / "docs" / "command.md").read_text("utf-8")] == []
    keywords = {option[2:].replace("-", "_") for option in options - {"--json", "--param"}}
    assert keywords == inspect.signature(solve).parameters.keys() - {"graph", "parameters", "callback"}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        text = (page.parent / file if file else page).read_text("utf-8", "replace")
        headings = [
            re.sub(r"[^\w -]", "", line).strip().lower().replace(" ", "-") for line in re.findall("(?m)^#+(.*)", text)
        ]
        assert not anchor or anchor in headings


def test_every_parameter_is_documented():
    text = (ROOT / "docs" / "algorithms.md").read_text("utf-8")
    names = [name for key, each in ALGORITHMS.items() for name in (key, *(p.name for p in each.declared))]
    assert [name for name in names if f"`{name}`" not in text] == []
