"""Sweeps the open entries of a table of codes, and keeps each code that beats it.

Each round is an ordinary batch with a folder of its own. It gives more time to fewer entries than the round before.
Stop it at any time: the same command goes on.
"""

import argparse
import math
import re
from collections import defaultdict
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from bench.codes import keeping, table
from bench.codes.table import Entry
from bench.support.local_cluster import local_cluster
from mclique_gpu import batch
from mclique_gpu.storage import records

Run = dict[str, Any]

_LONGER = 3  # A round's runs take this many times as long as those before.
_KEPT_SHARE = 1 / 3  # of a round's entries, in the next round
_EARLY = 1 / 8  # of a run's time
_LUCK = 1 / 100  # of a code, which a new group may add even if the last run gained nothing


def promise(entry: Entry, runs: list[Run]) -> float:
    """Compare what a longer run may gain with what is still lacking. Runs that gained late may gain again."""
    last, best = runs[-1], max(run["size"] for run in runs)
    early = [each["weight"] for each in last["history"] if each["seconds"] <= _EARLY * last["seconds"]]
    late_gain = min(last["size"] - max(early, default=0), 4 * _LUCK * best)
    return (late_gain + _LUCK * best) / max(entry.best_known + 1 - best, 1)


def most_promising(entries: list[Entry], runs: dict[str, list[Run]]) -> list[Entry]:
    """An entry that is beaten stays in as long as each run beats it by more."""

    def is_finished(entry: Entry) -> bool:
        *earlier, last = (run["size"] for run in runs[entry.name])
        return runs[entry.name][-1]["optimal"] or max(earlier, default=0) >= max(last, entry.best_known + 1)

    left = [entry for entry in entries if runs[entry.name] and not is_finished(entry)]
    left.sort(key=lambda entry: -promise(entry, runs[entry.name]))
    return left[: math.ceil(_KEPT_SHARE * len(entries))]


def sweep(entries: list[Entry], options: argparse.Namespace, scheduler: str | None) -> dict[str, list[Run]]:
    """Return all the runs, by entry."""
    by_name, runs = {entry.name: entry for entry in entries}, defaultdict[str, list[Run]](list)
    where = {"device": options.device, "threads": options.threads, "scheduler": scheduler}
    for number in range(options.rounds):
        if not entries:
            break
        folder, seconds = options.out / f"round-{number + 1}", options.seconds * _LONGER**number
        print(f"round {number + 1}: {len(entries)} entries, {seconds:g} s each", flush=True)
        names = [entry.name for entry in entries]
        try:
            batch(names, runs=1, seconds=seconds, seed=options.seed + number, out=folder, **where)
        finally:  # Also after Ctrl-C.
            for run in records.read(folder, print) if folder.exists() else ():
                if run["graph"] in names:
                    keeping.keep(by_name[run["graph"]], run, options.records)
                    runs[run["graph"]].append(run | {"vertices": None})
        entries = most_promising(entries, runs)
    return runs


def print_standings(entries: list[Entry], runs: dict[str, list[Run]]) -> None:
    best = {entry: max((run["size"] for run in runs[entry.name]), default=0) for entry in entries}
    beaten = [entry for entry in entries if best[entry] > entry.best_known]
    for entry in beaten:
        print(f"{entry.name:<18}{entry.best_known:>8}{best[entry]:>8}")
    tied = sum(best[entry] == entry.best_known for entry in entries)
    hours = sum(run["seconds"] for own in runs.values() for run in own) / 3600
    print(f"{len(beaten)} beaten and {tied} tied, of {len(entries)} entries, in runs of {hours:.2f} hours in all")


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path, help="the folder for the batches")
    parser.add_argument("--table", default="code-tables.tsv", help="its name in MCLIQUE_GRAPHS, or its whole path")
    parser.add_argument("--only", default="", help="a regular expression that the entries' names must hold")
    parser.add_argument(
        "--records", type=Path, default=keeping.RECORDS, help="the folder for codes that beat the table"
    )
    parser.add_argument("--seconds", type=float, default=3, help="for each entry, in the first round")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--device", default="auto")
    parser.add_argument("--threads", type=int)
    cluster = parser.add_mutually_exclusive_group()
    cluster.add_argument("--scheduler", help="the address of a Dask cluster")
    cluster.add_argument("--workers", type=int, help="start a cluster of so many processes on this machine")
    options = parser.parse_args(arguments)
    open_entries = [entry for entry in table.entries(options.table).values() if entry.is_open]
    entries = [entry for entry in open_entries if re.search(options.only, entry.name)]
    if not entries:
        parser.error(f"no open entry's name holds {options.only!r}")
    with ExitStack() as stack:
        own_address = options.workers and stack.enter_context(local_cluster(options.workers)).address
        print_standings(entries, sweep(entries, options, own_address or options.scheduler))


if __name__ == "__main__":
    main()
