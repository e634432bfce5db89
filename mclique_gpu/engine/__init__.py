"""Makes an algorithm's runs on a device."""

from mclique_gpu.engine.loop import Loop
from mclique_gpu.engine.observer import Observer
from mclique_gpu.engine.solver import Solver

__all__ = ["Loop", "Observer", "Solver"]
