"""This checkout beside another one: whether each algorithm gives the same answers, and the ratio of their speeds."""

import argparse
import json
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any

from mclique_gpu.algorithms import ALGORITHMS

SERVER = """
import functools, json, pathlib, pickle, sys, time
from mclique_gpu import read_graph, solve
@functools.lru_cache(1)
def read(name):
    return pickle.loads(pathlib.Path(name).read_bytes()) if name.endswith(".pickle") else read_graph(name)
for line in sys.stdin:
    graph, settings = json.loads(line)
    graph, began = read(graph), time.perf_counter()
    result = solve(graph, **settings)
    print(json.dumps({"call_seconds": time.perf_counter() - began} | result.to_dict()), flush=True)
"""
STEPS = {"edge-ac": 200_000, "cph": 200_000, "memetic": 200_000, "exact": 100_000}


def ask(server: Any, graph: str, settings: dict[str, Any]) -> dict[str, Any]:
    print(json.dumps([graph, settings]), file=server.stdin, flush=True)
    return json.loads(server.stdout.readline())


@contextmanager
def both_servers(checkout: Path) -> Iterator[list[Any]]:
    """Ours, and then the other checkout's."""
    pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with ExitStack() as stack:
        yield [
            stack.enter_context(subprocess.Popen([sys.executable, "-c", SERVER], cwd=folder, **pipes))
            for folder in (Path(__file__).parents[2], checkout)
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkout", type=Path, help="the other one")
    parser.add_argument("--graphs", nargs="+", default=["hamming10-4", "MANN_a45", "keller5", "keller6"])
    parser.add_argument("--algorithms", nargs="+", default=[name for name in ALGORITHMS if name != "symmetric"])
    parser.add_argument("--seeds", type=int, default=7)
    parser.add_argument("--threads", type=int, default=1)
    options = parser.parse_args()
    print(f"{'algorithm':<26}{'same answer':>12}{'same steps':>12}{'speed':>8}")
    with both_servers(options.checkout) as servers:
        for algorithm in options.algorithms:
            common = {"algorithm": algorithm, "steps": STEPS.get(algorithm, 1_000_000), "threads": options.threads}
            answers, courses, ratios = [], [], []
            for graph in options.graphs:
                pairs = [
                    [ask(server, graph, common | {"seed": seed, "device": "cpu"}) for server in servers]
                    for seed in range(options.seeds)
                ]
                answers += [ours["vertices"] == theirs["vertices"] for ours, theirs in pairs]
                courses += [
                    all(ours[key] == theirs[key] for key in ("steps", "steps_to_best")) for ours, theirs in pairs
                ]
                ratios.append(median(theirs["seconds"] / ours["seconds"] for ours, theirs in pairs))
            shares = "".join(f"{f'{sum(each)}/{len(each)}':>12}" for each in (answers, courses))
            print(f"{algorithm:<26}{shares}{geometric_mean(ratios):>8.2f}", flush=True)


if __name__ == "__main__":
    main()
