"""Independent replicas of Pullan and Hoos's "Dynamic Local Search for the Maximum Clique Problem"."""

import numpy as np

from mclique_gpu.algorithms.plan import Algorithm, Parameter, Plan, Settings, Sizing, Start
from mclique_gpu.devices import Epoch
from mclique_gpu.support.validation import one_or_list, whole

# No delay suits every graph. Short and long ones alternate, so that even a few groups have both.
MIXED_DELAYS = [1, 45, 2, 15, 1, 3, 5, 85]

PENALTY_DELAY = Parameter(
    "penalty_delay",
    None,
    one_or_list(whole(1, 2**30)),
    "rounds between two decays of the penalties, or a list that the groups share out; a mix by default",
)


def count_groups(settings: Settings, group_size: int, sizing: Sizing) -> int:
    """By default, every delay gets a group."""
    return sizing.groups(group_size, np.size(settings["penalty_delay"] or MIXED_DELAYS))


def with_delays(settings: Settings, groups: int) -> Settings:
    return settings | {"penalty_delay": settings["penalty_delay"] or MIXED_DELAYS[:groups]}


def uses_penalties(settings: Settings) -> bool:
    return bool(np.max(settings["penalty_delay"]) > 1)


def delay_fields(settings: Settings, groups: int, group_size: int) -> dict[str, np.ndarray]:
    return {"penalty_delay": np.resize(settings["penalty_delay"], groups).repeat(group_size)}


def _plan(settings: Settings, sizing: Sizing) -> Plan:
    groups = count_groups(settings, 1, sizing)
    resolved = with_delays(settings, groups)
    return Plan(resolved, groups, 1, Epoch("dls"), lambda _: Start(delay_fields(resolved, groups, 1)))


ALGORITHM = Algorithm("Dynamic Local Search, in independent replicas", (PENALTY_DELAY,), _plan)
