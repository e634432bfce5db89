"""The time that `auto` takes to prove a graph beside a modelled card, over its time with the CPU alone."""

import argparse
from statistics import median

from bench.devices.model import Model, modelled
from bench.support import graphs
from mclique_gpu import Graph, solve
from mclique_gpu.devices import clock
from mclique_gpu.devices.host import processor_name

_LEAST_SECONDS = 1.0  # A quick proof gets more seeds, since its times are noisy.


def _proven(graph: Graph, device: str, seed: int) -> tuple[float, str]:
    """Return the whole call's seconds on the model's clock, and the device that ended it."""
    began = clock.perf_counter()
    result = solve(graph, device=device, seed=seed, seconds=600)
    if not result.optimal:
        raise SystemExit(f"there was no proof with --device {device}")
    return clock.perf_counter() - began, result.device


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--graphs", nargs="+", default=["p_hat300-1", "DSJC500.5", "sanr200_0.9", "keller5"])
    parser.add_argument("--seeds", type=int, default=7)
    parser.add_argument("--device", default="auto", choices=["auto", "cuda"])
    options = parser.parse_args()
    print(f"A model, with this host: {processor_name()}. The medians of at least {options.seeds} seeds:")
    for name in options.graphs:
        graph = graphs.load(name)
        with modelled(Model(thins=True)):
            _proven(graph, options.device, 0)  # It loads the kernels.
            rounds: list[list[tuple[float, str]]] = []
            while len(rounds) < options.seeds or sum(alone for _, (alone, _) in rounds) < _LEAST_SECONDS:
                rounds.append([_proven(graph, each, len(rounds)) for each in (options.device, "cpu")])
        ratio = median(beside / alone for (beside, _), (alone, _) in rounds)
        devices = " and ".join(sorted({device for (_, device), _ in rounds}))
        on_the_cpu = median(alone for _, (alone, _) in rounds)
        print(f"{name:<14}{on_the_cpu:>8.3f} s on the CPU, {ratio:.2f} times that ({devices})", flush=True)


if __name__ == "__main__":
    main()
