"""Seconds for `auto` to reach the best known value, on shuffled vertex orders: success rate and median."""

import argparse
import math
from collections.abc import Iterator
from fnmatch import fnmatchcase
from functools import partial
from pathlib import Path
from statistics import geometric_mean, median

import numpy as np

from bench.peers.baseline import Baseline, built_baseline
from bench.searches import fresh_graphs
from bench.support import graphs
from bench.support.cases import Case
from bench.support.journal import Journal
from mclique_gpu import Graph, read_graph, solve
from mclique_gpu.formats.weights import choose

TEN = "brock400_2 brock800_4 C1000.9 C2000.9 C4000.5 keller6 MANN_a45 MANN_a81 san1000 frb45-21-1".split()  # noqa: SIM905
BASELINE_CAP = 60.0
FRESH_SEED, FRESH_STEPS = 1, 3_000_000


def _planted(vertices: int, density: float, size: int) -> Case:
    dice = np.random.default_rng([vertices, size])
    adjacent = np.triu(dice.random((vertices, vertices)) < density, 1)
    adjacent[:size, :size] = True
    return Case(f"planted{vertices}-{density}", Graph.from_adjacency(adjacent | adjacent.T), size)


def cases(suite: str, patterns: list[str], journal: Journal | None = None) -> Iterator[Case]:
    def wanted(name: str) -> bool:
        return any(fnmatchcase(name, pattern) for pattern in patterns)

    if suite == "fresh":
        yield from fresh_graphs.cases(patterns, FRESH_SEED, FRESH_STEPS, journal)
        return
    if suite == "generated":
        # Nothing was tuned on these. The codes' and MANN's targets are published optima or records.
        named = {"hamming9-4": 20, "hamming11-4": 72, "johnson12-4-4": 51, "johnson13-4-4": 65, "MANN_a135": 3047}
        yield from (Case(name, read_graph(name), target) for name, target in named.items() if wanted(name))
        hidden = [(600, 0.5, 15), (1500, 0.5, 20), (3000, 0.3, 15), (800, 0.75, 34), (700, 0.9, 68)]
        yield from (case for case in (_planted(*shape) for shape in hidden) if wanted(case.name))
        return
    if suite == "families":
        records = {row["name"]: int(row["best_known"]) for row in graphs.table("families.tsv")}
        yield from (Case(name, read_graph(name), record) for name, record in records.items() if wanted(name))
        return
    for row in graphs.table("weighted/mod200-best-known.tsv" if suite == "mod200" else "index.tsv"):
        folder, name = row["path"].split("/")[0], Path(row["path"]).name.removesuffix(".clq.b")
        target = int(row["best_known"])
        if suite == "mod200":
            chosen = folder == "dimacs" and row["status"] != "unconfirmed"
        else:
            chosen = name in TEN if suite == "ten" else folder == suite
            target = 78 if name == "C2000.9" else target - name.startswith("frb5")
        if chosen and wanted(name) and name != "frb100-40":
            weights = "mod200" if suite == "mod200" else "file"
            problem = row.get("problem", "clique").removeprefix("weighted-")
            yield Case(name, read_graph(graphs.folder() / row["path"]), target, weights, problem)


def shuffled(case: Case, seed: int) -> Graph:
    order = np.random.default_rng(seed).permutation(case.graph.vertex_count)
    weights = choose(case.weights, case.graph)
    weights = weights and tuple(weights[number] for number in order)
    return Graph._of(case.graph._adjacency.induced(order), range(len(order)), weights=weights)


def our_seconds(case: Case, options: argparse.Namespace, seed: int) -> float:
    limits = {"target": case.target, "seconds": options.seconds, "threads": options.threads}
    result = solve(shuffled(case, seed), problem=case.problem, device="cpu", seed=seed, **limits)
    if result.weight > case.target and not case.name.startswith(("C2000.9", "frb5", "planted")):
        print(f"{case.name}: {result.weight} beats the target, with seed {seed}")
    return result.seconds if result.weight >= case.target else math.inf


def baseline_seconds(baseline: Baseline, case: Case, seed: int) -> float:
    report = baseline.run(shuffled(case, seed), case.target, graphs.papers_delay(case.name), BASELINE_CAP, seed)
    return min(report["seconds"], BASELINE_CAP) if report["reached"] else BASELINE_CAP


def baseline_median(baseline: Baseline, case: Case, seeds: int, journal: Journal) -> float:
    times: list[float] = []
    for seed in range(seeds):
        times.append(journal.recall(f"baseline {case.name} {seed}", partial(baseline_seconds, baseline, case, seed)))
        if 2 * times.count(BASELINE_CAP) > seeds:  # The rest cannot change it.
            return BASELINE_CAP
    return median(times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "suite", choices=["dimacs", "bhoslib", "codes", "weighted", "mod200", "generated", "ten", "fresh"]
    )
    parser.add_argument("--graphs", nargs="+", default=["*"], help="only the names that fit these patterns")
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument(
        "--baseline", type=int, default=0, metavar="SEEDS", help="run the baseline too, with no weights"
    )
    parser.add_argument("--journal", type=Path, help="keep the runs in this file, and go on from it")
    options = parser.parse_args()
    if options.baseline and options.suite in ("weighted", "mod200"):
        parser.error("the baseline cannot use weights")
    journal, medians, ratios = Journal(options.journal), [], []

    print(
        f"{'graph':<24}{'target':>14}{'reached':>9}{'median s':>10}"
        + f"{'baseline':>10}{'ratio':>8}" * bool(options.baseline)
    )
    with built_baseline() as baseline:
        for case in cases(options.suite, options.graphs, journal):
            key = f"{options.suite} {case.name} {options.threads} {options.seconds}"
            times = [
                journal.recall(f"{key} {seed}", partial(our_seconds, case, options, seed))
                for seed in range(options.seeds)
            ]
            medians.append(median(times))
            reached = f"{sum(map(math.isfinite, times))}/{len(times)}"
            line = f"{case.name:<24}{case.target:>14}{reached:>9}{medians[-1]:>10.4f}"
            if options.baseline:
                theirs = baseline_median(baseline, case, options.baseline, journal)
                ratios.append(theirs / min(medians[-1], BASELINE_CAP))
                line += f"{theirs:>10.3f}{ratios[-1]:>8.1f}"
            print(line, flush=True)
    found = list(filter(math.isfinite, medians))
    print(f"{len(found)} of {len(medians)} medians are within the limit, and they sum to {sum(found):.2f} s.")
    if ratios:
        print(f"The geometric mean of the ratios is {geometric_mean(ratios):.1f}.")


if __name__ == "__main__":
    main()
