"""Choosing a device, and the commands that show and measure them."""

import json
import re
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from bench.devices.mock_driver import Card
from bench.devices.mock_driver.computer import OLD_DRIVER, OUT_OF_MEMORY, TAKEN
from mclique_gpu import batch, read_graph, solve
from mclique_gpu.devices import clock, cuda_kernels, cuda_source
from mclique_gpu.engine import Observer, catalogue, loop
from mclique_gpu.engine.placement import Company, Placer
from mclique_gpu.options import SearchOptions
from mclique_gpu.problems import PreparedInstance
from mclique_gpu.trials import check, jobs
from tests.support import graphs

pytestmark = pytest.mark.cuda
GRAPH = graphs.random_graph(512, 0.5)


def placed(graph=GRAPH, runs=None, algorithm="dls", **given):
    said, observer, options = [], Observer(), SearchOptions(algorithm=algorithm, **{"threads": 2} | given)
    observer.note = observer.warn = said.append
    placement = Placer(PreparedInstance(graph._adjacency), options, runs and Company(runs)).place(observer)
    return placement, [text for text in said if "compiling" not in text]


def chosen(**job):
    placement, said = placed(**job)
    return placement.device.name, said


@pytest.mark.parametrize(
    ("job", "device"),
    [
        ({}, "cuda:0"),
        ({"steps": 10**9}, "cuda:0"),
        ({"steps": 10**6}, "cpu"),
        ({"seconds": 1}, "cpu"),
        ({"graph": graphs.complete(20)}, "cpu"),
        ({"algorithm": "edge-ac", "runs": 50}, "cpu"),
        ({"algorithm": "edge-ac", "runs": 50, "parameters": {"parallel_ants": True}}, "cuda:0"),
    ],
)
def test_auto_takes_the_gpu_for_large_jobs_only(mock_card, job, device):
    mock_card()
    assert chosen(**job) == (device, [])


def test_with_few_replicas_auto_takes_the_quicker_device_and_says_why(mock_card):
    computer = mock_card(Card(multiprocessors=100))
    assert chosen(replicas=8) == (
        "cpu",
        ["using the CPU, because so few replicas run sooner on the CPU's 2 threads than on a GPU"],
    )
    assert chosen(replicas=200, threads=16)[0] == "cpu" and not computer.cards[0].has_context
    device, (note,) = chosen(replicas=200)
    assert device == "cuda:0" and re.fullmatch(r"the replicas fill only \d% of cuda:0, but run sooner there .*", note)


def test_auto_is_silent_with_no_cupy(monkeypatch):
    monkeypatch.setitem(sys.modules, "cupy", None)
    assert chosen() == chosen(replicas=8) == ("cpu", [])


def test_a_gpu_that_miscomputes_is_not_used(mock_card, mclique):
    mock_card(edit=lambda source: source.replace("1442695040888963407", "1442695040888963409"))
    device, (warning,) = chosen()
    assert (device, "known-answer" in warning) == ("cpu", True)
    status, _, errors = mclique("solve", "keller4", "--device", "cuda")
    assert (status, "known-answer" in errors) == (2, True)


@pytest.mark.parametrize(
    ("kernel", "right", "wrong"),
    [
        ("search_quotients", "QUOTIENT_SAMPLE, QUOTIENT_JUMPS", "1, QUOTIENT_JUMPS"),
        (
            "walk_or_repair",
            "replica(first_job);\n    with_replica(job, leg",
            "replica(first_job);\n    with_replica<true>(job, leg",
        ),
    ],
)
def test_the_quotients_kernels_have_a_known_answer_run_too(mock_card, mclique, tmp_path, kernel, right, wrong):
    (tmp_path / "edges").write_text("".join(f"{one} {other}\n" for one, other in read_graph("johnson9-4-4").edges()))
    graph = tmp_path / "edges" if kernel == "search_quotients" else "keller4"
    mock_card(edit=lambda source: source.replace(right, wrong))
    arguments = "--algorithm", "symmetric", "--replicas", 16, "--steps", 9000, "--seed", 1, "--device", "cuda"
    status, _, errors = mclique("solve", graph, *arguments)
    assert (status, f"known-answer run of {kernel}" in errors) == (2, True)


