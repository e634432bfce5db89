"""The interpreter of machine code and the model of a card, which steer the tuning."""

import shutil
from importlib.util import find_spec

import pytest

from bench.devices.interpreter import Interpreter, decoding
from bench.devices.searches import EPOCHS, WEIGHTED
from bench.devices.stand_in_card import Model, metered
from mclique_gpu import solve
from mclique_gpu.devices import Cpu, Cuda
from tests.executor.scenarios import SETTINGS, states
from tests.support import graphs

pytestmark = pytest.mark.cuda


@pytest.fixture
def interpreter(needs):
    compiler = find_spec("cuda") and find_spec("cuda.bindings")
    needs(compiler and decoding.disassembler() and shutil.which("g++"), "NVRTC, nvdisasm and g++")
    with Interpreter().installed() as installed:
        yield installed


def ran(interpreter):
    return {kernel for kernel in EPOCHS if any(count for count, _, _ in interpreter.take_counts(kernel))}


@pytest.mark.parametrize("vertices", [200, 520])
def test_machine_code_leaves_the_cpus_state(interpreter, vertices):
    graph = graphs.random_graph(vertices, 0.7)
    for algorithm in SETTINGS:
        found, expected = (states(graph, algorithm, each, (47, 170), seeds=(1, 2)) for each in (Cuda(), Cpu()))
        assert found == expected, algorithm
    assert ran(interpreter) == set(EPOCHS)


@pytest.mark.parametrize("vertices", [200, 520])
def test_weighted_machine_code_leaves_the_cpus_state(interpreter, vertices):
    graph, weights = graphs.random_graph(vertices, 0.8), [vertex % 200 * 2**40 + 1 for vertex in range(vertices)]
    for algorithm in "auto", "integration-of-variables":
        found, expected = (states(graph, algorithm, each, (47, 300), weights=weights) for each in (Cuda(), Cpu()))
        assert found == expected, algorithm
    assert ran(interpreter) == set(WEIGHTED)


@pytest.mark.parametrize("vertices", [1100, 2100, 4100])
def test_machine_code_of_the_wider_tiers(interpreter, vertices):
    graph = graphs.random_graph(vertices, 0.7)
    assert states(graph, "collaborative-dls", Cuda(), [90]) == states(graph, "collaborative-dls", Cpu(), [90])


def test_the_counts_grow_with_the_steps(interpreter):
    totals = []
    for steps in 500, 2000:
        states(graphs.random_graph(200, 0.7), "dls", Cuda(), [steps])
        totals.append(sum(count for count, _, _ in interpreter.take_counts("dls")))
    assert 3 < totals[1] / totals[0] < 5


@pytest.mark.parametrize("text", ["FFMA R0, R1, R2, R3", "POPC.ODD R0, R1", "MOV R0, c[0x4][0x0]"])
def test_an_unknown_instruction_is_an_error(text):
    with pytest.raises(NotImplementedError, match="unknown"):
        decoding.instruction(text, {})


@pytest.mark.parametrize(("replicas", "share"), [(64, 1), (16, 1 / 4)])
def test_empty_slots_earn_nothing_on_the_stand_in_card(replicas, share):
    graph, model = graphs.random_graph(600, 0.5), Model(steps_per_second=1e6, multiprocessors=2)
    settings = {"replicas": replicas, "steps": 64_000, "seed": 1}
    with metered(model):
        solve(graph, "dls", device="cuda", **settings)  # The known-answer run has steps too.
    with metered(model) as read:
        modelled = solve(graph, "dls", device="cuda", **settings)
    assert modelled.vertices == solve(graph, "dls", device="cpu", **settings).vertices
    assert (read.steps, read.busy_seconds) == (64_000, pytest.approx(0.064 / share))
    assert read.seconds >= read.busy_seconds + read.launches * model.kernel_seconds
