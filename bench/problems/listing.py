"""Seconds to list the large maximal cliques as Python lists, beside igraph's `maximal_cliques`."""

import argparse
from collections.abc import Callable
from functools import partial
from statistics import geometric_mean
from time import perf_counter
from typing import Any

import igraph

from bench.searches.time_to_target import Case, shuffled
from bench.support import graphs
from mclique_gpu import Graph, cliques, read_graph
from mclique_gpu.engine import Observer
from mclique_gpu.listing import Cliques
from mclique_gpu.options import ListOptions

MIN_SIZES = {"brock200_4": 14, "p_hat300-2": 22, "DSJC500.5": 12}


def timed(listing: Callable[[], Any]) -> tuple[float, list[Any]]:
    began, found = perf_counter(), list(listing())
    return perf_counter() - began, found


def compare(name: str, graph: Graph, min_size: int) -> float:
    """Returns the ratio on one thread."""
    graph = shuffled(Case(name, graph, 0), 0)
    theirs, expected = timed(partial(igraph.Graph(graph.vertex_count, list(graph.edges())).maximal_cliques, min_size))
    next(cliques(graph, min_size))  # This loads the kernels.
    (one, found), (two, same) = (timed(partial(cliques, graph, min_size, threads=threads)) for threads in (1, 2))
    assert found == same and sorted(found) == sorted(map(sorted, expected))
    print(
        f"{name:<14}{min_size:>4}{len(found):>10,}{theirs:>10.3f}{one:>10.3f}{two:>10.3f}{theirs / one:>8.1f}",
        flush=True,
    )
    return theirs / one


def compare_counts(name: str, graph: Graph, size: int) -> None:
    """igraph counts them by listing them with `cliques`."""
    other, options = igraph.Graph(graph.vertex_count, list(graph.edges())), {"min_size": size, "max_size": size}
    theirs, expected = timed(partial(other.cliques, size, size))
    times = []
    for threads in 1, 1, 2:  # The first loads the kernel.
        began, listing = (
            perf_counter(),
            Cliques(graph, ListOptions.checked(options | {"all": True, "threads": threads}), Observer(), True),
        )
        assert sum(found.total for found in listing._slices()) == len(expected)
        times.append(perf_counter() - began)
    _, one, two = times
    print(
        f"{name:<14}{size:>2}{len(expected):>12,}{theirs:>10.3f}{one:>10.3f}{two:>10.3f}{theirs / one:>8.1f}",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, metavar="K", help="count all cliques of K vertices instead")
    size, enron = parser.parse_args().count, read_graph(graphs.folder() / "sparse" / "Email-Enron.txt")
    print(f"{'graph':<14}{'min':>4}{'cliques':>10}{'igraph':>10}{'1 thread':>10}{'2 threads':>10}{'ratio':>8}")
    if size:
        compare_counts("Email-Enron", enron, size)
        compare_counts("brock200_4", graphs.load("brock200_4"), size)
        return
    ratios = [compare(name, graphs.load(name), min_size) for name, min_size in MIN_SIZES.items()]
    print(f"The geometric mean of the ratios is {geometric_mean(ratios):.1f}.")
    compare("Email-Enron", enron, 1)


if __name__ == "__main__":
    main()
