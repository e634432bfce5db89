"""`mclique info`"""

import json
from typing import Any

import numpy as np

from mclique_gpu.cli import explanation
from mclique_gpu.cli import options as shared
from mclique_gpu.formats import ReadingOptions, reading
from mclique_gpu.graph.adjacency import Complement, Lists, Matrix
from mclique_gpu.problems.codes.bounds import clique_bound
from mclique_gpu.support.text import printable

_SHOWN = 5
_HELD_AS = {Matrix: "a matrix", Lists: "lists", Complement: "lists of non-edges"}


@shared.with_flags(ReadingOptions)
def command(graph: shared.GraphName, *, as_json: shared.Json = False, **given: Any) -> None:
    """Show how a file is read."""
    found, name, account = reading.read(graph, ReadingOptions.checked(given))
    count, weights, rule = found.vertex_count, found.weights, found._rule
    degrees = np.array(list(rule.degree_counts)) if rule else found._adjacency.degrees
    facts = {
        "format": name,
        "vertices": count,
        "edges": found.edge_count,
        "density": round(2 * found.edge_count / max(count * (count - 1), 1), 6),
        "degrees": [int(degrees.min()), int(degrees.max())] if count else None,
        "weights": [min(weights), max(weights)] if weights else None,
        "first_labels": list(found.vertices[:_SHOWN]),
        "held_as": "a rule" if rule else _HELD_AS[type(found._adjacency)],
        **({"first_words": found.words(found.vertices[:_SHOWN]), "bound": clique_bound(rule)} if rule else {}),
        "notes": list(found.notes),
        **(explanation.facts_of(account) if account else {}),
    }
    if as_json:
        print(json.dumps(facts))
        return
    for key, value in facts.items():
        if key in explanation.KEYS:
            continue
        if key in ("degrees", "weights"):
            value = "from {:,} to {:,}".format(*value) if isinstance(value, list) else "none"
        elif key == "first_labels":
            value = ", ".join(map(repr, found.vertices[:_SHOWN]))
        elif key == "first_words":
            value = ", ".join(value)
        for line in found.notes if key == "notes" else [f"{value:,}" if isinstance(value, int) else value]:
            print(f"{key.replace('_', ' ').replace('notes', 'note'):<14}{printable(line)}")
    if account:
        print("", *map(printable, explanation.lines_of(facts)), sep="\n")
