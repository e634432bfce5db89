"""Reads a checkpoint of version 2. Its facts and its own searches had one clock, and one revision for them all."""

from typing import Any

import numpy as np

from mclique_gpu.engine.parts.part import step_work
from mclique_gpu.problems import PreparedInstance
from mclique_gpu.storage.checkpoints.archive import Saved
from mclique_gpu.support.named_arrays import Arrays, under

# What the last revisions of that version, as release 0.2.0 had them, mean for each part.
_LAST_REVISIONS = "branch_and_bound 3", ("portfolio 1", "repair_on_lists 1")
_PARTS_REVISIONS = {
    **dict.fromkeys(["colouring", "finding", "averaging"], "1"),
    "proof": "1, branch_and_bound 3, branch_and_log 3, portfolio 1",
    "partite": "1, partite_search 1",
    "symmetric": "1, search_quotients 1, repair_on_lists 1, portfolio 1",
}
_NEW_NAMES = {
    "raw/proof/": "raw/proof/search/",
    "raw/scout/": "raw/proof/scout/",
    "raw/orbit_search/": "raw/symmetric/",
    "lasting/symmetries": "lasting/finding/generators",
    "lasting/independent_sets": "lasting/averaging/sets",
}
_COUNTED_IN_STEPS = "credit", "earned", "scout_credit"  # of the proof


def _renamed(name: str) -> str:
    return next((new + name.removeprefix(old) for old, new in _NEW_NAMES.items() if name.startswith(old)), name)


def _answers(old: Saved, later: int) -> Arrays:
    """One list had the best answers, and then those of the turns that the run had yet to pass."""
    arrays = old.within("lasting/study")
    count = len(arrays["answer_sizes"]) - later
    ends = dict.fromkeys(arrays, count) | {"answers": int(arrays["answer_sizes"][:count].sum())}
    best = {name: array[: ends[name]] for name, array in arrays.items()}
    rest = {name: array[ends[name] :] for name, array in arrays.items()} if later else {}
    return under("lasting/facts", best) | under("lasting/course", best) | under("lasting/turns", rest)


def _pruned_by_unchecked_symmetry(old: Saved) -> bool:
    """Once a proof had ended, a later save could forget how it had pruned."""
    raw = old.header["raw"]
    if raw.get("symmetries_checked") or not len(old.arrays.get("lasting/symmetries", ())):
        return False
    proof = raw["parts"].get("proof")
    return bool(proof and (proof["by_orbits"] or old.header["lasting"]["turns"]["proved_at"]))


def _parts(raw: dict[str, Any], prepared: PreparedInstance) -> dict[str, Any]:
    parts = raw.get("parts", {})
    if "proof" in parts:
        parts["proof"] |= {name: parts["proof"][name] * step_work(prepared.searched) for name in _COUNTED_IN_STEPS}
    if "orbit_search" in raw:
        parts["symmetric"]["search"] = raw["orbit_search"]
    return parts


def migrated(old: Saved, prepared: PreparedInstance) -> Saved:
    counters, raw = old.header["lasting"], old.header["raw"]
    turns, revisions = counters["turns"], raw["revisions"]
    arrays = {_renamed(name): array for name, array in old.arrays.items()} | _answers(old, len(turns["finds"]))
    if "lack_of_symmetry" in raw:
        arrays["lasting/finding/lack"] = np.array(raw["lack_of_symmetry"])
    is_last = revisions["proof"] == _LAST_REVISIONS[0] and revisions["search"] in _LAST_REVISIONS[1]
    position = max(raw["position"] if is_last else 0, counters["last_check"], turns["positions"][-1])
    new_raw = {
        "revisions": {"search": revisions["search"]} | (_PARTS_REVISIONS if is_last else {}),
        "parts": _parts(raw, prepared) if is_last else {},
        "unchecked_symmetry": prepared.wanted == 1 and _pruned_by_unchecked_symmetry(old),
        **{"clock": position, "position": position, "own_work": 0},
        **{"replicas_best": 0, "gained_at": 0, "stalled": False},
    }
    bounds = [
        [(position, step, seconds), steps, bound, basis]
        for position, step, steps, seconds, bound, basis in turns.get("bounds", [])
    ]
    new_turns = turns | {"answers": turns["finds"], "bounds": bounds}
    return Saved({"lasting": counters | {"turns": new_turns}, "raw": new_raw}, arrays)
