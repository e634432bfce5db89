"""`mclique compile`"""

import json
import tempfile
import warnings
from itertools import product
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np

from mclique_gpu.algorithms.annealing import Coolings
from mclique_gpu.batches import batch
from mclique_gpu.cli import options as shared
from mclique_gpu.cli.terminal import TerminalObserver
from mclique_gpu.devices import Cpu, Cuda, Epoch, clock, cpu_kernels, cuda_source, kernel_cache
from mclique_gpu.devices.cuda_setup import NoGpu, card_count
from mclique_gpu.engine import Observer, catalogue
from mclique_gpu.errors import CardFailure, InputError
from mclique_gpu.formats import read_graph
from mclique_gpu.graph import Graph, bitsets
from mclique_gpu.problems import clusters, greedy, listing
from mclique_gpu.problems.combining import combined
from mclique_gpu.problems.filling import Breaker, Filler
from mclique_gpu.problems.linear.classes import are_classes, violated_classes
from mclique_gpu.problems.linear.pricing import Pricing, maximal_classes
from mclique_gpu.solve import solve


def _epochs() -> list[Epoch]:
    return [listing.EPOCH, listing.COUNTING, *(kind.epoch for kind in catalogue.kinds())]


def _compile_for(card: Cuda) -> int:
    """Return the number of its modules."""
    wanted = product(catalogue.cards_kinds(), catalogue.TIER_BLOCKS, [False, True])
    builds = [(kind.epoch, blocks, kind.weighted, many_jobs) for kind, blocks, many_jobs in wanted]
    distinct = list({cuda_source.source(*build): build for build in builds}.values())

    def load(build: tuple[Epoch, int, bool, bool]) -> None:
        with card.spare() as own:
            own.load(*build)

    Cpu().map(load, distinct)
    with card:
        return len(distinct) + len([card.load_routine(routine) for routine in catalogue.ROUTINES])


def _compile_for_the_cards(observer: Observer) -> int:
    """Cards of one kind share their kernels."""
    try:
        cards = list(map(Cuda, range(card_count())))
    except InputError as error:
        if not isinstance(error, NoGpu):
            observer.warn(f"no CUDA kernels are compiled, because {error}")
        return 0
    compiled: dict[int, int] = {}
    for card in cards:
        try:
            compiled[card.capability] = compiled.get(card.capability) or _compile_for(card)
        except CardFailure as failure:
            observer.warn(f"no kernels are compiled for {card.name}, because {failure.cause}")
    return sum(compiled.values())


def _rehearse_on_conflicts() -> None:
    """A run calls these routines only on a graph of the right kind, and late."""
    ring = Graph([(vertex, (vertex + step) % 101) for vertex in range(101) for step in (1, 2, 7)])
    conflicts, weights = ring._adjacency.as_lists(), np.ones(101, np.int64)
    classes, _ = violated_classes(conflicts, np.ones(101), np.random.default_rng(0))
    are_classes(conflicts, classes)
    maximal_classes(conflicts, 0, Cpu())
    Pricing(classes, weights).sweep(1)
    Breaker(conflicts, classes).walk(np.zeros(101, bool), 1, 1, 0)
    clusters.propagated_labels(conflicts, 9, 0)
    greedy.taken_in_order(conflicts, greedy.breadth_first(conflicts).order)
    singles = bitsets.pack(np.eye(101, dtype=bool)).view(np.int64)
    combined(conflicts, weights, singles[:2])
    Filler(conflicts, singles).walk(np.zeros(101, bool), 1, 0, 0)
    Coolings(conflicts, weights).plan(1, [1]).holding(None, weights, np.zeros((1, 101), bool))
    solve(ring, problem="independent-set", weights="mod200", steps=1, device="cpu")


def _rehearse() -> None:
    """A routine is compiled for the arrays that it is called with. These short runs call every one."""
    short: dict[str, Any] = {"device": "cpu", "seed": 0}
    sparse = Graph(np.random.default_rng(0).integers(20_000, size=(60_000, 2)))
    for problem in "clique", "independent-set":
        solve(sparse, problem=problem, steps=1000, **short)
    solve("keller4", "exact", **short)
    code_graphs = list(map(read_graph, ["keller5", "hamming11-4"]))
    for graph in *code_graphs, *(Graph._of(each._adjacency, each.vertices) for each in code_graphs), "MANN_a243":
        solve(graph, "symmetric", steps=10**6, **short)
    ring = Graph([(vertex, (vertex + step) % 101) for vertex in range(101) for step in (1, 4)])
    solve(ring, "symmetric", problem="independent-set", steps=10**5, **short)
    solve("hamming18-4", steps=10**5, **short)
    with tempfile.TemporaryDirectory() as folder:
        batch("keller4", "dls", runs=2, steps=1000, out=folder, **short)
        solve("keller4", "exact", proof=Path(folder, "proof"), **short)


def command(as_json: shared.Json = False) -> None:
    """Compile all the kernels now, for the CPU and for any GPU, so that no later run waits for one.

    They serve this kind of processor and card. NUMBA_CACHE_DIR and CUPY_CACHE_DIR choose their folders.
    """
    began, folder = perf_counter(), kernel_cache.writable_folder()
    if folder is None:
        raise InputError("there is no folder for the kernels that can be written: name one in NUMBA_CACHE_DIR")
    by_width = ((epoch, blocks) for epoch in _epochs() for blocks in range(1, epoch.search.widest_fixed + 2))
    variants = list(dict.fromkeys(each for wanted in by_width for each in cpu_kernels.kernels_of(*wanted).all))
    with TerminalObserver() as observer, clock.announcing(observer.compiling), warnings.catch_warnings():
        variants += map(cpu_kernels.variant_of, catalogue.ROUTINES)
        cpu_kernels.precompile(variants, in_all_lanes=True)
        warnings.simplefilter("ignore")
        for variant in variants:
            cpu_kernels.load(variant)
        _rehearse()
        _rehearse_on_conflicts()
        cuda_modules = _compile_for_the_cards(observer)
    if lost := sum(kernel_cache.read(variant) is None for variant in cpu_kernels.loaded()):
        raise InputError(f"{lost} kernels could not be written to {folder}; the disk may be full")
    facts = {"kernels": len(cpu_kernels.loaded()), "folder": str(folder), "seconds": round(perf_counter() - began, 1)}
    text = "{kernels} kernels are in {folder}, after {seconds} s".format(**facts)
    if cuda_modules:
        text += f"; {cuda_modules} CUDA modules are in CuPy's cache"
    print(json.dumps(facts | {"cuda_modules": cuda_modules}) if as_json else text)
