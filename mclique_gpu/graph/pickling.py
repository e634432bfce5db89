"""Pickles of graphs."""

import sys

from mclique_gpu.graph import adjacency

# The first release's pickles name the classes that hold the edges by this module.
sys.modules["mclique_gpu.adjacency"] = adjacency