@pytest.mark.quick
@pytest.mark.parametrize("refusal", [0, TAKEN])
def test_a_job_on_a_second_card_never_touches_the_first(mock_card, refusal):
    cards, devices = mock_card(Card(refusal=refusal), Card()).cards, []
    settings = {"device": "cuda:1", "steps": 9000, "replicas": 16}
    worker = threading.Thread(target=lambda: devices.append(solve("keller4", "symmetric", **settings).device))
    worker.start()
    worker.join()
    devices += [result.device for result in batch([GRAPH, "keller4"], "dls", runs=1, **settings).results]
    assert (devices, [card.has_context for card in cards]) == (["cuda:1"] * 3, [False, True])


def test_the_card_that_a_program_was_using_stays_selected(mock_card):
    mock_card(Card(), Card())
    cupy = sys.modules["cupy"]
    cupy.zeros(1, "u1")
    solve(GRAPH, "dls", device="cuda:1", steps=500)
    assert cupy.cuda.runtime.getDevice() == 0


def test_the_default_replicas_fill_the_card_and_fit_its_memory(mock_card):
    mock_card(Card(multiprocessors=2, threads=512))
    assert solve(GRAPH, "dls", device="cuda", steps=100).replicas == 2 * 16 * 4  # They share warps.
    assert solve(graphs.random_graph(513, 0.5), "dls", device="cuda", steps=100).replicas == 2 * 16
    mock_card(Card(memory_bytes=300_000))
    assert 16 <= placed(device="cuda")[0].plan.replicas < 96


@pytest.mark.parametrize(
    ("job", "replicas"),
    [
        ({"runs": 256}, 1),
        ({"runs": 256, "target": 9}, 32),
        ({"runs": 256, "target": 9, "steps": 10**9}, 1),
        ({"runs": 16}, 8),
        ({"runs": 16, "steps": 50_000}, 3),
        ({"runs": 16, "replicas": 2}, 2),
        ({"runs": 2, "algorithm": "vertex-ac", "parameters": {}}, 1),
    ],
)
def test_a_batchs_runs_fill_the_card_between_them(mock_card, job, replicas):
    mock_card(Card(multiprocessors=2, threads=512))
    assert placed(device="cuda", **{"parameters": {"penalty_delay": 2}} | job)[0].plan.replicas == replicas


def test_the_host_reads_only_a_few_numbers(mock_card, monkeypatch):
    counts = mock_card().counts
    monkeypatch.setattr(loop, "SLICE_SECONDS", 1e3)
    monkeypatch.setattr("mclique_gpu.engine.good_state._LEAST_SECONDS", 1e3)
    settings = {"device": "cuda", "replicas": 8, "penalty_delay": 2, "epoch_steps": 20}
    solve(GRAPH, "collaborative-dls", steps=1, **settings)  # The known-answer run reads everything.
    counts.fetched_bytes = 0
    solve(GRAPH, "collaborative-dls", steps=8000, **settings)
    assert counts.fetched_bytes < 2000


def test_compiling_is_not_on_a_runs_clock(mock_card, monkeypatch):
    mock_card()
    cupy, real_clock, compiled = sys.modules["cupy"], clock.perf_counter, []
    monkeypatch.setattr(clock, "perf_counter", lambda: real_clock() + 1000 * len(compiled))
    monkeypatch.setattr(cuda_kernels, "_loaded", {})
    monkeypatch.setattr(cupy, "RawModule", lambda make=cupy.RawModule, **given: compiled.append(1) or make(**given))
    result = solve("keller4", "symmetric", device="cuda", steps=9000, replicas=16, seconds=900, seed=1)
    assert len(compiled) > 1 and result.stopped_by in ("steps", "proof") and result.seconds < 900


