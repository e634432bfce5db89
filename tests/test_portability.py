"""The kernels on other processors, and their disk cache."""

import json
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parent.parent


def python(*arguments, **variables):
    environment = os.environ | {name: str(value) for name, value in variables.items()}
    done = subprocess.run([sys.executable, *arguments], cwd=ROOT, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def test_kernels_compiled_for_a_generic_cpu():
    # The slow references need not run again at every size: 65, 513 and 1,025 reach each compiled width.
    chosen = ["-m", "kernels", "-k", "not (511 or 512 or 1024 or 4096 or seats)"]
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
    for file in tmp_path.rglob("*gather_best*"):
        file.write_bytes(b"torn")
    assert solve() == (answer, 1)


def test_help_and_usage_errors_do_not_import_numba():
    script = """
import sys
from mclique_gpu.cli import run
assert [run(["solve", "--help"]), run(["solve", "keller4", "--param", "x=1"]), run(["solve", "nowhere"])] == [0, 2, 2]
print("numba" in sys.modules)
"""
    assert python("-c", script).stdout.endswith("False\n")
