"""The limit on any search: swaps a second of the bare `move` on random rows, with each search as a share of that."""

import argparse
import time
from typing import Any

import numpy as np

from bench.support import graphs
from cpu_fallback.core.moves import empty_clique, move
from cpu_fallback.core.randomness import below
from cpu_fallback.core.replica import Job, open_unweighted
from mclique_gpu import Graph, solve
from mclique_gpu.algorithms import ALGORITHMS
from mclique_gpu.algorithms.plan import Sizing
from mclique_gpu.devices import Cpu, cpu_kernels
from mclique_gpu.engine import replicas
from mclique_gpu.problems import PreparedInstance

SEARCHES = ["collaborative-dls", "dynamic-ant-clique", "auto", "integration-of-variables", "vertex-ac", "edge-ac"]


def bare_moves(job: Job, index: int, until: int, blocks: int) -> None:
    """No vertex waits for a draw from the move before, so moves overlap as far as the processor lets them."""
    replica = open_unweighted(job, index, blocks)
    empty_clique(replica)
    leaving = below(replica, replica.vertices)
    move(replica, leaving, None)
    for _ in range(until):
        entering = below(replica, replica.vertices)
        replica.state.steps += move(replica, entering, leaving).can_swap
        leaving = entering


def moves_a_second(graph: Graph, moves: int) -> float:
    plan = ALGORITHMS["dls"].plan({"penalty_delay": 1}, Sizing(graph.vertex_count, 1, 1))
    with Cpu(1) as cpu:
        started = replicas.Replicas([replicas.Job(PreparedInstance(graph._adjacency).for_replicas, plan)], 1, cpu)
        job = started.start(np.ones(1, np.uint64)).job_table
        search = cpu_kernels.kernels_of(plan.epoch, int(job["blocks"][0])).search
        call, began = cpu_kernels.load(search._replace(name=f"{__spec__.name}.bare_moves")).call, time.perf_counter()
        call(cpu.address(job), 0, moves, 0)
        return moves / (time.perf_counter() - began)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--graphs", nargs="+", default=["brock400_2", "C1000.9", "C2000.9", "C4000.5"])
    print(f"{'graph':<12}{'M moves/s':>10}", *SEARCHES, sep="  ")
    for name in parser.parse_args().graphs:
        graph = graphs.load(name)
        limit, shares = moves_a_second(graph, 20_000_000), []
        for algorithm in SEARCHES:
            delay: dict[str, Any] = {"penalty_delay": graphs.papers_delay(name)} if algorithm in SEARCHES[:2] else {}
            result = solve(graph, algorithm, device="cpu", threads=1, seconds=0.5, seed=1, **delay)
            shares.append(f"{result.steps / result.seconds / limit:.0%}".rjust(len(algorithm)))
        print(f"{name:<12}{limit / 1e6:>10.1f}", *shares, sep="  ", flush=True)


if __name__ == "__main__":
    main()
