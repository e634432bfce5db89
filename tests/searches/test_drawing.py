"""The reference draws, which the kernels equal, have the distributions that the papers ask for."""

from collections import Counter

import pytest

from tests.reference.drawing import Dice

DRAWS = 20_000


def chi_square(counts, weights):
    expected = {vertex: DRAWS * weight / sum(weights.values()) for vertex, weight in weights.items()}
    return sum((counts[vertex] - mean) ** 2 / mean for vertex, mean in expected.items())


def test_a_vertex_alone_in_its_word_is_not_favoured():
    dice, vertices = Dice(1), [*range(9), 700]
    assert chi_square(Counter(dice.draw(vertices) for _ in range(DRAWS)), dict.fromkeys(vertices, 1)) < 28


@pytest.mark.parametrize("heaviest", [10, 300], ids=["mostly by rejection", "mostly by summing"])
def test_weighted_draws_are_proportional(heaviest):
    dice, weights = Dice(2), [*range(1, 11), heaviest]
    counts = Counter(dice.draw_by_weight(range(10), weights) for _ in range(DRAWS))
    assert chi_square(counts, dict(enumerate(weights[:10]))) < 28
