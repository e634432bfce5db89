"""A file's folder tells what it may import."""

import ast
import inspect
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pytest

import mclique_gpu
from cpu_fallback import jobs
from tests.support import stub

ROOT = Path(__file__).parent.parent
# Each part imports only from itself and from the rows above its own.
LAYERS = {
    "mclique_gpu": [
        ["result"],
        ["errors"],
        ["support"],
        ["devices"],
        ["graph"],
        ["formats", "checker"],
        ["problems"],
        ["algorithms"],
        ["options"],
        ["engine"],
        ["storage", "cluster"],
        ["reports"],
        ["solve", "listing", "batches"],
        ["trials"],
        ["cli", "networkx_backend", "networkx_info", "__init__"],
        ["__main__"],
    ],
    "cpu_fallback": [
        ["layout", "checks", "proof_lines", "__init__"],
        ["jobs"],
        ["jit"],
        ["core"],
        ["preparation"],
        ["searches", "exact", "symmetry"],
        ["codes"],
    ],
}


def imports_of(path):
    """Also those within functions."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def imports_within(folder):
    return {(path, name) for path in (ROOT / folder).rglob("*.py") for name in imports_of(path)}


@pytest.mark.parametrize("package", LAYERS)
def test_each_folder_imports_only_lower_ones(package):
    levels = {part: level for level, parts in enumerate(LAYERS[package]) for part in parts}
    assert {path.stem for path in (ROOT / package).iterdir()} - {"__pycache__", "py"} == levels.keys()
    for path, name in imports_within(package):
        own, (root, used, *_) = Path(path.relative_to(ROOT).parts[1]).stem, [*name.split("."), ""]
        assert root != package or used == own or levels[used] < levels[own], (path, name)


def test_the_cuda_core_includes_no_search():
    assert [path for path in (ROOT / "kernels" / "core").iterdir() if '"searches/' in path.read_text("utf-8")] == []


def test_kernels_know_nothing_of_the_product_and_only_jit_knows_numba():
    for path, name in imports_within("cpu_fallback"):
        assert not name.startswith("mclique_gpu")
        assert path.parent.name == "jit" or not name.startswith(("numba", "llvmlite")), path


def test_algorithms_know_no_device():
    used = {name.rpartition(".")[2] for _, name in imports_within("mclique_gpu/algorithms") if ".devices" in name}
    assert used == {"Epoch", "Routine", "Search", "Workspace", "bytes_of"}


def test_no_kernel_takes_a_long_list_of_arguments():
    for path in (ROOT / "cpu_fallback").rglob("*.py"):
        functions = [node for node in ast.walk(ast.parse(path.read_text("utf-8"))) if isinstance(node, ast.FunctionDef)]
        assert [function.name for function in functions if len(function.args.args) > 6] == []


@pytest.mark.parametrize("values", [{"cycles": 1, "cylces": 2}, {}], ids=["misspelt", "missing"])
def test_a_job_takes_exactly_its_declared_fields(values):
    assert jobs.job_of(jobs.integers("cycles"), {"cycles": 3}, id).view(np.int64).tolist() == [3]
    with pytest.raises(KeyError, match="cylces" if values else "cycles"):
        jobs.job_of(jobs.integers("cycles"), values, id)


def test_the_stub_that_editors_read_is_up_to_date():
    def signatures(text):
        functions = [node for node in ast.parse(text).body if isinstance(node, ast.FunctionDef)]
        return [(each.name, ast.dump(each.args), ast.get_docstring(each).split()) for each in functions]

    assert signatures(stub.PATH.read_text("utf-8")) == signatures(stub.text()), "run python -m tests.support.stub"
    assert "seconds" in inspect.signature(mclique_gpu.batch).parameters


def test_the_version_is_the_installed_one():
    assert mclique_gpu.__version__ == version("mclique-gpu")


def test_every_public_name_is_in_the_manual():
    text = (ROOT / "docs" / "python.md").read_text("utf-8")
    assert [name for name in mclique_gpu.__all__ if f"`{name}`" not in text] == []
