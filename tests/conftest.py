import os
from contextlib import ExitStack
from pathlib import Path

import pytest

from bench.devices import mock_driver
from bench.devices.interpreter import decoding
from bench.devices.mock_driver import entry_points
from bench.devices.model import Model, modelled
from mclique_gpu import InputError, cli, read_graph
from mclique_gpu.devices import Cpu, Cuda
from mclique_gpu.devices.cuda_setup import card_count
from mclique_gpu.engine import known_answer
from tests import executor


def pytest_runtest_setup(item):
    if os.name != "posix" and item.get_closest_marker("posix"):
        pytest.skip("needs a Unix")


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


@pytest.fixture
def read(tmp_path):
    def read(content, **hints):
        (tmp_path / "graph").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_graph(tmp_path / "graph", **hints)

    return read


@pytest.fixture(scope="session")
def needs():
    """Skips a test that lacks a tool, except in CI, where it fails."""

    def needs(present, tool):
        if not present:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {tool}")

    return needs


@pytest.fixture
def plug_in(monkeypatch, needs):
    """Gives the real CuPy a mock computer in place of the last one. Only `.ci/cupy` must have CuPy."""
    if mock_driver.lack() and not os.environ.get("MCLIQUE_NEEDS_CUPY"):
        pytest.skip(f"needs {mock_driver.lack()}")
    needs(not mock_driver.lack(), mock_driver.lack())
    with ExitStack() as stack:

        def plug_in(context):
            stack.close()
            monkeypatch.setattr(known_answer, "_passed", set())
            return stack.enter_context(context)

        yield plug_in


@pytest.fixture
def mock_card(plug_in):
    """Its kernels run on the host executor. A kernel's fault fails the test, unless the test takes it from the list."""
    computers = []

    def mock_card(*cards, **building):
        computers.append(plug_in(mock_driver.plugged_in(executor.computer(*cards, **building))))
        return computers[-1]

    yield mock_card
    assert [fault for computer in computers for fault in computer.faults] == []


@pytest.fixture
def reads_machine_code(plug_in, needs):
    if mock_driver.cuda_version() != 13:
        pytest.skip("the interpreter knows only the machine code of CUDA 13")
    needs(decoding.disassembler(), "nvdisasm")


@pytest.fixture
def modelled_card(plug_in, reads_machine_code):
    """The CPU does this card's work, so it is far quicker than the executor."""
    return lambda **assumptions: plug_in(modelled(Model(**assumptions)))


@pytest.fixture(params=[pytest.param(Cpu, marks=pytest.mark.kernels), pytest.param(Cuda, marks=pytest.mark.cuda)])
def device(request):
    """The CPU, and then a card."""
    if request.param is Cuda:
        request.getfixturevalue("cuda")
    return request.param()


@pytest.fixture
def cuda(request):
    """Makes the `cuda` device a real card where there is one, and otherwise a mock card."""
    if not entry_points.has_a_real_driver():
        request.getfixturevalue("mock_card")()
        return
    try:
        card_count()
    except InputError as error:
        pytest.skip(str(error))
