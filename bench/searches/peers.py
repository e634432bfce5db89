"""Seconds for `auto` to reach a target on one thread, beside the best of some other local searches.

A peer is run as `PROGRAM FILE TARGET SECONDS SEED`. FILE has the graph's complement in DIMACS, and its name begins
with the graph's. The peer prints its seconds of search, and then the vertices of its best independent set.
Our seconds are those of a whole call. A graph with weights has `n` lines, and goes only to the peers that can use them.
"""

import argparse
import math
import subprocess
import tempfile
import time
from functools import partial
from pathlib import Path
from statistics import geometric_mean, median

from bench.searches.time_to_target import Case, cases, shuffled
from bench.support.journal import Journal
from mclique_gpu import Graph, solve
from mclique_gpu.devices import host
from mclique_gpu.formats import dimacs_text

TRIAL_SECONDS = 0.1, 0.5, 2.5
QUICK_SECONDS = 0.5  # A time to target is largely luck, so a race that is this quick gets more seeds.


class Race:
    def __init__(self, case: Case, folder: Path, options: argparse.Namespace, journal: Journal) -> None:
        self._case, self._folder, self._options, self._journal = case, folder, options, journal
        peers = options.weighted_peer + ([] if case.graph.weights else options.peer)
        self._programs = dict(each.split("=", 1) for each in peers)

    def _run(self, peer: str, seed: int, cap: float) -> tuple[int, float]:
        graph, file = shuffled(self._case, seed), self._folder / f"{self._case.name}-{seed}.mis"
        if not file.exists():
            complement = Graph._of(graph._adjacency.as_matrix().complement(), graph.vertices, weights=graph.weights)
            with file.open("wb") as output:
                dimacs_text.write(complement, output, "")
        command = map(str, (self._programs[peer], file, self._case.target, cap, seed))
        seconds, *vertices = subprocess.check_output(list(command)).split()
        clique = [int(vertex) - 1 for vertex in vertices]
        assert graph.is_clique(clique), f"{peer} gave a wrong answer"
        weights = graph.weights or (1,) * graph.vertex_count
        return sum(int(weights[vertex]) for vertex in clique), float(seconds)

    def _recalled(self, peer: str, seed: int, cap: float) -> tuple[int, float]:
        return self._journal.recall(f"{peer} {self._case.name} {seed} {cap}", partial(self._run, peer, seed, cap))

    def _likeliest_first(self) -> list[str]:
        for cap in TRIAL_SECONDS:
            trials = {peer: self._recalled(peer, 0, cap) for peer in self._programs}
            if any(size >= self._case.target for size, _ in trials.values()):
                break
        return sorted(trials, key=lambda peer: (-trials[peer][0], trials[peer][1]))

    def _median(self, peer: str, cap: float, seeds: int) -> float:
        """Or the cap, if that is less. A run is stopped once its time cannot be the median."""
        times = list[float]()
        for seed in range(seeds):
            if times.count(math.inf) > seeds // 2:
                break
            size, seconds = self._recalled(peer, seed, min([cap, *sorted(times)[seeds // 2 :]]))
            times.append(seconds if size >= self._case.target else math.inf)
        return min([cap, *sorted(times)[seeds // 2 :]])

    def winner(self, seeds: int) -> tuple[str, float]:
        best = "none", self._options.seconds
        for peer in self._likeliest_first():
            best = min(best, (peer, self._median(peer, best[1], seeds)), key=lambda each: each[1])
        return best


def our_seconds(case: Case, cap: float, seed: int) -> float:
    graph, began = shuffled(case, seed), time.perf_counter()
    result = solve(graph, target=case.target, seconds=cap, threads=1, device="cpu", seed=seed)
    return time.perf_counter() - began if result.weight >= case.target else cap


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suite", nargs="?", default="ten", choices=["ten", "fresh"])
    parser.add_argument("--peer", action="append", default=[], metavar="NAME=PROGRAM")
    parser.add_argument("--weighted-peer", action="append", default=[], metavar="NAME=PROGRAM")
    parser.add_argument("--graphs", nargs="+", default=["*"], help="only the names that fit these patterns")
    parser.add_argument("--seeds", type=int, default=11, help="an odd number")
    parser.add_argument("--quick-seeds", type=int, default=31, help=f"where a peer takes under {QUICK_SECONDS} s")
    parser.add_argument("--seconds", type=float, default=60, help="the cap, which a miss counts as")
    parser.add_argument("--journal", type=Path, help="keep the peers' runs in this file, and go on from it")
    options, ratios = parser.parse_args(), []
    if not options.peer + options.weighted_peer:
        parser.error("name a peer")
    journal = Journal(options.journal)
    print(host.processor_name())
    print(f"{'graph':<24}{'target':>7}{'ours':>9}{'best peer':>11}{'its time':>10}{'ratio':>8}")
    for case in cases(options.suite, options.graphs, journal):
        if case.graph.weights and not options.weighted_peer:
            continue
        with tempfile.TemporaryDirectory() as folder:
            race = Race(case, Path(folder), options, journal)
            peer, theirs = race.winner(seeds := options.seeds)
            if theirs < QUICK_SECONDS:
                peer, theirs = race.winner(seeds := options.quick_seeds)
        our_seconds(case, options.seconds, seeds)  # It loads the kernels.
        ours = median(our_seconds(case, options.seconds, seed) for seed in range(seeds))
        ratios.append(theirs / ours)
        print(f"{case.name:<24}{case.target:>7}{ours:>9.3f}{peer:>11}{theirs:>10.3f}{ratios[-1]:>8.1f}", flush=True)
    print(f"The geometric mean of the ratios is {geometric_mean(ratios):.1f}, and the least is {min(ratios):.1f}.")


if __name__ == "__main__":
    main()
