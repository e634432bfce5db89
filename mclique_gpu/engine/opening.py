"""A short way to the end of a lone run on a small graph, whose proof is done in its first turn.

Setting up the parts and the loop would take longer than that proof. The run ends just as it would have with them.
"""

from typing import NamedTuple

from mclique_gpu.devices import clock
from mclique_gpu.engine.history import History
from mclique_gpu.engine.limits import Limits
from mclique_gpu.engine.parts import proving
from mclique_gpu.engine.parts.knowledge import Incumbents
from mclique_gpu.engine.parts.part import Setting
from mclique_gpu.graph.adjacency import Matrix
from mclique_gpu.problems.branch_and_bound import BranchAndBound


class ProvenRun(NamedTuple):
    history: History
    steps: int
    seconds: float


def _is_plain(setting: Setting, limits: Limits) -> bool:
    """Nothing can end the run within that turn, and nobody listens to it."""
    prepared = setting.prepared
    is_asked_for_more = limits.steps_by_user or limits.target is not None or prepared.start or setting.log.is_heard
    has_a_search = isinstance(prepared.graph, Matrix) and prepared.graph.edge_count > 0
    return has_a_search and not (is_asked_for_more or prepared.is_judged_on_the_host or prepared.rule)


def proven_at_once(setting: Setting, limits: Limits, first_seconds: float) -> ProvenRun | None:
    """Return None if the run needs the engine. Its answer is not checked yet."""
    if not (proving.opens(setting) and _is_plain(setting, limits)):
        return None
    began, prepared = clock.now(), setting.prepared
    (first,) = prepared.first_answers()
    search = BranchAndBound(prepared, setting.explorers)
    found = search.advance(setting.cpu, proving.TUNING.most_epochs, first.score, ties=False)
    is_proven, steps = search.finished, max(search.steps, 1)
    search.release()
    if not (is_proven and found):
        return None
    history, best = History(Incumbents(1), []), prepared.answer(max(found, key=prepared.score))
    seconds = first_seconds + clock.now() - began
    history.offer(first, 0, first_seconds)
    history.offer(best, 1, seconds)
    return ProvenRun(history, steps, seconds)
