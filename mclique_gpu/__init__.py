"""A maximum clique engine: batched bitset local search on NVIDIA GPUs and on every CPU core."""

# ruff: noqa: E402
from mclique_gpu.support import signals as _signals

_signals.start_of_imports()

from mclique_gpu.batches import batch
from mclique_gpu.errors import InputError, SearchInterrupted
from mclique_gpu.formats import read_graph
from mclique_gpu.graph import Graph
from mclique_gpu.listing import cliques
from mclique_gpu.reports import Summary, report
from mclique_gpu.result import BatchResult, Result, Update
from mclique_gpu.solve import solve
from mclique_gpu.support.release import VERSION as _VERSION

__version__ = _VERSION

__all__ = [
    "BatchResult",
    "Graph",
    "InputError",
    "Result",
    "SearchInterrupted",
    "Summary",
    "Update",
    "batch",
    "cliques",
    "read_graph",
    "report",
    "solve",
]
