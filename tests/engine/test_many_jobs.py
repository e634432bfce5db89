"""One launch serves many graphs and many parameters."""

import numpy as np
import pytest

from mclique_gpu import batch, solve
from mclique_gpu.devices import Cpu
from mclique_gpu.engine.replicas import Job, Replicas
from tests.executor.scenarios import SETTINGS
from tests.support import graphs
from tests.support.replicas import job_of
from tests.support.results import course

# Their non-degrees need different numbers of planes, and their workspaces different room.
GRAPHS = [graphs.random_graph(size, density) for size, density in ((40, 0.9), (200, 0.5), (129, 0.8))]
OTHER_PARAMETERS = {
    "dls": {"penalty_delay": [45, 3, 1]},
    "collaborative-dls": {"penalty_delay": [1, 5]},
    "dynamic-ant-clique": {"alpha": 1, "rho": 0.9},
    "vertex-ac": {"rho": 0.9, "diversity": False},
    "edge-ac": {"alpha": 3, "local_search": False},
    "integration-of-variables": {"population": 5},
}


def common_state(replicas):
    return {name: np.split(replicas.state()[name], replicas.slots) for name in ("replicas", "sets")}


@pytest.mark.kernels
@pytest.mark.parametrize("algorithm", SETTINGS)
def test_each_slot_searches_its_own_job(device, algorithm):
    name, settings = algorithm.split()[0], SETTINGS[algorithm]
    jobs = [job_of(graph, name, **settings) for graph in GRAPHS]
    jobs.append(job_of(GRAPHS[1], name, **settings | OTHER_PARAMETERS.get(name, {})))
    assert len({job.launch_key for job in jobs}) == 1
    with device:
        together = Replicas(jobs, 5, device).start(np.arange(5, dtype=np.uint64))
        together.advance_to(130)
        found = common_state(together)
    for slot in range(5):
        alone = Replicas([jobs[slot % 4]], 1, Cpu(1)).start(np.array([slot], np.uint64))
        alone.advance_to(130)
        assert [
            name for name, (part,) in common_state(alone).items() if part.tobytes() != found[name][slot].tobytes()
        ] == []


@pytest.mark.parametrize(
    ("algorithm", "settings"),
    [
        ("dls", {"steps": 3000, "target": 18}),
        ("auto", {"steps": 40_000}),
        ("auto", {"steps": 9000, "weights": "mod200"}),
        ("auto", {"steps": 900, "problem": "vertex-cover"}),
        ("edge-ac", {"steps": 4000, "diversity": True, "cycles": 20}),
        ("memetic", {"steps": 3000}),
        ("cph", {"steps": 3000}),
    ],
)
def test_graphs_that_share_launches_end_as_they_would_alone(algorithm, settings, monkeypatch):
    given = [graphs.random_graph(size, 0.3 + size % 5 / 8) for size in (*range(60, 160, 9), 520, 530, 3)]
    counts, begin = [], Replicas.__init__
    monkeypatch.setattr(
        Replicas, "__init__", lambda own, jobs, *rest: counts.append(len(jobs)) or begin(own, jobs, *rest)
    )
    results = batch(given, algorithm, runs=2, seed=3, **settings).results
    assert max(counts) >= 3 and [(result.place, result.run) for result in results] == list(np.ndindex(15, 2))
    for result in results:
        alone = solve(given[result.place], algorithm, seed=result.seed, replicas=result.replicas, **settings)
        assert (course(result), result.diversity) == (course(alone), alone.diversity)


@pytest.mark.cuda
def test_a_slot_on_a_card_goes_from_job_to_job(cuda, monkeypatch):
    monkeypatch.setattr("mclique_gpu.devices.Cuda.replicas_to_fill", lambda *_: 4)
    settings = {"runs": 2, "seed": 1, "steps": 900, "replicas": 4, "ants": 2, "rho": [0.5, 0.9], "epoch_steps": 50}
    found, expected = (batch(GRAPHS, "dynamic-ant-clique", device=each, **settings).results for each in ("cuda", "cpu"))
    assert list(map(course, found)) == list(map(course, expected)) and len(found) == 12


@pytest.mark.cuda
def test_a_cards_launches_do_not_grow_with_the_graphs_or_the_parameters(modelled_card):
    counts = modelled_card(multiprocessors=8).counts

    def launches(count, delays):
        given = [graphs.random_graph(100 + place, 0.7) for place in range(count)]
        counts.launches = 0
        batch(given, "dls", runs=1, steps=8000, penalty_delay=delays, replicas=4, device="cuda")
        return counts.launches

    launches(2, [1])  # The trial of the kernels comes only once.
    assert launches(40, [1, 2, 3]) < 2 * launches(2, [1])


def test_a_cpu_times_long_jobs_apart(monkeypatch):
    counts, begin = [], Replicas.__init__
    monkeypatch.setattr(
        Replicas, "__init__", lambda own, jobs, *rest: counts.append(len(jobs)) or begin(own, jobs, *rest)
    )
    batch(GRAPHS, "dls", runs=1, seconds=0.01)
    assert counts == [1, 1, 1]


def test_jobs_that_need_other_kernels_have_other_keys():
    plain = job_of(GRAPHS[0], "auto", 16)
    others = [
        job_of(graphs.random_graph(513, 0.5), "auto", 16),
        job_of(GRAPHS[0], "auto", 32),
        job_of(GRAPHS[0], "dls", 16),
    ]
    others.append(Job(plain.searched._replace(weighted=True), plain.plan))
    assert len({job.launch_key for job in (plain, *others)}) == 5
