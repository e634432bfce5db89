"""What is asked of a graph, and its preparation as a heaviest clique of some graph."""

from mclique_gpu.problems.instance import PROBLEMS, Instance, fault_of
from mclique_gpu.problems.preparation import prepare
from mclique_gpu.problems.prepared import Answer, PreparedInstance

__all__ = ["PROBLEMS", "Answer", "Instance", "PreparedInstance", "fault_of", "prepare"]
