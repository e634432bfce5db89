"""The questions that users ask, each turned into a heaviest clique of some graph."""

from mclique_gpu.problems.instance import PROBLEMS, Question, fault_of, vertex_numbers

__all__ = ["PROBLEMS", "Question", "fault_of", "vertex_numbers"]
