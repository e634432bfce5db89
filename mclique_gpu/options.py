"""The options of a search, checked before anything is read or compiled."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from mclique_gpu.algorithms import Algorithm, find_algorithm
from mclique_gpu.engine import Limits
from mclique_gpu.formats import Hints
from mclique_gpu.problems import PROBLEMS
from mclique_gpu.support.validation import Check, real, unknown, whole


def _problem(name: str, value: Any) -> str:
    if (problem := str(value).lower().replace("_", "-")) not in PROBLEMS:
        raise unknown(name, value, PROBLEMS)
    return problem


def _device(name: str, value: Any) -> str:
    if not re.fullmatch(r"auto|cpu|cuda(:[0-9]{1,9})?", str(value)):
        raise unknown(name, value, ["auto", "cpu", "cuda", "cuda:N"])
    return str(value)


CHECKS: dict[str, Check] = {
    "device": _device,
    "seconds": real(0, 1e9, above=True),
    "steps": whole(1),
    "target": real(0, above=True),
    "seed": whole(0, 2**64 - 1),
    "replicas": whole(1, 2**30),
    "threads": whole(1, 4096),
    "problem": _problem,
    "count": whole(1, 10**6),
}


@dataclass(frozen=True)
class Options:
    """`solve` describes them."""

    algorithm: str = "auto"
    parameters: Mapping[str, Any] = field(default_factory=dict)  # those that were given
    device: str = "auto"
    seconds: float | None = None
    steps: int | None = None
    target: float | None = None
    seed: int | None = None
    replicas: int | None = None
    threads: int | None = None
    weights: Any = "file"  # This and `require` are checked against the graph.
    problem: str = "clique"
    require: Any = ()
    count: int | None = None
    hints: Hints = field(default_factory=Hints)

    @classmethod
    def checked(cls, algorithm: str = "auto", parameters: Mapping[str, Any] | None = None, **given: Any) -> Self:
        """An option that is None keeps its default."""
        hints = Hints.checked(*(given.pop(name, None) for name in Hints._fields))
        values = {
            name: CHECKS[name](name, value) if name in CHECKS else value
            for name, value in given.items()
            if value is not None
        }
        settings = find_algorithm(algorithm).settings(parameters or {})
        chosen = {name: settings[name] for name, value in (parameters or {}).items() if value is not None}
        return cls(algorithm, chosen, hints=hints, **values)

    @property
    def method(self) -> Algorithm:
        return find_algorithm(self.algorithm)

    @property
    def limits(self) -> Limits:
        return Limits(self.seconds, self.steps, self.target)
