"""Solnon and Fenet's findings on C500.9: sizes, re-sampling and similarity after 2,500 cycles."""

import argparse
from statistics import mean

from bench.support import graphs
from mclique_gpu import solve

# (algorithm, alpha, rho): the paper's size, re-sampling ratio and similarity ratio
PUBLISHED = {
    ("vertex-ac", 1, 0.99): "55.2, 0.48, 0.90",
    ("edge-ac", 1, 0.99): "55.6, 0.00, 0.45",
    ("vertex-ac", 0, 1): "about 48",
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=50)
    seeds, graph = range(parser.parse_args().seeds), graphs.load("C500.9")
    print(f"{'':<22}{'size':>7}{'re-sampling':>13}{'similarity':>12}  paper")
    for (algorithm, alpha, rho), published in PUBLISHED.items():
        results = [
            solve(
                graph, algorithm, device="cpu", seed=seed, colonies=1, cycles=2500, alpha=alpha, rho=rho, diversity=True
            )
            for seed in seeds
        ]
        last = [result.diversity[-1] for result in results if result.diversity]
        ratios = f"{mean(each['resampling'] for each in last):>13.2f}{mean(each['similarity'] for each in last):>12.2f}"
        size = mean(result.size for result in results)
        print(f"{f'{algorithm}, alpha={alpha}':<22}{size:>7.2f}{ratios}  {published}", flush=True)


if __name__ == "__main__":
    main()
