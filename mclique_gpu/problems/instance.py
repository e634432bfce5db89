"""What is asked of a graph, and whether a set of vertices answers it."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mclique_gpu.devices import cpu_kernels
from mclique_gpu.errors import InputError
from mclique_gpu.formats import codes
from mclique_gpu.formats.assembling import UNNAMED_VERTICES
from mclique_gpu.graph import Graph, Weights
from mclique_gpu.graph.adjacency import Matrix
from mclique_gpu.graph.rules import Rule
from mclique_gpu.problems.scaling import Exact, exact
from mclique_gpu.problems.shrinking import Rules

CLIQUE, INDEPENDENT_SET, VERTEX_COVER = PROBLEMS = "clique", "independent-set", "vertex-cover"


@dataclass(frozen=True)
class Instance:
    """A graph with one of the problems, in the user's terms."""

    graph: Graph
    problem: str = CLIQUE
    weights: Weights = None
    required: tuple[int, ...] = ()
    count: int | None = None  # of distinct best answers, if the user asked for some
    start: tuple[int, ...] | None = None  # a known answer
    needs_a_matrix: bool = False  # even if the graph is a rule
    uses_the_rule: bool = True  # A run that was begun without it goes on without it.
    reductions: Rules = Rules.STRUCTION

    def __post_init__(self) -> None:
        if self.problem != CLIQUE:
            self.graph._require_a_matrix(f"the problem {self.problem}")

    @property
    def sign(self) -> int:
        """Return what to multiply a weight by, so that more is better."""
        return -1 if self.problem == VERTEX_COVER else 1

    def weight_of(self, numbers: Sequence[int]) -> Exact:
        return sum(exact(self.weights[number]) for number in numbers) if self.weights else len(numbers)


def _vertex_numbers(graph: Graph, labels: Any) -> tuple[int, ...]:
    """Take one label, or several. Text that is no label may be several with commas between."""
    if isinstance(labels, str) or not isinstance(labels, Iterable):
        labels = [labels]
    numbers: set[int] = set()
    for label in labels:
        if (number := graph._number_of(label)) is not None:
            numbers.add(number)
        elif isinstance(label, str) and "," in label:
            numbers.update(_vertex_numbers(graph, [part.strip() for part in label.split(",")]))
        else:
            raise InputError(f"{label!r} is required, but is no vertex of the graph")
    return tuple(sorted(numbers))


def all_but(numbers: np.ndarray, count: int) -> np.ndarray:
    others = np.ones(count, bool)
    others[numbers] = False
    return np.flatnonzero(others)


def vertices_left_out(instance: Instance) -> list[str]:
    """Return a warning if the file counts vertices that it never names. An independent set would hold them."""
    is_lacking = instance.problem == INDEPENDENT_SET and any(UNNAMED_VERTICES in note for note in instance.graph.notes)
    return (
        ["the file counts more vertices than it names, so the set may lack some (--vertices lists them)"]
        if is_lacking
        else []
    )


def loops_left_out(instance: Instance, answer: Iterable[Hashable] = ()) -> list[str]:
    """Return a warning, if a cover could be taken to cover the loops that this answer does not."""
    if instance.problem != VERTEX_COVER or not instance.graph._loops:
        return []
    covered = set(answer)
    if not (
        left := [each for each in instance.graph._labelled(np.array(instance.graph._loops)) if each not in covered]
    ):
        return []
    shown = ", ".join(map(ascii, left[:5])) + (", ..." if len(left) > 5 else "")
    return [f"loops are left out, so a cover need not hold their vertices: {shown} (--require adds them)"]


def fault_of(graph: Graph, problem: str, numbers: np.ndarray) -> str | None:
    """Say why these distinct vertices are no answer, or return None if they are one."""
    if problem == VERTEX_COVER:
        numbers = all_but(numbers, graph.vertex_count)
    wrong = graph._held.degrees_within(numbers) != (len(numbers) - 1 if problem == CLIQUE else 0)
    if not np.count_nonzero(wrong):
        return None
    vertex = numbers[np.argmax(wrong)]
    held = graph._held
    adjacent = held.adjacent(vertex, numbers) if isinstance(held, Rule) else np.isin(numbers, held.neighbours(vertex))
    other = numbers[np.argmax((adjacent != (problem == CLIQUE)) & (numbers != vertex))]
    pair = "{!r} and {!r}".format(*graph._labelled(np.array([vertex, other])))
    if graph._rule:
        pair += " (the words {} and {})".format(*graph._rule.spelled(np.array([vertex, other])))
    if problem == VERTEX_COVER:
        return f"the edge between {pair} is not covered"
    return f"{pair} are {'not ' * (problem == CLIQUE)}adjacent"


