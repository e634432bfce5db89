"""What the algorithms share whose replica is a whole colony or population, with a stop rule of its own."""

from collections.abc import Callable, Mapping
from typing import Any

from mclique_gpu.algorithms.plan import Plan, Settings, Sizing, Start
from mclique_gpu.devices import Epoch

_ROW_GRAIN = 32  # Whole pairs of cache lines keep blocks aligned, and threads apart.


def independent(
    search: str, resolved: Settings, sizing: Sizing, start: Callable[[Any], Start], rows: Mapping[str, int]
) -> Plan:
    padded = {name: -(-length // _ROW_GRAIN) * _ROW_GRAIN for name, length in rows.items() if length}
    epoch = Epoch(search, populations=True)
    return Plan(resolved, sizing.groups(1), 1, epoch, start, ends_itself=True, replica_rows=padded)
