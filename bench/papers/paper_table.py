"""Rerun a column of a paper's table, with the paper's parameters, beside its published figures."""

import argparse
import csv
from functools import partial
from math import sqrt
from pathlib import Path
from statistics import geometric_mean, mean, variance
from typing import Any, NamedTuple

from bench.support import graphs
from bench.support.journal import Journal
from mclique_gpu import Graph, solve
from mclique_gpu.cli.options import parse_parameters


class Column(NamedTuple):
    paper: str
    runs: int  # behind the published mean
    settings: dict[str, Any]
    timed: str = "seconds"  # the field of our result that the paper's times correspond to


_DLS = {"dls": 1, "collaborative-dls": 8, "dynamic-ant-clique": 30}
COLUMNS = {
    **{name: Column("castillo_flores", 10, {"algorithm": name, "replicas": count}) for name, count in _DLS.items()},
    **{
        name + suffix: Column(
            "solnon_fenet", 50, {"algorithm": name, "colonies": 1, "local_search": bool(suffix)}, "seconds_to_best"
        )
        for name in ("vertex-ac", "edge-ac")
        for suffix in ("", "+ls")
    },
    **{
        rule: Column("toranzo_arzola", 100, {"algorithm": "integration-of-variables", "stop_rule": rule, "replicas": 1})
        for rule in ("LBS1", "LBS2", "LBS3")
    },
    "cph": Column("machado", 50, {"algorithm": "cph", "replicas": 1}),
    **{
        extraction: Column("dang_moukrim", 100, {"algorithm": "memetic", "extraction": extraction, "replicas": 1})
        for extraction in ("VMTG", "EMTG", "CAG")
    },
}


def read_table(name: str) -> list[dict[str, str]]:
    with (Path(__file__).parent / f"{name}.tsv").open() as file:
        return [{key: cell for key, cell in row.items() if cell != "-"} for row in csv.DictReader(file, delimiter="\t")]


def run(graph: Graph, row: dict[str, str], options: argparse.Namespace, seed: int) -> tuple[int, float]:
    """The size and the time. Runs stop at the best known size, but for the first if whole runs are timed."""
    column = COLUMNS[options.column]
    settings: dict[str, Any] = column.settings | {"target": int(row["best known"])}
    if options.column in _DLS:
        settings |= {"steps": options.steps, "penalty_delay": graphs.papers_delay(row["graph"])}
    elif column.timed == "seconds" and seed == 1:
        del settings["target"]
    settings |= parse_parameters(options.param)
    result = solve(graph, device="cpu", threads=options.threads, seed=seed, **settings)
    return result.size, getattr(result, column.timed)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("column", choices=COLUMNS)
    parser.add_argument("--steps", type=int, default=64_000_000, help="for Castillo and Flores's columns")
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--threads", type=int)
    parser.add_argument("--graphs", nargs="+", help="only these rows")
    parser.add_argument("--without", nargs="+", default=[], help="not these rows")
    parser.add_argument("--param", nargs="+", default=[], metavar="KEY=VALUE", help="depart from the paper's values")
    parser.add_argument("--journal", type=Path, help="keep the runs in this file, and go on from it")
    options = parser.parse_args()
    name, column, journal = options.column, COLUMNS[options.column], Journal(options.journal)

    print(f"{'graph':<16}{'known':>6}{'best':>6}{'mean':>9}{'sd':>6}{'paper':>9}{'our s':>10}{'paper s':>10}")
    bests, gaps, speedups = [], [], []
    for row in read_table(column.paper):
        if row["graph"] in options.without or row["graph"] not in (options.graphs or [row["graph"]]):
            continue
        measure = partial(run, graphs.load(row["graph"]), row, options)
        key = " ".join([name, str(options.steps), row["graph"], *options.param])
        runs = [journal.recall(f"{key} {seed}", partial(measure, seed)) for seed in range(1, options.seeds + 1)]
        sizes, times = zip(*runs, strict=True)
        spread, verdict = variance(sizes) if len(sizes) > 1 else 0, ""
        seconds = times[0] if column.timed == "seconds" else mean(times)
        bests.append(max(sizes))
        if published := row.get(f"{name} mean"):
            error = sqrt(spread / len(sizes) + float(row.get(f"{name} sd", 0)) ** 2 / column.runs)
            gaps.append((round(mean(sizes) - float(published), 9), error))
            verdict = "  below" if gaps[-1][0] < -2 * error else "  above" if gaps[-1][0] > 2 * error else ""
        their_seconds = row.get(f"{name} seconds", "-")
        if their_seconds != "-" and float(their_seconds) >= 0.1:  # Less is mostly the paper's rounding.
            speedups.append(float(their_seconds) / seconds)
        figures = f"{row['best known']:>6}{max(sizes):>6}{mean(sizes):>9.2f}{sqrt(spread):>6.2f}{published or '-':>9}"
        print(f"{row['graph']:<16}{figures}{seconds:>10.4f}{their_seconds:>10}{verdict}", flush=True)
    print(f"The best sizes of {len(bests)} graphs sum to {sum(bests)}.")
    if gaps:
        level, near = sum(gap >= 0 for gap, _ in gaps), sum(gap >= -2 * error for gap, error in gaps)
        print(f"Of {len(gaps)} means, {level} are at least the paper's, and {near} at most two standard errors below.")
    if speedups:
        slow = sum(speedup < 20 for speedup in speedups)
        print(f"{geometric_mean(speedups):.0f} times faster (geometric mean of {len(speedups)}; {slow} are under 20).")


if __name__ == "__main__":
    main()
