"""The kernels on other processors, and their disk cache."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from mclique_gpu import solve
from mclique_gpu.algorithms import ALGORITHMS

ROOT = Path(__file__).parents[2]


def python(*arguments, **variables):
    environment = os.environ | {name: str(value) for name, value in variables.items()}
    done = subprocess.run([sys.executable, *arguments], cwd=ROOT, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def test_kernels_compiled_for_a_generic_cpu():
    # Every search at one width, since each takes long to compile. `.ci/run` goes on to the other widths.
    chosen = ["-m", "kernels", "-k", "513 or alone or peelings"]
    done = python("-m", "pytest", "-q", *chosen, "-p", "no:cacheprovider", NUMBA_CPU_NAME="generic")
    assert " passed" in done.stdout


def test_a_second_process_compiles_nothing_and_a_damaged_cache_is_survived(tmp_path):
    def solve():
        command = "-m mclique_gpu solve keller4 --algorithm dls --steps 5000 --seed 1 --json"
        done = python(*command.split(), NUMBA_CACHE_DIR=tmp_path)
        return json.loads(done.stdout)["vertices"], done.stderr.count("compiling")

    answer, notes = solve()
    assert notes == 1
    assert solve() == (answer, 0)
    for file in tmp_path.rglob("*take_stock*"):
        file.write_bytes(b"torn")
    assert solve() == (answer, 1)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_cached_kernels_load_with_little_of_numba(algorithm):
    script = f"""
import sys
from mclique_gpu import solve
print(solve("keller4", {algorithm!r}, steps=50_000, seed=1, device="cpu").vertices, "numba.np.arraymath" in sys.modules)
"""
    expected = solve("keller4", algorithm, steps=50_000, seed=1, device="cpu").vertices
    assert python("-c", script).stdout == f"{expected} False\n"


def test_help_and_usage_errors_do_not_import_numba():
    script = """
import sys
from mclique_gpu.cli import run
assert [run(["solve", "--help"]), run(["solve", "keller4", "--param", "x=1"]), run(["solve", "nowhere"])] == [0, 2, 2]
print("numba" in sys.modules)
"""
    assert python("-c", script).stdout.endswith("False\n")
