"""What a checkpoint keeps of a run, and going on from that."""

from typing import Any

import numpy as np

from cpu_fallback.checks import check_after
from mclique_gpu.engine import Loop, Solver
from mclique_gpu.engine.histories import History
from mclique_gpu.problems import branch_and_bound
from mclique_gpu.storage.checkpoints import lasting, raw, studies
from mclique_gpu.storage.checkpoints.archive import Saved, under

_ROW = "steps", "position", "last_check", "checked_steps"


def _revisions(solver: Solver) -> dict[str, str]:
    searches = {"search": solver.plan.epoch.search, "proof": branch_and_bound.SEARCH}
    return {part: f"{search.name} {search.revision}" for part, search in searches.items()}


def saved(solver: Solver, loop: Loop) -> Saved:
    loop.settle()
    prepared, run, on_device = solver.prepared, loop.so_far(), loop.started and loop.slots.started
    row = {name: int(loop.slots.rows[name][0]) if on_device else 0 for name in _ROW}
    entry = solver.study.through(row["steps"], False)
    known = solver.study.bound_at(entry)
    seconds = float(loop.slots.seconds[0]) if on_device else 0.0
    history = loop.histories.before_turns(0, row["steps"], seconds)
    arrays = under("lasting", lasting.answers_saved(list(history.answers.values())))
    if on_device:
        state = raw.saved(loop.slots.replicas)
        arrays |= under("raw/search", state) | under("lasting/replicas", lasting.replicas_saved(state, prepared))
    study = studies.saved(solver.study, entry, history.finds_seen)
    counters = {"seconds": run.seconds, "own_seconds": seconds, "history": history.entries, "prepared": prepared.digest}
    header = {
        "lasting": row
        | counters
        | {"bound": lasting.bound_saved(known.bound, prepared), "bound_by": known.basis}
        | study.header["lasting"],
        "raw": {"revisions": _revisions(solver)} | study.header["raw"],
    }
    return Saved(header, arrays | study.arrays)


def restore(kept: Saved, solver: Solver, loop: Loop) -> list[str]:
    """Returns what to say of it, if some part could not go on as it was."""
    prepared, counters, history = solver.prepared, kept.header["lasting"], History()
    answers = lasting.answers_restored(kept.within("lasting"), solver.instance, prepared)
    history.score, history.entries = answers[0].score, counters["history"]
    history.answers = {answer.numbers.tobytes(): answer for answer in answers}
    if prepared.start:  # It may be new since the save.
        history.offer(prepared.start, prepared.wanted, history.entries[-1]["steps"] + 1, counters["seconds"])
    loop.histories.of[0] = history
    alike = counters["prepared"] == prepared.digest
    same = {part: alike and kept.header["raw"]["revisions"][part] == ours for part, ours in _revisions(solver).items()}
    rebuilt = _restore_replicas(kept, loop, same["search"], counters)
    of_the_study, doubt = studies.restore(kept, solver, answers, all(same.values()), alike)
    rebuilt += of_the_study
    notes = [f"is from a release that searched differently, so {' and '.join(rebuilt)}"] if rebuilt else []
    return [*notes, doubt] if doubt else notes


def _restore_replicas(kept: Saved, loop: Loop, same: bool, counters: dict[str, Any]) -> list[str]:
    if not (cliques := kept.within("lasting/replicas")):
        return []
    loop.resumed = True
    slots, prepared = loop.slots, loop.study.prepared
    slots.start_the_one_run()
    for name in _ROW:
        slots.rows[name] = counters[name]
    slots.rows["next_check"] = check_after(counters["last_check"], loop.plan.replicas)
    slots.seconds[0] = counters["own_seconds"]
    if same and np.array_equal(cliques["searched_vertices"], prepared.numbers[prepared.window]):
        raw.restore(slots.replicas, kept.within("raw/search"))
        slots.rows["best"] = kept.arrays["raw/search/best"]
        slots.replicas.write("runs", slots.rows)
        return []
    lasting.rebuild(slots.replicas, prepared, cliques, int(loop.seeds[0]))
    slots.replicas.write("runs", slots.rows)
    return ["the replicas start again from their cliques"]
