"""Independent replicas of Pullan and Hoos's "Dynamic Local Search for the Maximum Clique Problem"."""

import numpy as np

from cpu_fallback.layout import PENALTY, PENALTY_PLANES
from mclique_gpu.algorithms.plan import Algorithm, Parameter, Parameters, Plan, Sizing, Start
from mclique_gpu.devices import Epoch, Search
from mclique_gpu.support.validation import one_or_list, whole

# A kernel for each width gains a few percent, which is worth the compiling to those who measure steps a second.
SEARCH = Search("searches.dls.dls", widest_fixed=8, own_sets={"penalties": range(PENALTY, PENALTY + PENALTY_PLANES)})

# No delay suits every graph. Short and long ones alternate, so that even a few groups have both.
MIXED_DELAYS = [1, 45, 2, 15, 1, 3, 5, 85]

PENALTY_DELAY = Parameter(
    "penalty_delay",
    None,
    one_or_list(whole(1, 2**30)),
    "rounds between two decays of the penalties, or a list that the groups share out; a mix by default",
)


def count_groups(parameters: Parameters, group_size: int, sizing: Sizing) -> int:
    """By default, every delay gets a group."""
    return sizing.groups(group_size, np.size(parameters["penalty_delay"] or MIXED_DELAYS))


def with_delays(parameters: Parameters, groups: int) -> Parameters:
    return parameters | {"penalty_delay": parameters["penalty_delay"] or MIXED_DELAYS[:groups]}


def uses_penalties(parameters: Parameters) -> bool:
    return bool(np.max(parameters["penalty_delay"]) > 1)


def delay_fields(parameters: Parameters, groups: int, group_size: int) -> dict[str, np.ndarray]:
    return {"penalty_delay": np.resize(parameters["penalty_delay"], groups).repeat(group_size)}


def _plan(parameters: Parameters, sizing: Sizing) -> Plan:
    groups = count_groups(parameters, 1, sizing)
    resolved = with_delays(parameters, groups)
    return Plan(resolved, groups, 1, Epoch(SEARCH), lambda _: Start(delay_fields(resolved, groups, 1)))


ALGORITHM = Algorithm("Dynamic Local Search, in independent replicas", (PENALTY_DELAY,), _plan)
