"""Compiling kernels, keeping them on disk, and calling them."""

import ctypes
import json
import re
import signal
import sys
import threading
import time

import numpy as np
import pytest

from cpu_fallback import jobs
from cpu_fallback.jit import loading
from mclique_gpu import solve
from mclique_gpu.algorithms import ALGORITHMS
from mclique_gpu.devices import Cpu, clock, compilers, cpu_kernels, kernel_cache
from mclique_gpu.support import cgroups, signals
from tests.devices.test_portability import ROOT, python
from tests.support import commands

SMALL = jobs.Variant(
    "cpu_fallback.symmetry.permutations.multiply", (*jobs.arrays("", ""), jobs.Field(""), *jobs.arrays(""))
)
FIRST_RUNS = [(name, graph) for graph in ("keller4", "keller5") for name in ("dls", "collaborative-dls")]
FIRST_RUNS += [(name, "keller4") for name in ("dynamic-ant-clique", "vertex-ac", "edge-ac", "integration-of-variables")]


@pytest.mark.thorough
def test_eight_first_runs_at_once_and_the_runs_after_them(tmp_path, monkeypatch):
    """With numba turned off for other code, too. A file that is damaged, or is another's, is compiled again."""
    expected = [solve(graph, name, steps=20_000, seed=1, device="cpu").vertices for name, graph in FIRST_RUNS]
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")

    def run_all(runs):
        settings = "--steps", 20_000, "--seed", 1, "--device", "cpu", "--json"
        started = [commands.start("solve", graph, "--algorithm", name, *settings) for name, graph in runs]
        outputs = [each.communicate() for each in started]
        assert [json.loads(output)["vertices"] for output, _ in outputs] == expected[: len(runs)], outputs
        return sum("compiling" in errors for _, errors in outputs)

    assert run_all(FIRST_RUNS) > 0
    assert run_all(FIRST_RUNS) == 0
    next(tmp_path.rglob("take_stock-*")).write_bytes(next(tmp_path.rglob("work-*")).read_bytes())
    next(tmp_path.rglob("work-*")).write_bytes(b"torn")
    assert run_all(FIRST_RUNS[:1]) == 1


def test_cached_kernels_load_with_no_numba():
    script = """
import sys
from mclique_gpu import solve
from mclique_gpu.algorithms import ALGORITHMS
answers = [solve("keller4", name, steps=50_000, seed=1, device="cpu").vertices for name in ALGORITHMS]
print(answers, "numba" in sys.modules)
"""
    expected = [solve("keller4", name, steps=50_000, seed=1, device="cpu").vertices for name in ALGORITHMS]
    assert python("-c", script).stdout == f"{expected} False\n"


def test_with_no_python_to_start_it_compiles_in_this_process(monkeypatch):
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    call = ctypes.CFUNCTYPE(None, *[ctypes.c_int64] * 4)(loading.address_of(compilers._Compiler().machine_code(SMALL)))
    turn, both = np.array([1, 2, 0]), np.zeros(3, np.int64)
    call(turn.ctypes.data, turn.ctypes.data, 3, both.ctypes.data)
    assert both.tolist() == [2, 0, 1]


def test_an_idle_compiler_relieves_a_busy_one(tmp_path, monkeypatch):
    slow, quick = (SMALL._replace(name=f"cpu_fallback.exact.{name}") for name in ("slow", "quick"))
    quick_is_done = threading.Event()

    class Compiler:
        def machine_code(self, variant):
            return b"late" if variant == slow and not quick_is_done.wait(60) else b"code"

        def close(self):
            pass

    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(compilers, "_Compiler", lambda *_: Compiler())
    monkeypatch.setattr(compilers.host, "usable_cores", lambda: 2)
    orders = list(map(compilers.Compilers().order, (slow, quick)))
    orders[1].add_done_callback(lambda _: quick_is_done.set())
    assert [order.result() for order in orders] == [b"code", b"code"]


def test_a_read_only_cache_is_read(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "image"))
    kernel_cache.write(SMALL, b"code")
    monkeypatch.setattr(kernel_cache, "_is_writable", lambda _: False)
    assert (kernel_cache.read(SMALL), kernel_cache.writable_folder()) == (b"code", None)


