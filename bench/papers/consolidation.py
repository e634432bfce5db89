"""Does consolidation help? Eight DLS replicas, independent and as a team, on the graphs with a delay above 1."""

import argparse
from functools import partial
from math import sqrt
from pathlib import Path
from statistics import mean
from typing import Any

from bench.support import graphs
from bench.support.journal import Journal
from mclique_gpu import Graph, solve

# Both ways fall short of the record on MANN_a45 and MANN_a81, so those are compared by mean size.
TARGETS = {
    "brock200_2": 12,
    "brock200_4": 17,
    "brock400_2": 29,
    "brock400_4": 33,
    "brock800_2": 24,
    "brock800_4": 26,
    "DSJC500.5": 13,
    "DSJC1000.5": 15,
    "hamming8-4": 16,
    "hamming10-4": 40,
    "MANN_a27": 126,
    "MANN_a45": 345,
    "MANN_a81": 1100,
}


def run(graph: Graph, name: str, epoch_steps: int, options: argparse.Namespace, seed: int) -> tuple[int, int]:
    """The best size, and the steps to the target or else all that were spent."""
    team: dict[str, Any] = {"epoch_steps": epoch_steps} if epoch_steps else {"team_size": 1}
    settings = {"penalty_delay": graphs.papers_delay(name), "steps": options.steps, "threads": options.threads}
    result = solve(
        graph, "collaborative-dls", device="cpu", replicas=8, target=TARGETS[name], seed=seed, **settings, **team
    )
    return result.size, result.steps_to_best if result.size >= TARGETS[name] else result.steps


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--epochs", type=int, nargs="+", default=[1000], help="epoch lengths to try")
    parser.add_argument("--steps", type=int, default=8_000_000)
    parser.add_argument("--seeds", type=int, default=40)
    parser.add_argument("--threads", type=int)
    parser.add_argument("--graphs", nargs="+", default=list(TARGETS), choices=TARGETS)
    parser.add_argument("--journal", type=Path, help="keep the runs in this file, and go on from it")
    options = parser.parse_args()
    journal = Journal(options.journal)

    print("Steps spent for each success, with its standard error; or the mean size where none succeeds.")
    print(f"{'graph':<14}{'independent':>22}" + "".join(f"{f'epochs of {steps}':>22}" for steps in options.epochs))
    for name in options.graphs:
        graph, line = graphs.load(name), f"{name:<14}"
        for epoch_steps in [0, *options.epochs]:
            runs = [
                journal.recall(
                    f"{name} {epoch_steps} {options.steps} {seed}",
                    partial(run, graph, name, epoch_steps, options, seed),
                )
                for seed in range(options.seeds)
            ]
            successes = sum(size >= TARGETS[name] for size, _ in runs)
            if successes:
                cell = f"{sum(steps for _, steps in runs) // successes:,} ±{1 / sqrt(successes):.0%}"
            else:
                cell = f"size {mean(size for size, _ in runs):.1f}"
            line += f"{cell:>22}"
        print(line, flush=True)


if __name__ == "__main__":
    main()
