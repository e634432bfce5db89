"""The study in a checkpoint. It may be ahead of the run, so its turns from the run's position on are kept too."""

from array import array
from typing import Any

from mclique_gpu.engine import Solver
from mclique_gpu.engine.study import Find, Study, Tightening
from mclique_gpu.problems import Answer
from mclique_gpu.storage.checkpoints import lasting, parts
from mclique_gpu.storage.checkpoints.archive import Saved, under


def saved(study: Study, entry: int, finds_seen: int) -> Saved:
    """The run has passed that entry, and has seen so many finds."""
    finds, best, of_parts = study.finds[finds_seen:], list(study.known.answers.values()), parts.saved(study)
    arrays = under("lasting/study", lasting.answers_saved(best + [find.answer for find in finds]))
    later = [each for each in study.tightenings if each.position > study.positions[entry]]
    turns = {
        "positions": [-1, *study.positions[entry + 1 :]],
        "steps": study.steps[entry:].tolist(),
        "seconds": study.seconds[entry:].tolist(),
        "finds": [find[:3] for find in finds],
        "bounds": [[*each[:4], lasting.bound_saved(each.bound, study.prepared), each.basis] for each in later],
        "proved_at": study.proved_at and study.proved_at[:3],
    }
    return Saved(
        {"lasting": {"turns": turns}, "raw": {"position": study.position} | of_parts.header}, arrays | of_parts.arrays
    )


def _restore_bounds(kept: Saved, study: Study, trusted: bool, prepared_alike: bool) -> None:
    """The facts have shown their bound again. A tighter one rests on the search, or on facts that are now lost."""
    counters, known = kept.header["lasting"], study.known
    first: list[Any] = [-1, 0, 0, 0.0, counters["bound"], counters.get("bound_by", study.prepared.bound_by)]
    by_facts = known.bound, known.bound_by
    for position, step, steps, seconds, text, basis in [first, *counters["turns"].get("bounds", [])]:
        bound = lasting.bound_restored(text, study.prepared)
        if bound < by_facts[0] and not (trusted and (basis == "search" or not prepared_alike)):
            bound, basis = by_facts
        if bound <= study.tightenings[-1].bound:
            study.tightenings.append(Tightening(position, step, steps, seconds, bound, basis))
        if bound <= known.bound:
            known.bound, known.bound_by = bound, basis


def _doubt(kept: Saved, study: Study) -> str | None:
    """Why what its exact search has done cannot be used."""
    if study.known.log:
        return "holds no proof's lines, so the exact search starts again"
    if study.prepared.wanted == 1 and parts.pruned_by_unchecked_symmetry(kept):
        return "is from a release that could prune wrongly by symmetry, so the proof starts again"
    return None


def restore(
    kept: Saved, solver: Solver, run_answers: list[Answer], same: bool, prepared_alike: bool
) -> tuple[list[str], str | None]:
    """Returns a phrase for each search that had to be rebuilt, and any doubt of its proof."""
    study, known, turns = solver.study, solver.study.known, kept.header["lasting"]["turns"]
    answers = lasting.answers_restored(kept.within("lasting/study"), solver.instance, solver.prepared)
    best, found = answers[: len(answers) - len(turns["finds"])], answers[len(answers) - len(turns["finds"]) :]
    study.positions, study.steps = array("q", turns["positions"]), array("q", turns["steps"])
    study.seconds = array("d", turns["seconds"])
    study.finds += [Find._make([*when, answer]) for when, answer in zip(turns["finds"], found, strict=True)]
    ranked = best if same else sorted([*best, *run_answers, *known.answers.values()], key=lambda each: -each.score)
    known.answers = {answer.numbers.tobytes(): answer for answer in ranked if answer.score == ranked[0].score}
    if prepared_alike:
        parts.restore_facts(kept, study)
    doubt = None if known.score >= known.bound and not known.wants_ties else _doubt(kept, study)
    _restore_bounds(kept, study, not doubt, prepared_alike)
    if turns["proved_at"] and not doubt:
        study.proved_at = Find._make([*turns["proved_at"], best[0]])
    if study.proved_at:
        return [], None
    last_check = max(kept.header["lasting"]["last_check"], study.positions[-1])
    study.position = max(kept.header["raw"].get("position", 0), last_check) if same else last_check
    return parts.restore(kept, study, same, prepared_alike, trusted=not (doubt or known.log)), doubt
