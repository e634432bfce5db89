"""What a checkpoint keeps of a run, and going on from that."""

import numpy as np

from cpu_fallback.checks import check_after
from mclique_gpu.engine import Loop, Solver, replica_states
from mclique_gpu.engine.history import History
from mclique_gpu.engine.parts.knowledge import Incumbents
from mclique_gpu.storage.checkpoints import courses, lasting
from mclique_gpu.storage.checkpoints.archive import Saved
from mclique_gpu.support.named_arrays import under

_ROW = "steps", "position", "last_check", "checked_steps"


def saved(solver: Solver, loop: Loop) -> Saved:
    loop.settle()
    prepared, timeline, run = solver.prepared, solver.course.timeline, loop.so_far()
    slots = loop.slots if loop.slots and loop.slots.started else None
    row = {name: int(slots.rows[name][0]) if slots else 0 for name in (*_ROW, "gained_at")}
    seconds = float(slots.seconds[0]) if slots else 0.0
    entry = timeline.entry_before(row["steps"])
    history = loop.cohorts[0].before_turns(0, row["steps"], seconds)
    header, arrays = courses.saved(solver.course, entry, history.answers_seen)
    arrays |= under("lasting", lasting.answers_saved(history.incumbents.answers))
    if slots:
        state = replica_states.saved(slots.replicas)
        arrays |= under("raw/search", state) | under("lasting/replicas", lasting.replicas_saved(state, prepared))
    _, _, bound, basis = timeline.bound_at(entry)
    header["raw"]["gained_at"] = row.pop("gained_at")
    header["raw"]["revisions"]["search"] = solver.plan.epoch.search.version
    header["lasting"] |= row | {"seconds": run.seconds, "own_seconds": seconds, "history": history.entries}
    header["lasting"] |= {"prepared": prepared.digest, "bound": lasting.bound_saved(bound, prepared), "bound_by": basis}
    return Saved(header, arrays)


def restore(kept: Saved, solver: Solver, loop: Loop) -> list[str]:
    """Return what to say of it, if some part could not go on as it was."""
    prepared, counters = solver.prepared, kept.header["lasting"]
    answers = lasting.answers_restored(kept.within("lasting"), solver.instance, prepared)
    history = loop.cohorts[0].histories[0] = History(Incumbents(prepared.wanted, answers), counters["history"])
    if prepared.start:  # It may be new since the save.
        history.offer(prepared.start, history.entries[-1]["steps"] + 1, counters["seconds"])
    alike = counters["prepared"] == prepared.digest
    rebuilt = _restore_replicas(kept, solver, loop, alike)
    of_the_parts, doubt = courses.restore(kept, solver.course, solver.instance, alike)
    rebuilt += of_the_parts
    notes = [f"is from a release that searched differently, so {' and '.join(rebuilt)}"] if rebuilt else []
    return [*notes, doubt] if doubt else notes


def _restore_replicas(kept: Saved, solver: Solver, loop: Loop, prepared_alike: bool) -> list[str]:
    if not (cliques := kept.within("lasting/replicas")):
        return []
    prepared, counters, raw = solver.prepared, kept.header["lasting"], kept.header["raw"]
    loop.resumed = True
    slots = loop.fill_slots(loop.cohorts)
    slots.start_the_one_run()
    for name in _ROW:
        slots.rows[name] = counters[name]
    slots.rows["next_check"] = check_after(counters["last_check"], solver.plan.replicas)
    slots.seconds[0] = counters["own_seconds"]
    is_exact = prepared_alike and raw["revisions"]["search"] == solver.plan.epoch.search.version
    is_exact = is_exact and np.array_equal(cliques["searched_vertices"], prepared.numbers[prepared.window])
    if is_exact:
        replica_states.restore(slots.replicas, kept.within("raw/search"))
        slots.rows["best"], slots.rows["gained_at"] = kept.arrays["raw/search/best"], raw["gained_at"]
    else:
        lasting.rebuild(slots.replicas, prepared, cliques, int(loop.cohorts[0].seeds[0]))
    slots.replicas.write("runs", slots.rows)
    loop.keep_good_state()
    return [] if is_exact else ["the replicas start again from their cliques"]