def test_compile_fills_the_cuda_cache(mock_card, mclique, monkeypatch):
    mock_card(Card(refusal=TAKEN), Card())
    monkeypatch.setattr(catalogue, "TIER_BLOCKS", [1])
    monkeypatch.setattr("mclique_gpu.cli.compiling._rehearse", lambda: None)
    monkeypatch.setattr("mclique_gpu.cli.compiling._epochs", list)
    monkeypatch.setattr(cuda_kernels, "_loaded", {})
    status, output, errors = mclique("compile", "--json")
    modules = set(cuda_kernels._loaded)
    assert (status, json.loads(output)["cuda_modules"], "cuda:0 is taken" in errors) == (0, len(modules), True)
    for algorithm, settings in ("symmetric", {"weights": [2] * 126}), ("edge-ac", {"parallel_ants": True, "ants": 2}):
        batch(["johnson9-4-4"], algorithm, runs=1, steps=4200, device="cuda:1", **settings)
    assert set(cuda_kernels._loaded) == modules


def test_every_ant_has_a_warp(mock_card, monkeypatch):
    runner, shapes = mock_card().runner, set()
    run = runner.run
    monkeypatch.setattr(runner, "run", lambda kernel, *rest: shapes.add((kernel.name, *rest[:2])) or run(kernel, *rest))
    batch("keller4", "vertex-ac", runs=1, colonies=2, cycles=1, parallel_ants=True, device="cuda")
    assert ("parallel_ants", 2, 32 * cuda_source.WARP) in shapes


def no_driver(computer, _):
    computer.driver, computer.driver_error = 0, OLD_DRIVER


def old_driver(computer, _):
    computer.driver, computer.driver_error = 12_040, OLD_DRIVER


def no_card(computer, _):
    computer.cards = []


def no_nvrtc(_, monkeypatch):
    def fail():
        raise RuntimeError("CuPy failed to load libnvrtc.so.13\nand more")

    monkeypatch.setattr("cupy.cuda.nvrtc.getSupportedArchs", fail)


def no_cupy(_, monkeypatch):
    monkeypatch.setitem(sys.modules, "cupy", None)


@pytest.mark.parametrize(
    ("damage", "advice"),
    [
        (no_cupy, "CuPy is not installed.*cuda13"),
        (no_driver, "no NVIDIA driver"),
        (old_driver, "CUDA 12.4, is too old.*cuda12"),
        (no_card, "CUDA_VISIBLE_DEVICES"),
        (no_nvrtc, "NVRTC.*cuda13"),
        ({"capability": 35}, "sm_35.*cuda12"),
        ({"memory_bytes": 1000}, "fewer replicas"),
        ({"others_bytes": 2**30}, "out of memory"),
        ({"refusal": OUT_OF_MEMORY}, "out of memory"),
        ({"refusal": TAKEN}, "taken by another program"),
        ({"launches_left": 2}, "watchdog"),
    ],
)
def test_an_unusable_gpu_says_what_to_change(mock_card, mclique, monkeypatch, damage, advice):
    def damaged():
        damage(mock_card(), monkeypatch) if callable(damage) else mock_card(Card(**damage))

    damaged()
    status, output, errors = mclique("solve", "keller4", "--device", "cuda")
    assert (status, output, errors.count("\n")) == (2, "", 1)
    assert re.search(advice, errors)
    status, output, _ = mclique("devices")
    assert status == 0
    assert re.search(f"^cpu .*\ncuda.*unusable: .*{advice}", output)
    device, said = chosen()
    assert (device, len(said)) == ("cpu", damage not in (no_cupy, no_driver, no_card))


