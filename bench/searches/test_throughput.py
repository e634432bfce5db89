"""Steps a second by algorithm, replica count and thread count: `pytest bench`."""

import pytest

from mclique_gpu import read_graph, solve
from mclique_gpu.algorithms import ALGORITHMS
from mclique_gpu.devices.host import usable_cores

STEPS = 1_000_000
FEWEST_REPLICAS = {"vertex-ac": 60, "edge-ac": 60, "integration-of-variables": 2, "cph": 2, "memetic": 2}


@pytest.fixture(scope="module", params=["hamming10-4", "MANN_a45", "keller6"])
def name(request):
    return request.param


@pytest.fixture(scope="module")
def graph(name):
    return read_graph(name)


@pytest.mark.parametrize("threads", sorted({1, usable_cores()}))
@pytest.mark.parametrize("scale", [1, 8, 32])
@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_throughput(benchmark, name, graph, algorithm, scale, threads):
    results, replicas = [], scale * FEWEST_REPLICAS.get(algorithm, 32)

    def run():
        results.append(solve(graph, algorithm, device="cpu", replicas=replicas, threads=threads, steps=STEPS, seed=1))

    benchmark.group = name
    benchmark.pedantic(run, rounds=3, warmup_rounds=1)
    benchmark.extra_info["steps_per_second"] = max(result.steps / result.seconds for result in results)
    benchmark.extra_info["replicas"] = results[0].replicas
    assert all(result.steps == STEPS or result.stopped_by in ("rule", "proof") for result in results)
