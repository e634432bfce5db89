"""What a proof takes from elsewhere is checked where it is used. What gets past that, the checker refuses."""

import os
import shutil
import subprocess
import sys

import numpy as np
import pytest

from mclique_gpu import Graph, InputError, solve
from mclique_gpu.checker import WrongProof
from mclique_gpu.engine.parts import colouring, knowledge, proving
from mclique_gpu.graph import bitsets
from mclique_gpu.graph.adjacency import Complement
from mclique_gpu.problems import PreparedInstance, averaging
from mclique_gpu.problems.colouring import Colouring, IndependentSets
from mclique_gpu.problems.roots import Roots
from mclique_gpu.problems.symmetry import generators
from mclique_gpu.problems.symmetry.checking import SymmetryCheck
from mclique_gpu.problems.symmetry.groups import Group
from mclique_gpu.storage.checkpoints import archive
from tests.proofs import planting
from tests.support import graphs
from tests.support.proofs import (
    best_cliques,
    generators_of,
    prove_alone,
    proven_bound,
    solve_and_check,
    with_short_epochs,
    without_heuristics,
)
from tests.support.symmetry import hasten, nameless
from tests.support.traps import TRAPS

RANDOM = graphs.random_adjacency(70, 0.6)
OPTIMUM = best_cliques(RANDOM, None)[0]


def any_permutations(count, vertices):
    return np.array([np.random.default_rng(seed).permutation(vertices) for seed in range(count)], np.int32)


@pytest.mark.kernels
@pytest.mark.parametrize("on_lists", [False, True])
@pytest.mark.parametrize("count", [5, 63, 64, 65, 600])
def test_the_check_of_a_symmetry_sees_any_one_edge(count, on_lists):
    def passes(adjacent, images, weights=None):
        held = Graph.from_adjacency(adjacent)._adjacency
        held = Complement(held.complement().as_lists()) if on_lists else held
        return SymmetryCheck(held, np.ones(count, int) if weights is None else weights).passes(images)

    dice, vertices = np.random.default_rng(count), np.arange(count, dtype=np.int32)
    names = dice.permutation(count)
    adjacent = (dice.random(count) < 0.3)[(names - names[:, None]) % count] & (names != names[:, None])
    adjacent, rotation = adjacent | adjacent.T, np.argsort(names).astype(np.int32)[(names + 1) % count]
    assert passes(adjacent, rotation) and not passes(adjacent, rotation, np.minimum(vertices, 1))
    for one, other in [(0, 1), (0, count - 1), (count - 2, count - 1), dice.choice(count, 2, replace=False)]:
        changed = adjacent.copy()
        changed[one, other] = changed[other, one] = not adjacent[one, other]
        assert not passes(changed, rotation)
    for images in np.zeros_like(vertices), vertices + 1, vertices - 1, vertices[1:], vertices.astype(float):
        assert not passes(np.zeros_like(adjacent), images)


@pytest.mark.parametrize("fault", ["moves the root", "breaks the edges", "breaks the weights"])
def test_a_wrong_stabiliser_is_left_out(fault, monkeypatch):
    def stabiliser(whole, root, dice):
        if fault == "moves the root":
            return whole
        wrong = any_permutations(5, len(weights)) if fault == "breaks the edges" else generators_of(adjacent, None)
        for images in wrong if fault == "breaks the edges" else ():
            images[images == root], images[root] = images[root], root
        return Group(wrong[wrong[:, root] == root])

    monkeypatch.setattr(Group, "stabiliser", stabiliser)
    adjacent, weights = TRAPS["duplicated"](1)
    prepared = PreparedInstance(Graph.from_adjacency(adjacent)._adjacency, np.array(weights))
    truth, roots = best_cliques(adjacent, weights)[0], Roots(prepared.peeling, False, generators_of(adjacent, weights))
    assert prove_alone(prepared, 2, roots, truth - 1) == truth


