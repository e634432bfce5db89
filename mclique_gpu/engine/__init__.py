"""Runs an algorithm's plan on a device: advance all replicas, reduce, and ask whether to stop."""

from mclique_gpu.engine.observer import Observer
from mclique_gpu.engine.placement import Request, place
from mclique_gpu.engine.run import Limits, Run
from mclique_gpu.engine.search import Search

__all__ = ["Limits", "Observer", "Request", "Run", "Search", "place"]
