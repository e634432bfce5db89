"""What the algorithms share whose replica is a whole colony or population, with a stop rule of its own."""

from collections.abc import Callable, Mapping
from typing import Any

from mclique_gpu.algorithms.plan import Parameters, Plan, Sizing, Start
from mclique_gpu.devices import Epoch, Search
from mclique_gpu.devices.workspaces import Workspace


def independent(
    search: Search,
    resolved: Parameters,
    sizing: Sizing,
    start: Callable[[Any], Start],
    workspaces: Mapping[str, Workspace],
) -> Plan:
    return Plan(resolved, sizing.groups(1), 1, Epoch(search), start, ends_itself=True, workspaces=workspaces)
