"""Warp instructions for a step, counted by running the machine code for sm_89. It is a count, and no timing."""

import argparse
from typing import Any

import numpy as np

from bench.devices.interpreter import Interpreter, by_line
from bench.devices.mock_driver import Card, Computer, plugged_in
from bench.support import graphs
from mclique_gpu import Graph
from mclique_gpu.algorithms import ALGORITHMS
from mclique_gpu.algorithms.plan import Sizing
from mclique_gpu.cli.options import parse_parameters
from mclique_gpu.devices import Cpu, Cuda, cuda_source
from mclique_gpu.engine.replicas import Job, Replicas
from mclique_gpu.problems import PreparedInstance

WARM_STEPS, COUNTED_STEPS = 4000, 1500


def counted(graph: Graph, name: str, given: dict[str, Any], count: int) -> tuple[list[tuple[int, str, str]], int]:
    """The counts and their steps. The CPU makes the first steps, and the state after the rest must equal its own."""
    algorithm, prepared = ALGORITHMS[name], PreparedInstance(graph._adjacency)
    plan = algorithm.plan(algorithm.checked(given), Sizing(graph.vertex_count, count, 1))
    interpreter = Interpreter()
    with plugged_in(Computer(interpreter, [Card()])), Cpu() as cpu, Cuda() as card:
        ours, theirs = (
            Replicas([Job(prepared.for_replicas, plan)], 1, device).start(np.ones(1, np.uint64))
            for device in (card, cpu)
        )
        theirs.advance_to(WARM_STEPS)
        ours.load(theirs.state())
        for replicas in ours, theirs:
            replicas.advance_to(WARM_STEPS + COUNTED_STEPS)
        expected = theirs.state()
        if wrong := [part for part, array in ours.state().items() if not np.array_equal(array, expected[part])]:
            raise SystemExit(f"the machine code's {wrong[0]} differ from the CPU's")
        return interpreter.take_counts(plan.epoch.search.name), COUNTED_STEPS * plan.replicas


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--graphs", nargs="+", default=["keller4", "MANN_a27", "C1000.9", "C2000.9", "keller6"])
    parser.add_argument("--algorithm", default="dls")
    parser.add_argument("--param", nargs="*", metavar="KEY=VALUE", help="penalty_delay=1 for dls by default")
    parser.add_argument("--replicas", type=int, default=4)
    parser.add_argument("--lines", type=int, default=0, help="show this many of the source lines that cost most")
    parser.add_argument("--listing", action="store_true", help="show every instruction that runs")
    options = parser.parse_args()
    cuda_source.OPTIONS += ("--generate-line-info",)  # It changes no instruction.
    default = ["penalty_delay=1"] * (options.algorithm == "dls")
    given = parse_parameters(default if options.param is None else options.param)
    for name in options.graphs:
        counts, steps = counted(graphs.load(name), options.algorithm, given, options.replicas)
        print(f"{name:<14}{sum(count for count, _, _ in counts) / steps:>7.1f}", flush=True)
        for line, count in by_line(counts).most_common(options.lines):
            print(f"    {count / steps:>6.1f}  {line}")
        for count, line, text in counts if options.listing else ():
            print(f"    {count / steps:>6.2f}  {line:<22}{text}") if count * 100 > steps else None


if __name__ == "__main__":
    main()
