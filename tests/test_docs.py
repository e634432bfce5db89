import re
from pathlib import Path

import pytest

from mclique_gpu.algorithms import ALGORITHMS

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_python_examples_run(capsys):
    examples = [code for page in PAGES for code in re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.S)]
    for code in examples:
        exec(code, {})
    assert capsys.readouterr().out.startswith("27 ")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        text = (page.parent / file if file else page).read_text("utf-8")
        headings = [
            re.sub(r"[^\w -]", "", line).strip().lower().replace(" ", "-") for line in re.findall("(?m)^#+(.*)", text)
        ]
        assert not anchor or anchor in headings


def test_every_parameter_is_documented():
    text = (ROOT / "docs" / "algorithms.md").read_text("utf-8")
    names = [name for key, each in ALGORITHMS.items() for name in (key, *(p.name for p in each.parameters))]
    assert [name for name in names if f"`{name}`" not in text] == []