def _words_as_vertices(graph: Graph, labels: list[Any]) -> list[Any]:
    """Over many symbols, a word may look like a vertex's number. In a list of words it is a word too."""
    if graph._rule is None or not all(isinstance(label, str) for label in labels):
        return labels
    vertices = graph._rule.vertices_spelled(labels).tolist()
    are_numbers = (label.isdigit() and label[0] != "0" and int(label) <= graph.vertex_count for label in labels)
    return labels if -1 in vertices or all(are_numbers) else [vertex + 1 for vertex in vertices]


def checked_claim(instance: Instance, labels: Iterable[Any], size: int | None = None) -> tuple[list[int], str | None]:
    """Return the numbers of some vertices that are said to be an answer of that size, and what is wrong with them."""
    graph, numbers = instance.graph, set[int]()
    for label in _words_as_vertices(graph, list(labels)):
        if (number := graph._number_of(label)) is None or number in numbers:
            return [], f"{label!r} is {'no vertex of the graph' if number is None else 'listed twice'}"
        numbers.add(number)
    if size not in (None, len(numbers)):
        return [], f"it states a size of {size:,}, but lists {len(numbers):,} vertices"
    listed = np.array(sorted(numbers), np.int64)
    return listed.tolist(), fault_of(graph, instance.problem, listed)


def hint_of_another_problem(instance: Instance, numbers: list[int]) -> str:
    """Return a hint for vertices that do not answer the instance's own problem."""
    problems = [CLIQUE] if instance.graph._has_no_matrix else PROBLEMS
    fitting = (each for each in problems if numbers and not fault_of(instance.graph, each, np.array(numbers, np.int64)))
    return next((f"; it is a valid {each.replace('-', ' ')}, which needs --problem {each}" for each in fitting), "")


def hint_of_words(instance: Instance, labels: Iterable[Any]) -> str:
    """Return a hint for numbers that are no answer as vertices."""
    rule = instance.graph._rule
    words = rule and codes.as_numbers(list(map(str, labels)), rule)
    if not words or checked_claim(instance, words)[1]:
        return ""
    return "; it is valid if the numbers are binary words, which needs a first line $BASE=10"


def with_required(instance: Instance, labels: Any) -> Instance:
    graph, problem = instance.graph, instance.problem
    required = _vertex_numbers(graph, labels)
    if required and problem != VERTEX_COVER and (fault := fault_of(graph, problem, np.array(required, np.int64))):
        raise InputError(f"no {problem.replace('-', ' ')} holds all the required vertices: {fault}")
    return instance if required == instance.required else replace(instance, required=required)


def with_start(instance: Instance, labels: Any, size: int | None = None) -> Instance:
    if not isinstance(labels, Iterable):
        raise InputError(f"start must be the labels of an answer, a Result or a solution file, not {labels!r}")
    labels = list(labels)
    numbers, fault = checked_claim(instance, labels, size)
    if fault:
        kind = instance.problem.replace("-", " ")
        hint = hint_of_words(instance, labels) or hint_of_another_problem(instance, numbers)
        raise InputError(f"the start is not a valid {kind}: {fault}{hint}")
    if lacking := sorted(set(instance.required) - set(numbers)):
        raise InputError(f"the start lacks the required vertex {instance.graph.vertices[lacking[0]]!r}")
    return replace(instance, start=tuple(numbers))


def first_fault(instance: Instance, answers: list[np.ndarray]) -> str | None:
    """Return the first fault of any of these answers. A batch's cliques are first sifted in compiled code."""
    edges = instance.graph._held
    if instance.problem == CLIQUE and isinstance(edges, Matrix) and len(answers) > 1:
        rows, ends = edges.rows.view(np.int64), np.cumsum(list(map(len, answers)))
        arrays = rows, np.concatenate(answers), ends, np.empty_like(rows, shape=rows.shape[1])
        answers = answers[cpu_kernels.run("preparation.checking.count_cliques", *arrays, len(ends), rows.shape[1]) :]
    return next(filter(None, (fault_of(instance.graph, instance.problem, numbers) for numbers in answers)), None)
