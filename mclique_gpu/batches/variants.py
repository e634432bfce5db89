"""The algorithms of a batch, each at every combination of the values to sweep."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from mclique_gpu.algorithms import find_algorithm
from mclique_gpu.errors import InputError
from mclique_gpu.options import BatchOptions


def _values(name: str, given: Any) -> list[Any]:
    values = list(given) if isinstance(given, list | tuple | range | np.ndarray) else [given]
    if not values:
        raise InputError(f"{name} has no values to sweep")
    return values


def variants_of(algorithms: Sequence[str], sweeps: Mapping[str, Any], common: BatchOptions) -> dict[str, BatchOptions]:
    """Return the variants by labels like `dls penalty_delay=15`.

    A parameter applies to those of the algorithms that have it.
    """
    known = {name: [each.name for each in find_algorithm(name).declared] for name in algorithms}
    variants = {}
    for algorithm, own in known.items():
        names = [name for name in own if name in sweeps]
        for values in product(*(_values(name, sweeps[name]) for name in names)):
            options = replace(common, algorithm=algorithm).with_parameters(dict(zip(names, values, strict=True)))
            shown = (f"{name}={json.dumps(value, separators=(',', ':'))}" for name, value in options.parameters.items())
            variants[" ".join([algorithm, *shown]).replace('"', "")] = options
    if not variants:
        raise InputError("a batch needs an algorithm")
    return variants
