"""The search that fills a colouring's classes, against its reference and on a formula."""

import numpy as np
import pytest

from mclique_gpu import solve
from mclique_gpu.engine.parts import annealing, colouring, filling
from mclique_gpu.graph import bitsets
from mclique_gpu.problems.filling import Filler
from tests.reference.filling import Filling
from tests.support.conflicts import formula
from tests.support.parts import retune, turns_taken
from tests.test_solve import timeless


@pytest.mark.kernels
@pytest.mark.parametrize("chance", [0, 15, 60])
def test_it_follows_the_reference(chance):
    conflicts = formula(40, 200, seed=chance)._adjacency.as_lists()
    classes = bitsets.pack(np.arange(600) // 3 == np.arange(200)[:, None]).view(np.int64)
    walk = Filler(conflicts, classes).walk(np.zeros(600, bool), 1500, chance, 12345)
    lists = [conflicts.neighbours(vertex).tolist() for vertex in range(600)]
    reference, best = Filling(lists, np.arange(600).reshape(-1, 3).tolist(), 12345, chance), set()
    for _ in range(walk.moves):
        reference.move()
        best = max(best, set(reference.members), key=len)
    assert (set(np.flatnonzero(walk.last)), set(np.flatnonzero(walk.best))) == (reference.members, best)
    assert walk.moves > 300 and (walk.moves == 1500 or len(best) == 200)


def test_it_satisfies_a_formula():
    conflicts = formula(200, 850, seed=1)._adjacency.as_lists()
    classes = bitsets.pack(np.arange(2550) // 3 == np.arange(850)[:, None]).view(np.int64)
    best = np.flatnonzero(Filler(conflicts, classes).walk(np.zeros(2550, bool), 10**7, 15, 1).best)
    assert len(best) == 850 and not conflicts.degrees_within(best).any()


def test_a_run_has_it_and_goes_on_from_a_checkpoint(tmp_path, monkeypatch):
    retune(monkeypatch, filling, moves=4096, spare_classes=1 / 8)
    retune(monkeypatch, colouring, first_rate=8)
    retune(monkeypatch, annealing, wait=0)  # Its first turn shows how near the colouring is.
    graph, turns = formula(200, 1000, seed=1, planted=False), turns_taken(monkeypatch)
    settings = {"problem": "independent-set", "seed": 1, "replicas": 16}
    whole = solve(graph, steps=2_000_000, **settings)
    assert turns["filling"] > 4
    for steps in 1_500_000, 2_000_000:
        resumed = solve(graph, steps=steps, checkpoint=tmp_path / "saved", **settings)
    assert timeless(resumed) == timeless(whole)
