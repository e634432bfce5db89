"""How replicas lie in memory. Both devices share it, so their states compare byte for byte.

A vertex set is a row of 512-bit blocks. A replica's sets are interleaved block by block, as
`sets[replica, block, set_id, word]`, so that one moving pointer reaches all of them.
"""

import numpy as np

WORD_BITS = 64
BLOCK_WORDS = 8
BLOCK_BITS = BLOCK_WORDS * WORD_BITS
MAX_MATRIX_VERTICES = 65_536

# Miss counts below 32 are updated in every move; the higher planes only when a carry reaches them.
LOW_PLANES = 5
HIGH_PLANES = MAX_MATRIX_VERTICES.bit_length() - LOW_PLANES
PENALTY_PLANES = 12

# The sets of a replica, by the number that kernels call a `set_id`.
MISSES = 0  # bit planes: how many members each vertex is not adjacent to
FAR = MISSES + LOW_PLANES  # misses too many for the low planes, or is only padding
COUNT_PLANES = LOW_PLANES + 1  # those so far, which every move reads
CLIQUE = FAR + 1
BARRED = CLIQUE + 1  # may not enter for now
PLATEAU = BARRED + 1  # what is left of the clique that began this plateau
ADDABLE = PLATEAU + 1  # scratch: free vertices that miss no member
LEVEL = ADDABLE + 1  # scratch: free vertices that miss exactly one
TIES = LEVEL + 1  # scratch: the candidates of a draw
KEYS = TIES + 1  # scratch: the least value in each word of TIES
NEAR = KEYS  # scratch: free vertices that miss at most three members
UNPENALISED = KEYS + 1  # scratch: the vertices whose penalty is 0
BEST = UNPENALISED + 1
EPOCH_BEST = BEST + 1
PENALTY = EPOCH_BEST + 1
SAVED = PENALTY  # A search that can undo has no penalties, and keeps a copy of MISSES to CLIQUE here.
SAVED_HIGH = SAVED + CLIQUE + 1
SWAPS = PENALTY  # scratch: A walk has neither, and lists the swaps that it compares in the first block from here on.
HIGH_MISSES = SAVED_HIGH + HIGH_PLANES
SETS = (HIGH_MISSES + HIGH_PLANES) | 1  # An odd count spreads the blocks of a set over the cache.

# Pheromone is a fraction of its ceiling in fixed point. Its power alpha comes from a table that is
# indexed like a small float: by the position of the top bit and the bits that follow it.
FIXED_POINT_BITS = 30
MANTISSA_BITS = 8
FIRST_TRAIL_TOP = 1 << 26  # the ceiling on the edges, just after a rescaling; see trails.py
ROULETTE_PADDING = WORD_BITS  # after a row of weights, which is read in whole words

STAGNANT_ROUNDS = 64  # DLS rounds with no new best before a restart from a random vertex
MOST_TRIALS = 16  # rejection trials before a weighted draw sums its candidates

# The portfolio's searches, which share the replicas of a team.
TABU_WALK, PENALTY_DLS, FORCE_AND_REPAIR, GUIDED_WALK, ROAMING_WALK = range(5)
SEARCH_COUNT = 5
WHOLE_TRIAL = 1 << 10  # one epoch of one replica, in a search's wins and trials
TEAM_SIZE = 16

WALK_ROLLS = 1200  # Of this many steps with nothing to add, one is a kick,
WALK_JUMPS = 30  # and this many force in a vertex with two conflicts.
ACCEPT_WORSE_ONE_IN = 300
MOST_SWAPS = 16  # that a walk compares by their promise
COMPARISON_SHIFT = 2  # Comparing four swaps takes about as long as a step.
MOST_TYPICAL_WEIGHT = 1 << 50  # so that no swap's worth overflows
WALK_TENURE = 4  # displacements for which a bar lasts, on average
GAIN_SAMPLE = 16  # candidates compared in a choice by weight
REFILL_SAMPLE = 4
QUOTIENT_JUMPS = 100  # as WALK_JUMPS. A livelier walk finds a code's structure sooner.
QUOTIENT_SAMPLE = 3  # Most orbits weigh the same, so more would mostly cost time.
MOST_LOSS = 3  # times a vertex's own weight: on lists, forcing it in at a greater loss is not tried

