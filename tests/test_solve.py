"""`solve()` as users meet it."""

import json
import multiprocessing
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from mclique_gpu import Graph, InputError, Result, SearchInterrupted, solve
from mclique_gpu.algorithms import ALGORITHMS
from mclique_gpu.engine import Observer, loop
from mclique_gpu.engine.placement import Company
from mclique_gpu.engine.solver import Share, Solver, run_together
from mclique_gpu.options import SolveOptions
from mclique_gpu.reports.progress import Reporter
from tests.support import graphs

pytestmark = pytest.mark.filterwarnings("ignore:.*in place of symmetric")
every_algorithm = pytest.mark.parametrize("algorithm", ALGORITHMS)
HARD = graphs.random_graph(300, 0.9)


def solver_of(algorithm, parameters=None, **given):
    options = SolveOptions.checked({"algorithm": algorithm, "device": "cpu", **given}).with_parameters(parameters or {})
    return Solver(options.instance_of(HARD), options, Observer(), Share(20, Company(20)))


def timeless(result):
    history = [(entry["size"], entry["steps"]) for entry in result.history]
    return result.vertices, result.steps, result.steps_to_best, history


@every_algorithm
@pytest.mark.parametrize(
    ("graph", "size"),
    [
        (Graph(), 0),
        (Graph(vertices=["only"]), 1),
        (Graph(vertices=range(100)), 1),
        (Graph([(1, 2)]), 2),
        (graphs.complete(6), 6),
        (graphs.complete(513), 513),
        (graphs.clique_beside_edges(), 6),
        (graphs.disjoint_cliques(4, 130), 130),
        (Graph([(0, 1), (1, 2), (2, 3), *((vertex, vertex) for vertex in range(4))]), 2),
    ],
    ids=["empty", "one vertex", "edgeless", "one edge", "K6", "K513", "components", "high counts", "loops"],
)
def test_easy_graphs_end_with_a_proof(algorithm, graph, size):
    result = solve(graph, algorithm, seconds=60, seed=1)
    assert (result.size, result.bound, result.optimal, result.stopped_by) == (size, size, True, "proof")
    assert graph.is_clique(result.vertices)


@pytest.mark.parametrize("delay", [1, 2, 45])
@pytest.mark.parametrize("seed", range(8))
def test_one_replica_leaves_its_component(delay, seed):
    assert (
        solve(graphs.clique_beside_edges(), "dls", replicas=1, penalty_delay=delay, steps=50_000, seed=seed).size == 6
    )


@every_algorithm
@pytest.mark.parametrize("seed", range(10))
def test_small_random_graphs_against_exhaustive_search(algorithm, seed):
    graph = graphs.random_graph(12 + 3 * seed, 0.15 + 0.06 * seed, seed)
    result = solve(graph, algorithm, steps=60_000, seed=seed)
    assert result.size == graphs.clique_number(graph) <= result.bound
    assert result.optimal == (result.size == result.bound)
    assert result.optimal or not ALGORITHMS[algorithm].proof_share


def test_a_nearly_complete_graph():
    edges = graphs.edge_set(graphs.complete(500)) - {frozenset((2 * pair, 2 * pair + 1)) for pair in range(20)}
    assert solve(Graph(edges), steps=100_000).size == 480


def test_labels_come_back_in_the_graphs_order():
    assert solve(Graph([(7, "x"), ("x", (1, 2)), ((1, 2), 7), (7, None)])).vertices == [7, "x", (1, 2)]


@every_algorithm
@pytest.mark.parametrize("limit", [{"steps": 200_003}, {"target": 42, "steps": 1_000_000}], ids=["steps", "target"])
def test_threads_and_time_slices_change_nothing(algorithm, limit, monkeypatch):
    results = [solve(HARD, algorithm, seed=3, threads=threads, **limit) for threads in (1, 2, 5)]
    monkeypatch.setattr(loop, "SLICE_SECONDS", 5e-4)
    results.append(solve(HARD, algorithm, seed=3, threads=1, **limit))
    assert all(timeless(result) == timeless(results[0]) for result in results)


@every_algorithm
def test_a_run_cut_by_the_clock_is_repeated_from_its_report(algorithm):
    cut = solve(HARD, algorithm, seconds=0.02)
    assert cut.stopped_by in ("seconds", "rule")
    again = {"seed": cut.seed, "replicas": cut.replicas, **json.loads(json.dumps(cut.parameters))}
    assert timeless(solve(HARD, algorithm, steps=cut.steps, **again)) == timeless(cut)
    assert solve(HARD, algorithm, steps=cut.steps_to_best, **again).vertices == cut.vertices
    assert solve(HARD, algorithm, steps=cut.steps_to_best - 1, **again).size < cut.size


@every_algorithm
@pytest.mark.parametrize("limits", [{"steps": 7}, {"steps": 50_001}, {"steps": 150_000, "target": 40}], ids=str)
def test_runs_in_one_batch_end_as_they_would_alone(algorithm, limits):
    solver = solver_of(algorithm, replicas=24, **limits)
    parts = [ended[solver] for ended in run_together({solver: range(20)}, Observer()) if ended]
    together = [
        Result(**shared, **run | {"vertices": run["vertices"].tolist()}) for shared, own in parts for run in own
    ]
    assert sorted(result.seed for result in together) == list(range(20))
    for result in together[::4]:
        alone = solve(HARD, algorithm, device="cpu", seed=result.seed, replicas=24, **limits)
        assert (timeless(result), result.stopped_by) == (timeless(alone), alone.stopped_by)


