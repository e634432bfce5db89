"""Runs repeat exactly while the facts lower their bound, and while their own searches run beside them."""

import pytest

from mclique_gpu import Graph, batch, solve
from mclique_gpu.engine import Observer, errands
from mclique_gpu.options import SolveOptions
from mclique_gpu.solve import solve_observed
from tests.support import graphs
from tests.support.commands import records_in
from tests.support.parts import turns_taken, with_poor_walks
from tests.support.results import course
from tests.support.symmetry import nameless

EASY = Graph.from_adjacency(graphs.partite_adjacency([15] * 24, 0.88)[0])  # Its colouring comes after its best clique.
HARD = Graph.from_adjacency(graphs.partite_adjacency([20] * 36, 0.845, 1)[0])


@pytest.fixture(autouse=True)
def poor_walks(monkeypatch):
    with_poor_walks(monkeypatch)


@pytest.mark.parametrize(("graph", "size"), [(EASY, 24), (HARD, 36)], ids=["easy", "hard"])
def test_a_batchs_runs_end_as_they_would_alone(graph, size, tmp_path):
    """Most of them begin when the facts have run ahead."""
    batch({"graph": graph}, runs=24, steps=10**8, seed=1, out=tmp_path)
    for record in records_in(tmp_path):
        alone = solve(graph, steps=10**8, seed=record["seed"], replicas=16)
        assert course(alone) == course(record)
        assert (alone.size, alone.optimal, alone.bound_by) == (size, True, "colouring")


def test_the_partite_search_follows_the_seed_unless_it_is_given_its_own():
    def courses(study_seed_of):
        return [course(solve(HARD, seed=seed, study_seed=study_seed_of(seed))) for seed in range(4)]

    assert courses(lambda _: None) == courses(lambda seed: seed) != courses(lambda _: 5)


@pytest.mark.parametrize("algorithm", ["auto", "exact"])
def test_a_checkpoint_goes_on_exactly(algorithm, tmp_path):
    whole = solve(HARD, algorithm, seed=3)
    for share in 1, 3, 10, 40, 80, 99, 200:
        resumed = solve(HARD, algorithm, seed=3, steps=whole.steps * share // 100, checkpoint=tmp_path / "saved")
        assert course(resumed) == course(solve(HARD, algorithm, seed=3, steps=whole.steps * share // 100, threads=1))
    assert course(resumed) == course(whole)


def test_the_partite_searchs_turns_may_be_split_anywhere(monkeypatch):
    turns, launches, advance = turns_taken(monkeypatch), [], errands._Launch.advance
    whole = solve(HARD, seed=11)
    taken = turns["partite"]
    monkeypatch.setattr(errands, "_BRIEF_STEPS", 1000)
    monkeypatch.setattr(errands._Launch, "advance", lambda *given: launches.append(1) or advance(*given))
    assert course(solve(HARD, seed=11)) == course(whole)
    assert len(launches) > 3 * taken > 15


def test_progress_tells_of_the_bound():
    class Listener(Observer):
        def progress(self, run):
            bounds.append(run.bound)

    bounds = []
    solve_observed(nameless("keller5"), SolveOptions(steps=10**6, seed=1), Listener())
    assert bounds == sorted(bounds, reverse=True) and bounds[0] > bounds[-1] == 31
