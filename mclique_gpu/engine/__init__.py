"""Runs an algorithm's plan on a device: advance all replicas, reduce, and ask whether to stop."""

from mclique_gpu.engine.loop import Search
from mclique_gpu.engine.observer import Observer
from mclique_gpu.engine.placement import Request, place
from mclique_gpu.engine.run import Limits, Run

__all__ = ["Limits", "Observer", "Request", "Run", "Search", "place"]
