"""The kernels on other processors."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def python(*arguments, **variables):
    environment = os.environ | {name: str(value) for name, value in variables.items()}
    done = subprocess.run([sys.executable, *arguments], cwd=ROOT, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


@pytest.mark.thorough
def test_kernels_compiled_for_a_generic_cpu():
    # Every search at one width, since each takes long to compile. `.ci/run` goes on to the other widths.
    chosen = ["-m", "kernels", "-k", "513 or alone or peelings"]
    done = python("-m", "pytest", "-q", *chosen, "-p", "no:cacheprovider", NUMBA_CPU_NAME="generic")
    assert " passed" in done.stdout
