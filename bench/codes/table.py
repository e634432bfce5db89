"""The entries of a table of codes. It has the columns name, vertices, best_known, upper_bound and in_suite."""

from typing import NamedTuple

from bench.support import graphs
from mclique_gpu.graph.rules import MOST_WORDS


class Entry(NamedTuple):
    name: str  # of a built-in graph
    best_known: int
    is_open: bool
    in_suite: bool


def entries(file_name: str = "code-tables.tsv") -> dict[str, Entry]:
    """Return by name those whose graphs are not too large to load."""
    found = {}
    for row in graphs.table(file_name):
        if int(row["vertices"]) <= MOST_WORDS:
            is_open = row["upper_bound"] != row["best_known"]
            found[row["name"]] = Entry(row["name"], int(row["best_known"]), is_open, row["in_suite"] == "yes")
    return found
