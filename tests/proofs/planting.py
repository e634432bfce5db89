"""Plants a fault in each rule that prunes, in a copy of the source, and runs the tests that should then fail.

As a program: `python -m tests.proofs.planting [NAME]...`. Each fault in a kernel costs half a minute of compiling.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[2]


class Fault(NamedTuple):
    file: str
    right: str
    wrong: str
    tests: list[str]  # Each of these must fail on its own.


PRUNING, NEIGHBOURHOOD = "cpu_fallback/exact/pruning.py", "cpu_fallback/exact/neighbourhood.py"
COLOURING, PROPAGATION = "cpu_fallback/exact/colouring.py", "cpu_fallback/exact/propagation.py"
IMAGES, RULES = "cpu_fallback/exact/images.py", "cpu_fallback/preparation/kernelisation.py"
SEARCH, PROVING = "cpu_fallback/exact/branch_and_bound.py", "mclique_gpu/engine/parts/proving.py"
TRAPS = ["test_the_search_alone_in_each_order_with_and_without_symmetry"]
PROBLEMS, CUT = ["test_problems and test_against_networkx"], ["test_a_run_with_no_heuristic_that_is_cut_at_any_step"]
FAULTS = {
    "count": Fault(SEARCH, "count > gap)", "count > gap + 1)", TRAPS),
    "colours": Fault(
        PRUNING, "fill_classes(explorer, branches, gap)", "fill_classes(explorer, branches, gap + 1)", TRAPS
    ),
    "propagation": Fault(PROPAGATION, "occupied_lanes(struck) != 0", "occupied_lanes(struck) < 0", TRAPS),
    "two at one bit": Fault(PROPAGATION, "if count == 1 else", "if count else", ["at_the_same_bit"]),
    "class": Fault(COLOURING, "block_of(members, block) & left)", "left)", TRAPS),
    "filter": Fault(PRUNING, "supported = block_of(members, block)", "supported = zeros()", TRAPS),
    "weights": Fault(PRUNING, "gap -= lightest", "gap -= lightest - (lightest > 1)", TRAPS),
    "light roots": Fault(NEIGHBOURHOOD, "return gap < 0", "return gap < -1", ["test_exact_agrees"]),
    "peeling": Fault(NEIGHBOURHOOD, "else gap - 1)", "else gap)", TRAPS),
    "orbits": Fault(NEIGHBOURHOOD, "settled_at[later] >= place", "settled_at[later] > place", TRAPS),
    "mirror images": Fault(IMAGES, "if fixed == state.depth and", "if", TRAPS),
    "hand-over": Fault("cpu_fallback/exact/sharing.py", "(kept, taken, candidates)", "(taken, candidates)", TRAPS),
    "stabiliser": Fault(
        "mclique_gpu/problems/symmetry/stabilisers.py", " and factor[root] == root", "", ["moves_its_root"]
    ),
    "heavy vertex": Fault(RULES, "if left < 0:", "if left < -1:", PROBLEMS),
    "fold": Fault(RULES, "< max(graph.weights[one]", "< min(graph.weights[one]", PROBLEMS),
    "domination": Fault(RULES, " and graph.weights[neighbour] >= graph.weights[vertex]", "", PROBLEMS),
    "crown": Fault(
        "cpu_fallback/preparation/matching.py", "if flow.demands[neighbour] or ", "if ", ["matchings_reduction"]
    ),
    "matching": Fault("mclique_gpu/problems/shrinking.py", ".sum())) // 2", ".sum())) // 2 - 1", ["matching_bounds"]),
    "rivals": Fault("cpu_fallback/preparation/struction.py", "if gain > 0:", "if gain > 1:", ["rules_keep_the_best"]),
    "challenger": Fault(
        "cpu_fallback/preparation/confinement.py", "    if spare < 0:\n", "    if False:\n", ["unconfined_vertices"]
    ),
    "cover": Fault(
        "mclique_gpu/problems/linear/classes.py", " + int(needs[needs > 0].sum())", "", ["wrong_floats", "exact_where"]
    ),
    "classes": Fault(
        "mclique_gpu/problems/linear/program.py", " or not are_classes(self._conflicts, classes)", "", ["is_no_class"]
    ),
    "last piece": Fault(
        "mclique_gpu/problems/linear/branching.py", " if piece is pieces[-1] else 0", "", ["solved_apart"]
    ),
    "degeneracy": Fault("mclique_gpu/problems/bounds.py", "(weights) + weights)", "(weights))", CUT),
    "rounding": Fault("mclique_gpu/problems/branch_and_bound.py", "2 * self._capacity if", "0 if", ["too_unlike"]),
    "bound at the best": Fault(
        PROVING,
        'known.tighten(bound, "search", after_the_roots(evidence.by_greedy',
        'known.tighten(0, "search", after_the_roots(evidence.by_greedy',
        ["test_a_run_that_is_cut_at_any_step", "test_the_bound_falls", "honest_bound", *CUT],
    ),
    "orbits in a count": Fault(PROVING, " and prepared.wanted == 1", "", ["many_symmetric_answers", "from_a_count"]),
    "no mirror images": Fault(SEARCH, " and job.symmetry_count:", " and False:", ["mirror_images_each_shorten"]),
    "no colours": Fault(
        PRUNING, "    if gap > 0 and not fill", "    gap = 0\n    if gap > 0 and not fill", ["colours_and_propagation"]
    ),
    "no propagation": Fault(PRUNING, "if propagate(explorer, vertex, gap):", "if False:", ["colours_and_propagation"]),
    "no filter": Fault(PRUNING, "if filtering and ", "if False and ", ["filter_by_classes_shortens"]),
    "no summable guard": Fault(
        "mclique_gpu/engine/parts/colouring.py", "whole and summable and", "whole and", ["could_overflow"]
    ),
}


def unnoticed_by(fault):
    """The tests that still pass."""
    with tempfile.TemporaryDirectory() as folder:
        for part in "mclique_gpu", "cpu_fallback", "kernels", "tests", "bench":
            shutil.copytree(ROOT / part, Path(folder, part))
        shutil.copy(ROOT / "pyproject.toml", folder)
        file = Path(folder, fault.file)
        file.write_text(file.read_text().replace(fault.right, fault.wrong))
        own_cache = {"NUMBA_CACHE_DIR": folder} if fault.file.startswith("cpu_fallback") else {}
        command = [sys.executable, "-m", "pytest", "-qx", "tests/problems", "tests/proofs", "-k"]
        settings = {"cwd": folder, "env": os.environ | {"PYTHONPATH": folder} | own_cache, "capture_output": True}
        endings = {test: subprocess.run([*command, test], **settings) for test in fault.tests}
    assert not any(b"did not compile" in ending.stdout for ending in endings.values())
    return [test for test, ending in endings.items() if ending.returncode != 1]


if __name__ == "__main__":
    missed = False
    for name in sys.argv[1:] or FAULTS:
        passing = unnoticed_by(FAULTS[name])
        missed |= bool(passing)
        print(f"{name}: {'NOT NOTICED by ' + ', '.join(passing) if passing else 'noticed'}", flush=True)
    sys.exit(missed)
