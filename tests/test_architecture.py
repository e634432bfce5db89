"""Imports go one way."""

import ast
from pathlib import Path

import mclique_gpu

ROOT = Path(__file__).parent.parent
# A part may import only those before it.
ORDER = """text files signals result errors validation units bitsets adjacency graph families formats weights objects
    devices peeling bounds instance algorithms engine problems options task checkpoint records reports batches cluster
    survey outputs solve networkx_backend cli __init__ __main__"""


def imports_of(path):
    """Those at the top of the file. An extra, such as Dask, is imported where it is used."""
    for node in ast.parse(path.read_text("utf-8")).body:
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_each_part_imports_only_earlier_ones():
    order = ORDER.split()
    for path in (ROOT / "mclique_gpu").rglob("*.py"):
        own = path.relative_to(ROOT).parts[1].removesuffix(".py")
        used = {name.split(".")[1] for name in imports_of(path) if name.startswith("mclique_gpu.")}
        assert used <= set(order[: order.index(own) + 1]), path


def test_kernels_know_nothing_of_the_product_and_algorithms_nothing_of_devices():
    kernels = [name for path in (ROOT / "cpu_fallback").glob("*.py") for name in imports_of(path)]
    assert not [name for name in kernels if name.startswith("mclique_gpu")]
    algorithms = [name for path in (ROOT / "mclique_gpu" / "algorithms").glob("*.py") for name in imports_of(path)]
    assert {name for name in algorithms if ".devices" in name} == {"mclique_gpu.devices.Epoch"}


def test_every_public_name_is_in_the_manual():
    text = (ROOT / "docs" / "python.md").read_text("utf-8")
    assert [name for name in mclique_gpu.__all__ if f"`{name}`" not in text] == []