def find_wrong_symmetries(monkeypatch):
    def find(graph, *_):
        yield 1
        return generators.Symmetries(any_permutations(2, graph.vertex_count))

    monkeypatch.setattr(generators, "find", find)


def find_wrong_colourings(monkeypatch, fault="one class"):
    right = colouring.recoloured

    def recoloured(*arguments):
        (classes, weights), passes = right(*arguments)
        if fault == "one class":
            classes, weights = np.bitwise_or.reduce(classes, keepdims=True), weights[:1]
        elif fault == "a class lost":
            classes, weights = classes[:5], weights[:5]
        else:
            classes, weights = np.concatenate([classes, classes[:1] * 0]), np.append(weights, -9)
        return Colouring(classes, weights), passes

    monkeypatch.setattr(colouring, "recoloured", recoloured)


def test_wrong_generators_are_left_out(monkeypatch):
    without_heuristics(monkeypatch)
    find_wrong_symmetries(monkeypatch)
    assert solve_and_check(RANDOM, "exact").size == OPTIMUM


@pytest.mark.parametrize("fault", ["one class", "a class lost", "a negative weight"])
def test_a_wrong_colouring_is_left_out(fault, monkeypatch):
    without_heuristics(monkeypatch)
    find_wrong_colourings(monkeypatch, fault)
    assert solve_and_check(RANDOM, "exact").size == OPTIMUM


@pytest.mark.parametrize("fault", ["sets", "shares"])
def test_a_bound_from_orbits_trusts_neither_its_sets_nor_its_floats(fault, monkeypatch):
    take_out, best_mix = IndependentSets.take_out, averaging.best_mix
    everyone = bitsets.pack(np.ones((1, 330), bool)).view(np.int64)
    hasten(monkeypatch)
    if fault == "sets":
        monkeypatch.setattr(
            IndependentSets, "take_out", lambda *given: (everyone, 1) if given[4:] else take_out(*given)
        )
    else:
        monkeypatch.setattr(averaging, "best_mix", lambda *given: (best_mix(*given)[0] / 9, best_mix(*given)[1]))
    result = solve_and_check(nameless("johnson11-4-4"), steps=700_000, seed=1, replicas=2)
    assert (result.bound >= 35, result.bound_by) == (True, "orbits")


def test_a_heuristics_clique_is_checked_before_the_proof_prunes_by_it():
    known = knowledge.Knowledge(PreparedInstance(Graph.from_adjacency(RANDOM)._adjacency))
    with pytest.raises(RuntimeError, match="no clique"):
        known.keep(np.arange(OPTIMUM + 1))
    assert known.score < OPTIMUM


def prune_one_too_many(monkeypatch):
    kernel_score = PreparedInstance.kernel_score
    monkeypatch.setattr(PreparedInstance, "kernel_score", lambda *given: kernel_score(*given) + 1)


def trust_any_symmetry(monkeypatch):
    find_wrong_symmetries(monkeypatch)
    monkeypatch.setattr(SymmetryCheck, "passes", lambda *_: True)


def trust_any_colouring(monkeypatch):
    find_wrong_colourings(monkeypatch)
    monkeypatch.setattr(Colouring, "holds_for", lambda *_: True)


def end_at_the_best_so_far(monkeypatch):
    tighten = knowledge.Knowledge.tighten
    monkeypatch.setattr(knowledge.Knowledge, "tighten", lambda known, _, *rest: tighten(known, 0, *rest))


def leave_out_a_root(monkeypatch):
    begin = proving.BranchAndBound.__init__

    def without_a_root(search, prepared, *arguments, **keywords):
        begin(search, prepared, *arguments, **keywords)
        search._finished_before[np.argmin(search._finished_before)] = True

    monkeypatch.setattr(proving.BranchAndBound, "__init__", without_a_root)