# Annealing counts its work in the entries of lists that it reads.
WORD_ENTRIES, MOVE_ENTRIES, ENTRIES_PER_STEP = 16, 16, 80
ANNEALED_WORDS = 16  # of a work item
THRESHOLDS = 256  # that a replica holds, and a word more
LOG_FRACTION_BITS = 12
MEMBERS_LOSS = 1 << 30  # is added to a member's loss, so that no threshold reaches it
COOLING_STAGES = 1 << 12  # that a cooling's steps are counted in

BREAKOUT_TENURE = 2  # moves for which an evicted vertex stays out

NEAREST = 24  # partners of each vertex, and those tied with them, in the subgraph whose symmetries are sought

LISTED_CONFLICTS = 32  # that the partite search keeps. If it had to leave some out, it lists them again
RELISTING_CONFLICTS = 8  # once fewer than this many are left.

WAVE_ANTS = 32  # of a colony, that build side by side. On a GPU, each has a warp.
MOST_QUOTIENT_VERTICES = 4096  # in a matrix
VMTG, EMTG, CAG = range(3)  # the memetic algorithm's extractions

# What the routines on groups and orbits keep between calls, by its place in an array.
TALLY_RANDOM, TALLY_WORK, TALLY_ORDER, TALLY_GENERATORS = range(4)
TALLY_DEPTH, TALLY_GOOD, TALLY_LISTED, TALLY_SHAPE, TALLY_SIZE = range(4, 9)
COSET_GENERATORS = 3  # of a subgroup whose cosets become points
CONFLICT_KEY = 1 << 24  # what one conflict adds to the key by which orbits are chosen

GONE = -1  # a vertex that kernelisation removed
TAKEN, MOVED, FOLDED = range(3)  # the rules whose work an independent set must undo
EXCLUDED, DOMINATED = 3, 4  # Only a proof needs to know of these.
KEPT, STRUCK = 1, 2  # with TAKEN, what a matching makes of a vertex

WHOLE_SHARE, SHARE_TOLERANCE = 1 << 24, 1 << 10  # of a vertex in a linear program, in fixed point

MOST_ASSUMED = 16  # vertices, in the test for an unconfined one
MOST_NEIGHBOURS = 24  # of a struction's centre
MOST_RIVAL_TRIALS = 256  # sets of those neighbours
STRUCTION_ROOM = (MOST_NEIGHBOURS + 2) ** 2  # the most that one change adds to any array but the pool
MOST_TOTAL_WEIGHT = 1 << 57  # New vertices could outweigh the old ones, and no sum may overflow.


def high_planes_for(most_misses: int) -> int:
    return max(most_misses.bit_length() - LOW_PLANES, 0)


