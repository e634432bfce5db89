"""A graph's pickle. It has a version, and names no private class, so that those can change."""

import sys
from typing import Any

from mclique_gpu.errors import InputError
from mclique_gpu.graph import adjacency
from mclique_gpu.graph.rules import RULES, Rule

VERSION = 4
_VERSION_WITH_NO_RULES = 3  # Any other graph keeps it, so that release 0.2.0 opens it too.

# Version 1 was the graph's own attributes, and named the classes that hold the edges by this module.
sys.modules["mclique_gpu.adjacency"] = adjacency


def state_of(edges: adjacency.Adjacency | Rule, labels: Any, notes: Any, weights: Any) -> dict[str, Any]:
    held: dict[str, Any]
    if isinstance(edges, Rule):
        held = {"version": VERSION, "family": edges.family, "parameters": edges.parameters}
    elif isinstance(edges, adjacency.Matrix):
        held = {"rows": edges.rows}
    elif isinstance(edges, adjacency.Complement):  # Version 2 had none.
        held = {"non_degrees": edges.non_neighbours.degrees, "listed": edges.non_neighbours.listed}
    else:
        held = {"degrees": edges.degrees, "listed": edges.listed}
    return {"version": _VERSION_WITH_NO_RULES, **held, "labels": labels, "notes": notes, "weights": weights}


def parts_of(state: dict[str, Any]) -> tuple[adjacency.Adjacency | Rule, Any, Any, Any]:
    if "version" not in state:
        state = {name.lstrip("_"): value for name, value in (state | vars(state["_adjacency"])).items()}
    elif state["version"] > VERSION:
        raise InputError(f"this graph's pickle has version {state['version']}, from a later release")
    edges: adjacency.Adjacency | Rule
    if "family" in state:
        edges = RULES[state["family"]](*state["parameters"])
    elif "rows" in state:
        edges = adjacency.Matrix(state["rows"].copy())  # An array that came over a network may be read-only.
    elif "non_degrees" in state:
        edges = adjacency.Complement(adjacency.Lists(state["non_degrees"], state["listed"]))
    else:
        edges = adjacency.Lists(state["degrees"], state["listed"])
    return edges, state["labels"], state["notes"], state["weights"]
