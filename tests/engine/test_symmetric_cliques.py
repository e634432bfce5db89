"""The search among symmetric cliques, as users meet it."""

import networkx as nx
import pytest

from mclique_gpu import Graph, batch, solve
from mclique_gpu.engine import Observer
from mclique_gpu.engine.parts import orbit_search
from mclique_gpu.options import SolveOptions
from mclique_gpu.problems.symmetry import bliss, generators
from mclique_gpu.solve import solve_observed
from mclique_gpu.storage.checkpoints import Checkpoint
from tests.support import graphs, proofs
from tests.support.commands import records_in
from tests.support.parts import retune, turns_taken
from tests.support.results import course
from tests.support.symmetry import cayley_graph, hasten, nameless, shuffled

CODE = shuffled("johnson15-4-4")  # Its best code has 105 words.


@pytest.fixture(autouse=True)
def soon(monkeypatch):
    hasten(monkeypatch)
    retune(monkeypatch, orbit_search, least_work_again=10**7)


@pytest.mark.filterwarnings("ignore:.*so the plain search ran")
@pytest.mark.parametrize("seed", range(18))
def test_cayley_graphs_against_networkx(seed):
    adjacent, weights = cayley_graph(seed)
    theirs, problem = nx.from_numpy_array(adjacent), ["clique", "independent-set", "vertex-cover"][seed // 3 % 3]
    theirs = theirs if problem == "clique" else nx.complement(theirs)
    nx.set_node_attributes(theirs, dict(enumerate(weights)), "weight")
    truth, sign = nx.max_weight_clique(theirs)[1], -1 if problem == "vertex-cover" else 1
    truth = truth if sign == 1 else sum(weights) - truth
    for algorithm, steps in ("symmetric", 30_000), ("auto", 5000), ("auto", 10**7):
        result = proofs.solve(adjacent, algorithm, problem=problem, weights=weights, steps=steps, seed=seed)
        assert sign * result.weight <= sign * truth <= sign * result.bound
        assert result.optimal == (result.weight == result.bound)
    assert (result.optimal, result.weight) == (True, truth)


@pytest.mark.parametrize("algorithm", ["auto", "symmetric"])
def test_it_finds_what_the_plain_search_misses_and_repeats_it(algorithm):
    one, other = (solve(CODE, algorithm, target=105, steps=10**7, seed=3, threads=threads) for threads in (1, 2))
    assert (one.size, one.by_symmetry, one.stopped_by, "by symmetry" in str(one)) == (105, True, "target", True)
    assert course(one) == course(other)
    assert solve(CODE, algorithm, steps=one.steps_to_best, seed=3).vertices == one.vertices
    assert solve(CODE, algorithm, steps=one.steps_to_best - 1, seed=3).size < 105


def test_a_symmetric_clique_proves_nothing(monkeypatch):
    turns = turns_taken(monkeypatch)
    plain, result = solve(CODE, "dls", steps=1), solve(CODE, "symmetric", steps=3 * 10**6, seed=3)
    assert (result.size, result.by_symmetry, result.optimal, result.bound) == (105, True, False, plain.bound)
    assert turns["symmetric"] > 2 and result.steps > 2 * result.steps_to_best


def test_required_vertices_weights_and_several_answers():
    result = solve(CODE, "symmetric", require=[5], weights=[0.5] * 1365, count=3, target=52.5, steps=10**7, seed=1)
    assert (result.weight, result.by_symmetry, len({*map(tuple, result.alternatives)})) == (52.5, True, 3)
    assert all(5 in answer and CODE.is_clique(answer) for answer in result.alternatives)


def test_quotients_as_lists():
    result = solve(shuffled("MANN_a81"), "symmetric", target=1100, steps=10**8, seed=1)
    assert (result.size, result.by_symmetry) == (1100, True)


def test_it_says_so_if_there_is_no_symmetry():
    with pytest.warns(UserWarning, match="the graph has no symmetry, so the plain search ran"):
        result = solve(graphs.random_graph(200, 0.7), "symmetric", steps=50_000, seed=1)
    assert (result.steps, result.by_symmetry, len(result.notes)) == (50_000, False, 1)


def test_a_failure_of_igraph_is_a_warning(monkeypatch, tmp_path):
    (tmp_path / "igraph.py").write_text("raise ImportError('broken')")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.warns(UserWarning, match="igraph could not look for symmetry: ImportError: broken"):
        assert solve(nameless("keller5"), steps=200_000, seed=1).steps == 200_000


@pytest.mark.parametrize("ending", ["seconds", "interrupt"])
def test_the_clock_and_ctrl_c_end_a_wait_for_bliss(monkeypatch, ending):
    waits, closed = [], []

    def for_ever(*_):
        try:
            while True:
                yield waits.append(1) or 0
        finally:
            closed.append(True)

    class Interrupting(Observer):
        def progress(self, run):
            if ending == "interrupt" and len(waits) > 3:
                raise KeyboardInterrupt

    monkeypatch.setattr(bliss, "generators_of", for_ever)
    options = SolveOptions(algorithm="symmetric", seconds=0.05 if ending == "seconds" else 100)
    assert (solve_observed(nameless("hamming8-4"), options, Interrupting()).stopped_by, closed) == (ending, [True])


@pytest.mark.parametrize("algorithm", ["auto", "symmetric"])
def test_a_batch_finds_the_symmetry_once_and_its_runs_repeat_alone(algorithm, tmp_path, monkeypatch):
    calls, find = [], generators.find
    monkeypatch.setattr(generators, "find", lambda *given: calls.append(1) or find(*given))
    batch({"code": CODE}, algorithm, runs=3, steps=1_500_000, seed=7, out=tmp_path)
    records = sorted(records_in(tmp_path), key=lambda record: record["run"])
    assert (len(calls), [record["by_symmetry"] for record in records]) == (1, [True] * 3)
    assert len({tuple(record["vertices"]) for record in records}) == 3
    assert solve(CODE, algorithm, steps=1_500_000, seed=9, replicas=16).vertices == records[2]["vertices"]


@pytest.mark.parametrize("algorithm", ["auto", "symmetric"])
def test_a_checkpoint_goes_on_exactly(algorithm, tmp_path):
    for steps in 5000, 60_000, 500_000, 500_001, 1_500_000:
        resumed = solve(CODE, algorithm, steps=steps, seed=2, checkpoint=tmp_path / "saved")
    assert (course(resumed), resumed.by_symmetry) == (course(solve(CODE, algorithm, steps=steps, seed=2)), True)


def test_a_checkpoint_within_a_round_goes_on_exactly(tmp_path):
    class Interrupting(Observer):
        turns = 0

        def progress(self, run):
            self.turns += run.steps > 20_000
            if self.turns == 2:
                raise KeyboardInterrupt

    options = SolveOptions(
        algorithm="symmetric", steps=600_000, seed=2, checkpoint=tmp_path / "saved", checkpoint_seconds=0
    )
    assert solve_observed(CODE, options, Interrupting(), Checkpoint.of(options)).stopped_by == "interrupt"
    resumed = solve(CODE, "symmetric", steps=600_000, checkpoint=tmp_path / "saved")
    assert course(resumed) == course(solve(CODE, "symmetric", steps=600_000, seed=2))


@pytest.mark.cuda
def test_both_devices_agree(cuda):
    graph = Graph(shuffled("johnson9-4-4").edges())
    found, expected = (
        solve(graph, "symmetric", steps=4200, seed=1, replicas=16, device=each) for each in ("cuda", "cpu")
    )
    assert course(found) == course(expected)
