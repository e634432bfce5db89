"""What a checkpoint keeps of a run, and going on from that."""

import numpy as np

from mclique_gpu.engine import Loop, Solver
from mclique_gpu.problems import branch_and_bound, peeling
from mclique_gpu.storage.checkpoints import lasting, raw
from mclique_gpu.storage.checkpoints.archive import Saved, under

COUNTERS = "seconds", "search_steps", "proof_steps", "settled_steps", "exhausted", "history"


def _revisions(solver: Solver) -> dict[str, str]:
    searches = {"search": solver.plan.epoch.search, "proof": branch_and_bound.SEARCH}
    return {part: f"{search.name} {search.revision}" for part, search in searches.items()}


def saved(solver: Solver, loop: Loop) -> Saved:
    (run,), prepared, schedule = loop.runs, solver.prepared, loop.proofs.get(loop.runs[0])
    arrays = under("lasting", lasting.answers_saved(list(run.answers.values())))
    if loop.started:
        state = raw.saved(loop.replicas)
        arrays |= under("raw/search", state) | under("lasting/replicas", lasting.replicas_saved(state, prepared))
    if schedule and (proof := schedule.search):
        roots = {"order": prepared.numbers[proof.order], "finished_roots": proof.finished_roots()}
        arrays |= under("raw/proof", proof.state()) | under("lasting/proof", roots)
    counters = {name: getattr(run.progress, name) for name in COUNTERS}
    counters |= {"steps_each": loop.steps_each, "last_check": loop.last_check}
    header = {
        "lasting": counters | {"bound": lasting.bound_saved(run.progress.bound, prepared), "prepared": prepared.digest},
        "raw": {
            "revisions": _revisions(solver),
            "kernel_score": run.progress.kernel_score,
            "credit": schedule.credit if schedule else 0,
        },
    }
    return Saved(header, arrays)


def restore(kept: Saved, solver: Solver, loop: Loop) -> list[str]:
    """Returns a phrase for each part that had to be rebuilt."""
    (run,), prepared, counters = loop.runs, solver.prepared, kept.header["lasting"]
    answers = lasting.answers_restored(kept.within("lasting"), solver.instance, prepared)
    for name in COUNTERS:
        setattr(run.progress, name, counters[name])
    first, run.progress.score = list(run.answers.values()), answers[0].score
    run.answers = {answer.numbers.tobytes(): answer for answer in answers}
    for answer in first:  # Another preparation may begin with a better one.
        run.keep(answer, run.steps)
    run.progress.bound = lasting.bound_restored(counters["bound"], prepared)
    loop.steps_each, loop.last_check = counters["steps_each"], counters["last_check"]
    alike = counters["prepared"] == prepared.digest
    same = {part: alike and kept.header["raw"]["revisions"][part] == ours for part, ours in _revisions(solver).items()}
    return _restore_replicas(kept, loop, same["search"]) + _restore_proof(kept, loop, same["proof"], alike)


def _restore_replicas(kept: Saved, loop: Loop, same: bool) -> list[str]:
    (run,), cliques = loop.runs, kept.within("lasting/replicas")
    if not cliques:
        return []
    if same and np.array_equal(cliques["searched_vertices"], run.prepared.numbers[run.prepared.window]):
        raw.restore(loop.replicas, kept.within("raw/search"))
        run.progress.kernel_score = kept.header["raw"]["kernel_score"]
        return []
    lasting.rebuild(loop.replicas, cliques, run.seed)
    return ["the replicas start again from their cliques"]


def _restore_proof(kept: Saved, loop: Loop, same: bool, prepared_alike: bool) -> list[str]:
    (run,), roots = loop.runs, kept.within("lasting/proof")
    if (schedule := loop.proofs.get(run)) is None:
        return []
    schedule.credit = kept.header["raw"]["credit"]
    if not roots:
        return []
    if not prepared_alike:
        return ["the proof starts again, because the graph is now prepared in another way"]
    order = peeling.in_order(run.prepared.graph, np.searchsorted(run.prepared.numbers, roots["order"]))
    proof = schedule.started(order, roots["finished_roots"])
    if same:
        proof.restore(kept.within("raw/proof"))
        return []
    return [f"the proof goes on from its {int(roots['finished_roots'].sum()):,} finished roots"]
