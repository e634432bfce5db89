"""The portfolio: each replica runs one of five searches, and a team gives more replicas to what works."""

from typing import NamedTuple

from cpu_fallback.core.lookahead import forget_swaps
from cpu_fallback.core.moves import empty_clique, move
from cpu_fallback.core.replica import Job, Replica, clear, open_replica, state_of, step_limit, weight_of
from cpu_fallback.jit.blocks import Words
from cpu_fallback.jit.inlining import inlined
from cpu_fallback.jit.pointers import offset, part_of, record_at
from cpu_fallback.layout import (
    BARRED,
    FORCE_AND_REPAIR,
    GAIN_SAMPLE,
    GUIDED_WALK,
    MOST_TYPICAL_WEIGHT,
    PENALTY,
    PENALTY_DLS,
    PENALTY_PLANES,
    ROAMING_WALK,
    SEARCH_COUNT,
    TABU_WALK,
    TEAM_SIZE,
    WHOLE_TRIAL,
)
from cpu_fallback.searches import dls
from cpu_fallback.searches.force_and_repair import force_and_repair
from cpu_fallback.searches.tabu_walk import Gait, tabu_walk


@inlined
def start_afresh(replica: Replica) -> None:
    state = replica.state
    state.saved_weight = state.last_added = state.penalty_planes = state.rounds_since_decay = state.stagnant_rounds = 0
    state.penalty_delay, state.comparisons = 2, 0
    empty_clique(replica)
    clear(replica, BARRED)
    for plane in range(PENALTY_PLANES):
        clear(replica, PENALTY + plane)


@inlined
def walk(replica: Replica, limit: int, job: Job) -> None:
    """The vertices are in order of weight, so the middle one has a typical weight."""
    manner = record_at(job.manners, replica.weighted * SEARCH_COUNT + replica.state.search)
    typical_weight = min(weight_of(replica, replica.vertices >> 1), MOST_TYPICAL_WEIGHT)
    promise_weight = max(typical_weight * manner.promise_percent // 100, min(manner.promise_percent, 1))
    tabu_walk(replica, limit, job, Gait(GAIN_SAMPLE, manner.jumps, manner.tenure), promise_weight)
    forget_swaps(replica)


def portfolio(job: Job, index: int, until: int, blocks: int) -> None:
    replica, limit = open_replica(job, index, blocks), step_limit(job, index, until)
    if replica.state.size == 0:
        start_afresh(replica)
    if replica.state.search == PENALTY_DLS:
        dls.search(replica, limit, None, job.penalised_goal)
    elif replica.state.search == FORCE_AND_REPAIR:
        force_and_repair(replica, limit, job, move(replica, None, None))
    else:
        walk(replica, limit, job)


class Form(NamedTuple):
    """What a team knows of each search."""

    scores: Words  # its best
    wins: Words  # epochs in which a replica of it did as well as any of the team, apart from DLS
    trials: Words  # epochs of its replicas
    shares: Words  # its replicas in the next epoch


@inlined
def form_of(job: Job, team: int) -> Form:
    tallies = part_of(job.tallies, team)
    return Form(part_of(job.scores, team), tallies, offset(tallies, SEARCH_COUNT), offset(tallies, 2 * SEARCH_COUNT))


@inlined
def judge_epoch(job: Job, first: int, form: Form) -> None:
    """Old epochs fade, so that a search that was behind is tried again."""
    for search in range(SEARCH_COUNT):
        form.wins[search] -= form.wins[search] // job.memory
        form.trials[search] -= form.trials[search] // job.memory
        form.shares[search] = 0
    top = 0
    for index in range(first, first + TEAM_SIZE):
        if state_of(job, index).search != PENALTY_DLS:
            top = max(top, state_of(job, index).epoch_best)
    for index in range(first, first + TEAM_SIZE):
        state = state_of(job, index)
        form.scores[state.search] = max(form.scores[state.search], state.epoch_best)
        form.wins[state.search] += WHOLE_TRIAL * (state.epoch_best == top)
        form.trials[state.search] += WHOLE_TRIAL
        state.epoch_best = 0


@inlined
def dls_share(job: Job, form: Form, steps: int) -> int:
    """DLS trails until it strikes a hidden clique, so being one short is no sign against it."""
    for search in range(SEARCH_COUNT):
        if form.scores[search] > form.scores[PENALTY_DLS] + 1:
            return 1
    if steps < job.dls_wait:
        return 1
    return job.early_dls_share if steps < 2 * job.dls_wait else job.late_dls_share


@inlined
def least_repair_share(job: Job, form: Form) -> int:
    for search in range(SEARCH_COUNT):
        if form.scores[search] > form.scores[FORCE_AND_REPAIR]:
            return 1
    return job.leading_repair_share


@inlined
def most_hopeful(job: Job, form: Form) -> int:
    """Each search is granted some wins, which count for most with one that has had few trials."""
    best = best_hope = -1
    for search in range(SEARCH_COUNT):
        wins = form.wins[search] + record_at(job.manners, search).granted_wins * WHOLE_TRIAL
        hope = wins * WHOLE_TRIAL // (form.trials[search] + (form.shares[search] + 1) * WHOLE_TRIAL)
        if search != PENALTY_DLS and hope > best_hope:
            best, best_hope = search, hope
    return best


@inlined
def search_at(place: int, form: Form) -> int:
    """DLS and force and repair gain by going on for long, so each has its own end of the team."""
    end = form.shares[PENALTY_DLS]
    if place < end:
        return PENALTY_DLS
    end += form.shares[TABU_WALK]
    if place < end:
        return TABU_WALK
    end += form.shares[GUIDED_WALK]
    if place < end:
        return GUIDED_WALK
    return ROAMING_WALK if place < end + form.shares[ROAMING_WALK] else FORCE_AND_REPAIR


@inlined
def is_a_walk(search: int) -> bool:
    return search == TABU_WALK or search >= GUIDED_WALK


def shift_effort(job: Job, team: int) -> None:
    first, form = team * job.group_size, form_of(job, team)
    judge_epoch(job, first, form)
    form.shares[PENALTY_DLS] = dls_share(job, form, state_of(job, first).steps)
    form.shares[FORCE_AND_REPAIR] = least_repair_share(job, form)
    for _ in range(TEAM_SIZE - form.shares[PENALTY_DLS] - form.shares[FORCE_AND_REPAIR]):
        form.shares[most_hopeful(job, form)] += 1
    for place in range(TEAM_SIZE):
        state, search = state_of(job, first + place), search_at(place, form)
        if search != state.search and not (is_a_walk(search) and is_a_walk(state.search)):
            state.size = 0
        state.search = search
