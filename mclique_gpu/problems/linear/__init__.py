"""Bounds from linear programs over the classes of a graph of conflicts, and branching on them."""
