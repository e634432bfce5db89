"""Each rule of the checker, on proofs that were written by hand from the manual."""

import ast
import json
import re
from fractions import Fraction
from pathlib import Path

import networkx as nx
import pytest

import mclique_gpu
from cpu_fallback import proof_lines
from mclique_gpu import Graph
from mclique_gpu.checker import WrongProof, check_proof

PENTAGON, PATH, STAR = nx.cycle_graph(5), nx.path_graph(5), nx.star_graph(3)
WHEEL = nx.wheel_graph(6)  # Its hub is 0.
IN_THE_HUB = "b 3; o 1 1 0 1 2 3 4 5; r 0 1 2 3 4 5; {}; n 6; e 3"  # The rim is then numbered from 0.
ROTATION = "s 1 2 3 4 0"


@pytest.fixture
def check(tmp_path):
    def check(network, steps, problem="clique", weights=None, required=()):
        graph = Graph(network.edges, network)
        total = str(sum(Fraction(str(weight)) for weight in weights) if weights else len(network))
        heading = {"problem": problem, "edges": graph.edge_count, "weight": total, "required": list(required)}
        lines = ["mclique-gpu proof 1", json.dumps(heading | {"vertices": list(network)}), *steps.split("; ")]
        (tmp_path / "proof").write_text("\n".join(lines))
        return check_proof(tmp_path / "proof", graph, problem, weights).bound

    return check


SOUND = {
    "no rule": (PENTAGON, "e 5", {}, 5),
    "a colouring": (PENTAGON, "c 1 0 2; c 1 1 3; e 3", {}, 3),
    "a fractional colouring": (PENTAGON, "l 2; c 1 0 2; c 1 1 3; c 1 2 4; c 1 3 0; c 1 4 1; e 2", {}, 2),
    "a class and its images": (PENTAGON, f"{ROTATION}; l 2; c 5 0 2; e 2", {}, 2),
    "weights with a common factor": (PENTAGON, f"{ROTATION}; l 2; c 20 0 2; e 8", {"weights": (4,) * 5}, 8),
    "decimals": (nx.path_graph(2), "e 3", {"weights": (0.1, 0.2)}, Fraction(3, 10)),
    "degeneracy": (PATH, "b 2; o 1 1 0 1 2 3 4; n 5; e 2", {}, 2),
    "a root for its orbit": (PENTAGON, f"{ROTATION}; b 2; o 1 1 0; r 0 1 4; g 1; z; n 1; e 2", {}, 2),
    "some roots, and a cover": (PATH, "b 2; o 1 1 0 1; n 2; l 1; c 1 2 4; e 2", {}, 2),
    "branches": (WHEEL, IN_THE_HUB.format("v 0; g 1; z; g 2; z"), {}, 3),
    "a propagation": (WHEEL, IN_THE_HUB.format("g 2; u 4 0 1; z"), {}, 3),
    "drops": (WHEEL, IN_THE_HUB.format("c 1 1 4; c 1 2; d 0; d 1 2 3; z"), {}, 3),
    "a part within a node": (WHEEL, IN_THE_HUB.format(f"p 0 1 2 3 4; {ROTATION}; l 2; c 5 0 2; e 2; z"), {}, 3),
    "a fractional cover of a node": (
        WHEEL,
        "b 3; o 1 2 0 1 2 3 4 5; r 0 1 2 3 4 5; c 1 0 2; c 1 1 3; c 1 2 4; c 1 3 0; c 1 4 1; z; n 6; e 3",
        {},
        3,
    ),
    "mirror images": (
        WHEEL,
        "s 0 2 3 4 5 1; " + IN_THE_HUB.format("v 0; m 0 0 0; m 0 0 0 0; m 0 0 0 0 0; g 1; z; z"),
        {},
        3,
    ),
    "a hand-over": (WHEEL, IN_THE_HUB.format("h 0 1 0; t 1; g 2; z; t 0; v 0; g 1; z; z"), {}, 3),
    "parts": (nx.complete_graph(4), "p 0 1; e 2; p 3 2; e 2; e 4", {}, 4),
    "exchanges": (STAR, "x 0 1; e 3", {"problem": "independent-set"}, 3),
    "a fold": (PENTAGON, "f 0; c 1 0 2 3; e 2", {"problem": "independent-set"}, 2),
    "a struction": (PENTAGON, "k 0 1 2 1 4; c 1 1 2 3; e 2", {"problem": "independent-set"}, 2),
    "a struction with three rivals": (
        nx.path_graph(3),
        "k 1 0 1 0 2 1 2 1 2 0 2; c 5 0 1 2; e 6",
        {"problem": "independent-set", "weights": (3, 1, 3)},
        6,
    ),
    "an unconfined vertex": (nx.path_graph(4), "y 0 1 3; c 1 1 2; e 2", {"problem": "independent-set"}, 2),
    "a bound on the size": (
        PENTAGON,
        "l 1; q 10; l 2; c 1 0 2; c 1 1 3; c 1 2 4; c 1 3 0; c 1 4 1; e 2; e 21",
        {"weights": (11, 10, 10, 10, 10)},
        21,
    ),
    "a split": (PENTAGON, "i 0; c 1 2 3; e 1; c 1 1 2; c 1 3 4; e 2", {"problem": "independent-set"}, 2),
    "a split that is the best": (STAR, "i 0; e 0; e 9", {"problem": "independent-set", "weights": (9, 1, 1, 1)}, 9),
    "a cover": (PENTAGON, "f 0; c 1 0 2 3; e 2", {"problem": "vertex-cover"}, 3),
    "a required vertex": (PATH, "e 1", {"required": [0], "weights": (-7, 1, 1, 1, 1)}, -6),
    "a cover's required vertex": (STAR, "e 3", {"required": [1], "problem": "vertex-cover"}, 1),
}


