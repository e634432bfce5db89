"""The questions that users ask, each turned into a heaviest clique of some graph."""

from mclique_gpu.problems.posing import pose
from mclique_gpu.problems.question import PROBLEMS, Question, fault_of, vertex_numbers

__all__ = ["PROBLEMS", "Question", "fault_of", "pose", "vertex_numbers"]
