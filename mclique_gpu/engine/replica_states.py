"""Gives the replicas of one job a state from elsewhere: some cliques, or what a checkpoint kept.

A checkpoint keeps it by name, and without what can be worked out again. So the memory's layout may change under it.
"""

import numpy as np

from cpu_fallback import layout
from mclique_gpu.devices import Cpu, Search, cpu_kernels
from mclique_gpu.devices.workspaces import padded_to
from mclique_gpu.engine.replicas import Job, Replicas
from mclique_gpu.graph import bitsets
from mclique_gpu.graph.adjacency import Matrix
from mclique_gpu.support.named_arrays import Arrays, under, within

_MISS_SETS = [*range(layout.COUNT_PLANES), *range(layout.HIGH_MISSES, layout.HIGH_MISSES + layout.HIGH_PLANES)]
_COMMON_SETS = "CLIQUE", "BARRED", "PLATEAU", "BEST", "EPOCH_BEST"
_ROW = "position", "last_check", "next_check", "checked_steps", "steps", "best"


def _miss_counts(rows: np.ndarray, cliques: np.ndarray) -> np.ndarray:
    """For each row of `cliques`, return the low planes, FAR, and the high planes. `rows` are the graph's own."""
    planes, words = layout.LOW_PLANES + layout.HIGH_PLANES, cliques.shape[-1]
    counts = np.zeros((*cliques.shape[:-1], planes, words), np.int64)
    cliques = np.ascontiguousarray(cliques)
    cpu_kernels.run("preparation.miss_counts.count_misses", rows, cliques, counts, cliques.size // words, planes, words)
    everyone = bitsets.pack(np.ones(len(rows), bool)).view(np.int64)
    low, high = np.split(counts & everyone, [layout.LOW_PLANES], axis=-2)
    return np.concatenate([low, np.bitwise_or.reduce(high, axis=-2, keepdims=True) | ~everyone, high], axis=-2)


def _write_with_miss_counts(replicas: Replicas, sets: np.ndarray) -> None:
    """Write all the replicas' sets, and count the misses of their cliques and of those in the workspaces."""
    graph, workspaces = replicas.jobs[0].searched.graph, replicas.workspaces
    if isinstance(graph, Matrix):
        rows = graph.rows.view(np.int64)
        planes = _miss_counts(rows, sets[:, :, layout.CLIQUE].reshape(len(sets), -1))
        sets[:, :, _MISS_SETS] = planes.reshape(*planes.shape[:2], -1, layout.BLOCK_WORDS).transpose(0, 2, 1, 3)
        for name, workspace in workspaces.declared.items():
            if workspace.counts_of:
                workspaces.write(name, _miss_counts(rows, workspaces.fetch(workspace.counts_of)))
    replicas.write("sets", sets)


def take_over(replicas: Replicas, cliques: np.ndarray, steps: np.ndarray, streams: np.ndarray) -> None:
    """Replicas that have just started each get a clique as a row of flags, a step count and a random stream."""
    graph, weights, _ = replicas.jobs[0].searched
    records, sets = replicas.fetch("replicas"), replicas.fetch("sets")
    records["size"] = cliques.sum(axis=1)
    records["weight"] = [weights[flags].sum() for flags in cliques]
    records["steps"] = steps
    records["steps_begun"] = steps * replicas.plan.epoch.search.populations
    records["random"] = streams
    sets[:, :, layout.CLIQUE] = bitsets.pack(cliques).view(np.int64).reshape(len(sets), -1, layout.BLOCK_WORDS)
    for name, parts in replicas.plan.holding(graph, weights, cliques).items():
        replicas.workspaces.write(name, parts)
    replicas.write("replicas", records)
    _write_with_miss_counts(replicas, sets)


def begin_with(replicas: Replicas, cliques: np.ndarray) -> None:
    """All the replicas of a run that has just started get its slot's row of flags as their clique."""
    streams = replicas.fetch("replicas")["random"]
    take_over(replicas, cliques.repeat(replicas.plan.replicas, axis=0), np.zeros_like(streams), streams)


def _kept_sets(search: Search) -> dict[str, range]:
    common = {name.lower(): getattr(layout, name) for name in _COMMON_SETS}
    return {name: range(set_id, set_id + 1) for name, set_id in common.items()} | dict(search.own_sets)


def rows_of(sets: np.ndarray, set_ids: range) -> np.ndarray:
    """Turn `sets[replica, block, set_id, word]` into rows of bits, as `[replica, set, word]`."""
    return sets[:, :, set_ids].transpose(0, 2, 1, 3).reshape(len(sets), len(set_ids), -1)


def saved(replicas: Replicas) -> Arrays:
    records, sets, workspaces = replicas.fetch("replicas"), replicas.fetch("sets"), replicas.workspaces
    kept = [name for name in workspaces.kept if not workspaces.declared[name].counts_of]
    return {
        **{f"record/{name}": records[name] for group in layout.FIELD_GROUPS.values() for name in group},
        "best": replicas.fetch("runs")["best"],
        **{f"set/{name}": rows_of(sets, ids) for name, ids in _kept_sets(replicas.plan.epoch.search).items()},
        **{f"workspace/{name}": workspaces.fetch(name) for name in kept},
    }


def restore(replicas: Replicas, arrays: Arrays) -> None:
    records, sets, workspaces = replicas.fetch("replicas"), replicas.fetch("sets"), replicas.workspaces
    set_ids, blocks = _kept_sets(replicas.plan.epoch.search), sets.shape[1]
    for name, array in within("record", arrays).items():
        records[name] = array
    for name, array in within("set", arrays).items():
        rows = padded_to(array, (len(set_ids[name]), blocks * layout.BLOCK_WORDS))
        sets[:, :, set_ids[name]] = rows.reshape(len(sets), -1, blocks, layout.BLOCK_WORDS).transpose(0, 2, 1, 3)
    for name, array in within("workspace", arrays).items():
        if name in workspaces.buffers:
            workspaces.write(name, array)
    replicas.write("replicas", records)
    _write_with_miss_counts(replicas, sets)


def saved_run(replicas: Replicas) -> Arrays:
    """Return the state of one run with no limit, and where it stands."""
    rows = replicas.fetch("runs")
    return saved(replicas) | under("row", {name: rows[name] for name in _ROW})


def restored_run(job: Job, arrays: Arrays, cpu: Cpu) -> Replicas:
    replicas = Replicas([job], 1, cpu).start(np.zeros(1, np.uint64))
    restore(replicas, arrays)
    rows = replicas.fetch("runs")
    for name in _ROW:
        rows[name] = arrays[f"row/{name}"]
    replicas.write("runs", rows)
    return replicas


def saved_errand(job: Job, state: Arrays, cpu: Cpu) -> Arrays:
    """Return what a checkpoint keeps of the state that an errand ended in."""
    return saved_run(Replicas([job], 1, cpu.spare()).load(state))


def restored_errand(job: Job, arrays: Arrays, cpu: Cpu) -> Arrays:
    return restored_run(job, arrays, cpu.spare()).state()
