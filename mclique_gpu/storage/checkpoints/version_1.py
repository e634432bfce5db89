"""Reads a checkpoint of version 1, which was the kernels' memory as it lay. The numbers here never change.

It has no lasting part, and numbers its vertices as release 0.1.0 prepared them. A release that prepares or
peels a graph in another way must keep that way for this file.
"""

import math
from dataclasses import replace

import numpy as np

from mclique_gpu.engine import Solver, replica_states
from mclique_gpu.graph.adjacency import Complement
from mclique_gpu.problems import PreparedInstance, branch_and_bound, prepare
from mclique_gpu.problems.instance import CLIQUE
from mclique_gpu.problems.shrinking import Rules
from mclique_gpu.storage.checkpoints import lasting
from mclique_gpu.storage.checkpoints.archive import Saved
from mclique_gpu.support.named_arrays import Arrays, under

_SETS = {"clique": 6, "barred": 7, "plateau": 8, "best": 14, "epoch_best": 15}
_OWN_SETS = {
    **{name: {"penalties": range(16, 28)} for name in ("dls", "ant_dls")},
    "portfolio": {"penalties or saved clique": range(16, 35)},
}


def _cut(memory: np.ndarray, shapes: dict[str, tuple[int, ...]]) -> Arrays:
    """Cut out the arrays that lay one after another in each row."""
    ends = np.cumsum([math.prod(shape) for shape in shapes.values()])
    pieces = zip(shapes.items(), np.split(memory, ends, axis=1), strict=False)
    return {name: piece.reshape(len(memory), *shape) for (name, shape), piece in pieces}


def _workspaces(old: Arrays, solver: Solver, search: str) -> Arrays:
    parameters, vertices, words = solver.plan.parameters, len(solver.prepared.window), 8 * old["sets"].shape[1]
    population = parameters.get("population", 0)
    found: Arrays = {name: old[name] for name in ("pheromone", "attraction", "scores") if name in old}
    if "trails" in old:
        found |= _cut(old["trails"], {"trails": (vertices, -(-vertices // 64) * 64)})
    if "memory" not in old:
        return found
    if search == "ant_clique":
        return found | _cut(old["memory"], {"built": (parameters["cycles"] * parameters["ants"], words)})
    if search == "integration_of_variables":
        high_planes = max((vertices - 1 - int(solver.prepared.searched.degrees.min())).bit_length() - 5, 0)
        members = _cut(old["memory"], {"members": (population, 8 + high_planes, words)})["members"]
        return {"totals": members[:, :, 0, :2], "cliques": members[:, :, 7]}
    shapes: dict[str, tuple[int, ...]] = {"cliques": (population, words)}
    if search == "cph":
        shapes |= dict.fromkeys(["branch", "best_branch"], (64 * words,))
        shapes |= {"candidates": (vertices + 1, words), "tabu_lists": (population, parameters["tabu_length"])}
    elif search == "memetic":
        shapes |= {"orders": (population, vertices), "sizes": (population,), "ranking": (population,)}
    else:
        shapes = dict.fromkeys(["inside", "conflict_weights", "gainers", "waiting"], (vertices,))
        shapes |= {"changes": (2 * vertices,), "counts": (2,)}
    return _cut(old["memory"], shapes)


def _records(records: np.ndarray) -> Arrays:
    return {f"record/{name}": records[name] for name in records.dtype.names or () if not name.startswith("spare")}


def _replicas(old: Arrays, solver: Solver, prepared: PreparedInstance, search: str) -> Arrays:
    set_ids = {name: range(at, at + 1) for name, at in _SETS.items()}
    set_ids |= _OWN_SETS.get(search, {})
    state = _records(old["replicas"]) | under("workspace", _workspaces(old, solver, search))
    state |= {f"set/{name}": replica_states.rows_of(old["sets"], ids) for name, ids in set_ids.items()}
    return under("raw/search", state) | under("lasting/replicas", lasting.replicas_saved(state, prepared))


def _finished_roots(old: Arrays, prepared: PreparedInstance) -> Arrays:
    order = prepared.peeling.order
    finished = branch_and_bound.finished_roots(old["workers"], order)
    return under("lasting/proof", {"order": prepared.numbers[order], "finished_roots": finished})


def migrated(old: Saved, solver: Solver) -> Saved:
    prepared, header, progress = solver.prepared, old.header, old.header["progress"]
    if solver.instance.problem != CLIQUE or isinstance(solver.instance.graph._adjacency, Complement):
        proving = solver.options.method.proof_share is not None
        prepared = prepare(replace(solver.instance, reductions=Rules.BASIC), proving, on_lists=False)
    search = "portfolio" if "batch/scores" in old.arrays else solver.plan.epoch.search.name
    cliques = np.split(old.arrays["run/cliques"], np.cumsum(header["clique_sizes"])[:-1])
    answers = lasting.answers_saved(list(map(prepared.answer, cliques)))
    arrays = under("lasting", answers) | under("lasting/study", answers)
    if replicas := old.within("batch"):
        arrays |= _replicas(replicas, solver, prepared, search)
    if proof := old.within("prover"):
        arrays |= _finished_roots(proof, prepared)
    arrays["raw/search/best"] = np.array([progress["kernel_score"]])
    turns = {"positions": [-1], "steps": [progress["proof_steps"]], "seconds": [0], "finds": []}
    counters = {
        "steps": progress["search_steps"],
        "position": header["steps_each"],
        "last_check": header["last_check"],
        "checked_steps": progress["settled_steps"] - progress["proof_steps"],
        "own_seconds": progress["seconds"],
        "history": progress["history"],
        "bound": lasting.bound_saved(progress["bound"], prepared),
        "prepared": prepared.digest,
        "turns": turns | {"proved_at": [-1, 0, 0] if progress["exhausted"] else None},
    }
    revisions = {"search": f"{search} 1", "proof": "branch_and_bound 1"}
    return Saved({"lasting": counters, "raw": {"revisions": revisions}}, arrays)
