"""What a kernel may not have is refused by name and line, before numba sees it."""

import ctypes
import importlib
import inspect
import pkgutil

import pytest

import cpu_fallback
from cpu_fallback import jobs
from cpu_fallback.jit import compiler, dialect, loading

HEAD = """import numpy as np
from cpu_fallback.jit.inlining import inlined
HALF = 0.5
def plain(x):
    return x
@inlined
def part(x):
    return x
def kernel(x):
"""


def kernel_with(line, folder, monkeypatch):
    name = f"kernel_{abs(hash(line))}"
    (folder / f"{name}.py").write_text(f"{HEAD}    {line}\n")
    monkeypatch.syspath_prepend(folder)
    return jobs.Variant(f"{name}.kernel", jobs.integers(""))


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("return min(x, 5, 9)", r"min\(x, 5, 9\): min takes 2 arguments"),
        ("return x / 2", "no floats.*use //"),
        ("return int(x * 0.5)", "no floats"),
        ("return int(x * HALF)", "HALF: .*no floats"),
        ("assert x", "cannot raise"),
        ("raise ValueError", "cannot raise"),
        ("return [x][0]", "cannot allocate"),
        ("return part(x=x)", "by position"),
        ("return plain(x)", "plain needs the decorator @inlined"),
        ("return np.sqrt(x)", "can call only"),
        ("return kernel(x - 1) if x else 0", "cannot call itself"),
        ("print(x)", "can call only"),
        ("return (y := x)", "kernels lack this"),
    ],
)
def test_the_error_names_the_line_and_the_cause(line, cause, tmp_path, monkeypatch):
    with pytest.raises(dialect.OutsideDialect, match=f"line 10: .*{cause}"):
        compiler.machine_code(kernel_with(line, tmp_path, monkeypatch))


def test_a_fault_in_a_called_function_has_that_ones_line(tmp_path, monkeypatch):
    line = "return half(x)\n@inlined\ndef half(x):\n    return x / 2"
    with pytest.raises(dialect.OutsideDialect, match=r"line 13: x / 2: .*no floats"):
        compiler.machine_code(kernel_with(line, tmp_path, monkeypatch))


def test_all_the_builtins_compile(tmp_path, monkeypatch):
    line = "return min(part(x), 5) + max(abs(x), int(x > 1)) + divmod(x, 3)[1] + len((x, x))"
    assert compiler.machine_code(kernel_with(line, tmp_path, monkeypatch))


@pytest.mark.parametrize("limits", ["x", "-2, x", "x, 7, 3", "5, x, -2", "x, -x, 1 - 2 * (x > 0)", "x > 0"])
def test_a_range_counts_as_pythons_does(limits, tmp_path, monkeypatch):
    """Its limits are read once, though the loop changes them."""
    line = f"seen = 1\n    for each in range({limits}):\n        seen, x = seen * 3 + each, x + 1\n    return seen"
    variant = kernel_with(line, tmp_path, monkeypatch)
    compiled = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64)(loading.address_of(compiler.machine_code(variant)))
    assert list(map(compiled, range(-8, 9))) == list(map(variant.function(), range(-8, 9)))


def test_every_kernel_keeps_to_it():
    names = [each.name for each in pkgutil.walk_packages(cpu_fallback.__path__, "cpu_fallback.")]
    modules = [importlib.import_module(name) for name in names if name.count(".") == 2 and ".jit." not in name]
    functions = [function for module in modules for _, function in inspect.getmembers(module, inspect.isfunction)]
    assert len(functions) > 500
    for function in functions:
        if function.__module__.count(".") == 2 and ".jit." not in function.__module__:
            dialect.require_dialect(function)
