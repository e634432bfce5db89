"""Short runs whose full state is compared between devices.

As a program, `python -m tests.executor.scenarios SANITIZER WIDTH [FAULT]`, it prints their digests on the executor.
"""

import hashlib
import sys

import numpy as np

from bench.devices.mock_driver import plugged_in
from mclique_gpu.devices import Cuda
from mclique_gpu.engine.replicas import Replicas
from mclique_gpu.problems import bounds
from mclique_gpu.trials.comparisons import kernel_jobs
from tests.executor import computer
from tests.support import graphs
from tests.support.replicas import start_replicas

EPOCH_STEPS = 40
SIDE_BY_SIDE = {"parallel_ants": True}
# A key begins with its algorithm.
SETTINGS = {
    "auto": {"replicas": 16, "epoch": EPOCH_STEPS},
    "dls": {"replicas": 3, "penalty_delay": [1, 2, 15]},
    "collaborative-dls": {"replicas": 6, "team_size": 3, "penalty_delay": [2, 45], "epoch_steps": EPOCH_STEPS},
    "dynamic-ant-clique": {
        "replicas": 6,
        "ants": 3,
        "penalty_delay": [1, 3],
        "epoch_steps": EPOCH_STEPS,
        "alpha": 2,
        "rho": 0.4,
    },
    "vertex-ac": {"replicas": 4, "ants": 2, "rho": 0.4, "local_search": True, "diversity": True, "cycles": 9},
    "edge-ac": {"replicas": 2, "ants": 2, "rho": 0.2, "alpha": 1.5, "local_search": True},
    "vertex-ac side by side": {"replicas": 2, "ants": 6, "rho": 0.4, "diversity": True, "cycles": 9, **SIDE_BY_SIDE},
    "edge-ac side by side": {"replicas": 1, "ants": 3, "rho": 0.02, "local_search": True, **SIDE_BY_SIDE},
    "integration-of-variables": {"replicas": 2, "population": 3, "stop_rule": "LBS2"},
}

# Each has a process of its own, since ThreadSanitizer takes over a megabyte for each fiber of each module.
WIDTHS = {"in registers": (300, 0.8), "in memory": (4100, 0.3)}
OF_THE_PARTS = (
    "partite",
    "quotient of a code graph",
    "quotient that the card builds",
    "lists with weights",
    "annealing with weights",
)

# Each is one change to the source: (what stands there, what replaces it).
FAULTS = {
    "shuffle lane": ("from_lane(through, LANES - 1)};", "from_lane(through, LANES - 2)};"),
    "row": ("(Long)vertex * replica.strides", "(Long)(vertex + 1) * replica.strides"),
    "block barrier": ("winners[threadIdx.x] = winner;\n    __syncthreads();", "winners[threadIdx.x] = winner;"),
    "race": ("job.runs[slot] = run;", "job.runs[slot] = run, job.counters->end += job.counters->first;"),
    "list barrier": ("    __syncwarp();  // Every lane has made its choice.\n", ""),
    "warp barrier": ("__syncwarp();  // Every lane has read the old penalties.", ""),
}


def planted(fault):
    def edit(source):
        return source.replace(*FAULTS[fault])

    return edit


def states(graph, algorithm, device, stops=(1, 40, 47, 80, 120, 160), seeds=(1,), budgets=None, **changes):
    """The state at each epoch's end, and at pauses inside epochs."""
    with device:
        started = start_replicas(
            graph, algorithm.split()[0], seeds=seeds, device=device, **SETTINGS[algorithm] | changes
        )
        if budgets:
            rows = started.fetch("runs")
            rows["limit"] = rows["budget"] = budgets
            started.write("runs", rows)
        found = []
        for stop in stops:
            started.advance_to(stop)
            found.append({name: array.tobytes() for name, array in started.state().items()})
        return found


def _state_of(job, device):
    with device:
        replicas = Replicas([job], 1, device).start(np.ones(1, np.uint64))
        replicas.advance_to(90)
        return {name: array.tobytes() for name, array in replicas.state().items()}


def digests(make_device, width):
    graph = graphs.random_graph(*WIDTHS[width])
    runs = [states(graph, algorithm, make_device(), (47, 90))[-1] for algorithm in SETTINGS]
    of_the_parts = kernel_jobs(graph.vertex_count)
    runs += [_state_of(of_the_parts[name], make_device()) for name in OF_THE_PARTS]
    runs += states(graph, "auto", make_device(), [90], weights=range(1, graph.vertex_count + 1))
    return [hashlib.sha256(b"".join(run.values())).hexdigest() for run in runs]


if __name__ == "__main__":
    # The bound is no part of the state, and its kernel would load numba under the sanitizer.
    bounds.colour_leaders = lambda graph: np.arange(graph.vertex_count)
    with plugged_in(computer(sanitizer=sys.argv[1], edit=planted(sys.argv[3]) if sys.argv[3:] else str)):
        sys.modules["cupy"].cuda.set_allocator(None)  # Its pool would hide the ends of the arrays.
        print(*digests(Cuda, sys.argv[2]))
