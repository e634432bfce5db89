"""Damaged proofs. As a program: `python -m tests.proofs.fuzzing FIRST_SEED SEEDS`."""

import gzip
import random
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import networkx as nx
import pytest

from mclique_gpu import Graph, InputError, solve
from mclique_gpu.checker import WrongProof, check_proof
from mclique_gpu.engine.parts import conflicts
from mclique_gpu.engine.parts.linear import LinearProgram
from mclique_gpu.problems import kernelisation
from tests.formats.fuzzing import PIECES
from tests.support import graphs
from tests.support.parts import retune
from tests.support.proofs import without_heuristics
from tests.support.traps import TRAPS


class Sample(NamedTuple):
    graph: Graph
    problem: str
    weights: tuple | None
    optimum: int
    text: bytes


def samples(path):
    """Together they have every kind of line."""
    sparse = nx.disjoint_union_all([nx.gnm_random_graph(40, 70, seed=2), nx.petersen_graph(), nx.petersen_graph()])
    cases = [
        (nx.to_numpy_array(sparse), "independent-set", None, 10**9),
        (nx.to_numpy_array(sparse), "vertex-cover", tuple(1 + vertex % 3 for vertex in sparse), 10**9),
        (graphs.random_adjacency(45, 0.8), "clique", None, 10**9),
        (graphs.random_adjacency(30, 0.7), "clique", tuple(range(1, 31)), 10**9),
        (graphs.random_adjacency(40, 0.5), "clique", None, 1),
        (TRAPS["product"](0)[0], "clique", None, 10**9),
        (TRAPS["nearly_partite"](0)[0], "clique", None, 10**9),
    ]
    found = []
    for adjacent, problem, weights, steps in cases:
        graph, settings = Graph.from_adjacency(adjacent), {"problem": problem, "weights": weights, "seed": 1}
        with pytest.MonkeyPatch.context() as monkeypatch:
            without_heuristics(monkeypatch)
            monkeypatch.setattr(kernelisation, "_FEWEST_FOR_STRUCTION", 0)
            solve(graph, "exact", proof=path, steps=steps, replicas=4, **settings)
        optimum = solve(graph, "exact", **settings).weight
        found.append(Sample(graph, problem, weights, optimum, gzip.decompress(path.read_bytes())))
    return [*found, _of_a_linear_program(path)]


def _of_a_linear_program(path):
    graph = Graph(nx.complement(nx.disjoint_union_all([nx.petersen_graph(), nx.cycle_graph(5), nx.cycle_graph(5)])))
    weights = tuple(100 + vertex % 3 for vertex in range(20))
    with pytest.MonkeyPatch.context() as monkeypatch:
        retune(monkeypatch, conflicts, most_easy_edges=0)
        monkeypatch.setattr(LinearProgram, "due", property(lambda part: not part.done))
        monkeypatch.setattr(LinearProgram, "_seems_worthwhile", lambda *_: True)
        optimum = solve(graph, "exact", proof=path, weights=weights, seed=1).weight
    return Sample(graph, "clique", weights, optimum, gzip.decompress(path.read_bytes()))


def _with_damaged_bytes(content, dice):
    damaged = bytearray(content)
    for _ in range(dice.randint(1, 3)):
        at, other = dice.randrange(len(damaged) + 1), dice.randrange(len(damaged) + 1)
        pieces = [*PIECES, b"9" * 5000, b"[" * 5000, dice.randbytes(1), *[damaged[other : other + 12]] * 5]
        damaged[at : at + dice.choice([0, 1, 1, 3, 99, 10**6])] = dice.choice(pieces)
    return bytes(damaged)


def _with_changed_steps(text, dice):
    """Well formed, and most often with a claim that is false."""
    first, heading, *rest = text.splitlines()
    steps, cheats = [line.split() for line in rest], dice.random() < 0.7
    for step in steps if cheats else ():
        if step[0] in (b"b", b"e") and dice.random() < 0.9:
            step[1] = b"%d" % max(int(step[1]) - 1, 0)
    for _ in range(dice.randint(1, 4)):
        step, place = dice.choice(steps), dice.randrange(len(steps))
        at, number = dice.randint(1, len(step)), b"%d" % dice.choice([0, 1, 2, dice.randrange(60), 2**70])
        match dice.randrange(6):
            case 0:
                steps[place : place + dice.choice([1, 1, 3, 20])] = [[b"b", b"0"]]
            case 1:
                steps.insert(place, list(step))
            case 2:
                step[0] = dice.choice(b"c p x f s b o n l e t r v g u d m h z".split())
            case change:
                step[at : at + (change > 3)] = [number] if change < 5 else []
    return b"\n".join([first, heading, *map(b" ".join, steps)])


def try_damaged(seed, some_samples, path):
    """It must be refused in one line, or else show a true bound. Returns whether it was refused."""
    dice = random.Random(seed)
    graph, problem, weights, optimum, text = dice.choice(some_samples)
    if seed % 4 > 1:
        path.write_bytes(_with_changed_steps(text, dice))
    else:
        path.write_bytes(_with_damaged_bytes(gzip.compress(text, mtime=0) if seed % 4 else text, dice))
    try:
        bound, required = check_proof(path, graph, problem, weights)
    except (WrongProof, InputError) as error:
        assert "\n" not in str(error) and len(str(error)) < 300, seed
        return True
    except Exception as error:
        error.add_note(f"seed {seed}")
        raise
    assert required or (bound <= optimum if problem == "vertex-cover" else bound >= optimum), seed
    return False


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        path, first = Path(folder, "proof"), int(sys.argv[1])
        made = samples(path)
        refused = sum(try_damaged(seed, made, path) for seed in range(first, first + int(sys.argv[2])))
    print(f"{refused:,} were refused, and the others showed true bounds")
