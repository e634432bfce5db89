"""Combines good independent sets, by solving exactly the graph in which they differ."""

from typing import Any

import numpy as np

from mclique_gpu.devices import cpu_kernels
from mclique_gpu.graph.adjacency import Lists

_SCRATCH = "queue", "roots", "senders", "receivers", "sender_marks", "receiver_marks", "names", "numbers"


def combined(conflicts: Lists, weights: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, int]:
    """Return a row of bits that is at least as good as the first of those, and the effort."""
    count, entries, best = conflicts.vertex_count, len(conflicts.listed), rows[0].copy()
    flow: dict[str, Any] = {name: np.empty(count, np.int32) for name in _SCRATCH}
    flow |= {name: np.empty(count, np.int64) for name in ("supplies", "demands", "entries")}
    flow |= {"offsets": np.zeros(count + 1, np.int64), "listed": np.empty(entries + 1, np.int32)}
    flow |= {"inflows": np.empty(entries + 1, np.int64), "weights": weights, "words": len(best)}
    flow |= {"whole_offsets": conflicts.offsets, "whole_listed": conflicts.listed}
    flow |= dict.fromkeys(["vertices", "sent", "effort_left"], 0)
    others = np.ascontiguousarray(rows[1:])
    return best, cpu_kernels.run("preparation.combining.combine_all", best, others, len(others), **flow)
