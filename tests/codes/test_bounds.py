"""The bounds from a family's definition, and the checker of their proofs."""

import csv
import gzip
import json
from functools import cache
from itertools import product
from pathlib import Path

import numpy as np
import pytest

from mclique_gpu import Graph, InputError, read_graph, solve
from mclique_gpu.checker import check_proof
from mclique_gpu.checker.lines import WrongProof
from mclique_gpu.formats import proofs
from mclique_gpu.graph.rules import MOST_WORDS
from mclique_gpu.problems.codes.bounds import bound_of, clique_bound
from tests.support.symmetry import shuffled

STORED = Path(__file__).parents[1] / "stored" / "proofs-2"
OPTIMAL = "A valid proof shows that it is optimal\n"
SMALL = [
    *(f"hamming{length}-{distance}" for length in range(1, 8) for distance in range(1, length + 2)),
    *(f"hamming{length}-{distance}-q3" for length in range(1, 5) for distance in range(1, length + 2)),
    *(f"johnson{n}-{w}-{d}" for n in range(1, 10) for w in range(1, n + 1) for d in (2, 3, 4, 6, 8)),
    *("hamming3-2-q5", "hamming3-3-q4", "keller2", "keller3", "keller4"),
]


@cache
def optimum(name):
    """The graph is shuffled, so the search knows no definition."""
    result = solve(shuffled(name), "exact")
    assert result.optimal and result.bound_by != "definition"
    return result.size


@pytest.fixture
def proven(tmp_path):
    """Check some lines as a proof about a graph, and return its bound."""

    def proven(name, lines, claim, graph=None):
        text = proofs.about_a_family(read_graph(name)._rule, lines) + f"\ne {claim}\n".encode()
        (tmp_path / "proof").write_bytes(text)
        return check_proof(tmp_path / "proof", graph or read_graph(name), "clique", None).bound

    return proven


@pytest.mark.parametrize("family", ["hamming", "johnson", "keller"])
def test_no_bound_is_below_the_optimum_and_each_has_a_tight_proof(family, proven):
    for name in (name for name in SMALL if name.startswith(family)):
        rule = read_graph(name)._rule
        bound, lines = clique_bound(rule), bound_of(rule.space).lines()
        assert optimum(name) <= bound == proven(name, lines, bound), name
        with pytest.raises(WrongProof, match="tighter"):
            proven(name, lines, bound - 1)


def test_no_random_chain_proves_a_false_bound(proven):
    dice, accepted = np.random.default_rng(0), 0
    for name, _ in product(SMALL, range(12)):
        chain = [(letter, None) for letter in dice.choice(list("jjkya"), dice.integers(5))]
        last = dice.choice(list("iqqwh"))
        chain.append((last, int(dice.integers(12)) if last == "q" else None))
        with pytest.raises(WrongProof):
            proven(name, chain, optimum(name) - 1)
        try:
            accepted += proven(name, chain, 10**6) > 0
        except WrongProof:
            continue
    assert accepted > 200


def test_no_bound_is_below_the_tables(public_graphs, proven):
    with (public_graphs / "code-tables.tsv").open() as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if int(row["vertices"]) <= MOST_WORDS]
    assert len(rows) > 1000
    for row in rows:
        graph = read_graph(row["name"])
        bound = proven(row["name"], bound_of(graph._rule.space).lines(), clique_bound(graph._rule))
        assert (graph.vertex_count, bound >= int(row["best_known"])) == (int(row["vertices"]), True), row


@pytest.mark.parametrize(
    ("name", "size"),
    [("johnson23-7-8", 253), ("johnson26-6-8", 130), ("hamming23-7", 4096), ("hamming11-5-q3", 729), ("keller8", None)],
)
def test_a_steiner_system_or_a_perfect_code_ends_the_run_with_a_proof(name, size, mclique, tmp_path):
    answer, proof = tmp_path / "answer", tmp_path / "proof"
    result = solve(name, seed=1, replicas=16, steps=10**8 if size else 1000, output=answer, proof=proof)
    assert (result.bound, result.bound_by, result.optimal) == (size or 255, "definition", bool(size))
    status, output, _ = mclique("verify", name, answer, "--proof", proof)
    assert (status, output.endswith(OPTIMAL), str(result.bound) in output.replace(",", "")) == (0, bool(size), True)


def test_the_proof_holds_for_a_file_of_the_graph_and_for_no_other(proven):
    name, lines = "johnson7-3-4", [("j", None), ("j", None), ("i", None)]
    edges = list(read_graph(name).edges())
    assert proven(name, lines, 7, Graph(edges[::-1])) == 7
    for other in Graph([*edges[1:], (1, 2)]), Graph(edges[1:]), shuffled(name), read_graph("johnson7-3-2"):
        with pytest.raises(WrongProof, match="for another graph, johnson7-3-4"):
            proven(name, lines, 7, other)


@pytest.mark.parametrize(
    ("change", "asked", "cause"),
    [
        ({}, ("independent-set", None), "another problem"),
        ({"problem": "independent-set"}, ("independent-set", None), "another problem"),
        ({}, ("clique", (2,) * 16), "other weights"),
        ({"family": "MANN"}, ("clique", None), "no family"),
        ({"parameters": [4, 4]}, ("clique", None), "no family"),
        ({"parameters": [4, -4, 2]}, ("clique", None), "no family"),
        ({"parameters": [4, 4.0, 2]}, ("clique", None), "damaged"),
        ({"parameters": [4, 4, 2]}, ("clique", None), "another graph"),
    ],
)
def test_a_proof_of_something_else(change, asked, cause, tmp_path):
    heading = {"problem": "clique", "family": "hamming", "parameters": [4, 3, 2]} | change
    (tmp_path / "proof").write_bytes(gzip.compress(f"mclique-gpu proof 2\n{json.dumps(heading)}\nw\ne 3\n".encode()))
    with pytest.raises((WrongProof, InputError), match=cause):
        check_proof(tmp_path / "proof", read_graph("hamming4-3"), *asked)


@pytest.mark.parametrize("name", ["johnson23-7-8", "hamming11-5-q3", "hamming8-4", "johnson13-4-6"])
def test_stored_proofs(name, mclique):
    status, output, _ = mclique("verify", name, STORED / f"{name}.txt", "--proof", STORED / f"{name}.proof")
    assert (status, output.endswith(OPTIMAL)) == (0, True)
