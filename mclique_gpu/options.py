"""Every option, declared once. They are checked before anything is read or compiled."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

from mclique_gpu import formats
from mclique_gpu.algorithms import ALGORITHMS, Algorithm, find_algorithm
from mclique_gpu.errors import InputError, named
from mclique_gpu.formats import ReadingOptions, WeightSource, solution
from mclique_gpu.formats.options import any_number
from mclique_gpu.problems import PROBLEMS, Instance
from mclique_gpu.problems.instance import CLIQUE, INDEPENDENT_SET, VERTEX_COVER, with_required, with_start
from mclique_gpu.result import Result, Update
from mclique_gpu.support import hints
from mclique_gpu.support.declarations import REQUIRED, Options, option
from mclique_gpu.support.files import PathLike
from mclique_gpu.support.validation import real, switch, unknown, whole

CHECKPOINT_SECONDS = 30
MOST_RUNS = 10**8

_OTHER_PROBLEM_NAMES = {
    **dict.fromkeys(["mis", "mwis", "stable", "stable-set", "independent"], INDEPENDENT_SET),
    **dict.fromkeys(["vc", "mvc", "cover"], VERTEX_COVER),
}

_STEPS_HELP = "Limit on the steps of all a run's replicas and its proof, such as 8e6."
_NOT_ON_ISLANDS = {"checkpoint": "have a checkpoint", "colouring": "write a colouring", "proof": "write a proof"}

check_target = real(0, above=True)


def _algorithm(_: str, value: Any) -> str:
    find_algorithm(value)
    return value


def _problem(name: str, value: Any) -> str:
    if (problem := str(value).lower().replace("_", "-")) not in PROBLEMS:
        raise unknown(name, value, PROBLEMS, _OTHER_PROBLEM_NAMES)
    return problem


def _device(name: str, value: Any) -> str:
    if not re.fullmatch(r"auto|cpu|cuda(:[0-9]{1,9})?", str(value)):
        raise unknown(name, value, ["auto", "cpu", "cuda", "cuda:N"], dict.fromkeys(["gpu", "nvidia", "cupy"], "cuda"))
    return str(value)


def _listed_problem(name: str, value: Any) -> str:
    if (problem := _problem(name, value)) == VERTEX_COVER:
        raise InputError(f"list {INDEPENDENT_SET} instead: a minimal cover is all that a maximal one leaves out")
    return problem


def _function(name: str, value: Any) -> Any:
    if not callable(value):
        raise InputError(f"{name} must be a function, not {value!r}")
    return value


@dataclass(frozen=True, kw_only=True)
class _Threads(Options):
    threads: int | None = option(None, "N", "CPU threads; all cores by default.", whole(1, 4096))


@dataclass(frozen=True, kw_only=True)
class _Required(Options):
    require: Any = option((), "VERTICES", "An answer must hold these, as in 4,7.", repeatable=True)


@dataclass(frozen=True, kw_only=True)
class InstanceOptions(ReadingOptions):
    """What is asked of a graph."""

    problem: str = option("clique", "NAME", f"One of {', '.join(PROBLEMS)}.", _problem)
    weights: WeightSource = option(
        "file",
        "SOURCE",
        "file (the graph's own), none, mod200, or a file's path. From Python also a mapping, a sequence, "
        "or a vertex attribute's name.",
    )

    def instance_of(self, source: Any) -> Instance:
        graph, weights = formats.load(source, self, self.weights)
        return Instance(graph, self.problem, weights)


@dataclass(frozen=True, kw_only=True)
class VerifyOptions(_Required, InstanceOptions):
    def instance_of(self, source: Any) -> Instance:
        return with_required(super().instance_of(source), self.require)


@dataclass(frozen=True, kw_only=True)
class SearchOptions(_Threads):
    """How it is searched. The engine needs no others."""

    algorithm: str = option("auto", "NAME", f"One of {', '.join(ALGORITHMS)}.", _algorithm)
    parameters: Mapping[str, Any] = field(default_factory=dict)  # the algorithm's, as far as they were given
    seconds: float | None = option(
        None, "S", "Limit on a run's search time; 10 if there is no other.", real(0, 1e9, above=True)
    )
    steps: int | None = option(None, "N", _STEPS_HELP, whole(1))
    target: float | None = option(None, "VALUE", "Stop at an answer at least this good.", check_target)
    seed: int | None = option(
        None, "N", "Random by default; the result reports it. Run r of a batch has this plus r.", whole(0, 2**64 - 1)
    )
    device: str = option("auto", "NAME", "auto, cpu, cuda, or cuda:N for one card.", _device)
    replicas: int | None = option(None, "N", "A run's searches side by side, in whole groups.", whole(1, 2**30))

    @property
    def method(self) -> Algorithm:
        return find_algorithm(self.algorithm)

    def with_parameters(self, given: Mapping[str, Any]) -> Self:
        if not (given or self.parameters):
            return self
        checked = self.method.checked(given)
        return replace(self, parameters={name: checked[name] for name, value in given.items() if value is not None})

    def for_search_alone(self) -> SearchOptions:
        return SearchOptions(**{each.name: getattr(self, each.name) for each in fields(SearchOptions)})


@dataclass(frozen=True, kw_only=True)
class CommonOptions(InstanceOptions, SearchOptions):
    """Those of both `solve` and `batch`."""

    scheduler: Any = option(
        None, "ADDRESS", "Spread the work over this Dask scheduler's workers. From Python also a Client."
    )
    progress: bool | None = option(None, "", "Show progress. A command does so by default on a terminal.", switch)
    verbose: bool = option(False, "", "Tell what each part of the search finds, and where the time goes.", switch)

    @classmethod
    def require_parameters(cls, names: Iterable[str], algorithms: Iterable[str], spelled: Callable[[str], str]) -> None:
        """Each name must be a parameter of one of the algorithms. A hint spells an option as the caller would."""
        chosen = list(algorithms)
        own = dict.fromkeys(each.name for algorithm in chosen for each in find_algorithm(algorithm).declared)
        for name in names:
            if name in own:
                continue
            owners = [key for key, each in ALGORITHMS.items() if name in (it.name for it in each.declared)]
            if owners:
                raise InputError(f"{name} is a parameter of {', '.join(owners)}, and not of {', '.join(chosen)}")
            if (meant := hints.meant_by(name, [*cls.declared(), *own])) in cls.declared():
                raise InputError(f"unknown parameter {name!r} (did you mean {spelled(str(meant))}?)")
            raise unknown("parameter", name, own)


@dataclass(frozen=True, kw_only=True)
class SolveOptions(_Required, CommonOptions):
    steps: int | None = option(None, "N", f"{_STEPS_HELP} With 0, the answer is a greedy one.", whole(0))
    start: Any = option(
        None, "FILE", "Begin from this solution, and return none worse. From Python also its labels, or a Result."
    )
    callback: Callable[[Update], Any] | None = option(
        None,
        "",
        "It gets an Update for each better answer or bound, and may return True to stop.",
        _function,
        in_commands=False,
    )
    count: int | None = option(None, "N", "Find up to this many distinct best answers.", whole(1, 10**6))
    checkpoint: PathLike | None = option(None, "FILE", "Save the search here. If the file is there, go on from it.")
    checkpoint_seconds: float | None = option(
        None, "S", f"Between two saves; {CHECKPOINT_SECONDS} by default.", real(0, 1e9)
    )
    output: PathLike | None = option(None, "FILE", "Write the answer as a DIMACS solution.", letter="o")
    words: bool = option(False, "", "Give a code as its words, in the result and in the output file.", switch)
    colouring: PathLike | None = option(None, "FILE", "Write the best colouring, by which verify can check the bound.")
    proof: PathLike | None = option(None, "FILE", "Write a proof of the bound, which verify can check.")
    plot: PathLike | None = option(None, "FILE", "Draw the convergence, as PNG, SVG or PDF.")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.checkpoint is None and self.checkpoint_seconds is not None:
            raise InputError("checkpoint_seconds needs a checkpoint file")
        if self.steps == 0 and self.checkpoint is not None:
            raise InputError("a run of 0 steps has nothing for a checkpoint")
        for name, use in _NOT_ON_ISLANDS.items():
            if getattr(self, name) is not None and self.scheduler is not None:
                raise InputError(f"a search on islands cannot {use}: leave out one of the two options")
        if self.proof is not None and not self.method.proof_share:
            able = " or ".join(name for name, each in ALGORITHMS.items() if each.proof_share)
            raise InputError(f"{self.algorithm} cannot write a proof: choose {able}")

    def instance_of(self, source: Any) -> Instance:
        instance = with_required(super().instance_of(source), self.require)
        if self.count:
            instance = replace(instance, count=self.count)
        if self.words and instance.graph._rule is None:
            raise InputError("words needs a built-in hamming, johnson or keller graph, since only those have words")
        if self.colouring:
            instance.graph._require_a_matrix("a colouring")
            instance = replace(instance, needs_a_matrix=True)
        if self.start is None:
            return instance
        if isinstance(self.start, str | os.PathLike):
            with named(os.fspath(self.start)):
                claim = solution.read_for(solution.text_of(self.start), instance.graph)
                return with_start(instance, claim.labels, claim.size)
        return with_start(instance, self.start.vertices if isinstance(self.start, Result) else self.start)


@dataclass(frozen=True, kw_only=True)
class ListOptions(_Required, ReadingOptions, _Threads):
    problem: str = option(CLIQUE, "NAME", f"{CLIQUE} or {INDEPENDENT_SET}.", _listed_problem)
    min_size: int = option(1, "K", "List only those of at least this many vertices.", whole(0))
    max_size: int | None = option(None, "K", "List only those of at most this many vertices.", whole(1))
    all: bool = option(False, "", "List all cliques, and not only the maximal ones.", switch)
    min_weight: float | None = option(None, "X", "List only those that weigh at least this.", any_number)
    weights: WeightSource = option("file", "SOURCE", "For the least weight: file, none, mod200 or a path.")
    limit: int | None = option(None, "N", "Stop after this many.", whole(1))
    seconds: float | None = option(None, "S", "Stop after this time.", real(0, 1e9, above=True))

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.max_size is not None and self.max_size < self.min_size:
            raise InputError(f"no size is at least {self.min_size} and at most {self.max_size}")
        if self.min_weight is None and not (isinstance(self.weights, str) and self.weights in ("file", "none")):
            raise InputError("in a listing, weights matter only to --min-weight")

    def instance_of(self, source: Any) -> Instance:
        graph, weights = formats.load(source, self, "none" if self.min_weight is None else self.weights)
        graph._require_a_matrix("a listing")
        return with_required(Instance(graph, self.problem, weights), self.require)


@dataclass(frozen=True, kw_only=True)
class BatchOptions(CommonOptions):
    runs: int = option(REQUIRED, "N", "Runs of each algorithm on each graph.", whole(1, MOST_RUNS))
    out: PathLike | None = option(None, "DIR", "The folder for the results. With none, they are returned in memory.")
    targets: PathLike | Mapping[str, float] | None = option(
        None, "FILE", "A table of graphs and their targets. From Python also a mapping."
    )
