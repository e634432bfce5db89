"""Runs an algorithm's plan on a device: advance all replicas, reduce, and ask whether to stop."""

from mclique_gpu.engine.loop import Loop
from mclique_gpu.engine.observer import Observer
from mclique_gpu.engine.run import Run
from mclique_gpu.engine.solver import Solver

__all__ = ["Loop", "Observer", "Run", "Solver"]
