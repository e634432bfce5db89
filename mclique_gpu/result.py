"""What a run returns."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, fields
from html import escape
from typing import Any, Literal, TypedDict

import numpy as np

StopReason = Literal["proof", "target", "seconds", "steps", "rule", "callback", "interrupt", "failure"]
Basis = Literal[
    "colouring", "orbits", "degeneracy", "matching", "kernelisation", "search", "definition", "linear-program", "pieces"
]

_BASES = {
    "colouring": "a colouring",
    "orbits": "independent sets and symmetry",
    "degeneracy": "the graph's degeneracy",
    "matching": "a matching",
    "kernelisation": "kernelisation",
    "search": "the exact search",
    "definition": "the family's definition",
    "linear-program": "a linear program",
    "pieces": "the graph's pieces",
}
_MOST_LISTED = 5000
NO_FORMULAS = "tex2jax_ignore mathjax_ignore"  # Or a notebook would typeset text between two dollar signs.


class Improvement(TypedDict):
    size: int
    weight: int | float
    steps: int
    seconds: float


class Diversity(TypedDict):
    cycle: int
    resampling: float
    similarity: float


def plain_label(label: Any) -> Any:
    """Return the label as JSON can hold it."""
    if isinstance(label, np.generic):
        label = label.item()
    if isinstance(label, list | tuple):
        return (list if isinstance(label, list) else tuple)(map(plain_label, label))
    plain = label is None or isinstance(label, str | int) or (isinstance(label, float) and math.isfinite(label))
    return label if plain else str(label)


def shown_label(label: Hashable) -> str:
    """Quoted if it is empty, or has spaces or control characters."""
    return text if (text := str(label)).isprintable() and text.split(" ") == [text] != [""] else repr(text)


def in_cycles(images: list[int]) -> str:
    """Return a permutation in cycle notation, as GAP and Brouwer's tables write one."""
    cycles, left = [], dict(enumerate(images))
    for first in range(len(images)):
        cycle, point = [], first
        while point in left:
            cycle.append(str(point))
            point = left.pop(point)
        if len(cycle) > 1:
            cycles.append(f"({','.join(cycle)})")
    return "".join(cycles)


def _listing(labels: Sequence[Hashable]) -> str:
    listing, rest = " ".join(map(shown_label, labels[:_MOST_LISTED])), len(labels) - _MOST_LISTED
    return f"{listing} ... and {rest:,} more, which --json or --output gives" if rest > 0 else listing


@dataclass(frozen=True, kw_only=True)
class Update:
    """An update tells the `callback` of `solve` that the answer or the bound has improved.

    Attributes:
        vertices: The labels of the best answer so far.
        size: Their number.
        weight: Their total weight, which is the size if there are no weights.
        optimal: Whether it is proven that no answer is better.
        bound: No answer is better than this.
        seconds: The search's time so far.
        steps: Its steps so far.

    Example:
        >>> from mclique_gpu import solve
        >>> solve("keller5", callback=lambda update: update.size >= 25).stopped_by
        'callback'
    """

    vertices: list[Hashable]
    size: int
    weight: int | float
    optimal: bool
    bound: int | float
    seconds: float
    steps: int


