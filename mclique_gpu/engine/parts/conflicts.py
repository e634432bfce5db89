"""Which graphs suit the parts that work on lists of conflicts, and what those parts share."""

from dataclasses import dataclass

import numpy as np

from mclique_gpu.engine.parts.knowledge import Knowledge
from mclique_gpu.engine.parts.part import Setting
from mclique_gpu.graph.adjacency import Complement, Lists
from mclique_gpu.problems import greedy
from mclique_gpu.problems.first_answer import greedy_choice
from mclique_gpu.problems.linear.classes import violated_classes
from mclique_gpu.support.declarations import tuned
from mclique_gpu.support.named_arrays import Damaged


@dataclass(frozen=True)
class Tuning:
    fewest_vertices: int = tuned(1024, "vertices", "On a smaller graph the portfolio's bits are as quick.")
    most_density: float = tuned(1 / 32, "share of pairs in conflict", "Beyond it, a row of bits beats a list.")
    most_walkers: int = tuned(16, "walkers", "Their answers are combined on few threads.")
    cards_walkers: int = tuned(4, "walkers", "They run on the host beside a card.")
    most_easy_edges: int = tuned(3000, "edges", "The exact search soon proves a graph with no more.")
    far: float = tuned(3 / 2, "times the best answer", "A bound that seems higher than this would be of no use.")
    dear_conflicts: int = tuned(10**6, "conflicts", "Listing so many would hold up a short run.")
    hopeless: int = tuned(10, "times a greedy answer", "No classes bring so high a bound near.")
    closed_gap: float = tuned(1 / 4, "share of the gap", "A bound that seems to close less is not worth its program.")


TUNING = Tuning()


def has_few_conflicts(setting: Setting) -> bool:
    graph, algorithm = setting.prepared.searched, setting.algorithm
    if not algorithm.uses_lists or not algorithm.proof_share or setting.prepared.has_no_matrix:
        return False
    is_sparse = 2 * graph.non_edge_count <= TUNING.most_density * graph.vertex_count**2
    suits = isinstance(graph, Complement) or (is_sparse and graph.vertex_count >= TUNING.fewest_vertices)
    return suits and graph.edge_count > 0 and graph.non_edge_count > 0


def sees_all_conflicts(setting: Setting, most_vertices: int, most_entries: int) -> bool:
    """Tell whether the searched graph is the whole one, and whether lists of its conflicts are worth building."""
    prepared, graph = setting.prepared, setting.prepared.searched
    if graph.edge_count <= TUNING.most_easy_edges or not setting.algorithm.proof_share:
        return False
    is_whole = not prepared.has_no_matrix and len(prepared.window) == len(prepared.weights)
    is_small = graph.vertex_count <= most_vertices and 2 * graph.non_edge_count <= most_entries
    return is_whole and is_small


def walker_count(setting: Setting) -> int:
    """On a CPU there is one for each core. On a matrix, a core has up to eight of the run's replicas."""
    if setting.is_card_sized:
        return TUNING.cards_walkers
    is_on_lists = isinstance(setting.prepared.searched, Complement)
    return min(setting.replicas if is_on_lists else -(-setting.replicas // 8), TUNING.most_walkers)


def first_classes(setting: Setting) -> Lists:
    """Return some maximal classes that cover the vertices."""
    whole_shares = np.ones(setting.conflicts.vertex_count)
    return violated_classes(setting.conflicts, whole_shares, np.random.default_rng(0))[0]


def bound_is_hopeless(setting: Setting, known: Knowledge) -> bool:
    """This needs no lists of conflicts, and judges only a graph on which those are dear."""
    if setting.prepared.searched.non_edge_count < TUNING.dear_conflicts:
        return False
    weights = setting.prepared.weights[setting.prepared.window]
    clique = greedy_choice(setting.prepared.searched, weights, np.arange(len(weights)), of_a_clique=True)
    return known.bound > TUNING.hopeless * max(known.score, int(weights[clique].sum()))


def classes_promise_a_bound(setting: Setting, known: Knowledge, classes: Lists) -> bool:
    """Giving each vertex an even share of its largest class shows about how high a linear program's bound will be."""
    if known.bound_by == "linear-program":
        return True
    weights = setting.prepared.weights[setting.prepared.window]
    sizes = np.ones(len(weights), np.int64)
    np.maximum.at(sizes, classes.listed, classes.degrees.repeat(classes.degrees))
    estimate = (weights / sizes).sum()
    score = max(known.score, int(weights[greedy.by_merit(setting.conflicts, weights)].sum()))
    return estimate <= min(TUNING.far * score, known.bound - TUNING.closed_gap * (known.bound - score))


def require_independent(setting: Setting, answers: np.ndarray, owner: str) -> None:
    """Check a checkpoint's rows of flags."""
    fits = answers.shape[1:] == (setting.conflicts.vertex_count,)
    if not fits or any(setting.conflicts.degrees_within(np.flatnonzero(flags)).any() for flags in answers):
        raise Damaged(f"it holds a wrong answer of {owner}")
