"""The weighted searches on a quotient. Many quotients share a launch, each as a job of its own."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cpu_fallback import jobs, layout
from mclique_gpu.algorithms import portfolio
from mclique_gpu.algorithms.plan import Plan, Start
from mclique_gpu.devices import Epoch, Routine, Search
from mclique_gpu.graph import bitsets
from mclique_gpu.graph.adjacency import Matrix
from mclique_gpu.problems.symmetry.quotients import Unbuilt

SEARCH = Search(
    "searches.quotients.search_quotients",
    (
        *jobs.integers("draw_table_size"),
        *jobs.arrays("draw_table", item=np.int32),
        *jobs.arrays("left_out"),  # as bits, the vertices that are not in the first clique
    ),
    widest_fixed=1,
)
WALK_OR_REPAIR = replace(SEARCH, kernel="searches.quotients.walk_or_repair")
BUILD_ROWS = Routine(
    "symmetry.quotients.build_rows",
    (
        *jobs.integers("count", "words", "graphs_words"),
        *jobs.arrays("rows", "graphs_rows"),
        *jobs.arrays("numbers", "leaders", item=np.int32),  # as in `CliqueOrbits`
    ),
)


def plan(first_clique: np.ndarray, replicas: int, searches: Sequence[int] = ()) -> Plan:
    """Every replica starts from the flagged vertices. They take the given searches in turn, or else all walk."""

    def start(graph: Matrix | Unbuilt) -> Start:
        entries = portfolio.draw_table(graph.vertex_count - 1 - graph.degrees)
        left_out = ~bitsets.pack(first_clique).view(np.int64)
        if isinstance(graph, Unbuilt):
            left_out = np.append(left_out, np.full(graph.blocks * layout.BLOCK_WORDS - len(left_out), -1))
        arrays = {"draw_table": entries, "left_out": left_out}
        return Start({"search": searches} if searches else {}, {"draw_table_size": len(entries)}, arrays)

    return Plan({}, 1, replicas, Epoch(WALK_OR_REPAIR if searches else SEARCH), start)
