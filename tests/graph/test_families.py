from collections import Counter
from itertools import combinations, product

import pytest

from mclique_gpu import InputError, read_graph, solve
from mclique_gpu.graph.families import _steiner_triples


@pytest.mark.parametrize(
    ("name", "vertices", "edges"),
    [
        ("hamming6-4", 64, 704),
        ("hamming10-4", 1024, 434_176),
        ("johnson8-4-4", 70, 1855),
        ("johnson32-2-4", 496, 107_880),
        ("keller4", 171, 9435),
        ("keller6", 3361, 4_619_898),
        ("MANN_a9", 45, 918),
        ("MANN_a45", 1035, 533_115),
        ("MANN_a81", 3321, 5_506_380),
        ("MANN_a243", 29_646, 29_646 * 29_645 // 2 - 6 * 9801),
        ("MANN_a729", 266_085, 266_085 * 266_084 // 2 - 6 * 88_452),
        ("hamming17-2", 2**17, 2**16 * (2**17 - 18)),
    ],
)
def test_sizes(name, vertices, edges):
    graph = read_graph(name)
    assert (graph.vertex_count, graph.edge_count) == (vertices, edges)


def keller_adjacent(first, second):
    differences = [(a - b) % 4 for a, b in zip(first, second, strict=True) if a != b]
    return len(differences) >= 2 and 2 in differences


def test_keller7_against_the_definition():
    words = [word for word in product(range(4), repeat=7) if keller_adjacent(word, [0] * 7)]
    graph = read_graph("keller7")
    assert graph.vertex_count == len(words) == 14_190
    for first, second in combinations(range(0, len(words), 211), 2):
        assert graph.is_clique([first + 1, second + 1]) == keller_adjacent(words[first], words[second])


@pytest.mark.parametrize("points", [3, 9, 15, 27, 45, 135, 243])
def test_each_pair_of_points_is_in_one_triple(points):
    pairs = Counter(pair for triple in _steiner_triples(points) for pair in combinations(sorted(triple), 2))
    assert pairs == Counter(combinations(range(points), 2))


@pytest.mark.parametrize(("name", "size"), [("hamming8-4", 16), ("johnson8-4-4", 14), ("keller4", 11), ("MANN_a9", 16)])
def test_known_clique_numbers(name, size):
    assert solve(name, steps=300_000, seed=1).size == size


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("keller13", "limit"),
        ("hamming25-4", "limit"),
        ("hamming4-2-q37", "from 2 to 36"),
        ("keller999999999", "limit"),
        ("keller1", "at least 2"),
        ("hamming64-4", "limit"),
        ("hamming0-1", "at least 1"),
        ("johnson4-9-2", "weight <= length"),
        ("johnson999-500-2", "limit"),
        ("MANN_a10", "power of 3"),
        ("MANN_a0", "power of 3"),
        ("MANN_a6561", "limit"),
    ],
)
def test_impossible_members(name, cause):
    with pytest.raises(InputError, match=f"{name}: .*{cause}"):
        read_graph(name)


def test_a_file_wins_over_a_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "keller4").write_text("p edge 2 1\ne 1 2\n")
    assert read_graph("keller4").vertex_count == 2
