"""The host's side of the exact search."""

from collections.abc import Iterator, Mapping

import numpy as np

from cpu_fallback import jobs, layout
from mclique_gpu.devices import Cpu, Epoch, Search
from mclique_gpu.devices.workspaces import Workspace
from mclique_gpu.graph.adjacency import Matrix
from mclique_gpu.problems.explorers import FIELDS, Explorers, shape_of
from mclique_gpu.problems.prepared import PreparedInstance
from mclique_gpu.problems.roots import Roots

SEARCH = Search(
    "exact.branch_and_bound.branch_and_bound",
    (
        *FIELDS,
        *jobs.integers("margin", "symmetry_count"),
        *jobs.arrays("symmetry_starts"),  # as `Roots` gives them
        *jobs.arrays("symmetries", item=np.int32),
        *jobs.workspaces("found"),  # each clique's size, and its vertices
    ),
    jobs.DISPATCH,
    cpu_only=True,
    revision=3,  # It stands for the whole study.
)
# Its length is effort, counted in the steps that a local search would make meanwhile.
EPOCH = Epoch(SEARCH, ("exact.branch_and_bound.share_work",), 1000)


def setup_effort(prepared: PreparedInstance) -> int:
    """Of ordering the vertices. Lists were ordered when the instance was prepared."""
    return prepared.graph.vertex_count**2 // 256 if isinstance(prepared.graph, Matrix) else 0


class BranchAndBound:
    def __init__(
        self,
        prepared: PreparedInstance,
        most_explorers: int,
        roots: Roots | None = None,
        finished_roots: np.ndarray | None = None,
    ) -> None:
        """With the roots of an earlier search and its finished roots, it goes on from those."""
        self._prepared, self.finished = prepared, False
        self.roots = roots = roots or Roots(prepared.peeling)
        self.order, self._capacity = roots.peeling.order, shape_of(roots.peeling)[0]
        self._settled_at, (symmetries, symmetry_starts, *_) = roots.checked_symmetry(prepared)
        self._finished_before = self._settled_at < np.arange(len(self.order))
        if finished_roots is not None:
            self._finished_before |= finished_roots
        values = {
            **{"symmetries": symmetries, "symmetry_starts": symmetry_starts, "symmetry_count": len(symmetries)},
            **{"settled_at": self._settled_at, "finished_before": self._finished_before.view(np.int8)},
            **{"weights": prepared.kernel_weights, "weighted": prepared.weighted},
            **{"by_colour": roots.by_colour, "margin": 0},
        }
        found = {"found": Workspace((layout.MOST_FOUND, self._capacity), scratch=True)}
        self._explorers = Explorers(EPOCH, prepared.graph, roots.peeling, most_explorers, found, values)
        self._records, self._workspaces = self._explorers.records, self._explorers.workspaces

    @property
    def epochs(self) -> int:
        return self._explorers.epochs

    @property
    def explorer_count(self) -> int:
        return len(self._records)

    @property
    def steps(self) -> int:
        return int(self._records["steps"].sum())

    @property
    def effort(self) -> int:
        return self.epochs * EPOCH.steps * self.explorer_count

    def could_end_within(self, effort: int) -> bool:
        """By Knuth's estimate, in which a node's branches have equal shares of it."""
        return self.effort * layout.WHOLE_TREE <= effort * int(self._records["settled"].sum())

    def advance(self, cpu: Cpu, epochs: int, score: int, ties: bool) -> list[np.ndarray]:
        """Go on looking for cliques that beat a score, or with `ties` that equal it. Returns those found."""
        prepared, explorers = self._prepared, self._records
        # Rounding can make each vertex of two cliques look 1 too heavy or too light.
        self._explorers.job["margin"] = margin = 2 * self._capacity if prepared.rounded else int(prepared.wanted > 1)
        floor = prepared.kernel_score(score) - margin * (ties or prepared.rounded)
        explorers["floor"] = np.maximum(explorers["floor"], floor)
        self._explorers.advance(cpu, epochs)
        found, explorers["found"] = list(self._found()), 0
        self.finished = self._explorers.finished
        return found

    def _found(self) -> Iterator[np.ndarray]:
        held = self._workspaces.buffers["found"]
        for explorer, count in enumerate(self._records["found"].tolist()):
            for clique in held[explorer, : count * self._capacity].reshape(count, -1) if count else ():
                yield np.sort(clique[1 : 1 + clique[0]])

    def finished_roots(self) -> np.ndarray:
        """By place in the order: no clique that begins at such a root is better than those that were found."""
        return self._finished_before | finished_roots(self._records, self.order)

    def vertices_left(self) -> np.ndarray:
        """A clique that is better than those that were found lies within these."""
        first_unfinished = np.append(self.finished_roots(), False).argmin()
        return self.order[self._settled_at >= first_unfinished]

    def state(self) -> dict[str, np.ndarray]:
        fields = [name for name in layout.EXPLORER.names or () if not name.startswith("spare")]
        return {
            **{f"record/{name}": self._records[name] for name in fields},
            **{f"workspace/{name}": self._workspaces.fetch(name) for name in self._workspaces.kept},
            "finished_before": self._finished_before,
            "epochs": np.array(self.epochs),
        }

    def restore(self, state: Mapping[str, np.ndarray]) -> None:
        for key, array in state.items():
            kind, _, name = key.partition("/")
            if kind == "record":
                self._records[name] = array
            elif kind == "workspace":
                self._workspaces.write(name, array)
        self._finished_before[:], self._explorers.epochs = state["finished_before"], int(state["epochs"])
        self.finished = self._explorers.finished


def finished_roots(explorers: np.ndarray, order: np.ndarray) -> np.ndarray:
    """Explorers take the roots in turn. One is finished once it was begun, and no explorer is still within it."""
    places = np.arange(len(order))
    begun = places < explorers["next_root"][places % len(explorers)]
    return begun & ~np.isin(order, explorers["root"][explorers["depth"] >= explorers["base"]])


def solve_briefly(prepared: PreparedInstance, effort: int) -> np.ndarray | None:
    """A heaviest clique, if that much effort proves one."""
    best, search = np.zeros(0, np.int64), BranchAndBound(prepared, 1)
    with Cpu(1) as cpu:
        while not search.finished and search.effort < effort:
            best = max([best, *search.advance(cpu, 16, prepared.score(best), False)], key=prepared.score)
    return best if search.finished else None
