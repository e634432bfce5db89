"""A batch's steps a second by the wall clock: beside one long run, at ten times the runs, and on two Dask workers."""

import argparse
import tempfile
import time
from statistics import median
from typing import Any

from bench.support.processes import measure
from mclique_gpu import batch, solve

GRAPHS = ["hamming10-4", "MANN_a27", "keller5"]


def batch_rate(graphs: list[str], runs: int, options: argparse.Namespace, **more: Any) -> float:
    """It includes making the graph, and checking and writing every result."""
    with tempfile.TemporaryDirectory() as out:
        began = time.perf_counter()
        summary = batch(
            graphs, options.algorithm, runs=runs, out=out, steps=options.steps, device="cpu", seed=1, **more
        )
        assert sum(row["runs"] for row in summary.rows) == runs * len(graphs)
        return runs * len(graphs) * options.steps / (time.perf_counter() - began)


def beside_one_run(options: argparse.Namespace) -> None:
    def rate(graph: str) -> float:
        result = solve(graph, options.algorithm, seconds=3, device="cpu", seed=1)
        return result.steps / result.seconds

    for graph in GRAPHS:
        before, many, after = rate(graph), batch_rate([graph], options.runs, options), rate(graph)
        one = (before + after) / 2
        print(
            f"{graph:<12} one run {one / 1e6:.1f} M steps/s, the batch {many / 1e6:.1f}: {many / one:.0%}", flush=True
        )


def ten_times_the_runs(options: argparse.Namespace) -> None:
    for runs in options.runs // 10, options.runs, options.runs * 10:
        with tempfile.TemporaryDirectory() as out:
            arguments = f"-m mclique_gpu batch keller5 --runs {runs} --steps {options.steps // 10}"
            cost = measure(*arguments.split(), "--algorithm", options.algorithm, "--out", out)
        print(f"{runs:>6,} runs of a tenth of the steps: {cost.seconds:.1f} s, {cost.megabytes:.0f} MB", flush=True)


def cost_of_a_run(options: argparse.Namespace) -> None:
    """It is counted in the steps of one long run, at the quickest of its timings."""
    runs, steps, batches, long_runs = 20_000, 2000, [], []
    for _ in range(options.rounds):
        with tempfile.TemporaryDirectory() as out:
            began = time.perf_counter()
            batch("keller5", "dls", runs=runs, out=out, steps=steps, device="cpu", threads=1, seed=1)
            batches.append(time.perf_counter() - began)
        one = solve("keller5", "dls", steps=runs * steps, replicas=8, device="cpu", threads=1, seed=1)
        long_runs.append(one.seconds)
        print(f"the batch {batches[-1]:.2f} s, one run {one.seconds:.2f} s", flush=True)
    least, middle = (steps * (seconds / min(long_runs) - 1) for seconds in (min(batches), median(batches)))
    print(f"A run costs {middle:,.0f} steps in the median batch, and {least:,.0f} in the quickest.")


def on_dask(options: argparse.Namespace) -> None:
    from bench.support.local_cluster import local_cluster

    with local_cluster() as cluster:
        batch_rate(GRAPHS, 8, options, scheduler=cluster.address)
        ratios = []
        for _ in range(options.rounds):
            here = batch_rate(GRAPHS, options.runs // 5, options, threads=2)
            ratios.append(batch_rate(GRAPHS, options.runs // 5, options, scheduler=cluster.address) / here)
            print(f"two threads {here / 1e6:.1f} M steps/s; two one-thread workers keep {ratios[-1]:.0%}", flush=True)
    print(f"The median is {median(ratios):.0%}.")


def main() -> None:
    parts = {"one-run": beside_one_run, "scaling": ten_times_the_runs, "run-cost": cost_of_a_run, "dask": on_dask}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("--algorithm", default="auto")
    parser.add_argument("--runs", type=int, default=1000)
    parser.add_argument("--steps", type=int, default=200_000)
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    batch_rate(GRAPHS, 2, options)  # loads the kernels
    parts[options.part](options)


if __name__ == "__main__":
    main()
