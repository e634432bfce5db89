"""Groups of words, their orbits and their quotients, against plain versions."""

from itertools import combinations, product

import numpy as np
import pytest

from mclique_gpu import read_graph
from mclique_gpu.graph import bitsets
from mclique_gpu.graph.words import POINT
from mclique_gpu.problems.codes import classical, constructions, drawing, orbits, pinning, place_groups
from mclique_gpu.problems.codes.groups import GroupMaker, WordGroup
from mclique_gpu.problems.codes.relatives import relatives_of
from tests.reference import codes as plain

pytestmark = pytest.mark.kernels

NAMES = ["johnson12-4-4", "johnson13-5-6", "johnson67-2-4", "hamming9-4", "hamming9-3", "hamming6-3-q3", "keller5"]


def space_of(name):
    return read_graph(name)._rule.space


def some_groups(space, maker):
    """Yield a group of each kind and lift, and one that each change makes of it."""
    for kind, lift in product(place_groups.KINDS.values(), drawing.lifts_for(space)):
        if group := drawing.drawn(maker, space, kind, lift, 2 ** int(maker.dice.integers(1, 6))):
            changes = drawing.above, drawing.beside, drawing.within, drawing.acting_anew
            yield from filter(None, [group, *(change(maker, space, group) for change in changes)])


def a_group(space, seed):
    maker = GroupMaker(np.random.default_rng(seed))
    groups = [group for group in some_groups(space, maker) if group.order <= 64]
    return groups[maker.dice.integers(len(groups))], maker.dice


def as_sets(group, words):
    return [plain.orbit_of(group.elements.tolist(), word) for word in words.tolist()]


def greedy_code(space, orbit_sets):
    code = set()
    for orbit in orbit_sets:
        if all(plain.fit(space, word, other) for word in orbit for other in code):
            code |= orbit
    return np.array(sorted(map(sorted, code)), POINT).reshape(-1, space.size)


@pytest.mark.parametrize("name", NAMES)
def test_drawn_groups_are_whole_groups_of_symmetries(name):
    space, maker = space_of(name), GroupMaker(np.random.default_rng(1))
    sample = space.words_of(maker.dice.integers(space.word_count, size=12))
    fits, groups = space.fitting(sample, sample), list(some_groups(space, maker))
    assert len({group.order for group in groups}) > 3
    for group in groups:
        assert sorted(map(tuple, group.elements.tolist())) == sorted(
            plain.closure(group.generators.tolist(), space.points)
        )
        for generator in group.generators:
            moved = np.sort(generator[sample])
            assert np.array_equal(space.words_of(space.ranks_of(moved)), moved)
            assert np.array_equal(space.fitting(moved, moved), fits)


@pytest.mark.parametrize(
    ("family", "parameters", "order"),
    [
        ("residues", (12,), 48),
        ("affine", (8, 1), 168),
        ("affine", (2, 3), 1344),
        ("affine", (3, 2), 432),
        ("projective", (2, 3, 1), 168),
        ("projective", (9, 2, 8), 1440),
        ("projective", (5, 2, 2), 240),
    ],
)
def test_the_classical_groups_have_their_orders(family, parameters, order):
    (entry,) = [each for each in classical.catalogue(12) if each[1:] == (family, parameters)]
    assert len(plain.closure(entry.built().pool.tolist(), entry.degree)) == order


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("seed", range(4))
def test_the_good_orbits_and_their_quotient(name, seed, monkeypatch):
    monkeypatch.setattr(orbits, "_INSTALMENT", 3000)
    space = space_of(name)
    group, dice = a_group(space, seed) if seed else (WordGroup.trivial(space.points), np.random.default_rng(0))
    expected = plain.good_orbits(space, group.elements.tolist())
    listed = orbits.finished(orbits.good_orbits(space, group, 4096, dice))
    found = as_sets(group, listed.orbits.words)
    assert (set(found), listed.good_count) == (expected, len(expected))
    assert listed.orbits.sizes.tolist() == list(map(len, found))
    sample = orbits.finished(orbits.good_orbits(space, group, 5, dice)).orbits
    assert len(set(as_sets(group, sample.words)) & expected) == min(5, len(expected))
    if found:
        graph = orbits.finished(orbits.quotient(space, group, listed.orbits.words))
        for number in dice.integers(len(found), size=12).tolist():
            word = next(iter(found[number]))
            fits = [all(plain.fit(space, word, other) for other in orbit) for orbit in found]
            assert bitsets.unpack(graph.rows[number], len(found)).tolist() == fits
        code = space.words_of(orbits.code_of(space, group, listed.orbits.words[:3]))
        assert sorted(code.tolist()) == sorted(sorted(word) for orbit in found[:3] for word in orbit)


