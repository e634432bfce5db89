"""A checkpoint's raw part: all that the replicas go on from, for the same revision of their search.

It is stored by name, and without what can be worked out again. So the memory's layout may change under it.
"""

import numpy as np

from cpu_fallback import layout
from mclique_gpu.devices import Search
from mclique_gpu.devices.workspaces import padded_to
from mclique_gpu.engine.replicas import Replicas
from mclique_gpu.storage.checkpoints.archive import Arrays


def _kept_sets(search: Search) -> dict[str, range]:
    common = "CLIQUE", "BARRED", "PLATEAU", "BEST", "EPOCH_BEST"
    return {name.lower(): range(at := getattr(layout, name), at + 1) for name in common} | dict(search.own_sets)


def rows_of(sets: np.ndarray, set_ids: range) -> np.ndarray:
    """From `sets[replica, block, set_id, word]` to rows of bits, as `[replica, set, word]`."""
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
    for key, array in arrays.items():
        kind, _, name = key.partition("/")
        if kind == "record":
            records[name] = array
        elif kind == "set":
            rows = padded_to(array, (len(set_ids[name]), blocks * layout.BLOCK_WORDS))
            sets[:, :, set_ids[name]] = rows.reshape(len(sets), -1, blocks, layout.BLOCK_WORDS).transpose(0, 2, 1, 3)
        elif kind == "workspace" and name in workspaces.buffers:
            workspaces.write(name, array)
    replicas.write("replicas", records)
    replicas.write_with_miss_counts(sets)