def test_a_cupy_that_cannot_be_imported_gives_one_line(mock_card, tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("CUPY_CACHE_DIR", str(tmp_path / "file" / "folder"))
    command = [sys.executable, "-m", "mclique_gpu", "solve", "keller4", "--device", "cuda"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stderr.count("\n"), "CuPy does not load" in done.stderr) == (2, 1, True)


@pytest.mark.parametrize("algorithm", ["cph", "memetic"])
def test_cpu_only_algorithms_say_so(mock_card, mclique, algorithm):
    mock_card()
    status, _, errors = mclique("solve", "keller4", "--algorithm", algorithm, "--device", "cuda")
    assert (status, f"{algorithm} branches too much for a GPU" in errors) == (2, True)
    assert solve(GRAPH, algorithm, replicas=1024, seconds=3, target=1).device == "cpu"


def test_edge_pheromone_that_cannot_fit_is_refused_first(mock_card, mclique):
    (card,) = mock_card(Card(memory_bytes=2**20)).cards
    status, _, errors = mclique("solve", "keller5", "--algorithm", "edge-ac", "--device", "cuda")
    assert (status, "MiB of memory free" in errors, card.used_bytes) == (2, True, 0)


def test_a_card_that_is_not_there(mock_card, mclique):
    mock_card()
    assert mclique("solve", "keller4", "--device", "cuda:3") == (
        2,
        "",
        "mclique: there is no cuda:3; choose from: cuda:0\n",
    )


def test_the_check_sets_its_figures_beside_the_models(mock_card, mclique, tmp_path, monkeypatch):
    """`.ci/cupy` runs all the jobs in this way."""
    mock_card()
    assert json.loads(check.MODELLED.read_text())["jobs"].keys() == {job.name for job in jobs.JOBS}
    monkeypatch.setattr(jobs, "JOBS", [job for job in jobs.JOBS if job.name == "a sweep"])
    monkeypatch.setattr(check.comparisons, "WIDTHS", [40])
    status, output, _ = mclique("bench", "--check", "--scale", 0.001, "-o", tmp_path / "figures.json")
    report = json.loads((tmp_path / "figures.json").read_text())
    assert (status, report["passed"], "cuda:0 passed" in output, "Mock card" in report["card"]) == (0, True, True, True)
    sweep = report["jobs"]["a sweep"]
    assert sweep["measured"].keys() == sweep["modelled"].keys() and sweep["measured"]["steps"] == 8 * 2000
    assert len(report["comparisons"]) > 34 and "hertz" in report["model"]["assumptions"]
    stored = json.loads((Path(__file__).parents[1] / "stored" / "card-checks-1" / "mock-card.json").read_text())
    assert report.keys() >= stored.keys() and sweep["measured"].keys() >= stored["jobs"]["a sweep"]["measured"].keys()


def test_the_check_of_a_wrong_or_failing_card_is_still_written(mock_card, mclique, tmp_path, monkeypatch):
    monkeypatch.setattr(jobs, "JOBS", [])
    monkeypatch.setattr(check.comparisons, "WIDTHS", [40])
    monkeypatch.setattr(check.comparisons, "_BATCHES", [])
    monkeypatch.chdir(tmp_path)
    mock_card(edit=lambda source: source.replace("change > 0 && (", "change > 1 && ("))
    status, output, _ = mclique("bench", "--check", "--json")
    assert (status, [name[:7] for name, found in json.loads(output)["comparisons"].items() if found]) == (
        1,
        ["partite"] * 2,
    )
    mock_card(Card(launches_left=50))
    assert mclique("bench", "--check")[0] == 2
    report = json.loads((tmp_path / "card-check.json").read_text())
    assert report["comparisons"] and "watchdog" in report["error"] and not report["passed"]


def test_bench_covers_every_device_and_names_it(mock_card, mclique):
    mock_card()
    arguments = [
        "bench",
        "keller4",
        "--seconds",
        "0.01",
        "--replicas",
        "8",
        "--replicas",
        "16",
        "--runs",
        "5",
        "--steps",
        "99",
    ]
    status, output, _ = mclique(*arguments, "--json")
    report = json.loads(output)
    assert status == 0
    assert [(row["device"], row["replicas"]) for row in report["results"]] == [
        (device, replicas) for device in ("cpu", "cuda:0") for replicas in (8, 16)
    ]
    assert all(row["steps_per_second"] > 0 for row in report["results"])
    assert [(row["device"], row["runs"], row["steps"]) for row in report["batches"]] == [
        ("cpu", 5, 495),
        ("cuda:0", 5, 495),
    ]
    assert all(row["runs_per_second"] == 5 / row["seconds"] for row in report["batches"])
    assert report["devices"][1]["hardware"].startswith("Mock card, sm_89")
    table = mclique(*arguments)[1]
    assert "Mock card" in table
    assert (table.count("keller4"), table.count("runs/s")) == (6, 1)
