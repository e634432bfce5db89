"""The parts of a study in a checkpoint, and the facts that they found: a colouring, and symmetries."""

from typing import Any

import numpy as np

from mclique_gpu.engine.replicas import Replicas
from mclique_gpu.engine.study import Study
from mclique_gpu.engine.study.bounding import AveragingOverOrbits
from mclique_gpu.engine.study.partite import PartiteSearch
from mclique_gpu.engine.study.proving import Proving
from mclique_gpu.engine.study.symmetry import SymmetricCliques
from mclique_gpu.problems.branch_and_bound import BranchAndBound
from mclique_gpu.problems.colouring import Colouring
from mclique_gpu.problems.symmetry.checking import SymmetryCheck
from mclique_gpu.problems.symmetry.generators import Symmetries
from mclique_gpu.storage.checkpoints import orbit_searches, raw
from mclique_gpu.storage.checkpoints.archive import Arrays, Damaged, Saved, under

_ROW = "position", "last_check", "next_check", "checked_steps", "steps", "best"
_CHECKED = "symmetries_checked"  # Release 0.2.0 pruned by permutations that it had not checked.


def _team_saved(team: Replicas) -> Arrays:
    return raw.saved(team) | {f"row/{name}": team.fetch("runs")[name] for name in _ROW}


def _restore_team(team: Replicas, arrays: Arrays) -> None:
    raw.restore(team, arrays)
    rows = team.fetch("runs")
    for name in _ROW:
        rows[name] = arrays[f"row/{name}"]
    team.write("runs", rows)


def saved(study: Study) -> Saved:
    known, arrays = study.known, dict[str, np.ndarray]()
    numbers = {name: {key: getattr(part, key) for key in part.SAVED} for name, part in study.parts.items()}
    header: dict[str, Any] = {"parts": numbers, "scouted": known.scouted, _CHECKED: True}
    if known.colouring:
        arrays |= under("lasting/colouring", known.colouring._asdict())
    if known.symmetries and not known.notes:  # A failure of igraph may not last.
        header["lack_of_symmetry"], arrays["lasting/symmetries"] = known.symmetries.lack, known.symmetries.generators
    for part in study.parts.values():
        if isinstance(part, Proving) and (proof := part.proof):
            roots = {"order": study.prepared.numbers[proof.order], "finished_roots": proof.finished_roots()}
            arrays |= under("raw/proof", proof.state()) | under("lasting/proof", roots)
        if isinstance(part, AveragingOverOrbits) and len(part.independent_sets):
            arrays["lasting/independent_sets"] = part.independent_sets
        if isinstance(part, Proving) and part.scout:
            arrays |= under("raw/scout", _team_saved(part.scout))
        if isinstance(part, PartiteSearch) and part.is_under_way:
            arrays |= under("raw/partite", _team_saved(part.started()))
        if isinstance(part, SymmetricCliques) and part.search:
            header["orbit_search"], search_arrays = orbit_searches.saved(part.search)
            arrays |= under("raw/orbit_search", search_arrays)
    return Saved(header, arrays)


def pruned_by_unchecked_symmetry(kept: Saved) -> bool:
    """Once a proof had ended, a later save could forget how it had pruned."""
    header = kept.header["raw"]
    if header.get(_CHECKED) or not len(kept.arrays.get("lasting/symmetries", ())) or "proof" not in header["parts"]:
        return False
    return bool(header["parts"]["proof"]["by_orbits"] or kept.header["lasting"]["turns"]["proved_at"])


def restore_facts(kept: Saved, study: Study) -> None:
    """Each is checked, and then tightens the bound as it first did."""
    known, prepared = study.known, study.prepared
    if (colouring := kept.within("lasting/colouring")) and not known.take_colouring(Colouring(**colouring)):
        raise Damaged("it holds a wrong colouring")
    if (generators := kept.arrays.get("lasting/symmetries")) is None:
        return
    if len(generators) and not all(
        map(SymmetryCheck(prepared.searched, prepared.weights[prepared.window]).passes, generators)
    ):
        raise Damaged("it holds a wrong symmetry")
    known.symmetries = Symmetries(generators, kept.header["raw"]["lack_of_symmetry"])
    if isinstance(averaging := study.parts.get("averaging"), AveragingOverOrbits) and len(generators) and colouring:
        _restore_averaging(kept, averaging)


def _restore_averaging(kept: Saved, averaging: AveragingOverOrbits) -> None:
    if "lasting/independent_sets" in kept.arrays:
        averaging.add_sets(kept.arrays["lasting/independent_sets"])
        averaging.tighten()
        return
    # Release 0.2.0 kept only the sets' sizes, so the same rounds find them again.
    while averaging.rounds < kept.header["raw"]["parts"]["averaging"]["rounds"] and not averaging.done:
        averaging.take_turn()


def restore(kept: Saved, study: Study, same: bool, prepared_alike: bool, trusted: bool) -> list[str]:
    """Returns a phrase for each search that cannot go on as it was. A proof that is not `trusted` starts again."""
    header, rebuilt = kept.header["raw"], list[str]()
    study.known.scouted = header.get("scouted", 0) if same else 0
    for name, part in study.parts.items():
        numbers = header.get("parts", {}).get(name, {}) if same else {}
        vars(part).update({key: value for key, value in numbers.items() if key in part.SAVED})
        if isinstance(part, Proving) and same and (arrays := kept.within("raw/scout")):
            _restore_team(part.started_scout(), arrays)
        if isinstance(part, Proving) and trusted:
            rebuilt += _restore_proof(kept, study, part, same, prepared_alike)
        elif isinstance(part, Proving):
            part.forget_the_search()
        if isinstance(part, PartiteSearch) and same and (arrays := kept.within("raw/partite")):
            _restore_team(part.started(), arrays)
        if isinstance(part, SymmetricCliques) and "orbit_search" in header:
            if same:
                orbit_searches.restore(part.started_search(), header["orbit_search"], kept.within("raw/orbit_search"))
            else:
                rebuilt.append("the search among symmetric cliques starts again")
    return rebuilt


def _restore_proof(kept: Saved, study: Study, proving: Proving, same: bool, prepared_alike: bool) -> list[str]:
    if (roots := kept.within("lasting/proof")) and prepared_alike:
        if not np.array_equal(np.sort(roots["order"]), study.prepared.numbers):
            raise Damaged("its proof's order does not have each vertex once")
        order = proving.roots_in(np.searchsorted(study.prepared.numbers, roots["order"]))
        proving.proof = BranchAndBound(study.prepared, proving.explorers, order, roots["finished_roots"])
    if same:
        if proving.proof:
            proving.proof.restore(kept.within("raw/proof"))
        return []
    proving.credit = 0
    if roots and not prepared_alike:
        return ["the proof starts again, because the graph is now prepared in another way"]
    finished = int(roots["finished_roots"].sum()) if roots else 0
    return [f"the proof goes on from its {finished:,} finished roots" if finished else "the proof starts again"]
