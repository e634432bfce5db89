"""Choosing a device, and the commands that show and measure them."""

import json
import re
import sys

import pytest

from mclique_gpu import solve
from mclique_gpu.engine import Observer, loop
from mclique_gpu.engine.placement import place
from mclique_gpu.options import SearchOptions
from mclique_gpu.problems import PreparedInstance
from tests.support import graphs

pytestmark = pytest.mark.cuda
GRAPH = graphs.random_graph(512, 0.5)


def raiser(error):
    def raise_it(*_):
        raise error

    return raise_it


def chosen(graph=GRAPH, **given):
    notes, observer, options = [], Observer(), SearchOptions(algorithm="dls", **given)
    observer.note = notes.append
    device = place(PreparedInstance(graph._adjacency), options, observer).device
    return device.name, [note for note in notes if "compiling" not in note]


@pytest.mark.parametrize(
    ("job", "device"),
    [
        ({}, "cuda:0"),
        ({"steps": 10**9}, "cuda:0"),
        ({"steps": 10**6}, "cpu"),
        ({"seconds": 1}, "cpu"),
        ({"replicas": 8}, "cpu"),
        ({"graph": graphs.complete(20)}, "cpu"),
    ],
)
def test_auto_takes_the_gpu_for_large_jobs_only(stand_in, job, device):
    stand_in()
    assert chosen(**job) == (device, [])


def test_auto_is_silent_with_no_cupy(monkeypatch):
    monkeypatch.setitem(sys.modules, "cupy", None)
    assert chosen() == ("cpu", [])


def test_a_gpu_that_miscomputes_is_not_used(stand_in, mclique):
    stand_in(edit=lambda source: source.replace("1442695040888963407", "1442695040888963409"))
    device, notes = chosen()
    assert (device, len(notes)) == ("cpu", 1)
    assert "known-answer" in notes[0]
    status, _, errors = mclique("solve", "keller4", "--device", "cuda")
    assert status == 2
    assert "known-answer" in errors


def test_a_second_card(stand_in):
    cupy = stand_in(cards=2)
    assert solve(GRAPH, "dls", device="cuda:1", steps=500).device == "cuda:1"
    assert (cupy.cards_used, cupy.current_card) == ({1}, 0)


def test_the_default_replicas_fill_the_card_and_fit_its_memory(stand_in):
    stand_in()
    assert solve(GRAPH, "dls", device="cuda", steps=100).replicas == 2 * 16 * 4  # They share warps.
    assert solve(graphs.random_graph(513, 0.5), "dls", device="cuda", steps=100).replicas == 2 * 16
    stand_in(memory_bytes=100_000)
    assert 8 <= solve(GRAPH, "dls", device="cuda", steps=100).replicas < 32


def test_runs_to_a_target_get_more_of_a_card(stand_in):
    stand_in()
    prepared, cases = PreparedInstance(GRAPH._adjacency), [{"target": 9}, {"target": 9, "steps": 99}, {}]
    placed = [place(prepared, SearchOptions(algorithm="dls", device="cuda", **each), Observer(), 256) for each in cases]
    assert placed[0].plan.replicas == 32 > placed[1].plan.replicas == placed[2].plan.replicas


def test_the_host_reads_only_a_few_numbers(stand_in, monkeypatch):
    cupy = stand_in()
    monkeypatch.setattr(loop, "SLICE_SECONDS", 1e3)
    settings = {"device": "cuda", "replicas": 8, "penalty_delay": 2, "epoch_steps": 20}
    solve(GRAPH, "collaborative-dls", steps=1, **settings)  # The known-answer run reads everything.
    cupy.fetched_bytes = 0
    solve(GRAPH, "collaborative-dls", steps=8000, **settings)
    assert cupy.fetched_bytes < 2000


def no_driver(cupy):
    cupy.cuda.runtime.getDeviceCount = raiser(cupy.cuda.runtime.CUDARuntimeError(35))
    cupy.cuda.runtime.driverGetVersion = lambda: 0


def old_driver(cupy):
    no_driver(cupy)
    cupy.cuda.runtime.driverGetVersion = lambda: 12_040


def no_card(cupy):
    cupy.cuda.runtime.getDeviceCount = raiser(cupy.cuda.runtime.CUDARuntimeError(100))


def no_nvrtc(cupy):
    cupy.cuda.nvrtc.getSupportedArchs = raiser(RuntimeError("CuPy failed to load libnvrtc.so.13\nand more"))


def old_card(cupy):
    cupy.cuda.runtime.getDeviceProperties(0)["major"] = 6


def no_memory(cupy):
    cupy.memory_bytes = 1000


def memory_taken_meanwhile(cupy):
    cupy.zeros = raiser(MemoryError())


def no_cupy(_):
    sys.modules["cupy"] = None


@pytest.mark.parametrize(
    ("damage", "advice"),
    [
        (no_cupy, "CuPy is not installed.*cuda13"),
        (no_driver, "no NVIDIA driver"),
        (old_driver, "CUDA 12.4, is too old.*cuda12"),
        (no_card, "CUDA_VISIBLE_DEVICES"),
        (no_nvrtc, "NVRTC.*cuda13"),
        (old_card, "sm_69.*cuda12"),
        (no_memory, "fewer replicas"),
        (memory_taken_meanwhile, "out of memory"),
    ],
)
def test_an_unusable_gpu_says_what_to_change(stand_in, mclique, damage, advice):
    damage(stand_in())
    status, output, errors = mclique("solve", "keller4", "--device", "cuda")
    assert (status, output, errors.count("\n")) == (2, "", 1)
    assert re.search(advice, errors)
    status, output, _ = mclique("devices")
    assert status == 0
    assert re.search(f"^cpu .*\ncuda.*unusable: .*{advice}", output)
    assert chosen()[0] == "cpu"


@pytest.mark.parametrize("algorithm", ["cph", "memetic"])
def test_cpu_only_algorithms_say_so(stand_in, mclique, algorithm):
    stand_in()
    status, _, errors = mclique("solve", "keller4", "--algorithm", algorithm, "--device", "cuda")
    assert (status, f"{algorithm} branches too much for a GPU" in errors) == (2, True)
    assert solve(GRAPH, algorithm, replicas=1024, seconds=3, target=1).device == "cpu"


def test_edge_pheromone_that_cannot_fit_is_refused_first(stand_in, mclique):
    cupy = stand_in(memory_bytes=2**20)
    status, _, errors = mclique("solve", "keller5", "--algorithm", "edge-ac", "--device", "cuda")
    assert (status, "MiB of memory free" in errors, cupy.cards_used) == (2, True, set())


def test_a_card_that_is_not_there(stand_in, mclique):
    stand_in()
    assert mclique("solve", "keller4", "--device", "cuda:3") == (
        2,
        "",
        "mclique: there is no cuda:3; choose from: cuda:0\n",
    )


def test_bench_covers_every_device_and_names_it(stand_in, mclique):
    stand_in()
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
    assert report["devices"][1]["hardware"].startswith("Host executor, sm_89")
    table = mclique(*arguments)[1]
    assert "Host executor" in table
    assert (table.count("keller4"), table.count("runs/s")) == (6, 1)
