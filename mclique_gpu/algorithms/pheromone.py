"""What the ant algorithms share: their colonies, and pheromone in fixed point, which every device computes alike."""

import numpy as np

from cpu_fallback import jobs
from cpu_fallback.layout import FIXED_POINT_BITS, MANTISSA_BITS, ROULETTE_PADDING
from mclique_gpu.algorithms.plan import Parameter, Parameters, Start
from mclique_gpu.devices.workspaces import Workspace
from mclique_gpu.errors import InputError
from mclique_gpu.support.validation import real, whole

_ONE = 1 << FIXED_POINT_BITS  # stands for the most pheromone that a trail can hold

PAPERS_ANTS = 30

FIELDS = (
    *jobs.integers("persistence", "deposit", "least_pheromone"),
    *jobs.arrays("powers", item=np.int32),
    *jobs.workspaces("pheromone", "attraction", item=np.int32),
)

PARAMETERS = (
    Parameter("ants", None, whole(1, 2**20), f"ants in a colony; {PAPERS_ANTS} by default"),
    Parameter("colonies", None, whole(1, 2**30), "independent colonies; enough for the device by default"),
    Parameter("alpha", 1, real(0, 64), "the power of the pheromone in an ant's choice"),
    Parameter("rho", 0.99, real(0, 1), "the share of pheromone that outlasts a cycle"),
    Parameter("tau_min", 0.01, real(0, above=True), "the least pheromone of a trail"),
    Parameter("tau_max", 6, real(1e-6, 1e6), "the first pheromone of a trail, and its cap"),
)


def colonies_and_ants(parameters: Parameters, replicas: int | None, default_colonies: int) -> tuple[int, int]:
    if parameters["tau_min"] > parameters["tau_max"]:
        raise InputError(f"tau_min ({parameters['tau_min']}) must not be above tau_max ({parameters['tau_max']})")
    colonies, ants = parameters["colonies"], parameters["ants"]
    if replicas is None:
        return colonies or default_colonies, ants or PAPERS_ANTS
    ants = ants or (PAPERS_ANTS if colonies is None else -(-replicas // colonies))
    if parameters["ants"] and colonies not in (None, -(-replicas // ants)):
        raise InputError(f"{colonies} colonies of {ants} ants are {colonies * ants} replicas, not {replicas}")
    return colonies or -(-replicas // ants), ants


def power_table(alpha: float) -> np.ndarray:
    """Pheromone to the power alpha, for each value of its top bits. No vertex falls to zero."""
    places = np.arange(((FIXED_POINT_BITS - MANTISSA_BITS + 1) << MANTISSA_BITS) + 1)
    dropped = np.maximum((places >> MANTISSA_BITS) - 1, 0)
    pheromone = (places - (dropped << MANTISSA_BITS)) << dropped
    return np.maximum(np.rint((pheromone / _ONE) ** alpha * _ONE), 1).astype(np.int32)


def workspaces(vertices: int) -> dict[str, Workspace]:
    return {"pheromone": Workspace((vertices,)), "attraction": Workspace((vertices + ROULETTE_PADDING,))}


def fresh_trails(parameters: Parameters, vertices: int, ceiling: float) -> Start:
    """Every trail starts at tau_max, and can rise to the ceiling."""
    first, least = (max(round(_ONE * parameters[name] / ceiling), 1) for name in ("tau_max", "tau_min"))
    return Start(
        integers={
            "persistence": round(parameters["rho"] * _ONE),
            "deposit": round(_ONE / ceiling),
            "least_pheromone": least,
        },
        arrays={"powers": power_table(parameters["alpha"])},
        workspaces={
            "pheromone": np.full(vertices, first, np.int32),
            "attraction": np.full(vertices + ROULETTE_PADDING, _ONE, np.int32),  # Any equal values would do.
        },
    )
