"""Steps a second of N threads in one process, against N one-thread processes side by side."""

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from statistics import geometric_mean, median

from bench.support import graphs
from mclique_gpu import solve

_load = cache(graphs.load)


def rate(name: str, algorithm: str, seconds: float, threads: int) -> float:
    delay = graphs.papers_delay(name)
    result = solve(_load(name), algorithm, device="cpu", threads=threads, penalty_delay=delay, seconds=seconds)
    return result.steps / result.seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--algorithm", default="collaborative-dls")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--seconds", type=float, default=0.5)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--graphs", nargs="+", default=graphs.SPEED_GRAPHS)
    options = parser.parse_args()

    shares = []
    with ProcessPoolExecutor(options.threads) as processes:
        for name in options.graphs:
            measure = partial(rate, name, options.algorithm, options.seconds)
            rounds = [
                measure(options.threads) / sum(processes.map(measure, [1] * options.threads))
                for _ in range(options.rounds + 1)
            ]
            shares.append(median(rounds[1:]))  # The first round loads the graph and the kernels.
            print(f"{name:<16}{shares[-1]:>6.0%}", flush=True)
    print(f"{'geometric mean':<16}{geometric_mean(shares):>6.0%}")


if __name__ == "__main__":
    main()