@pytest.mark.parametrize(
    "plant", [prune_one_too_many, trust_any_symmetry, trust_any_colouring, end_at_the_best_so_far, leave_out_a_root]
)
def test_the_checker_refuses_an_unsound_rule_although_the_answer_is_right(plant, monkeypatch):
    without_heuristics(monkeypatch)
    plant(monkeypatch)
    start = best_cliques(RANDOM, None)[1][0]
    result = solve(RANDOM, "exact", start=start)
    assert (result.size, result.optimal) == (OPTIMUM, True)
    with pytest.raises(WrongProof):
        solve_and_check(RANDOM, "exact", start=start)


def test_the_checker_refuses_a_component_that_was_solved_wrongly(monkeypatch):
    prune_one_too_many(monkeypatch)
    with_short_epochs(monkeypatch)
    two_copies = np.kron(np.eye(2, dtype=bool), graphs.random_adjacency(40, 0.3))
    with pytest.raises(WrongProof):
        solve_and_check(two_copies, "exact", problem="independent-set")


def edited_checkpoint(tmp_path, monkeypatch, edit):
    hasten(monkeypatch)
    settings = {"checkpoint": tmp_path / "saved", "steps": 700_000, "seed": 1, "replicas": 2}
    assert solve(nameless("johnson11-4-4"), **settings).bound == 41
    header, arrays = archive.read(settings["checkpoint"])
    edit(header, arrays)
    archive.write(settings["checkpoint"], archive.Saved(header, arrays))
    return settings


@pytest.mark.parametrize(
    ("name", "edit", "cause"),
    [
        ("lasting/answers", lambda answers: np.arange(len(answers)), "a wrong answer"),
        ("lasting/facts/answers", lambda answers: answers + 999, "an answer with the wrong vertices"),
        ("lasting/colouring/classes", lambda classes: classes | classes[0], "a wrong colouring"),
        ("lasting/colouring/weights", lambda weights: weights * 0, "a wrong colouring"),
        (
            "lasting/finding/generators",
            lambda images: images[:, ::-1][:, np.r_[1, 0, 2:330]].copy(),
            "a wrong symmetry",
        ),
        ("lasting/proof/order", lambda order: order // 2, "each vertex once"),
    ],
)
def test_a_checkpoints_facts_are_checked(name, edit, cause, tmp_path, monkeypatch):
    settings = edited_checkpoint(tmp_path, monkeypatch, lambda _, arrays: arrays.update({name: edit(arrays[name])}))
    before = settings["checkpoint"].read_bytes()
    with pytest.raises(InputError, match=cause):
        solve(nameless("johnson11-4-4"), **settings)
    assert settings["checkpoint"].read_bytes() == before


@pytest.mark.parametrize("basis", ["colouring", "orbits", "matching"])
def test_a_checkpoints_bound_is_worked_out_again_from_its_facts(basis, tmp_path, monkeypatch):
    settings = edited_checkpoint(
        tmp_path, monkeypatch, lambda header, _: header["lasting"].update(bound="35", bound_by=basis)
    )
    result = solve(nameless("johnson11-4-4"), **settings)
    assert (result.bound, result.bound_by, result.optimal) == (41, "orbits", False)


def test_each_fault_can_still_be_planted():
    counts = {name: (planting.ROOT / each.file).read_text().count(each.right) for name, each in planting.FAULTS.items()}
    assert counts == dict.fromkeys(counts, 1)


def test_the_checker_refuses_a_kernel_that_prunes_too_much(tmp_path):
    """The search starts from an optimum, so its answer is right."""
    fault = planting.FAULTS["colours"]
    shutil.copytree(planting.ROOT / "cpu_fallback", tmp_path / "cpu_fallback")
    (tmp_path / fault.file).write_text((tmp_path / fault.file).read_text().replace(fault.right, fault.wrong))
    solve("keller4", "exact", output=tmp_path / "best.sol")
    command = [sys.executable, "-m", "mclique_gpu", "solve", "keller4", "--start", "best.sol", "--proof", "proof"]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    assert b"11 vertices (checked; optimal)" in subprocess.check_output(command, cwd=tmp_path, env=environment)
    with pytest.raises(WrongProof):
        proven_bound(tmp_path / "proof", "keller4")
