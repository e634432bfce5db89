"""Cuts a graph of conflicts into clusters, which have most conflicts within them."""

from typing import Any

import numpy as np

from mclique_gpu.devices import cpu_kernels
from mclique_gpu.graph.adjacency import Lists

_PASSES = 6


def propagated_labels(conflicts: Lists, most_size: int, seed: int) -> np.ndarray:
    count = conflicts.vertex_count
    graph: dict[str, Any] = {"offsets": conflicts.offsets, "listed": conflicts.listed, "vertices": count}
    graph |= {"labels": np.arange(count), "sizes": np.ones(count, np.int64), "most_size": most_size}
    graph |= {name: np.zeros(count, np.int64) for name in ("stamps", "counts")}
    graph["votes"] = np.zeros(len(conflicts.listed), np.int64)
    order = np.random.default_rng(seed).permutation(count)
    cpu_kernels.run("preparation.clusters.propagate_labels", order, _PASSES, **graph)
    return graph["labels"]


def merged(conflicts: Lists, labels: np.ndarray, most_size: int, least_density: float) -> np.ndarray:
    """Join clusters that have so large a share of their pairs in conflict. Each round joins each one at most once."""
    labels, count, owners = labels.copy(), len(labels), conflicts.owners()
    while True:
        sizes = np.bincount(labels, minlength=count)
        pairs, between = np.unique(labels[owners] * count + labels[conflicts.listed], return_counts=True)
        ones, others = np.divmod(pairs, count)
        densities = between / (sizes[ones] * sizes[others])
        is_close = (ones < others) & (densities >= least_density) & (sizes[ones] + sizes[others] <= most_size)
        if not is_close.any():
            return labels
        # Far looser pairs wait, since a closer partner may be free in the next round.
        is_close &= 2 * densities >= densities[is_close].max()
        order = np.flatnonzero(is_close)[np.argsort(-densities[is_close], kind="stable")]
        renamed, joined = np.arange(count), set[int]()
        for one, other in zip(ones[order].tolist(), others[order].tolist(), strict=True):
            if one not in joined and other not in joined:
                renamed[other] = one
                joined |= {one, other}
        labels = renamed[labels]


def share_within(conflicts: Lists, labels: np.ndarray) -> float:
    """Return the share of the conflicts that lie within a cluster."""
    return float((labels[conflicts.owners()] == labels[conflicts.listed]).mean())
