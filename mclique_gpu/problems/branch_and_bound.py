"""The host's side of the exact search."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from cpu_fallback import jobs, layout
from mclique_gpu.devices import Cpu, Epoch, Search
from mclique_gpu.devices.workspaces import Workspace
from mclique_gpu.graph.adjacency import Matrix
from mclique_gpu.problems.explorers import FIELDS, Explorers, shape_of
from mclique_gpu.problems.prepared import PreparedInstance
from mclique_gpu.problems.proof_log import ProofLog
from mclique_gpu.problems.roots import Roots

SEARCH = Search(
    "exact.branch_and_bound.branch_and_bound",
    (
        *FIELDS,
        *jobs.integers("margin", "symmetry_count"),
        *jobs.arrays("symmetry_starts", "products"),  # as in `Stabilisers`
        *jobs.arrays("gathered"),  # a count, and so many numbers of a proof
        *jobs.arrays("symmetries", item=np.int32),
        *jobs.workspaces("found"),  # each clique's size, and its vertices
        *jobs.workspaces("conflict_lists"),
    ),
    jobs.DISPATCH,
    cpu_only=True,
    revision=3,
)
# Its length is effort, counted in the steps that a local search would make meanwhile.
EPOCH = Epoch(SEARCH, ("exact.branch_and_bound.share_work",), 1000)
_LOGGING_SEARCH = replace(SEARCH, kernel="exact.branch_and_bound.branch_and_log")

_MOST_GATHERED = 2**22  # numbers, unless a single epoch could log more


def epoch_of(logs: bool) -> Epoch:
    return Epoch(_LOGGING_SEARCH, ("exact.branch_and_bound.gather_and_share_work",), EPOCH.steps) if logs else EPOCH


def _log_length(capacity: int) -> int:
    """An explorer pauses at the limit, but first logs a whole root, a node and its mirror images."""
    mirrors = layout.MOST_SYMMETRIES_OF_A_ROOT * (3 + layout.MOST_FACTORS)
    return layout.LOGGED_NUMBERS + 6 * capacity + mirrors


def setup_effort(prepared: PreparedInstance) -> int:
    """Return the effort of ordering the vertices. Lists were ordered when the instance was prepared."""
    return prepared.graph.vertex_count**2 // 256 if isinstance(prepared.graph, Matrix) else 0


class BranchAndBound:
    def __init__(
        self,
        prepared: PreparedInstance,
        most_explorers: int,
        roots: Roots | None = None,
        finished_roots: np.ndarray | None = None,
        log: ProofLog | None = None,
    ) -> None:
        """With the roots of an earlier search and its finished roots, it goes on from those."""
        self._prepared, self._log, self.finished = prepared, log, False
        self.roots = roots = roots or Roots(prepared.peeling)
        self.order, self._capacity = roots.peeling.order, shape_of(roots.peeling)[0]
        self._settled_at, stabilisers = roots.checked_symmetry(prepared)
        self._finished_before = np.zeros(len(self.order), bool)
        if roots.generators is not None:
            self._finished_before |= self._settled_at < np.arange(len(self.order))
        if finished_roots is not None:
            self._finished_before |= finished_roots
        values = {
            "settled_at": self._settled_at,
            "finished_before": self._finished_before.view(np.int8),
            "weights": prepared.weights_rounded_up,
            "weighted": prepared.weighted,
            "by_colour": roots.by_colour,
            "margin": 0,
            "gathered": None,
            "symmetry_count": len(stabilisers.images),
            "symmetry_starts": stabilisers.starts,
            "symmetries": stabilisers.images if len(stabilisers.images) else None,
            "products": stabilisers.products if len(stabilisers.images) else None,
        }
        workspaces = {
            "found": Workspace((layout.MOST_FOUND, self._capacity), scratch=True),
            "conflict_lists": Workspace((layout.CONFLICT_LISTS + layout.FEW_CONFLICTS, self._capacity), scratch=True),
        }
        if log:
            log.symmetries(stabilisers.factors)
            log.begin_search(self.order, prepared.unit)
            values["proof_names"] = log.names
            workspaces["log"] = Workspace((_log_length(self._capacity),), scratch=True)
        self._gathered = np.zeros(0, np.int64)
        epoch = epoch_of(log is not None)
        self._explorers = Explorers(epoch, prepared.graph, roots.peeling, most_explorers, workspaces, values)
        self._records, self._workspaces = self._explorers.records, self._explorers.workspaces

    def release(self) -> None:
        """Leave its memory to a later search. It cannot be used afterwards."""
        self._explorers.release()
        del self._records, self._workspaces

    @property
    def epochs(self) -> int:
        return self._explorers.epochs

    @property
    def explorer_count(self) -> int:
        return len(self._records)

    @property
    def steps(self) -> int:
        return sum(self._records["steps"].tolist())

    @property
    def effort(self) -> int:
        return self.epochs * EPOCH.steps * self.explorer_count

    def could_end_within(self, effort: int) -> bool:
        """Judge by Knuth's estimate, in which a node's branches have equal shares of it."""
        return self.effort * layout.WHOLE_TREE <= effort * int(self._records["settled"].sum())

    def advance(self, cpu: Cpu, epochs: int, score: int, ties: bool) -> list[np.ndarray]:
        """Go on looking for cliques that beat a score, or with `ties` that equal it. Returns those found."""
        prepared, explorers = self._prepared, self._records
        # Rounding can make each vertex of two cliques look 1 too heavy or too light.
        self._explorers.job["margin"] = margin = 2 * self._capacity if prepared.rounded else int(prepared.wanted > 1)
        floor = prepared.kernel_score(score) - margin * (ties or prepared.rounded)
        explorers["floor"] = np.maximum(explorers["floor"], floor)
        if self._log:
            self._advance_and_log(cpu, epochs, score, self._log)
        else:
            self._explorers.advance(cpu, epochs)
        found, explorers["found"] = list(self._found()), 0
        self.finished = self._explorers.finished
        return found

    def _advance_and_log(self, cpu: Cpu, epochs: int, score: int, log: ProofLog) -> None:
        # An epoch gathers each explorer's log, and at most one hand-over to each.
        of_an_epoch = self.explorer_count * (_log_length(self._capacity) + self._capacity + 8)
        at_once = min(max(_MOST_GATHERED // of_an_epoch, 1), epochs)
        if len(self._gathered) <= at_once * of_an_epoch:
            self._gathered = np.empty(1 + at_once * of_an_epoch, np.int64)
            self._explorers.job["gathered"] = Cpu.address(self._gathered)
        for first in range(0, epochs, at_once):
            self._gathered[0] = 0
            self._explorers.advance(cpu, min(at_once, epochs - first))
            log.raise_bound(max([score, *map(self._prepared.score, self._found())]))
            log.text.add(self._gathered[1 : 1 + self._gathered[0]])

    def _found(self) -> Iterator[np.ndarray]:
        held = self._workspaces.buffers["found"]
        for explorer, count in enumerate(self._records["found"].tolist()):
            for first in range(0, count * self._capacity, self._capacity):
                yield np.sort(held[explorer, first + 1 : first + 1 + held.item(explorer, first)])

    def finished_roots(self) -> np.ndarray:
        """Flag the places in the order whose roots begin no clique that is better than those that were found."""
        return self._finished_before | finished_roots(self._records, self.order)

    @property
    def first_unfinished(self) -> int:
        """That root's place in the order."""
        return int(np.append(self.finished_roots(), False).argmin())

    def vertices_left(self) -> np.ndarray:
        """A clique that is better than those that were found lies within these."""
        return self.order[self._settled_at >= self.first_unfinished]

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


def solve_briefly(prepared: PreparedInstance, effort: int, log: ProofLog | None) -> tuple[np.ndarray | None, int]:
    """Return a heaviest clique, if that much effort proves one, and the effort that it had."""
    best, search = np.zeros(0, np.int64), BranchAndBound(prepared, 1, log=log)
    with Cpu(1) as cpu:
        while not search.finished and search.effort < effort:
            best = max([best, *search.advance(cpu, 16, prepared.score(best), False)], key=prepared.score)
    if log and search.finished:
        log.end_search(len(search.order))
        log.end(prepared.score(best))
    outcome = best if search.finished else None, search.effort
    search.release()
    return outcome
