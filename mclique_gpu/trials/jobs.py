"""The jobs that users bring to a card, and how much of it each uses. Add one to `JOBS`."""

import tempfile
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from mclique_gpu.batches import batch_observed
from mclique_gpu.devices import clock
from mclique_gpu.engine import Observer
from mclique_gpu.engine.placement import Placer
from mclique_gpu.engine.replicas import Job, Replicas
from mclique_gpu.errors import InputError
from mclique_gpu.formats import read_graph
from mclique_gpu.graph import Graph
from mclique_gpu.options import BatchOptions, SolveOptions
from mclique_gpu.problems import prepare
from mclique_gpu.solve import solve_observed

# A full card is timed for this share of a run's steps, in each replica. Later steps cost more, as penalties build up.
_PACE_SHARE, _FEWEST_PACE_STEPS, _OPEN_ENDED_STEPS = 1 / 64, 4096, 2**21
_FEWEST_STEPS = 2000  # of a run, however a job is scaled


def random_graph(vertices: int, density: float, seed: int = 0) -> Graph:
    half = np.triu(np.random.default_rng(seed).random((vertices, vertices)) < density, 1)
    return Graph.from_adjacency(half | half.T)


def _named(name: str) -> Callable[[float], list[Graph]]:
    return lambda _: [read_graph(name)]


def _like_c500_9(_: float) -> list[Graph]:
    return [random_graph(500, 0.9)]


def _small_graphs(scale: float) -> list[Graph]:
    return [random_graph(200 + place % 101, 0.75, place) for place in range(max(round(4096 * scale), 2))]


@dataclass(frozen=True)
class UsersJob:
    name: str
    graphs: Callable[[float], list[Graph]]  # at that scale
    algorithm: str
    limits: dict[str, Any]  # With `runs` it is a batch.
    parameters: dict[str, list[Any]] = field(default_factory=dict)  # The values of each are swept.
    goal: float | None = None  # for the share of the card that it uses


_FAMILIES, _LARGE_FAMILIES = ("hamming10-4", "MANN_a45", "keller5"), ("keller6", "hamming14-4", "MANN_a135")
_ANTS: dict[str, list[Any]] = {"parallel_ants": [True], "cycles": [1000]}
JOBS = [
    *(
        UsersJob(f"4,096 runs on {name}", _named(name), "auto", {"runs": 4096, "steps": 200_000}, goal=0.8)
        for name in _FAMILIES
    ),
    *(UsersJob(f"10 s on {name}", _named(name), "auto", {"seconds": 10}, goal=0.5) for name in _LARGE_FAMILIES),
    UsersJob("4,096 graphs, short runs", _small_graphs, "dls", {"runs": 1, "steps": 10**5}, goal=0.5),
    UsersJob("4,096 graphs, long runs", _small_graphs, "dls", {"runs": 1, "steps": 10**7}, goal=0.5),
    UsersJob(
        "a sweep",
        _like_c500_9,
        "dls",
        {"runs": 512, "steps": 200_000},
        {"penalty_delay": [1, 2, 3, 5, 10, 15, 30, 45]},
        0.8,
    ),
    UsersJob("100 runs of 0.02 s", _named("keller5"), "auto", {"runs": 100, "seconds": 0.02}, goal=0.5),
    *(UsersJob(f"50 runs of {name}", _like_c500_9, name, {"runs": 50}, _ANTS) for name in ("vertex-ac", "edge-ac")),
]


class Figures(NamedTuple):
    seconds: float  # from the graphs in memory to the last result on disk
    steps: int  # of the runs' own replicas on the card
    full_pace: float  # steps a second of one run that fills the card, with no time of the host's
    used_by_replicas: float  # the steps, over those that a full card could have made in those seconds
    used: float  # with the errands, each launch of which counts by the share of the card that it fills


class _Meter(Observer):
    steps, errands_seconds = 0, 0.0

    def card_worked(self, steps: int, errands_seconds: float) -> None:
        self.steps += steps
        self.errands_seconds += errands_seconds


def _solve_options(job: UsersJob, settings: dict[str, Any], values: int = 0) -> SolveOptions:
    parameters = {name: swept[values] for name, swept in job.parameters.items()}
    return SolveOptions.checked(settings | {"algorithm": job.algorithm}).with_parameters(parameters)


def _pace_of(graph: Graph, options: SolveOptions, steps: int) -> float:
    prepared = prepare(options.instance_of(graph))
    card, plan, _ = Placer(prepared, options).place(Observer())
    with card:
        replicas = Replicas([Job(prepared.for_replicas, plan)], 1, card).start(np.ones(1, np.uint64))
        replicas.advance_to(2 * steps)  # A run's first steps are not like the rest.
        rows = replicas.fetch("runs")
        rows["horizon"] = rows["next_check"] = 3 * steps
        replicas.write("runs", rows)
        card.launch(steps, replicas.most_stops)
        seconds = card.wait()
        return int(replicas.fetch("runs")["steps"][0] - rows["steps"][0]) / seconds


def _full_pace(job: UsersJob, graph: Graph, device: str, scale: float) -> float:
    """Each value of a sweep makes equally many steps."""
    steps = max(_PACE_SHARE * job.limits.get("steps", _OPEN_ENDED_STEPS), _FEWEST_PACE_STEPS)
    steps = max(int(scale * steps), 16)
    count = max(map(len, job.parameters.values()), default=1)
    paces = [_pace_of(graph, _solve_options(job, {"device": device}, place), steps) for place in range(count)]
    return count / sum(1 / pace for pace in paces)


def _scaled(limits: dict[str, Any], scale: float) -> dict[str, Any]:
    if scale == 1:
        return limits
    scaled = {"steps": max(int(limits.get("steps", 10**8) * scale**2), _FEWEST_STEPS)}
    return limits | scaled | ({"runs": max(round(limits["runs"] * scale), 1)} if "runs" in limits else {})


def _timed(job: UsersJob, graphs: list[Graph], settings: dict[str, Any]) -> tuple[float, _Meter]:
    meter = _Meter()
    with tempfile.TemporaryDirectory() as folder:
        began = clock.now()
        if "runs" not in settings:
            solve_observed(graphs[0], _solve_options(job, settings), meter)
        else:
            options = BatchOptions.checked(settings | {"out": folder})
            if failures := batch_observed(graphs, [job.algorithm], job.parameters, options, meter).failures:
                raise InputError(failures[0])
        return clock.now() - began, meter


def measure(job: UsersJob, device: str, scale: float = 1) -> Figures:
    """It runs twice, so that the second time finds its kernels loaded."""
    graphs = job.graphs(scale)
    settings: dict[str, Any] = _scaled(job.limits, scale) | {"device": device, "seed": 1}
    pace = _full_pace(job, graphs[len(graphs) // 2], device, scale)
    _timed(job, graphs[:2], settings | ({"runs": min(settings["runs"], 8)} if "runs" in settings else {}))
    seconds, meter = _timed(job, graphs, settings)
    by_replicas = meter.steps / (pace * seconds)
    return Figures(seconds, meter.steps, pace, by_replicas, by_replicas + meter.errands_seconds / seconds)
