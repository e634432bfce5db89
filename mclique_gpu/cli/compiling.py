"""`mclique compile`"""

import json
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np

from mclique_gpu.algorithms import ALGORITHMS
from mclique_gpu.algorithms.plan import Sizing
from mclique_gpu.batches import batch
from mclique_gpu.cli import options as shared
from mclique_gpu.cli.terminal import TerminalObserver
from mclique_gpu.devices import Epoch, cpu_kernels, kernel_cache
from mclique_gpu.engine.parts import PARTS
from mclique_gpu.errors import InputError
from mclique_gpu.graph import Graph
from mclique_gpu.problems import listing
from mclique_gpu.solve import solve


def _epochs() -> Iterator[Epoch]:
    yield listing.EPOCH
    for part in PARTS:
        yield from part.epochs
    for algorithm in ALGORITHMS.values():
        switches = [each.name for each in algorithm.declared if each.default is False]  # One may choose another kernel.
        for given in {}, dict.fromkeys(switches, True):
            for on_lists in {False, algorithm.uses_lists}:
                yield algorithm.plan(algorithm.checked(given), Sizing(100, None, 1024, on_lists)).epoch


def _rehearse() -> None:
    """A routine is compiled for the arrays that it is called with. These short runs call every one."""
    short: dict[str, Any] = {"device": "cpu", "seed": 0}
    sparse = Graph(np.random.default_rng(0).integers(20_000, size=(60_000, 2)))
    for problem in "clique", "independent-set":
        solve(sparse, problem=problem, steps=1000, **short)
    solve("keller4", "exact", **short)
    for name in "keller5", "hamming11-4", "MANN_a243":
        solve(name, "symmetric", steps=10**6, **short)
    with tempfile.TemporaryDirectory() as folder:
        batch("keller4", "dls", runs=2, steps=1000, out=folder, **short)
        solve("keller4", "exact", proof=Path(folder, "proof"), **short)


def command(as_json: shared.Json = False) -> None:
    """Compile all the CPU's kernels now, so that no later run waits for one.

    They serve this kind of processor. NUMBA_CACHE_DIR chooses their folder.
    """
    began, folder = perf_counter(), kernel_cache.writable_folder()
    if folder is None:
        raise InputError("there is no folder for the kernels that can be written: name one in NUMBA_CACHE_DIR")
    by_width = ((epoch, blocks) for epoch in _epochs() for blocks in range(1, epoch.search.widest_fixed + 2))
    variants = list(dict.fromkeys(each for wanted in by_width for each in cpu_kernels.kernels_of(*wanted).all))
    with TerminalObserver() as observer, cpu_kernels.announcing(observer.compiling), warnings.catch_warnings():
        cpu_kernels.precompile(variants, in_all_lanes=True)
        warnings.simplefilter("ignore")
        for variant in variants:
            cpu_kernels.load(variant)
        _rehearse()
    if lost := sum(kernel_cache.read(variant) is None for variant in cpu_kernels.loaded()):
        raise InputError(f"{lost} kernels could not be written to {folder}; the disk may be full")
    facts = {"kernels": len(cpu_kernels.loaded()), "folder": str(folder), "seconds": round(perf_counter() - began, 1)}
    print(json.dumps(facts) if as_json else "{kernels} kernels are in {folder}, after {seconds} s".format(**facts))