def _record(*fields: str, padded_to: int = 8) -> np.dtype:
    # The padding has names, because NumPy leaves nameless bytes undefined in a copy.
    spares = [f"spare_{number}" for number in range(-len(fields) % (padded_to // 8))]
    return np.dtype([(name, np.int64) for name in [*fields, *spares]])


# A replica's record, in parts, so that a CUDA kernel spends registers only on those that it uses.
FIELD_GROUPS = {
    "CORE": ("random", "steps", "size", "weight", "best", "best_step", "epoch_best", "stagnant_rounds"),
    "UNHELD": ("search",),  # It is seldom read, and stays in memory.
    "WALK": (
        *("last_added", "overlap", "penalty_delay", "penalty_planes", "rounds_since_decay"),
        *("saved_size", "saved_weight", "comparisons"),
    ),
    "POPULATION": (
        "steps_begun",
        "finished",
        "cycle",
        "member",
        "horizon",
        "improved_at",
        "trail_top",
        "trail_base",
        "stage",
        "cursor",
    ),
    "CPH": ("phase", "cooled", "depth", "extension"),
}
# Padded, so that two threads never write to one pair of cache lines.
REPLICA = _record(*(name for group in FIELD_GROUPS.values() for name in group), padded_to=128)
# A GPU narrows the other fields to 32 bits, and the weights too where all are 1.
WIDE_FIELDS = ("random", "steps", "best_step", "steps_begun")
WEIGHT_FIELDS = ("weight", "best", "epoch_best", "saved_weight")

# The numbers of one of the portfolio's searches.
MANNER = _record("granted_wins", "jumps", "tenure", "promise_percent")

# A run has a slot: a row of the runs, and its replicas. A position is a count of steps for each replica.
RUN = _record(
    *("status", "number", "keeps_slot", "job"),  # The job names its graph and its parameters.
    *("limit", "goal", "horizon"),  # from the host: its steps in all, the best that ends it, the position to wait at
    *("budget", "position", "last_check", "next_check", "checked_steps", "steps", "best", "finished"),
    "gained_at",  # the position where its replicas found their best
    padded_to=128,
)
UNUSED, GOING, ENDED, VACANT = range(4)  # A run that keeps its slot stays ENDED, and leaves its end to the host.
# The log has an event for each new best clique of a run, and for its end.
EVENT = _record("number", "slot", "improved", "ended", "finished", "best", "steps_to_best", "steps", "checked_steps")
# The queue holds the runs from number `first` to before `end`, and `next` is the one to start next.
COUNTERS = _record("first", "next", "end", "events")
# Memory that a new run needs as it was at first: `words` for each slot, from its job's template or else zeros.
RESET = _record("address", "words", "template_address")
# How far the runs go in a GPU's next launches. A population pauses after `patience` clock cycles, and counts that.
LEG = _record("steps", "epoch_steps", "patience", "pauses")


# An explorer of the exact search. Its clock counts ticks of effort, each about that of colouring one vertex.
EXPLORER = _record(
    *("clock", "steps", "floor", "heaviest", "found", "settled"),
    *("next_root", "root", "paid", "size", "base", "depth", "members", "logged"),
    padded_to=128,
)
FEW_CONFLICTS = 16  # for each vertex of a neighbourhood, on average, that the exact search holds as lists
CONFLICT_LISTS = 9  # that it needs beside those, each with an entry for every vertex
TICKS_PER_STEP = 12  # A step of a local search takes about as long.
WHOLE_TREE = 1 << 62  # `settled` is a share of this.
SYMMETRIC_DEPTHS = 5  # below a root. Few symmetries fix a longer path.
MOST_SYMMETRIES_OF_A_ROOT, MOST_FACTORS = 256, 16
NO_FACTOR = -1  # The symmetry is the identity.
MOST_FOUND = 64  # cliques that an explorer holds before it waits for the host
LISTED_WORDS = 2**14  # the same in a listing, as the vertices of all its cliques
COUNTED_KINDS = 2**10  # slots of an explorer that counts cliques, for the kinds of its nodes
LOGGED_NUMBERS = 2**15  # the same for a proof. An epoch is too short for so many, so logging changes no course.

# What the stronger rules of kernelisation keep between two calls.
CHANGES = _record(
    *("vertices", "structions", "member_count", "pool_end", "explained"),
    *("stamp", "effort", "changes", "total_weight"),
)

# One call of the CPU's thread loop. The counter that threads fight over has a cache line to itself.
MOST_REDUCTIONS = 2
LAUNCH = np.dtype(
    [
        ("next_ticket", np.int64, 16),
        ("reductions", np.int64, MOST_REDUCTIONS),
        *((name, np.int64) for name in ("search", "take_stock", "give_way", "epoch_steps", "steps", "most_stops")),
    ]
)
# A group's place in that call. The first group of a slot also counts for the whole slot.
GATE = _record(
    *("arrivals", "resting", "position", "stop"),
    *("groups_arrived", "steps_left", "stops_left", "slots_resting"),
    padded_to=128,
)