@pytest.mark.parametrize("name", SOUND)
def test_a_sound_proof(check, name):
    network, steps, question, bound = SOUND[name]
    assert check(network, steps, **question) == bound


@pytest.mark.parametrize("name", SOUND)
def test_no_proof_shows_more_than_it_does(check, name):
    network, steps, question, _ = SOUND[name]
    body, _, claim = steps.rpartition(" ")
    with pytest.raises(WrongProof, match="claims a tighter bound"):
        check(network, f"{body} {int(claim) - 1}", **question)


SETS = {"problem": "independent-set"}
UNSOUND = [
    (PENTAGON, "c 1 0 1; e 5", {}, "two vertices of a class fit"),
    (PENTAGON, "l 1; c 1 0 1; e 5", {}, "two vertices of a class fit"),
    (PENTAGON, "l 0; e 5", {}, "a denominator is 0"),
    (PENTAGON, "l 1; x 0 2; e 5", {}, "cannot stand here"),
    (PENTAGON, "b 5; x 0 2; e 5", {}, "cannot stand here"),
    (PENTAGON, "e 5; e 4", {}, "goes on after its end"),
    (PENTAGON, "c 1 0 2", {}, "cut short"),
    (PENTAGON, "s 1 0 2 3 4; e 5", {}, "does not keep the edges"),
    (PENTAGON, f"{ROTATION}; e 6", {"weights": (2, 1, 1, 1, 1)}, "does not keep the weights"),
    (PENTAGON, "s 0 0 0 0 0; e 5", {}, "listed twice"),
    (PENTAGON, "s 1 0; e 5", {}, "leaves out a candidate"),
    (PENTAGON, "b 2; o 1 1 0; n 1; e 4", {}, "the root 0 is not finished"),
    (PENTAGON, "b 2; o 1 1 0; r 0 1 4; n 1; e 4", {}, "the root 0 is not finished"),
    (PENTAGON, "b 2; o 1 1 0; r 0 1; z; n 1; e 4", {}, "leaves out one of its candidates"),
    (PENTAGON, "b 2; o 1 1 0; r 1 2; z; n 1; e 4", {}, "that is not there"),
    (PENTAGON, "b 2; o 1 1 0 1; r 0 1 4; r 1 2; z; n 2; e 4", {}, "cannot stand here"),
    (PENTAGON, "b 2; o 1 0 0; n 0; e 5", {}, "cannot stand here"),
    (PENTAGON, "e 0", {"required": [0, 2]}, "required vertices conflict"),
    (WHEEL, IN_THE_HUB.format("g 2; z"), {}, "could hold a better answer"),
    (WHEEL, IN_THE_HUB.format("d 0; g 2; z"), {}, "could hold a better answer"),
    (WHEEL, IN_THE_HUB.format("v 0; g 1; z; v 0; z"), {}, "is no candidate"),
    (WHEEL, IN_THE_HUB.format("c 1 0 1; z"), {}, "two vertices of a class fit"),
    (WHEEL, IN_THE_HUB.format("g 2; u 4 0; z"), {}, "does not end in an empty class"),
    (WHEEL, IN_THE_HUB.format("c 1 0 2; u 1 0 0; z"), {}, "does not force one vertex"),
    (WHEEL, IN_THE_HUB.format("g 2; u 4 0 0 1; z"), {}, "has a class twice"),
    (WHEEL, IN_THE_HUB.format("p 0 1 2 3 4; e 2; z"), {}, "claims a tighter bound"),
    (WHEEL, IN_THE_HUB.format("h 0 1 0; t 1; g 2; z; t 0; z"), {}, "before the vertices that it kept are done"),
    (WHEEL, IN_THE_HUB.format("h 0 1 0; v 0; g 1; z; z"), {}, "the root 0 is not finished"),
    (WHEEL, IN_THE_HUB.format("h 0 0 0; z"), {}, "cannot stand here"),
    (WHEEL, "s 0 2 3 4 5 1; " + IN_THE_HUB.format("m 0 0 0; z"), {}, "a vertex that is not done"),
    (WHEEL, "s 0 2 3 4 5 1; " + IN_THE_HUB.format("v 0; v 1; m 1 1 0; z"), {}, "moves the chosen vertices"),
    (PATH, "x 1 3; e 5", SETS, "not in conflict"),
    (PATH, "x 0 1; e 5", SETS, "a new conflict"),
    (STAR, "x 0 1; e 5", SETS | {"weights": (2, 1, 1, 1)}, "would lose weight"),
    (STAR, "f 0; e 5", SETS, "just two conflicts"),
    (PATH, "f 1; e 9", SETS | {"weights": (2, 1, 1, 1, 1)}, "too light"),
    (PATH, "f 1; f 0; e 9", SETS, "that is not there"),
    (PENTAGON, "k 0; e 9", SETS, "just the centre's rivals"),
    (PENTAGON, "k 0 1 1 1; e 9", SETS, "just the centre's rivals"),
    (PENTAGON, "k 0 2 2 1 4; e 9", SETS, "a vertex that stays"),
    (PENTAGON, "k 0 1 3 1 4; e 9", SETS, "not listed right"),
    (PENTAGON, "k 0 1 2 1 4 1 2 1 4; e 9", SETS, "not listed right"),
    (nx.star_graph(40), "k 0; e 99", SETS, "too many conflicts"),
    (PATH, "y 0 2; e 9", SETS, "no vertex that is assumed"),
    (PATH, "y 0 1 3; e 9", SETS, "every challenger has a defender"),
    (STAR, "y 1 0; e 9", SETS, "several defenders"),
    (PATH, "y 1 0; e 9", SETS | {"weights": (1, 2, 1, 1, 1)}, "is light"),
    (PENTAGON, "l 1; q 1; e 2; e 9", {}, "claims a tighter bound"),
    (PENTAGON, "i 0; e 1; e 9", SETS, "claims a tighter bound"),
    (PENTAGON, "i 0; e 2; i 0; e 2; e 9", SETS, "that is not there"),
    (PATH, "p 0 0; e 2; e 9", {}, "listed twice"),
    (PATH, "p 0; " * 5000 + "e 1", {}, "too deep"),
]


