"""A run's course in a checkpoint. It may be ahead of the run, so its turns from the run's position on are kept too."""

from array import array
from typing import Any

from mclique_gpu.engine.course import Course
from mclique_gpu.engine.parts.knowledge import Incumbents
from mclique_gpu.engine.parts.part import Part, PartState
from mclique_gpu.engine.timeline import OPENING, Moment, TimedAnswer, TimedBound
from mclique_gpu.problems import Instance
from mclique_gpu.storage.checkpoints import lasting
from mclique_gpu.storage.checkpoints.archive import Saved
from mclique_gpu.support.named_arrays import under, within

_PROOF = "proof"


def _revision(part: Part) -> str:
    """A part's state includes that of the searches that it launches."""
    return ", ".join([str(part.revision), *(epoch.search.version for epoch in part.epochs)])


def saved(course: Course, entry: int, answers_seen: int) -> Saved:
    """The run has passed that entry of the timeline, and has seen so many of its answers."""
    timeline, view, prepared = course.timeline, course.view, course.setting.prepared
    answers = timeline.answers[answers_seen:]
    bounds = [each for each in timeline.bounds if each.moment.position > timeline.positions[entry]]
    turns = {
        "positions": [OPENING.position, *timeline.positions[entry + 1 :]],
        "steps": timeline.steps[entry:].tolist(),
        "seconds": timeline.seconds[entry:].tolist(),
        "answers": [each.moment for each in answers],
        "bounds": [[each.moment, each.steps, lasting.bound_saved(each.bound, prepared), each.basis] for each in bounds],
        "proved_at": timeline.proved_at,
    }
    arrays = under("lasting/turns", lasting.answers_saved([each.answer for each in answers]))
    arrays |= under("lasting/facts", lasting.answers_saved(course.facts.known.incumbents.answers))
    arrays |= under("lasting/course", lasting.answers_saved(view.incumbents.answers))
    raw: dict[str, Any] = {"clock": course.facts.clock, "position": course.position, "own_work": course.own_work}
    raw |= {"replicas_best": view.replicas_best, "stalled": view.stalled, "revisions": {}, "parts": {}}
    for part in [*course.facts.parts, *course.parts]:
        state = part.saved()
        raw["revisions"][part.name], raw["parts"][part.name] = _revision(part), state.counters
        arrays |= under(f"lasting/{part.name}", state.lasting) | under(f"raw/{part.name}", state.raw)
    return Saved({"lasting": {"turns": turns}, "raw": raw}, arrays)


def _restore_turns(kept: Saved, course: Course, instance: Instance) -> None:
    timeline, turns, prepared = course.timeline, kept.header["lasting"]["turns"], course.setting.prepared
    answers = {
        name: lasting.answers_restored(kept.within(f"lasting/{name}"), instance, prepared)
        for name in ("turns", "facts", "course")
    }
    timeline.positions, timeline.steps = array("q", turns["positions"]), array("q", turns["steps"])
    timeline.seconds = array("d", turns["seconds"])
    moments = map(Moment._make, turns["answers"])
    timeline.answers += [TimedAnswer(*pair) for pair in zip(moments, answers["turns"], strict=True)]
    known, first_answers = course.facts.known, course.view.incumbents.answers  # A start may be new since the save.
    known.incumbents = Incumbents(prepared.wanted, answers["facts"] + first_answers)
    course.view.incumbents = Incumbents(prepared.wanted, answers["course"] + first_answers)


def _restore_bounds(kept: Saved, course: Course, trusted: bool, prepared_alike: bool) -> None:
    """The facts have shown their bound again. A tighter one rests on the search, or on facts that are now lost."""
    counters, known, timeline = kept.header["lasting"], course.facts.known, course.timeline
    first: list[Any] = [OPENING, 0, counters["bound"], counters.get("bound_by", known.prepared.bound_by)]
    shown, shown_by = known.bound, known.bound_by
    for moment, steps, text, basis in [first, *counters["turns"]["bounds"]]:
        bound = lasting.bound_restored(text, known.prepared)
        if bound < shown and not (trusted and (basis == "search" or not prepared_alike)):
            bound, basis = shown, shown_by
        if bound <= timeline.bounds[-1].bound:
            timeline.bounds.append(TimedBound(Moment._make(moment), steps, bound, basis))
        if bound <= known.bound:
            known.bound, known.bound_by = bound, basis


def _doubt(kept: Saved, course: Course) -> str | None:
    """Say why the work of its exact search cannot be used."""
    if course.facts.known.log:
        return "holds no proof's lines, so the exact search starts again"
    if kept.header["raw"].get("unchecked_symmetry"):
        return "is from a release that could prune wrongly by symmetry, so the proof starts again"
    return None


def _restore_part(kept: Saved, part: Part, doubted: bool) -> str | None:
    """Return what is lost, if it has another revision."""
    raw = kept.header["raw"]
    folders = kept.within(f"lasting/{part.name}"), kept.within(f"raw/{part.name}")
    state = PartState(raw["parts"].get(part.name, {}), *folders)
    if doubted:  # Its scout goes on, but not its search.
        state = PartState(state.counters, {}, under("scout", within("scout", state.raw)))
    if raw["revisions"].get(part.name) == _revision(part):
        part.restore(state)
        return None
    part.restore(PartState({}, state.lasting, {}))
    return None if doubted else part.describe_restart(state)


def restore(kept: Saved, course: Course, instance: Instance, prepared_alike: bool) -> tuple[list[str], str | None]:
    """Return a phrase for each search that had to be rebuilt, and any doubt of its proof."""
    raw, facts, view = kept.header["raw"], course.facts, course.view
    _restore_turns(kept, course, instance)
    doubt, losses = _doubt(kept, course), list[str | None]()
    if prepared_alike:
        losses += [_restore_part(kept, part, bool(doubt) and part.name == _PROOF) for part in facts.parts]
        view.findings = facts.known.findings
        view.replicas_best, view.stalled = raw["replicas_best"], raw["stalled"]
        losses += [_restore_part(kept, part, False) for part in course.parts]
    elif any(part.name == _PROOF for part in facts.parts) and not doubt:
        losses.append("the proof starts again, because the graph is now prepared in another way")
    if view.incumbents.meet(facts.known.bound):  # That needs no search.
        doubt = None
    _restore_bounds(kept, course, not doubt, prepared_alike)
    proved_at = None if doubt else kept.header["lasting"]["turns"]["proved_at"]
    if proved_at:
        course.timeline.proved_at = Moment._make(proved_at)
    course.resume(raw["clock"], raw["position"], raw["own_work"])
    return [] if proved_at else list(filter(None, losses)), doubt
