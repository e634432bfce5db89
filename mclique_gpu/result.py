"""What a run returns."""

from collections.abc import Hashable
from dataclasses import dataclass, fields
from typing import Any, Literal, TypedDict

StopReason = Literal["proof", "target", "seconds", "steps", "rule", "interrupt"]


class Improvement(TypedDict):
    size: int
    weight: int | float
    steps: int
    seconds: float


class Diversity(TypedDict):
    cycle: int
    resampling: float
    similarity: float


@dataclass(frozen=True, kw_only=True)
class Result:
    """A checked answer and how it was found. `docs/python.md` describes each field."""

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

    def to_dict(self) -> dict[str, Any]:
        """The fields by name, as `mclique solve --json` prints them."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def __str__(self) -> str:
        weighing = f", weight {self.weight}" if self.weight != self.size else ""
        verdict = "optimal" if self.optimal else f"not proven optimal, at most {self.bound}"
        ending = {
            "proof": "the proof",
            "target": "the target",
            "seconds": "the time limit",
            "steps": "the step limit",
            "rule": "the algorithm's own rule",
            "interrupt": "an interrupt",
        }[self.stopped_by]
        rate = f", {self.steps / self.seconds / 1e6:.1f} million a second" if self.steps and self.seconds else ""
        return "\n".join(
            [
                f"Clique of {self.size} {'vertex' if self.size == 1 else 'vertices'}{weighing} (checked; {verdict})",
                f"  vertices  {' '.join(map(str, self.vertices))}",
                f"  graph     {self.graph_vertices:,} vertices, {self.graph_edges:,} edges",
                f"  found     after {self.seconds_to_best:.3f} s and {self.steps_to_best:,} steps",
                f"  stopped   by {ending}, after {self.seconds:.3f} s and {self.steps:,} steps{rate}",
                f"  search    {self.algorithm} on {self.device}, {self.replicas:,} replicas, seed {self.seed}",
            ]
        )
