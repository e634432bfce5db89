"""HiGHS and CHILS on a heaviest independent set. Neither is a part of this repository."""

import math
import subprocess
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import highspy
import numpy as np

from mclique_gpu.graph import bitsets
from mclique_gpu.graph.adjacency import Lists

_SMALL = 4096  # vertices, whose conflicts are covered as rows of bits


class Outcome(NamedTuple):
    weight: int
    seconds: float  # to its best answer, or to the end of its proof
    is_proven: bool = False


def _cliques_over_the_conflicts(conflicts: Lists) -> list[list[int]]:
    """A row for each edge would give HiGHS a far weaker and larger program."""
    count, cliques = conflicts.vertex_count, []
    if count <= _SMALL:
        rows = [int.from_bytes(row.tobytes(), "little") for row in conflicts.as_matrix().rows]
        uncovered = list(rows)
        for vertex in range(count):
            while uncovered[vertex]:
                members, candidates = 1 << vertex, rows[vertex]
                while candidates:
                    other = (candidates & uncovered[vertex] or candidates).bit_length() - 1
                    members |= 1 << other
                    candidates &= rows[other]
                cliques.append(
                    bitsets.members(np.frombuffer(members.to_bytes(_SMALL // 8, "little"), np.uint8)).tolist()
                )
                for member in cliques[-1]:
                    uncovered[member] &= ~members
        return cliques
    sets = [set(conflicts.neighbours(vertex).tolist()) for vertex in range(count)]
    left = list(map(set, sets))
    for vertex in range(count):
        while left[vertex]:
            clique, fitting = [vertex], sets[vertex]
            while fitting:
                clique.append(next(iter(left[vertex] if len(clique) == 1 else fitting)))
                fitting = fitting & sets[clique[-1]]
            cliques.append(clique)
            for member in clique:
                left[member].difference_update(clique)
    return cliques


def _checked_weight(conflicts: Lists, weights: np.ndarray, chosen: np.ndarray) -> int:
    assert not conflicts.degrees_within(chosen).any()
    return int(weights[chosen].sum())


def highs(conflicts: Lists, weights: np.ndarray, seconds: float, target: int | None) -> Outcome:
    """Its integer solver gets two threads and no gap. Making its rows is not timed."""
    cliques, count, solver = _cliques_over_the_conflicts(conflicts), len(weights), highspy.Highs()
    settings = {"output_flag": False, "threads": 2, "time_limit": seconds, "mip_rel_gap": 0.0}
    for name, value in (settings | ({"objective_target": 0.5 - target} if target else {})).items():
        solver.setOptionValue(name, value)
    columns, members = np.arange(count, dtype=np.int32), np.concatenate(cliques).astype(np.int32)
    solver.addVars(count, np.zeros(count), np.ones(count))
    solver.changeColsCost(count, columns, -weights.astype(float))
    solver.changeColsIntegrality(count, columns, np.ones(count, np.uint8))
    starts, ones = np.cumsum([0, *map(len, cliques[:-1])]).astype(np.int32), np.ones(len(cliques))
    solver.addRows(len(cliques), -np.inf * ones, ones, len(members), starts, members, np.ones(len(members)))
    began = time.perf_counter()
    solver.run()
    taken, chosen = time.perf_counter() - began, np.flatnonzero(np.array(solver.getSolution().col_value) > 0.5)
    is_proven = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return Outcome(_checked_weight(conflicts, weights, chosen), taken, is_proven)


def chils(program: Path, conflicts: Lists, weights: np.ndarray, seconds: float, seed: int) -> Outcome:
    """It gets two threads and four solutions, and alternates ten times. Its own clock leaves out reading."""
    with tempfile.TemporaryDirectory() as folder:
        graph, answer = Path(folder, "conflicts.graph"), Path(folder, "answer")
        with graph.open("w") as file:
            print(len(weights), conflicts.edge_count, 10, file=file)
            for vertex, weight in enumerate(weights.tolist()):
                print(weight, *(np.sort(conflicts.neighbours(vertex)) + 1).tolist(), file=file)
        settings = {"-g": graph, "-o": answer, "-t": seconds, "-s": seconds / 20, "-p": 4, "-c": 2, "-r": seed + 1}
        arguments = [str(word) for pair in settings.items() for word in pair]
        ending = subprocess.run([program, *arguments], capture_output=True, text=True, check=False)
        if ending.returncode or not answer.exists():
            return Outcome(0, math.inf)
        chosen = np.array(answer.read_text().split(), np.int64) - 1
    return Outcome(_checked_weight(conflicts, weights, chosen), float(ending.stdout.split(",")[4]))
