"""Chooses the numbers of a walk with Optuna, which it needs. It uses other graphs than the races on fresh ones do.

A trial's cost is the geometric mean, over the graphs, of the steps that `auto` takes for each hit of the target.
"""

import argparse
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import optuna

from bench.searches import fresh_graphs
from bench.support.cases import Case
from mclique_gpu import batch
from mclique_gpu.algorithms import portfolio
from mclique_gpu.algorithms.portfolio import Manner, Tuning, Walks

TRAINING_SEED = 100


def suggested(trial: optuna.Trial, looks_ahead: bool, weighted: bool) -> Manner:
    def number(name: str, least: int, most: int) -> int:
        return trial.suggest_int(name, least, most, log=True)

    promise_percent = number("promise_percent", 5, 60) if looks_ahead and weighted else int(looks_ahead)
    return Manner(number("jumps", 1, 200), number("tenure", 2, 64), promise_percent)


def cost(cases: list[Case], options: argparse.Namespace, trial: optuna.Trial) -> float:
    """All the team's walks get the same numbers."""
    manner, costs = suggested(trial, not options.plain, any(case.graph.weights for case in cases)), []
    portfolio.TUNING = Tuning(walks=(walks := Walks(manner, manner, manner)), weighted_walks=walks)
    runs, steps = options.runs, 4 * options.steps
    for case in cases:
        settings: dict[str, Any] = {"target": case.target, "steps": steps, "threads": 1, "replicas": 16}
        results = batch(case.graph, runs=runs, seed=trial.number, device="cpu", **settings).results
        hits = sum(result.weight >= case.target for result in results)
        costs.append(sum(result.steps for result in results) / max(hits, 0.5))
    return geometric_mean(costs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", type=Path, help="a file for the trials, which several processes may share")
    parser.add_argument("--graphs", nargs="+", default=["*"], help="only the names that fit these patterns")
    parser.add_argument("--trials", type=int, default=60)
    parser.add_argument("--runs", type=int, default=16, help="of a trial, on each graph")
    parser.add_argument("--steps", type=int, default=100_000, help="in which half of the runs meet a target")
    parser.add_argument("--plain", action="store_true", help="tune a walk that does not look ahead")
    options = parser.parse_args()
    cases = list(fresh_graphs.cases(options.graphs, TRAINING_SEED, options.steps))
    storage = optuna.storages.JournalStorage(optuna.storages.journal.JournalFileBackend(str(options.study)))
    study = optuna.create_study(storage=storage, study_name="portfolio", load_if_exists=True)
    study.optimize(partial(cost, cases, options), options.trials)
    for trial in sorted((each for each in study.trials if each.value), key=lambda each: each.value)[:12]:
        print(f"{trial.value:>10,.0f} steps", trial.params)


if __name__ == "__main__":
    main()
