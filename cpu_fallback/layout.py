"""How a batch lies in memory. Both devices share it, so their states compare byte for byte.

A vertex set is a row of 512-bit blocks. A replica's sets are interleaved block by block, as
`sets[replica, block, slot, word]`, so that one moving pointer reaches all of them.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

WORD_BITS = 64
BLOCK_WORDS = 8
BLOCK_BITS = BLOCK_WORDS * WORD_BITS
MAX_VERTICES = 65_536  # of a matrix

# Miss counts below 32 are updated in every move; the higher planes only when a carry reaches them.
LOW_PLANES = 5
HIGH_PLANES = MAX_VERTICES.bit_length() - LOW_PLANES
PENALTY_PLANES = 12

# The slots of a replica.
MISSES = 0  # bit planes: how many members each vertex is not adjacent to
FAR = MISSES + LOW_PLANES  # misses too many for the low planes, or is only padding
CLIQUE = FAR + 1
BARRED = CLIQUE + 1  # may not enter for now
PLATEAU = BARRED + 1  # what is left of the clique that began this plateau
ADDABLE = PLATEAU + 1  # scratch: free vertices that miss no member
LEVEL = ADDABLE + 1  # scratch: free vertices that miss exactly one
TIES = LEVEL + 1  # scratch: the candidates of a draw
KEYS = TIES + 1  # scratch: the least value in each word of TIES
UNPENALISED = KEYS + 1  # scratch: the vertices whose penalty is 0
BEST = UNPENALISED + 1
EPOCH_BEST = BEST + 1
PENALTY = EPOCH_BEST + 1
SAVED = PENALTY  # A search that can undo has no penalties, and keeps a copy of MISSES to CLIQUE here.
SAVED_HIGH = SAVED + CLIQUE + 1
HIGH_MISSES = SAVED_HIGH + HIGH_PLANES
SLOTS = (HIGH_MISSES + HIGH_PLANES) | 1  # An odd count spreads the blocks of a set over the cache.

# Pheromone is a fraction of its ceiling in fixed point. Its power alpha comes from a table that is
# indexed like a small float: by the position of the top bit and the bits that follow it.
FIXED_POINT_BITS = 30
MANTISSA_BITS = 8
FIRST_TRAIL_TOP = 1 << 26  # the ceiling on the edges, just after a rescaling; see trails.py
ROULETTE_PADDING = WORD_BITS  # after a row of weights, which is read in whole words

STAGNANT_ROUNDS = 64  # DLS rounds with no new best before a restart from a random vertex
MOST_TRIALS = 16  # rejection trials before a weighted draw sums its candidates

# The portfolio's searches, which share the seats of a team.
TABU_WALK, PENALTY_DLS, FORCE_AND_REPAIR = range(3)
SEARCH_COUNT = 3
SEATS = 16
OPENING_STEPS = 8000  # of each replica, before effort shifts

WALK_ROLLS = 1200  # Of this many steps with nothing to add, one is a kick,
WALK_JUMPS = 30  # and this many force in a vertex with two conflicts.
ACCEPT_WORSE_ONE_IN = 300
GAIN_SAMPLE = 16  # candidates compared in a choice by weight
REFILL_SAMPLE = 4

MEMBER_ROWS = CLIQUE + 2  # of a stored member in Integration of Variables, before its high planes
VMTG, EMTG, CAG = range(3)  # the memetic algorithm's extractions

GONE = -1  # a vertex that a reduction removed
TAKEN, MOVED, FOLDED = range(3)  # the reductions that an independent set must undo


def _record(*fields: str, padded_to: int = 8) -> np.dtype:
    # The padding has names, because NumPy leaves nameless bytes undefined in a copy.
    spares = [f"spare_{number}" for number in range(-len(fields) % (padded_to // 8))]
    return np.dtype([(name, np.int64) for name in [*fields, *spares]])


# A replica's record, in parts, so that a CUDA kernel spends registers only on those that it uses.
FIELD_GROUPS = {
    "CORE": ("random", "steps", "size", "weight", "best", "best_step", "epoch_best", "stagnant_rounds"),
    "WALK": (
        *("last_added", "overlap", "penalty_delay", "penalty_planes", "rounds_since_decay"),
        *("saved_size", "saved_weight", "search"),
    ),
    "UNIT": ("steps_begun", "finished", "cycle", "member", "horizon", "improved_at", "trail_top", "trail_base"),
    "CPH": ("phase", "cooled", "depth", "extension"),
}
# Padded, so that two threads never write to one pair of cache lines.
REPLICA = _record(*(name for group in FIELD_GROUPS.values() for name in group), padded_to=128)
# A GPU narrows the other fields to 32 bits, and the weights too where all are 1.
WIDE_FIELDS = ("random", "steps", "best_step", "steps_begun")
WEIGHT_FIELDS = ("weight", "best", "epoch_best", "saved_weight")
RUN = _record("best", "steps_to_best", "steps", "unfinished")


# A worker of the exact search. Its clock counts ticks of effort, each about that of colouring one vertex.
WORKER = _record(
    *("clock", "steps", "floor", "heaviest", "found", "settled"),
    *("next_root", "root", "paid", "size", "base", "depth"),
    padded_to=128,
)
TICKS_PER_STEP = 12  # A step of a local search takes about as long.
WHOLE_TREE = 1 << 62  # `settled` is a share of this.
MOST_FOUND = 64  # cliques that a worker holds before it waits for the host
# For each vertex of the largest neighbourhood, a worker's memory and scratch have these rows and single words.
WORKER_ROWS, WORKER_WORDS = 3, 5 + MOST_FOUND
WORKER_SCRATCH_ROWS, WORKER_SCRATCH_WORDS = 2, 22


class Pointer(NamedTuple):
    """A field of the job that holds the address of an array."""

    name: str
    item: np.dtype


POINTERS = (
    Pointer("strangers", np.dtype(np.int64)),  # the complement's rows, then one row of the padding
    Pointer("sets", np.dtype(np.int64)),
    Pointer("replicas", REPLICA),
    Pointer("runs", RUN),
    Pointer("budgets", np.dtype(np.int64)),  # the steps that each run may make in all
    Pointer("answers", np.dtype(np.int64)),  # each run's best clique
    Pointer("pheromone", np.dtype(np.int32)),  # [colony, vertex]
    Pointer("attraction", np.dtype(np.int32)),  # [colony, vertex], then the greatest, then padding
    Pointer("powers", np.dtype(np.int32)),
    Pointer("weights", np.dtype(np.int64)),  # all 1 unless the job is `weighted`
    Pointer("lottery", np.dtype(np.int32)),  # vertices, each as often as it should be forced in
    Pointer("degrees", np.dtype(np.int32)),  # like `attraction`: a row of degrees, and one of the rest
    Pointer("trails", np.dtype(np.int32)),  # [colony, vertex, vertex]
    Pointer("memory", np.dtype(np.int64)),  # [replica, memory_length], laid out by the search
    Pointer("scratch", np.dtype(np.int64)),  # the same, but no part of the state
    Pointer("scores", np.dtype(np.int64)),  # [team, search]: the best that it has found
    Pointer("offsets", np.dtype(np.int64)),  # where each vertex's part of `listed` begins
    Pointer("listed", np.dtype(np.int32)),  # adjacency lists, for a graph with no matrix
    Pointer("rows", np.dtype(np.int64)),  # the adjacency matrix, for the exact search
    Pointer("order", np.dtype(np.int64)),  # the vertices by rising degree
    Pointer("workers", WORKER),
)

ITEMS = dict(POINTERS)

# The one argument that tells a kernel where everything is.
JOB = _record(
    *(pointer.name for pointer in POINTERS),
    "vertices",
    "blocks",
    "high_planes",
    "group_size",
    "run_size",
    "replica_count",
    "persistence",
    "deposit",
    "least_pheromone",
    "weighted",
    "lottery_size",
    "penalised_goal",
    "memory_length",
    "scratch_length",
    "population",
    "cycles",
    "on_edges",
    "linear",
    "local_search",
    "add_chance",
    "patience",
    "until_stagnant",
    "temperature",
    "more_cycles",
    "tabu_length",
    "extraction",
    "least_distance",
    "row_words",
    "capacity",
    "margin",
)


def job_of(fields: Mapping[str, int]) -> np.ndarray:
    """An array of one job. The other fields are 0."""
    return np.array([tuple(fields.get(name, 0) for name in JOB.names or ())], JOB)


# One call of the CPU's scheduler. The counter that threads fight over has a cache line to itself.
MOST_REDUCTIONS = 2
LAUNCH = np.dtype(
    [
        ("next_ticket", np.int64, 16),
        ("search", np.int64),
        ("reductions", np.int64, MOST_REDUCTIONS),
        ("give_way", np.int64),
        ("start", np.int64),
        ("stop", np.int64),
        ("epoch_steps", np.int64),
        ("arrivals", np.int64),
    ]
)
ARRIVAL_STRIDE = 16