@dataclass(frozen=True, kw_only=True)
class Result:
    """A result is a checked answer, with how it was found. `solve` returns one, and `str()` sums it up.

    Attributes:
        vertices: The answer, in the graph's own labels and order.
        size: The number of its vertices.
        weight: Their total weight, which is the size if there are no weights.
        optimal: Whether it is proven that no answer is better.
        bound: No answer is better than this.
        bound_by: What the bound rests on, such as "colouring" or "search".
        stopped_by: "proof", "target", "seconds", "steps", "rule", "callback", "interrupt" or "failure".
        seconds: The time of the whole search.
        seconds_to_best: The time by which the answer was found.
        setup_seconds: The time for reading and compiling.
        steps: The effort of the whole search. As a limit, it repeats a run that the clock cut.
        steps_to_best: The least limit on steps that gives this answer.
        history: The size, weight, steps and seconds of each improvement.
        problem: "clique", "independent-set" or "vertex-cover".
        algorithm: The algorithm's name.
        parameters: The algorithm's parameters, with their defaults.
        device: "cpu", or a card such as "cuda:0".
        replicas: The number of searches that ran side by side.
        seed: The run's seed, also if it was drawn at random.
        graph_vertices: The number of the graph's vertices.
        graph_edges: The number of its edges.
        diversity: For ants with `diversity=True`, their re-sampling and similarity after every 50 cycles.
        alternatives: With `count`, the distinct best answers, beginning with `vertices`.
        notes: What was overlooked or assumed, in the graph's file or in the run.
        by_symmetry: Whether the search among symmetric cliques found the answer.
        generators: For a code that was found with a group, that group's generators.
        words: With `words=True`, the code's words.

    Example:
        >>> from mclique_gpu import solve
        >>> result = solve("keller4")
        >>> result.size, result.bound, result.optimal, result.stopped_by
        (11, 11, True, 'proof')
    """

    vertices: list[Hashable]
    size: int
    weight: int | float
    optimal: bool
    bound: int | float
    stopped_by: StopReason
    seconds: float
    seconds_to_best: float
    setup_seconds: float
    steps: int
    steps_to_best: int
    history: list[Improvement]
    problem: str
    algorithm: str
    parameters: dict[str, Any]
    device: str
    replicas: int
    seed: int
    graph_vertices: int
    graph_edges: int
    diversity: list[Diversity] | None = None
    alternatives: list[list[Hashable]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    by_symmetry: bool = False
    bound_by: Basis | None = None
    generators: list[list[int]] | None = None
    words: list[str] | None = None

    def to_dict(self) -> dict[str, Any]:
        """Return the fields by name, as `mclique solve --json` prints them. A label that JSON cannot hold becomes text.

        Example:
            >>> from mclique_gpu import solve
            >>> solve([("Ann", "Bo")]).to_dict()["vertices"]
            ['Ann', 'Bo']
        """
        answers = {"vertices": plain_label(self.vertices), "alternatives": plain_label(self.alternatives)}
        return {each.name: getattr(self, each.name) for each in fields(self)} | answers

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        """Return a heading, and named rows."""
        weighing = f", weight {self.weight}" if self.weight != self.size else ""
        side = "at least" if self.problem == "vertex-cover" else "at most"
        kind = self.problem.replace("-", " ").capitalize()
        verdict = "optimal" if self.optimal else f"not proven optimal, {side} {self.bound}"
        ending = {
            "proof": "the proof",
            "target": "the target",
            "seconds": "the time limit",
            "steps": "the step limit",
            "rule": "the algorithm's own rule",
            "callback": "the callback",
            "interrupt": "an interrupt",
            "failure": "a failure of the card",
        }[self.stopped_by]
        how = ", by symmetry" if self.by_symmetry else ""
        rate = f", {self.steps / self.seconds / 1e6:.1f} million a second" if self.steps and self.seconds else ""
        heading = f"{kind} of {self.size} {'vertex' if self.size == 1 else 'vertices'}{weighing} (checked; {verdict})"
        return heading, [
            ("vertices", _listing(self.vertices)) if self.words is None else ("words", _listing(self.words)),
            *(("or", _listing(other)) for other in self.alternatives[1:]),
            *(("" if place else "group", in_cycles(each)) for place, each in enumerate(self.generators or ())),
            ("graph", f"{self.graph_vertices:,} vertices, {self.graph_edges:,} edges"),
            *([("bound", f"{self.bound}, from {_BASES[self.bound_by]}")] if self.bound_by else []),
            ("found", f"after {self.seconds_to_best:.3f} s and {self.steps_to_best:,} steps{how}"),
            ("stopped", f"by {ending}, after {self.seconds:.3f} s and {self.steps:,} steps{rate}"),
            ("search", f"{self.algorithm} on {self.device}, {self.replicas:,} replicas, seed {self.seed}"),
        ]

    def __str__(self) -> str:
        heading, rows = self._summary()
        return "\n".join([heading, *(f"  {name:<10}{text}" for name, text in rows)])

    def _repr_html_(self) -> str:
        heading, rows = self._summary()
        left = 'style="text-align: left"'
        lines = (
            f"<tr><th {left}>{name}</th><td {left}>{escape(text)}</td></tr>"
            for name, text in rows + [("note", note) for note in self.notes]
        )
        top = f'<tr><th colspan="2" {left}>{escape(heading)}</th></tr>'
        return f'<table class="{NO_FORMULAS}">{top}{"".join(lines)}</table>'


@dataclass(frozen=True, kw_only=True)
class BatchResult(Result):
    """A batch with no folder returns one of these for each run. It is a `Result` with four more fields.

    Attributes:
        graph: The graph's name.
        place: The graph's place among those that were given, from 0.
        variant: The algorithm with the parameters that were given, such as "dls penalty_delay=3".
        run: The run's number, from 0.

    Example:
        >>> from mclique_gpu import batch
        >>> [(result.graph, result.run, result.size) for result in batch("keller4", runs=2).results]
        [('keller4', 0, 11), ('keller4', 1, 11)]
    """

    graph: str
    place: int
    variant: str
    run: int