@pytest.mark.parametrize(("network", "steps", "question", "cause"), UNSOUND, ids=[each[1][-40:] for each in UNSOUND])
def test_an_unsound_proof(check, network, steps, question, cause):
    with pytest.raises(WrongProof, match=cause):
        check(network, steps, **question)


def test_the_manuals_example_and_its_letters(tmp_path):
    page = (Path(__file__).parents[2] / "docs" / "proofs.md").read_text("utf-8")
    (tmp_path / "proof").write_text(re.search(r"```proof\n(.*?)```", page, re.S)[1])
    assert check_proof(tmp_path / "proof", Graph(zip("abcde", "bcdea", strict=True)), "clique", None).bound == 2
    letters = [chr(-kind) for name, kind in vars(proof_lines).items() if name.isupper() and kind < 0]
    assert [letter for letter in letters if not re.search(f"`{letter}[` ]", page)] == []


def test_the_checker_is_small_whole_numbered_and_apart_from_the_search():
    paths = list((Path(mclique_gpu.__file__).parent / "checker").glob("*.py"))
    sources = [path.read_text("utf-8") for path in paths]
    nodes = [node for source in sources for node in ast.walk(ast.parse(source))]
    imported = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    imported |= {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    ours = {".".join(name.split(".")[:2]) for name in imported if name.startswith(("mclique_gpu", "cpu_fallback"))}
    assert ours == {f"mclique_gpu.{part}" for part in ("checker", "errors", "graph", "support")}
    assert not [node for node in nodes if isinstance(node, ast.Div) or type(getattr(node, "value", 0)) is float]
    lines = {path.stem: sum(bool(line.strip()) for line in path.read_text("utf-8").splitlines()) for path in paths}
    assert lines.pop("families") < 110  # That file checks the proofs of version 2 by itself.
    assert lines.pop("reductions") < 60  # And that one the struction and unconfined vertices.
    assert sum(lines.values()) < 600