@pytest.mark.parametrize("moment", ["import", "compiling"])
@pytest.mark.quick
@pytest.mark.posix
def test_ctrl_c_ends_the_command_with_no_traceback(moment, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setenv("PYTHONPROFILEIMPORTTIME", "1")
    process = commands.start("solve", "keller6", "--seconds", 900)
    next(line for line in process.stderr if {"import": "numpy", "compiling": "note: compiling"}[moment] in line)
    process.send_signal(signal.SIGINT)
    assert ("Traceback" in process.stderr.read(), process.wait(60)) == (False, 130)


def test_an_interrupt_that_is_put_off_comes_afterwards():
    steps = []
    with pytest.raises(KeyboardInterrupt):
        earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
        try:
            with signals.put_off():
                signal.raise_signal(signal.SIGINT)
                steps.append("went on")
        finally:
            signal.signal(signal.SIGINT, earlier)
    assert steps == ["went on"]


def test_the_clock_stands_still_while_another_thread_waits_for_a_kernel():
    with clock.announcing(lambda: None):
        Cpu(2).map(lambda _: clock._waits.get().add_since(time.perf_counter() - 100), [0, 1])
        assert time.perf_counter() - clock.now() == pytest.approx(100, abs=10)


@pytest.mark.parametrize("wrong", [np.zeros(4, np.int32), np.zeros(8, np.int64)[::2], np.zeros(4, ">i8"), np.zeros(4)])
def test_an_array_of_another_type_never_reaches_a_kernel(wrong):
    with pytest.raises(TypeError, match="order must be"):
        jobs.job_of(jobs.arrays("order"), {"order": wrong}, Cpu.address)
    if wrong.dtype != np.int32:  # A routine is compiled for that.
        with pytest.raises(TypeError, match="contiguous arrays of integers"):
            cpu_kernels.run("symmetry.permutations.multiply", wrong, wrong, 4, wrong)


@pytest.mark.parametrize(
    ("memberships", "limits"),
    [
        ("0::/", {"cpu.max": "150000 100000", "memory.max": "4096"}),
        ("0::/job/step", {"job/cpu.max": "200000 100000", "job/memory.max": "4096", "job/step/memory.max": "max"}),
        (
            "4:cpu,cpuacct:/docker/abc\n3:memory:/slurm",
            {
                **{"cpu/cpu.cfs_quota_us": "200000", "cpu/cpu.cfs_period_us": "100000"},
                **{"cpu/docker/cpu.cfs_quota_us": "-1", "cpu/docker/cpu.cfs_period_us": "100000"},
                **{"memory/slurm/memory.limit_in_bytes": "4096", "memory/memory.limit_in_bytes": str(2**63 - 4096)},
            },
        ),
    ],
    ids=["container", "nested", "version 1"],
)
def test_a_control_groups_limits(memberships, limits, tmp_path, monkeypatch):
    monkeypatch.setattr(cgroups, "_MEMBERSHIPS", tmp_path / "own")
    monkeypatch.setattr(cgroups, "_MOUNT", tmp_path)
    assert cgroups.most_cores() == cgroups.most_bytes() == sys.maxsize
    for name, text in (limits | {"own": memberships}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert (cgroups.most_cores(), cgroups.most_bytes()) == (2, 4096)


def test_help_and_usage_errors_do_not_import_llvm():
    script = """
import sys
from mclique_gpu.cli import run
assert [run(["solve", "--help"]), run(["solve", "keller4", "--param", "x=1"]), run(["solve", "nowhere"])] == [0, 2, 2]
print("llvmlite" in sys.modules)
"""
    assert python("-c", script).stdout.endswith("False\n")


@pytest.mark.thorough
def test_mclique_compile_reaches_every_kernel():
    script = """
from mclique_gpu.cli import run
from mclique_gpu.devices import cpu_kernels
assert run(["compile"]) == 0
print(*(variant.name for variant in cpu_kernels.loaded()))
"""
    sources = "".join(path.read_text("utf-8") for path in (ROOT / "mclique_gpu").rglob("*.py"))
    named = re.findall(r'"((?:codes|core|searches|exact|preparation|symmetry)\.\w+\.\w+)"', sources)
    assert {f"cpu_fallback.{name}" for name in named} == set(python("-c", script).stdout.splitlines()[-1].split())