@pytest.mark.parametrize("name", ["johnson18-9-6", "johnson20-10-4", "hamming13-3", "hamming18-2", "hamming20-12"])
def test_quotients_of_words_that_may_share_many_points(name):
    space, dice = space_of(name), np.random.default_rng(0)
    first = space.words_of(dice.integers(space.word_count, size=1))
    swaps = [np.arange(space.places) for _ in range(600)]
    for images in swaps:
        moved = dice.permutation(space.places)[: dice.integers(space.places)]
        images[moved] = np.roll(images[moved], 1)
    words = space.words_of(np.unique(space.ranks_of_images(space.symmetries(np.array(swaps)), first)))
    graph = orbits.finished(orbits.quotient(space, WordGroup.trivial(space.points), words))
    assert np.array_equal(graph.rows, space.fitting(words, words))


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("seed", range(1, 4))
def test_the_orbits_near_a_code_fit_its_fixed_words_and_come_by_their_conflicts(name, seed):
    space = space_of(name)
    group, dice = a_group(space, seed)
    good = sorted(plain.good_orbits(space, group.elements.tolist()), key=lambda orbit: min(map(sorted, orbit)))
    fixed = greedy_code(space, good[:1])
    code = greedy_code(space, good)
    words = np.array(sorted(code.tolist(), key=lambda word: word not in fixed.tolist()), POINT).reshape(code.shape)

    def conflicts(orbit, among):
        return sum(not plain.fit(space, next(iter(orbit)), frozenset(word)) for word in among.tolist())

    expected = sorted(conflicts(orbit, words) for orbit in good if not conflicts(orbit, fixed))
    listed = orbits.finished(orbits.good_orbits(space, group, 40, dice, orbits.Nearness(words, len(fixed))))
    found = as_sets(group, listed.orbits.words)
    assert [conflicts(orbit, words) for orbit in found] == [count for count in expected if count < 64][:40]
    assert not any(conflicts(orbit, fixed) for orbit in found)


@pytest.mark.parametrize("name", NAMES)
def test_groups_that_differ_by_a_symmetry_have_one_shape(name):
    space, maker = space_of(name), GroupMaker(np.random.default_rng(2))

    def shape(generators):
        group = maker.generated(generators, 2**12)
        return orbits.finished(orbits.good_orbits(space, group, 10, maker.dice))[1:]

    groups = [group.generators for group in some_groups(space, maker)]
    shapes = list(map(shape, groups))
    assert shapes == [shape(pinning.conjugates(each, pinning.random_symmetry(space, maker.dice))) for each in groups]
    assert len(set(shapes)) > 4


@pytest.mark.parametrize("name", ["johnson11-4-4", "johnson12-5-6", "hamming8-4", "hamming8-3", "hamming5-3-q3"])
def test_a_relatives_code_comes_home_with_its_share_and_its_group(name):
    home = space_of(name)
    for seed, relative in enumerate(relatives_of(home) * 2):
        group, dice = a_group(relative.space, seed)
        words = greedy_code(relative.space, plain.good_orbits(relative.space, group.elements.tolist()))
        if len(words):
            space, brought, elements = relative.brought_home(words, group.elements, dice)
            ranks = sorted(home.ranks_of(brought).tolist())
            assert space == home and plain.is_a_code(home, brought.tolist())
            assert len(set(ranks)) >= relative.share * len(words) - 1e-9
            assert {tuple(sorted(each)) for each in home.ranks_of_images(elements, brought).tolist()} == {tuple(ranks)}


@pytest.mark.parametrize(
    ("name", "least"),
    [
        *[("hamming7-3", 16), ("hamming16-8", 32), ("hamming4-2-q5", 125), ("hamming3-1-q3", 27), ("keller3", 1)],
        *[("johnson12-5-4", 66), ("johnson16-8-8", 30), ("johnson24-8-8", 759), ("johnson40-4-6", 1)],
    ],
)
def test_the_first_codes(name, least):
    space = space_of(name)
    ranks = constructions.first_code(space)
    assert len(set(ranks.tolist())) >= least and plain.is_a_code(space, space.words_of(ranks).tolist())


@pytest.mark.parametrize("name", NAMES)
def test_a_code_is_moved_onto_an_image_of_a_few_of_its_words(name):
    space, dice = space_of(name), np.random.default_rng(0)
    words = greedy_code(space, ({word} for word in plain.words_of(space)))
    code = np.sort(space.ranks_of(words))
    for pair in list(combinations(range(4), 2)):
        required = space.ranks_of_images(pinning.random_symmetry(space, dice), words[list(pair)])
        moved, _ = pinning.pinned(space, code, required, dice)
        assert set(required) <= set(moved) and plain.is_a_code(space, space.words_of(moved).tolist())
        assert len(moved) == len(code) or space.needs_opposites