def test_history_rises_to_the_answer():
    result = solve(HARD, steps=500_000, seed=1)
    sizes, steps = [entry["size"] for entry in result.history], [entry["steps"] for entry in result.history]
    assert (sizes, steps) == (sorted(set(sizes)), sorted(set(steps)))
    assert (sizes[-1], steps[-1]) == (result.size, result.steps_to_best)
    assert 0 < result.seconds_to_best <= result.seconds


@pytest.mark.parametrize(
    ("algorithm", "settings", "replicas", "steps"),
    [
        ("collaborative-dls", {"replicas": 9, "consolidations": 3, "epoch_steps": 10}, 16, 480),
        ("dynamic-ant-clique", {"replicas": 31, "cycles": 2, "epoch_steps": 10}, 60, 1200),
        ("dynamic-ant-clique", {"colonies": 3, "ants": 5, "cycles": 1}, 15, 15_000),
        ("dynamic-ant-clique", {"colonies": 2, "replicas": 7, "cycles": 1}, 8, 8000),
    ],
)
def test_whole_groups_and_the_papers_stop_rules(algorithm, settings, replicas, steps):
    result = solve(HARD, algorithm, **settings)
    assert (result.replicas, result.steps, result.stopped_by) == (replicas, steps, "rule")


@pytest.mark.parametrize(
    ("algorithm", "settings"),
    [
        ("edge-ac", {"cycles": 30, "colonies": 3}),
        ("integration-of-variables", {"replicas": 5, "population": 20}),
        ("cph", {"replicas": 3}),
        ("memetic", {"replicas": 3, "patience": 40}),
    ],
)
def test_populations_end_by_their_rule_and_spend_a_step_limit_exactly(algorithm, settings):
    whole = solve(HARD, algorithm, seed=1, **settings)
    assert whole.stopped_by == "rule"
    for steps in (whole.steps - 1, whole.steps * 9 // 10, whole.steps_to_best):
        cut = solve(HARD, algorithm, seed=1, steps=steps, **settings)
        assert (cut.steps, cut.stopped_by) == (steps, "steps")
        assert (cut.vertices == whole.vertices) == (steps >= whole.steps_to_best)


def test_only_an_unbounded_run_gets_the_default_time_limit():
    def limit(algorithm, parameters=None, **given):
        return solver_of(algorithm, parameters, **given).limits.seconds

    assert limit("auto", target=5) == 10
    assert (
        limit("auto", steps=5) is limit("exact") is limit("cph") is limit("dynamic-ant-clique", {"cycles": 1}) is None
    )


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"algorithm": "colaborative-dls"}, "did you mean collaborative-dls"),
        ({"algorithm": "dls", "delay": 3}, "choose from: penalty_delay"),
        ({"algorithm": "dls", "penalty_delay": 0}, "penalty_delay must be a whole number"),
        ({"algorithm": "dls", "penalty_delay": []}, "penalty_delay must be a whole number"),
        ({"algorithm": "dynamic-ant-clique", "rho": 1.5}, "rho must be"),
        ({"algorithm": "dynamic-ant-clique", "tau_min": 7}, "above tau_max"),
        ({"algorithm": "dynamic-ant-clique", "ants": 4, "colonies": 2, "replicas": 99}, "8 replicas, not 99"),
        ({"algorithm": "memetic", "extraction": "best"}, "one of VMTG, EMTG, CAG"),
        ({"algorithm": "edge-ac", "local_search": "maybe"}, "true or false"),
        ({"seconds": float("nan")}, "seconds must be"),
        ({"seconds": 0}, "seconds must be"),
        ({"steps": 1.5}, "steps must be"),
        ({"steps": 10**30}, "steps must be"),
        ({"threads": True}, "threads must be"),
        ({"seed": -1}, "seed must be"),
        ({"replicas": 2**30}, "ask for fewer replicas"),
        ({"device": "tpu"}, "unknown device"),
    ],
)
def test_bad_settings_name_their_cause(settings, cause):
    with pytest.raises(InputError, match=cause):
        solve(HARD, **settings)


@pytest.mark.parametrize("algorithm", ["auto", "exact"])
def test_an_interrupt_carries_the_best_so_far_and_the_next_call_works(algorithm, monkeypatch):
    graph = graphs.random_graph(500, 0.9)

    class Impatient(Observer):
        def progress(self, run):
            if run.steps > 50_000:
                raise KeyboardInterrupt

    monkeypatch.setattr(Reporter, "progress", Impatient.progress)
    with pytest.raises(KeyboardInterrupt) as caught:
        solve(graph, algorithm, seconds=60)
    monkeypatch.undo()
    assert isinstance(caught.value, SearchInterrupted)
    result = caught.value.result
    assert (result.stopped_by, result.optimal) == ("interrupt", False)
    assert solve(graph, algorithm, seed=result.seed, steps=result.steps).vertices == result.vertices


def test_the_library_prints_nothing(capfd):
    solve("keller4", steps=1000)
    assert capfd.readouterr() == ("", "")


def answer(seed):
    return solve(HARD, steps=200_000, seed=seed, threads=2).vertices


def test_calls_from_several_threads():
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(answer, range(3))) == list(map(answer, range(3)))


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork")
def test_a_call_after_a_fork():
    expected = answer(1)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(answer, [1]).get(60) == expected
