"""How many runs of a batch equal the lone solves with their seeds and replicas."""

import argparse
from contextlib import ExitStack
from typing import Any

from bench.support import graphs
from mclique_gpu import batch, solve

# With these steps, the partite or the symmetric search decides each answer.
CASES = [("frb45-21-1", "auto", 2 * 10**7), ("johnson20-4-4", "auto", 2 * 10**7), ("johnson12-4-4", "symmetric", 10**6)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=4)
    parser.add_argument("--threads", type=int, help="of the batch")
    parser.add_argument("--dask", action="store_true", help="make the batch on two local workers")
    options, equal = parser.parse_args(), 0
    with ExitStack() as stack:
        where: dict[str, Any] = {"threads": options.threads}
        if options.dask:
            from bench.support.local_cluster import local_cluster

            where = {"scheduler": stack.enter_context(local_cluster()).address}
        for name, algorithm, steps in CASES:
            graph = graphs.load(name)
            for run in batch([graph], algorithm, runs=options.runs, steps=steps, seed=1, **where).results:
                alone = solve(graph, algorithm, steps=steps, seed=run.seed, replicas=run.replicas)
                is_equal = (run.vertices, run.steps_to_best) == (alone.vertices, alone.steps_to_best)
                equal += is_equal
                verdict = "equal" if is_equal else f"but alone {alone.size} after {alone.steps_to_best:,}"
                print(f"{name}, seed {run.seed}: {run.size} after {run.steps_to_best:,} steps, {verdict}", flush=True)
    print(f"{equal} of {len(CASES) * options.runs} runs equal their lone solves.")


if __name__ == "__main__":
    main()
