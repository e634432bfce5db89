"""How near `auto` comes to the records on the suite's entries of a table of codes. Each run is a whole command."""

import argparse
import json
from functools import partial
from pathlib import Path
from statistics import mean

from bench.codes import table
from bench.codes.table import Entry
from bench.support import processes
from bench.support.journal import Journal
from mclique_gpu.devices import host


def run(entry: Entry, options: argparse.Namespace) -> tuple[int, float, float]:
    """Return the size, the seconds until it was found, and the peak of memory in megabytes."""
    settings = {"target": entry.best_known, "seconds": options.seconds, "threads": options.threads}
    flags = [f"--{name}={value}" for name, value in (settings | {"seed": options.seed, "device": "cpu"}).items()]
    cost = processes.measure("-m", "mclique_gpu", "solve", entry.name, "--json", *flags)
    result = json.loads(cost.output)
    return result["size"], result["seconds_to_best"], cost.megabytes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--graphs", nargs="+", help="these entries, in place of the suite's")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--journal", type=Path, help="keep the runs in this file, and go on from it")
    options = parser.parse_args()
    journal, entries, shares, peak = Journal(options.journal), table.entries(), [], 0.0
    print(f"{host.processor_name()}\n{'entry':<18}{'record':>8}{'reached':>9}{'after s':>9}{'MB':>7}")
    for name in options.graphs or [name for name, entry in entries.items() if entry.in_suite]:
        entry, key = entries[name], f"{name} {options.threads} {options.seconds} {options.seed}"
        size, seconds, megabytes = journal.recall(key, partial(run, entry, options))
        print(f"{name:<18}{entry.best_known:>8}{size:>9}{seconds:>9.1f}{megabytes:>7.0f}", flush=True)
        shares.append(min(size / entry.best_known, 1))
        peak = max(peak, megabytes)
    print(f"{shares.count(1)} of {len(shares)} records, {mean(shares):.1%} on average, in at most {peak:.0f} MB")


if __name__ == "__main__":
    main()
