"""The interpreter of machine code and the model of a card, which steer the tuning."""

import pytest

from bench.devices.interpreter import Interpreter, decoding
from bench.devices.mock_driver import Card, Computer, plugged_in
from mclique_gpu import solve
from mclique_gpu.devices import Cpu, Cuda
from mclique_gpu.engine import catalogue, known_answer, loop
from mclique_gpu.trials import comparisons, jobs
from tests.executor.scenarios import OF_THE_PARTS, SETTINGS, states
from tests.support import graphs

pytestmark = pytest.mark.cuda
SEARCHES = {kind.epoch.search.name for kind in catalogue.cards_kinds()}


@pytest.fixture
def interpreter(plug_in, reads_machine_code):
    computer = plug_in(plugged_in(Computer(Interpreter(), [Card()])))
    yield computer.runner
    assert computer.faults == []


def ran(interpreter):
    return {kernel for kernel in SEARCHES if any(count for count, _, _ in interpreter.take_counts(kernel))}


@pytest.mark.parametrize("vertices", [200, 520])
def test_machine_code_leaves_the_cpus_state(interpreter, vertices):
    graph = graphs.random_graph(vertices, 0.7)
    for algorithm in SETTINGS:
        found, expected = (states(graph, algorithm, each, (47, 170), seeds=(1, 2)) for each in (Cuda(), Cpu()))
        assert found == expected, algorithm
    of_the_parts = comparisons.kernel_jobs(vertices)
    for name in OF_THE_PARTS:
        assert [known_answer.differences(of_the_parts[name], Cuda(), many) for many in (False, True)] == [[], []], name
    assert ran(interpreter) == SEARCHES


@pytest.mark.parametrize("vertices", [200, 520])
def test_weighted_machine_code_leaves_the_cpus_state(interpreter, vertices):
    graph, weights = graphs.random_graph(vertices, 0.8), [vertex % 200 * 2**40 + 1 for vertex in range(vertices)]
    for algorithm in "auto", "integration-of-variables":
        found, expected = (states(graph, algorithm, each, (47, 300), weights=weights) for each in (Cuda(), Cpu()))
        assert found == expected, algorithm
    assert ran(interpreter) == {"portfolio", "integration_of_variables"}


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


def test_the_model_runs_every_kernel_as_the_cpu_does(modelled_card):
    modelled_card(multiprocessors=1)
    assert [name for name, differing in comparisons.compare_kernels(Cuda(), [200]) if differing] == []


@pytest.fixture
def long_slices(monkeypatch):
    """On a very slow card, a slice would have a single step."""
    monkeypatch.setattr(loop, "SLICE_SECONDS", 1e9)


def used_by(replicas):
    limits = {"replicas": replicas, "steps": 20_000 * replicas}
    return jobs.measure(jobs.UsersJob("", lambda _: [graphs.random_graph(600, 0.5)], "dls", limits), "cuda")


def test_the_model_gives_no_credit_for_idle_warps(modelled_card, long_slices):
    modelled_card(multiprocessors=2, hertz=1e6)  # It is so slow that the host's time does not count.
    full, quarter, one = (used_by(replicas) for replicas in (64, 12, 1))
    assert full.steps == 64 * 20_000 and 0.85 < full.used < 1.1
    assert (quarter.used, one.used) == (pytest.approx(12 / 48, rel=0.25), pytest.approx(1 / 48, rel=0.25))


def test_a_modelled_launch_costs_what_its_instructions_do(plug_in, modelled_card, long_slices):
    graph, settings = graphs.random_graph(600, 0.5), {"replicas": 4, "steps": 20_000, "seed": 1, "device": "cuda"}
    interpreter = plug_in(plugged_in(Computer(Interpreter(), [Card()]))).runner
    for _ in range(2):  # The known-answer run has instructions too.
        solve(graph, "dls", **settings)
        counts = {name: sum(each[0] for each in interpreter.take_counts(name)) for name in ("dls", "take_stock")}
    modelled_card(hertz=1e3, cycles_per_instruction=5.0)
    assert solve(graph, "dls", **settings).seconds == pytest.approx(sum(counts.values()) / 4 * 5 / 1e3, rel=0.15)
