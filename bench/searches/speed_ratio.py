"""Steps a second on one thread, as a ratio to the baseline's in the same run."""

import argparse
from statistics import geometric_mean, median

from bench.peers.baseline import built_baseline
from bench.support import graphs
from mclique_gpu import solve


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=1.0)
    parser.add_argument("--rounds", type=int, default=3, help="alternating runs, of which the median counts")
    parser.add_argument("--graphs", nargs="+", default=graphs.SPEED_GRAPHS)
    parser.add_argument("--algorithms", nargs="+", default=["collaborative-dls", "dynamic-ant-clique"])
    options = parser.parse_args()

    print(f"{'M steps/s':<14}{'delay':>6}{'baseline':>10}" + "".join(f"{name:>22}" for name in options.algorithms))
    ratios: dict[str, list[float]] = {name: [] for name in options.algorithms}
    with built_baseline() as baseline:
        for name in options.graphs:
            graph, delay = graphs.load(name), graphs.papers_delay(name)
            rates: dict[str, list[float]] = {each: [] for each in ["baseline", *options.algorithms]}
            for seed in range(options.rounds):
                theirs = baseline.run(graph, graph.vertex_count, delay, options.seconds, seed)
                rates["baseline"].append(theirs["selections"] / theirs["seconds"] / 1e6)
                for algorithm in options.algorithms:
                    ours = solve(
                        graph,
                        algorithm,
                        device="cpu",
                        threads=1,
                        penalty_delay=delay,
                        seconds=options.seconds,
                        seed=seed,
                    )
                    rates[algorithm].append(ours.steps / ours.seconds / 1e6)
            line = f"{name:<14}{delay:>6}{median(rates['baseline']):>10.3f}"
            for algorithm in options.algorithms:
                ratios[algorithm].append(median(rates[algorithm]) / median(rates["baseline"]))
                line += f"{median(rates[algorithm]):>14.2f}{ratios[algorithm][-1]:>7.1f}x"
            print(line, flush=True)
    print(f"{'geometric mean':<30}" + "".join(f"{geometric_mean(each):>21.1f}x" for each in ratios.values()))


if __name__ == "__main__":
    main()
