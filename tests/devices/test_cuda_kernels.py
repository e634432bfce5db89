"""The CUDA kernels, through the real launcher, against the CPU bit for bit."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from bench.devices.mock_driver.building import COMPILER
from cpu_fallback import layout
from mclique_gpu import Graph, InputError, read_graph, solve
from mclique_gpu.devices import Cpu, Cuda
from mclique_gpu.devices import cuda as launcher
from mclique_gpu.engine import catalogue
from mclique_gpu.engine.replicas import Replicas
from mclique_gpu.trials import comparisons
from tests.executor.scenarios import SETTINGS, WIDTHS, digests, planted, states
from tests.support import graphs

pytestmark = pytest.mark.cuda
every_algorithm = pytest.mark.parametrize("algorithm", SETTINGS)

# Words, blocks, a warp's width, each register tier, and the step beyond registers.
EDGE_SIZES = [2, 31, 32, 33, 63, 64, 65, 511, 512, 513, 1024, 1025, 2048, 2049, 3072, 3073, 4096, 4097, 5121]


def differences(graph, algorithm, **options):
    found, expected = (states(graph, algorithm, device, **options) for device in (Cuda(), Cpu()))
    pairs = enumerate(zip(found, expected, strict=True))
    return [(stop, name) for stop, (ours, theirs) in pairs for name in theirs if ours[name] != theirs[name]]


@pytest.mark.parametrize("vertices", [pytest.param(200, marks=pytest.mark.quick), *comparisons.WIDTHS[1:]])
def test_every_kernel_at_each_width_for_one_job_and_for_two(cuda, vertices):
    compared = dict(comparisons.compare_kernels(Cuda(), [vertices]))
    assert len(compared) >= 34 and {name: found for name, found in compared.items() if found} == {}


def test_those_comparisons_leave_out_no_kernel():
    jobs = comparisons.kernel_jobs(40).values()
    compared = {(job.plan.epoch.kernels, job.searched.weighted) for job in jobs}
    assert compared == {(kind.epoch.kernels, kind.weighted) for kind in catalogue.cards_kinds()}


@pytest.mark.parametrize("vertices", EDGE_SIZES)
def test_state_after_every_epoch(cuda, vertices):
    graph = graphs.random_graph(vertices, 0.7)
    assert {algorithm: differences(graph, algorithm) for algorithm in SETTINGS} == {name: [] for name in SETTINGS}


@every_algorithm
@pytest.mark.parametrize(
    "graph",
    [graphs.complete(9), Graph(vertices=range(70)), graphs.clique_beside_edges(), graphs.disjoint_cliques(9, 70)],
    ids=["complete", "edgeless", "disconnected", "high counts"],
)
def test_odd_graphs(cuda, algorithm, graph):
    assert differences(graph, algorithm, stops=(33, 70, 700)) == []


@pytest.mark.parametrize("vertices", [2, 65, 1025, 2049, 4096, 4097])
def test_weighted_state_after_every_epoch(cuda, vertices):
    weights = (np.random.default_rng(1).permutation(vertices) % 200 * 2**45 + 1).tolist()
    assert differences(graphs.random_graph(vertices, 0.8), "auto", weights=weights, stops=(40, 47, 120)) == []


@pytest.mark.parametrize(
    ("algorithm", "changes"),
    [
        ("edge-ac", {"alpha": 1, "rho": 0.9, "local_search": False}),
        ("vertex-ac", {"alpha": 2, "local_search": False}),
        ("edge-ac side by side", {"ants": 37, "alpha": 2}),
        ("integration-of-variables", {"stop_rule": "LBS3", "weights": range(1, 101)}),
    ],
)
def test_colonies_and_populations(cuda, algorithm, changes):
    assert differences(graphs.random_graph(100, 0.8), algorithm, stops=(300, 3000), **changes) == []


@pytest.mark.parametrize("algorithm", [name for name in SETTINGS if "-ac" in name or "variables" in name])
def test_a_population_may_pause_anywhere_for_the_watchdog(mock_card, monkeypatch, algorithm):
    mock_card()
    graph, writes, write = graphs.random_graph(600, 0.8), [], Cuda.write
    monkeypatch.setattr(Cuda, "write", lambda *given: writes.append(write(*given)))  # It clears each pause.
    states(graph, algorithm, Cuda(), stops=(90, 700))
    unpaused = len(writes)
    monkeypatch.setattr(launcher, "_SHORT_ITEMS_VERTICES", 0)
    monkeypatch.setattr(launcher, "_PATIENCE_CYCLES", -1)
    assert differences(graph, algorithm, stops=(90, 700)) == []
    assert len(writes) > 2 * unpaused + 3


@pytest.mark.parametrize("name", ["MANN_a27", "keller4"])
def test_replicas_change_searches_alike(cuda, name):
    assert differences(read_graph(name), "auto", epoch=4000, stops=(8000, 8100)) == []


def test_saturated_penalties(cuda):
    graph, team = Graph([(0, 1), (1, 2), (0, 2), (2, 3)]), {"replicas": 2, "team_size": 2, "epoch_steps": 1000}
    assert differences(graph, "collaborative-dls", stops=[30_001], penalty_delay=50, **team) == []


def test_a_group_that_spans_blocks(cuda):
    assert differences(graphs.random_graph(90, 0.6), "dynamic-ant-clique", stops=[85], replicas=150, ants=150) == []


@every_algorithm
def test_several_runs_with_their_own_budgets(cuda, algorithm):
    assert differences(graphs.random_graph(150, 0.8), algorithm, seeds=(4, 5, 6), budgets=[239, 7, 10**6]) == []


@every_algorithm
def test_solve_gives_the_same_result(cuda, algorithm):
    settings = {name: value for name, value in SETTINGS[algorithm].items() if name != "epoch"}
    on_gpu, on_cpu = (
        solve("keller4", algorithm.split()[0], device=device, steps=9001, seed=2, **settings)
        for device in ("cuda", "cpu")
    )
    assert (on_gpu.device, on_cpu.device) == ("cuda:0", "cpu")
    assert (on_gpu.vertices, on_gpu.steps_to_best) == (on_cpu.vertices, on_cpu.steps_to_best)


def test_sm_75_on_the_portable_context_switch(mock_card):
    mock_card(architecture=75, portable=True)
    assert [differences(graphs.random_graph(100, 0.6), algorithm, stops=[45]) for algorithm in SETTINGS] == [[]] * len(
        SETTINGS
    )


@pytest.fixture
def sanitized(mock_card, needs):
    def run(sanitizer, width, *fault):
        name = {"address": "libasan.so", "thread": "libtsan.so"}[sanitizer]
        runtime = subprocess.check_output([COMPILER, f"-print-file-name={name}"], text=True).strip()
        needs(os.path.isabs(runtime), name)
        # ThreadSanitizer cannot start under the address randomisation of some kernels.
        fixed = ["setarch", "-R"] if shutil.which("setarch") and not subprocess.call(["setarch", "-R", "true"]) else []
        # Under a sanitizer, NVRTC no longer looks for its second library beside itself.
        folders = [str(each) for folder in sys.path for each in Path(folder).glob("nvidia/*/lib")]
        variables = [
            f"LD_LIBRARY_PATH={':'.join(folders)}",
            f"LD_PRELOAD={runtime} libstdc++.so.6",
            "ASAN_OPTIONS=detect_leaks=0",
            "TSAN_OPTIONS=halt_on_error=1",
        ]
        program = ["OPENBLAS_NUM_THREADS=1", sys.executable, "-m", "tests.executor.scenarios", sanitizer, width, *fault]
        root = Path(__file__).parents[2]
        return subprocess.run([*fixed, "env", *variables, *program], cwd=root, capture_output=True, text=True)

    return run


@pytest.mark.parametrize("sanitizer", ["address", "thread"])
@pytest.mark.parametrize("width", WIDTHS)
def test_sanitizers_find_nothing(sanitized, sanitizer, width):
    done = sanitized(sanitizer, width)
    assert done.returncode == 0, done.stderr
    assert done.stdout.split() == digests(Cpu, width)


@pytest.mark.parametrize(
    ("fault", "sanitizer", "report"),
    [
        ("row", "address", "heap-buffer-overflow"),
        ("block barrier", "thread", "data race"),
        ("warp barrier", "thread", "data race"),
        ("list barrier", "thread", "data race"),
    ],
)
def test_sanitizers_catch_a_planted_fault(sanitized, fault, sanitizer, report):
    done = sanitized(sanitizer, "in registers", fault)
    assert done.returncode != 0
    assert report in done.stderr


def test_the_comparison_catches_a_wrong_shuffle_lane(mock_card):
    mock_card(edit=planted("shuffle lane"))
    assert differences(graphs.random_graph(1024, 0.7), "dls") != []


def test_a_race_between_blocks_is_found(mock_card):
    computer = mock_card(edit=planted("race"))
    with pytest.raises(InputError, match="cuda:0 failed"):
        differences(graphs.random_graph(100, 0.7), "dls", seeds=(1, 2))
    assert computer.faults.pop() == "take_stock: a race between blocks"


def test_new_memory_is_poisoned(mock_card, monkeypatch):
    mock_card()
    monkeypatch.setattr("cupy.zeros", sys.modules["cupy"].empty)
    with Cuda() as card:
        assert card.fetch(card.allocate((9,), np.dtype(np.int64))).all()


def test_a_card_does_nothing_until_it_is_waited_for(mock_card, monkeypatch):
    """That is the worst that its asynchrony allows."""
    computer = mock_card()
    monkeypatch.setattr("cupy.cuda.runtime.eventSynchronize", lambda _: None)
    with pytest.raises(InputError, match="cuda:0 failed"):
        differences(graphs.random_graph(100, 0.7), "dls")
    assert computer.misuses.pop() == "an event was read before it was reached"


def test_the_records_have_the_sizes_that_the_machine_code_expects(mock_card, monkeypatch):
    """Neither CuPy nor a driver would notice."""
    computer, sizes = mock_card(), set()
    monkeypatch.setattr(computer.runner, "run", lambda kernel, *_: sizes.add(kernel.parameter_sizes) or 0)
    for job in comparisons.kernel_jobs(40).values():
        with Cuda() as card:
            replicas = Replicas([job], 1, card).start(np.ones(1, np.uint64))
            sizes.clear()
            replicas.fetch("runs")
        assert (replicas.job_table.itemsize, layout.LEG.itemsize) in sizes
