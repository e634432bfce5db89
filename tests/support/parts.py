"""Tunes the engine's parts, and watches their turns."""

from collections import Counter
from dataclasses import replace

from mclique_gpu.algorithms import portfolio
from mclique_gpu.engine.work_log import WorkLog


def retune(monkeypatch, module, **numbers):
    monkeypatch.setattr(module, "TUNING", replace(module.TUNING, **numbers))


def with_poor_walks(monkeypatch):
    """The tuned walks solve a small partite graph before the partite search has had its turns."""
    poor = portfolio.Manner(jumps=60, tenure=1)
    retune(monkeypatch, portfolio, walks=portfolio.Walks(poor, poor, poor))


def turns_taken(monkeypatch):
    """Return a count of each part's turns from now on."""
    taken, count = Counter(), WorkLog.count

    def counting(log, part, seconds, steps=0, turns=0):
        taken[part] += turns
        count(log, part, seconds, steps, turns)

    monkeypatch.setattr(WorkLog, "count", counting)
    return taken
