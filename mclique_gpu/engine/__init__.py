"""Runs an algorithm's plan on a device: advance all replicas, reduce, and ask whether to stop."""

from mclique_gpu.engine.loop import Observer, search
from mclique_gpu.engine.placement import Request, place
from mclique_gpu.engine.run import Limits, Run

__all__ = ["Limits", "Observer", "Request", "Run", "place", "search"]
