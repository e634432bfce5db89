import os
from pathlib import Path

import pytest

from mclique_gpu import cli


@pytest.fixture(scope="session")
def public_graphs():
    """The folder of public benchmark graphs, with its index.tsv."""
    if not os.environ.get("MCLIQUE_GRAPHS"):
        pytest.skip("MCLIQUE_GRAPHS does not name a folder of public graphs")
    return Path(os.environ["MCLIQUE_GRAPHS"])


@pytest.fixture
def mclique(capsys):
    """Runs the command in this process, and returns its status, output and errors."""

    def run(*arguments):
        status = cli.run([str(argument) for argument in arguments])
        output, errors = capsys.readouterr()
        return status, output, "".join(line for line in errors.splitlines(True) if "compiling" not in line)

    return run
