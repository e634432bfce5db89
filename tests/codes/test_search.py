"""The search among codes, as users meet it."""

import shutil
from pathlib import Path

import numpy as np
import pytest

from mclique_gpu import InputError, batch, read_graph, solve
from mclique_gpu.engine import Observer
from mclique_gpu.options import SolveOptions
from mclique_gpu.problems import preparation
from mclique_gpu.problems.symmetry import bliss
from mclique_gpu.solve import solve_observed
from mclique_gpu.storage.checkpoints import Checkpoint
from tests.reference.codes import definition, least_distance
from tests.support.results import course
from tests.support.symmetry import shuffled

HUGE = "johnson30-5-6"  # It has 142,506 vertices.
SHORT = {"steps": 400_000, "replicas": 16, "seed": 1}


@pytest.fixture
def no_matrix(monkeypatch):
    """Even a small graph is searched as a huge one is."""
    monkeypatch.setattr(preparation, "_gains_by_a_matrix", lambda *_: False)


def distance_of(result):
    return least_distance([int(word, 2) for word in result.words])


@pytest.mark.parametrize("algorithm", ["auto", "symmetric"])
def test_it_repeats_on_any_threads_and_from_its_steps(algorithm):
    one, other = (solve(HUGE, algorithm, words=True, threads=threads, **SHORT) for threads in (1, 2))
    assert (course(one), one.generators) == (course(other), other.generators)
    assert (distance_of(one), one.size > 290, one.steps, one.optimal) == (6, True, 400_000, False)
    assert solve(HUGE, algorithm, **SHORT | {"steps": one.steps_to_best}).vertices == one.vertices


def test_the_generators_keep_a_symmetric_code():
    result = solve("johnson23-5-4", words=True, seed=1, replicas=16)
    assert (result.size, result.by_symmetry, result.stopped_by) == (1771, True, "proof")
    ones = {frozenset(place for place in range(23) if word[-1 - place] == "1") for word in result.words}
    assert result.generators and "\n  group     (" in str(result)
    for images in result.generators:
        assert {frozenset(images[place] for place in word) for word in ones} == ones


def test_a_graph_with_a_matrix_needs_no_bliss(monkeypatch):
    monkeypatch.delattr(bliss, "generators_of")
    result = solve("johnson15-6-4", target=389, seed=1, replicas=16, steps=10**8)
    assert (result.stopped_by, result.by_symmetry) == ("target", True)


@pytest.mark.parametrize(
    "name",
    [
        *("hamming1-1", "hamming2-2", "hamming6-1", "hamming7-3", "hamming8-5", "hamming5-5", "hamming3-7"),
        *("hamming4-3-q3", "hamming3-2-q6", "hamming3-3-q7", "keller2", "keller3", "keller4"),
        *("johnson2-1-2", "johnson4-4-2", "johnson9-4-4", "johnson10-7-4", "johnson10-5-6", "johnson66-2-4"),
    ],
)
def test_small_graphs_reach_their_optimum_with_no_matrix(name, no_matrix):
    best = 33 if name == "johnson66-2-4" else solve(shuffled(name), "exact").size
    result = solve(name, target=best, words=True, steps=10**7, seed=1, replicas=16)
    assert result.size == best <= result.bound and result.optimal == (result.bound == best)


@pytest.mark.parametrize("name", ["hamming7-3", "johnson9-4-4", "johnson9-5-4", "hamming4-3-q3", "keller4"])
@pytest.mark.parametrize("count", [1, 2, 4, 99])
def test_required_words_with_no_matrix(name, count, no_matrix):
    (words, adjacent), required = definition(name), []
    for vertex in np.random.default_rng(count).permutation(len(words)).tolist():
        if len(required) < count and all(adjacent(words[vertex], words[other - 1]) for other in required):
            required.append(vertex + 1)
    best = solve(name, "exact", require=required).size
    result = solve(name, require=required, target=best, steps=10**7, seed=1, replicas=16)
    assert set(required) <= set(result.vertices) and result.size == best <= result.bound


def test_a_huge_graph_with_required_words_a_start_and_several_answers(mclique):
    required = ["0" * 25 + "11111", "11111" + "0" * 25]
    first = solve(HUGE, require=required, count=3, words=True, **SHORT)
    assert set(required) <= set(first.words) and first.size > 290
    assert len({*map(tuple, first.alternatives)}) == 3
    assert all(read_graph(HUGE).is_clique(each) and 1 in each for each in first.alternatives)
    better = solve(HUGE, start=first.vertices[5:], **SHORT | {"seed": 2, "steps": 100_000})
    assert better.size >= first.size
    with pytest.raises(InputError, match="are not adjacent"):
        solve(HUGE, require=[1, 2])
    assert mclique("solve", HUGE, "--require", required[1], "--steps", 1)[0] == 0


def test_a_batchs_runs_repeat_alone():
    results = batch([HUGE, "hamming17-7"], runs=2, steps=200_000, seed=5).results
    assert len({tuple(each.vertices) for each in results[:2]}) == 2
    for each in results[1::2]:
        alone = solve(each.graph, steps=200_000, seed=6, replicas=each.replicas)
        assert (course(each), each.generators) == (course(alone), alone.generators)


@pytest.mark.parametrize("name", [HUGE, "keller9"])
def test_a_checkpoint_goes_on_exactly(name, tmp_path):
    for steps in 1, 5000, 150_000, 150_001, 400_000:
        resumed = solve(name, checkpoint=tmp_path / "saved", **SHORT | {"steps": steps})
    unbroken = solve(name, **SHORT)
    assert (course(resumed), resumed.generators) == (course(unbroken), unbroken.generators)
    with pytest.raises(InputError, match="graph"):
        solve("johnson30-5-8", checkpoint=tmp_path / "saved")


def test_a_checkpoint_within_a_round_goes_on_exactly(tmp_path):
    class Interrupting(Observer):
        def progress(self, run):
            if run.steps > 20_000:
                raise KeyboardInterrupt

    options = SolveOptions(checkpoint=tmp_path / "saved", **SHORT | {"steps": 10**6})
    assert solve_observed(HUGE, options, Interrupting(), Checkpoint.of(options)).stopped_by == "interrupt"
    assert course(solve(HUGE, steps=10**6, checkpoint=tmp_path / "saved")) == course(
        solve(HUGE, **SHORT | {"steps": 10**6})
    )


def test_a_stored_checkpoint_goes_on(tmp_path):
    saved = shutil.copy(Path(__file__).parents[1] / "stored" / "checkpoints-3" / "codes.npz", tmp_path)
    result = solve("johnson24-5-6", steps=300_000, checkpoint=saved)
    assert (result.steps, result.notes, result.seed, bool(result.generators)) == (300_000, [], 1, True)


@pytest.mark.cuda
def test_both_devices_agree(cuda, no_matrix):
    found, expected = (solve("johnson11-5-4", steps=9000, seed=1, replicas=16, device=each) for each in ("cuda", "cpu"))
    assert course(found) == course(expected) and found.by_symmetry
