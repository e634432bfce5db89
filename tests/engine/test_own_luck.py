"""Run r of a batch is the lone solve with its seed and replicas, whatever runs beside it."""

import random

import pytest

from mclique_gpu import Graph, batch, solve
from mclique_gpu.engine import errands, loop
from mclique_gpu.engine.course import Course
from mclique_gpu.engine.parts import colouring, finding, orbit_search, partite, symmetric
from tests.support import graphs
from tests.support.parts import retune, turns_taken, with_poor_walks
from tests.support.results import course
from tests.support.symmetry import hasten, shuffled

PARTITE = Graph.from_adjacency(graphs.partite_adjacency([20] * 36, 0.845, 1)[0])


@pytest.fixture
def soon(monkeypatch):
    """The run's own searches begin early, and their turns are short."""
    hasten(monkeypatch)
    retune(monkeypatch, orbit_search, least_work_again=10**6, census=4)
    retune(monkeypatch, colouring, first_rate=4)
    retune(monkeypatch, finding, rate=1000)


def assert_as_alone(results, graphs_by_place, **settings):
    for result in results:
        again = {"seed": result.seed, "replicas": result.replicas, "device": "cpu"}
        assert course(result) == course(solve(graphs_by_place[result.place], result.algorithm, **again | settings))


@pytest.mark.parametrize("seed", range(10))
def test_any_batch_equals_its_lone_solves(seed, soon, monkeypatch):
    dice, turns = random.Random(seed), turns_taken(monkeypatch)
    if seed % 2:
        part, algorithm = "symmetric", dice.choice(["auto", "symmetric"])
        given = [shuffled(dice.choice(["johnson12-4-4", "johnson11-5-4", "MANN_a45"]), place) for place in range(2)]
    else:
        part, algorithm = "partite", dice.choice(["auto", "exact"])
        given = [graphs.partite_adjacency([18] * 32, 0.83, seed + place)[0] for place in range(2)]
    settings = {"steps": dice.randint(150_000, 600_000)}
    with monkeypatch.context() as patch:
        patch.setattr(loop, "SLICE_SECONDS", dice.choice([1e-4, 0.05]))
        patch.setattr(errands, "_BRIEF_STEPS", dice.choice([5000, 2**19]))
        patch.setattr(errands, "_MOST_JOBS", dice.choice([1, 128]))
        plan = {"runs": 5, "seed": dice.getrandbits(64) >> 1, "replicas": dice.choice([16, 48])}
        results = batch(given, algorithm, threads=dice.choice([1, 2]), **plan, **settings).results
    assert len(results) == 10 and turns[part] >= 5
    assert_as_alone(results[::2], given, **settings)


def test_the_partite_search_has_each_runs_own_luck(monkeypatch):
    with_poor_walks(monkeypatch)
    turns = turns_taken(monkeypatch)
    results = batch([PARTITE], runs=16, seed=1).results
    assert len({result.steps_to_best for result in results if result.steps_to_best > 500_000}) >= 5
    colourings = turns["colouring"]
    turns.clear()
    solve(PARTITE, seed=max(results, key=lambda result: result.steps).seed, replicas=16)
    assert turns["partite"] > 0 and colourings < 2 * turns["colouring"]


def test_a_study_seed_gives_all_runs_the_same_partite_search(soon, monkeypatch):
    with_poor_walks(monkeypatch)
    results = batch([PARTITE], runs=6, seed=1, study_seed=5).results
    assert len({tuple(result.vertices) for result in results}) == 1
    assert {result.parameters["study_seed"] for result in results} == {5}
    assert_as_alone(results, [PARTITE], study_seed=5)


@pytest.mark.parametrize("name", ["partite_search", "search_quotients"])
def test_the_runs_own_searches_share_launches(name, soon, monkeypatch):
    seeds, take = {}, Course.work_on_own_turn
    widths, started = [], errands._Launch._started

    def noting_seeds(course, *arguments):
        take(course, *arguments)
        seeds.update(dict.fromkeys(course._errands, course.view.seed))

    def noting_widths(launch):
        if launch.jobs[0].plan.epoch.search.name == name:
            widths.append(len({seeds[errand] for errand in launch._errands}))
        return started(launch)

    monkeypatch.setattr(Course, "work_on_own_turn", noting_seeds)
    monkeypatch.setattr(errands._Launch, "_started", noting_widths)
    monkeypatch.setattr(loop, "SLICE_SECONDS", 1e3)
    batch([PARTITE if name == "partite_search" else shuffled("johnson12-4-4")], runs=4, steps=200_000, seed=1)
    assert max(widths) == 4


@pytest.mark.cuda
@pytest.mark.parametrize("part", ["partite", "symmetric"])
def test_a_card_gives_each_run_the_same_luck(cuda, part, soon, monkeypatch):
    with_poor_walks(monkeypatch)
    retune(monkeypatch, partite, fewest_steps=256, first_credit=60_000)
    retune(monkeypatch, orbit_search, orbit_steps=1, parents=1, least_work_again=0)
    retune(monkeypatch, colouring, first_rate=400)
    turns, settings = turns_taken(monkeypatch), {"steps": 9000}
    graph = graphs.partite_adjacency([10] * 30, 0.85, 1)[0] if part == "partite" else shuffled("johnson10-4-4")
    algorithm = "auto" if part == "partite" else "symmetric"
    results = batch([graph], algorithm, runs=3, seed=1, replicas=16, device="cuda", **settings).results
    assert turns[part] >= 3 and {result.device for result in results} == {"cuda:0"}
    assert_as_alone(results, [graph], **settings)


@pytest.mark.cuda
def test_a_card_that_works_ahead_changes_nothing(monkeypatch, modelled_card):
    with_poor_walks(monkeypatch)
    turns = turns_taken(monkeypatch)
    modelled_card(multiprocessors=2)
    results = batch([PARTITE], runs=7, seed=7, replicas=16, device="cuda").results
    assert turns["partite"] > 7
    assert_as_alone(results, [PARTITE])


def shares_of_symmetry(monkeypatch, graph, steps):
    """Return the rates that it earned at, by whether the replicas had stalled."""
    rates, rate = {False: set(), True: set()}, symmetric.SymmetricCliques._rate

    def noting(part):
        rates[part.run.stalled].add(rate(part))
        return rate(part)

    monkeypatch.setattr(symmetric.SymmetricCliques, "_rate", noting)
    solve(graph, steps=steps, seed=1, replicas=16)
    return rates


def test_a_run_turns_to_symmetry_when_its_replicas_stall(soon, monkeypatch):
    """Rounds that find next to nothing leave the replicas ahead."""
    round_of = orbit_search.OrbitSearch.round

    def poor(search):
        ended = yield from round_of(search)
        return ended._replace(clique=ended.clique[:1], work=10**6, steps=1)

    monkeypatch.setattr(orbit_search.OrbitSearch, "round", poor)
    rates = shares_of_symmetry(monkeypatch, shuffled("johnson13-4-4"), 150_000)
    assert max(rates[False]) == symmetric.TUNING.outdone_rate < max(rates[True])
