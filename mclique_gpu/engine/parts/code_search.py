"""The search among codes with prescribed groups. Each round makes some trials, and searches their quotients together.

A trial's *move* draws a new group, changes a leader's, searches a leader's again, or refines a leader's code.
"""

from collections import Counter
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cpu_fallback.layout import FORCE_AND_REPAIR, TABU_WALK
from mclique_gpu.algorithms import quotients
from mclique_gpu.engine.errands import Errand
from mclique_gpu.engine.parts.code_memory import Memory
from mclique_gpu.engine.parts.code_trials import CodeTrial, Instalments
from mclique_gpu.engine.parts.part import Pause, Setting
from mclique_gpu.engine.replicas import Job
from mclique_gpu.engine.streams import streams_of
from mclique_gpu.graph.words import WordSpace
from mclique_gpu.problems.codes import constructions, drawing, pinning, place_groups
from mclique_gpu.problems.codes.bounds import bound_of
from mclique_gpu.problems.codes.groups import GroupMaker, WordGroup, largest_order
from mclique_gpu.problems.codes.leaders import CodeLeader, drawn_by_worth
from mclique_gpu.problems.codes.relatives import relatives_of
from mclique_gpu.problems.prepared import Searched
from mclique_gpu.problems.symmetry.subgroups import Dice, pick
from mclique_gpu.support.declarations import tuned

NEW, CHANGE, AGAIN, REFINE = MOVES = "new", "change", "again", "refine"


@dataclass(frozen=True)
class Tuning:
    shares: tuple[float, ...] = tuned((7, 5, 3, 5), "work of each move", "Most records need a lucky group first.")
    round_work: int = tuned(10**7, "work for each replica", "A round should fill the cores, and still learn soon.")
    most_round_work: int = tuned(10**9, "work", "A card's replicas do not make the host any quicker.")
    most_trials: int = tuned(96, "trials of a round", "Each holds a quotient in memory.")
    first_trial_work: int = tuned(2 * 10**7, "work", "A move is taken to need this until it has been tried.")
    python_work: int = tuned(300_000, "work", "Python takes this long for a trial, and twice that for its errand.")
    home_share: float = tuned(1 / 2, "share of new groups", "These act on the graph's own words, whatever paid so far.")
    sharpness: int = tuned(30, "power of the share of the best", "A code that is 2% short is half as promising.")
    trivial_share: float = tuned(1 / 4, "share of refinements", "These go straight to no symmetry.")
    most_listing_work: int = tuned(10**9, "work", "A large code in a large space must keep some symmetry.")
    orbit_steps: int = tuned(1, "steps for each orbit", "A first search has only to tell good groups from bad.")
    searching_share: float = tuned(1 / 2, "share of the work so far", "A costly quotient deserves a longer search.")
    near_searching_share: float = tuned(1, "share of the work so far", "A good code is not soon improved.")
    doublings: int = tuned(4, "doublings of those steps", "Beyond them, a fresh start is the better bet.")
    step_work: int = tuned(110, "work", "A weighted step on a quotient takes this long, beside its blocks.")
    block_work: int = tuned(20, "work", "Each block of a row makes that step this much longer.")
    quotients_at_once: int = tuned(16, "quotients", "About so many share a run's replicas.")
    fewest_replicas: int = tuned(2, "replicas of a quotient", "Work is counted for these; a card runs more at once.")
    most_replicas: int = tuned(256, "replicas of a quotient", "More would rarely find a better clique.")


TUNING = Tuning()


def _least_orders(space: WordSpace) -> list[int]:
    """Return the orders to draw from. Far beyond a code's size, a group would have to fix most of its words."""
    most = min(4 * bound_of(space).words, largest_order(space) // 2)
    return [2**power for power in range(1, max(most.bit_length(), 2))]


class CodeSearch:
    def __init__(self, setting: Setting, space: WordSpace, required: np.ndarray, seed: int) -> None:
        """Its best code always holds the required ranks."""
        self._setting, self._home, self._required, self._seed = setting, space, required, seed
        self._relatives, self._lifts, self._orders = relatives_of(space), drawing.lifts_for(space), _least_orders(space)
        self._kinds = list(place_groups.KINDS.values())
        self._width = min(
            max(setting.replicas // TUNING.quotients_at_once, TUNING.fewest_replicas), TUNING.most_replicas
        )
        arm_counts = len(self._relatives), len(self._lifts), len(self._orders), len(self._kinds)
        self.memory = Memory(dict(zip(["relative", "lift", "order", "kind"], arm_counts, strict=True)), MOVES)

    def _space_of(self, trial: CodeTrial) -> WordSpace:
        return self._relatives[trial.relative].space

    def _group_of(self, leader: CodeLeader, maker: GroupMaker) -> WordGroup:
        group = maker.generated(leader.generators, leader.order)
        assert group
        return group

    def _draw(self, trial: CodeTrial) -> Instalments:
        arms, space = trial.arms, self._space_of(trial)
        kind, lift, order = self._kinds[arms["kind"]], self._lifts[arms["lift"]], self._orders[arms["order"]]
        trial.group = drawing.drawn(trial.maker, space, kind, lift, order)
        if trial.group:
            yield from trial.list_afresh(space, gives_up=True)

    def _change(self, trial: CodeTrial) -> Instalments:
        assert trial.source
        maker, group = trial.maker, self._group_of(trial.source, trial.maker)
        change = pick([drawing.above, drawing.beside, drawing.beside, drawing.acting_anew, drawing.within], maker.dice)
        if change is drawing.acting_anew and maker.dice.integers(2):
            trial.relative = 0
        trial.group = change(maker, self._space_of(trial), group)
        if trial.group and trial.group.order > 1:
            yield from trial.list_afresh(self._space_of(trial), gives_up=True)

    def _search_again(self, trial: CodeTrial) -> Instalments:
        """If its orbits are too many for one quotient, those near its code are searched."""
        assert trial.source
        space, trial.group = self._space_of(trial), self._group_of(trial.source, trial.maker)
        if trial.source.good_orbits <= trial.most_orbits(space):
            yield from trial.list_afresh(space, gives_up=False)
        else:
            yield from trial.list_near(space, trial.source.code, self._required[:0])

    def _brought_home(self, leader: CodeLeader, maker: GroupMaker) -> tuple[CodeLeader, WordGroup]:
        group, relative = self._group_of(leader, maker), self._relatives[leader.relative]
        if not leader.relative:
            return leader, group
        _, words, elements = relative.brought_home(relative.space.words_of(leader.code), group.elements, maker.dice)
        group, code = maker.of_elements(elements), np.sort(self._home.ranks_of(words))
        return CodeLeader(group.generators, code, group.generators, group.order, 0, len(code), leader.lineage), group

    def _refine(self, trial: CodeTrial) -> Instalments:
        """Go on from a leader's code with its own group, with a subgroup, or with no symmetry."""
        assert trial.source
        maker, dice, trial.relative = trial.maker, trial.maker.dice, 0
        leader, group = self._brought_home(trial.source, maker)
        least_order = self._home.word_count * (len(leader.code) // 512 + 1) / TUNING.most_listing_work
        may_stay = trial.source.relative or not trial.source.shape
        if group.order > 1 and dice.random() < TUNING.trivial_share and least_order <= 1:
            group = WordGroup.trivial(self._home.points)
        elif group.order > 1 and not (may_stay and dice.integers(2)):
            group = drawing.below(maker, group, 2 * (group.order / 2 / max(least_order, 1)) ** dice.random() ** 2)
        trial.group, trial.core_generators = group, leader.core_generators
        if group.order >= least_order:
            is_pinned = trial.source is self.memory.best
            yield from trial.list_near(self._home, leader.code, self._required[: None if is_pinned else 0])

    def _source_for(self, move: str, taken: Counter[CodeLeader], dice: Dice) -> CodeLeader:
        leaders, best = self.memory.leaders, self.memory.best
        if move == REFINE and best and len(self._required) > 1 and dice.integers(2):
            return best
        among = leaders.cores + leaders.refined if move == REFINE else leaders.cores
        if move == CHANGE:
            appeals = [(8 + each.changes) ** -0.5 for each in among]
        elif move == AGAIN:
            appeals = [min(each.good_orbits, 8192) ** 1.5 / (1 + each.repeats + 4 * taken[each]) ** 2 for each in among]
        else:
            appeals = [(1 if each.shape else 4) / (1 + each.refinements + taken[each]) for each in among]
        return drawn_by_worth(among, appeals, TUNING.sharpness, dice)

    def _planned(self, dice: Dice) -> list[CodeTrial]:
        """Each trial has the move that is furthest behind its share of the work."""
        memory, trials, taken = self.memory, list[CodeTrial](), Counter[CodeLeader]()
        moves = MOVES if memory.leaders.cores else (NEW,)
        spent = {move: memory.move_work[move] for move in moves}
        left = min(TUNING.round_work * self._setting.replicas, TUNING.most_round_work)
        while left > 0 and len(trials) < TUNING.most_trials:
            move = min(moves, key=lambda each: spent[each] / TUNING.shares[MOVES.index(each)])
            expected = (memory.move_work[move] + TUNING.first_trial_work) // (memory.move_counts[move] + 1)
            spent[move] += expected
            left -= expected
            trial = CodeTrial(move, GroupMaker(np.random.default_rng(dice.bit_generator.random_raw())))
            if move == NEW:
                trial.arms = {name: bandit.choose(1, dice)[0] for name, bandit in memory.bandits.items()}
                trial.relative = trial.arms["relative"] = trial.arms["relative"] * (dice.random() > TUNING.home_share)
            else:
                trial.source = self._source_for(move, taken, dice)
                trial.relative = trial.source.relative
                taken[trial.source] += 1
            trials.append(trial)
        return trials

    def _listing(self, trial: CodeTrial) -> Instalments:
        listings = {NEW: self._draw, CHANGE: self._change, AGAIN: self._search_again, REFINE: self._refine}
        yield from listings[trial.move](trial)
        yield TUNING.python_work + trial.maker.work

    def _on_all_cores(
        self, work_on: Callable[[CodeTrial], Instalments], trials: list[CodeTrial]
    ) -> Generator[Pause, None, None]:
        def counted(trial: CodeTrial) -> Generator[None, None, None]:
            for work in work_on(trial):
                trial.work += work
                yield

        for _ in self._setting.cpu.in_slices([counted(trial) for trial in trials]):
            yield []  # The clock can be looked at.

    def _leave_out_repeats(self, trials: list[CodeTrial]) -> Counter[int]:
        """A shape that comes again is mostly the same quotient, and is rarely searched. Returns the new sightings."""
        sightings = Counter[int]()
        for trial in trials:
            if trial.orbits and trial.move in (NEW, CHANGE):
                sightings[trial.shape] += 1
                count = self.memory.sightings[trial.shape] + sightings[trial.shape]
                most_worth = trial.orbits.sizes.sum() * self._relatives[trial.relative].share
                if count not in (1, 4, 16, 64) or not self.memory.leaders.would_take_core(most_worth):
                    trial.orbits = None
        return sightings

    def _errand(self, trial: CodeTrial) -> Errand:
        assert trial.graph and trial.orbits
        count, step_work = len(trial.orbits.sizes), TUNING.step_work + TUNING.block_work * trial.blocks
        share = TUNING.near_searching_share if trial.first_orbits else TUNING.searching_share
        steps = int(max(TUNING.orbit_steps * count, share * trial.work / step_work / TUNING.fewest_replicas))
        if trial.move == AGAIN and trial.source:
            steps <<= min(trial.source.searches + 1, TUNING.doublings) if not trial.first_orbits else 1
        trial.work += 2 * TUNING.python_work + TUNING.fewest_replicas * steps * step_work
        searches = TABU_WALK, FORCE_AND_REPAIR
        plan = quotients.plan(np.arange(count) < trial.first_orbits, self._width, searches)
        streams = streams_of(int(trial.maker.dice.integers(2**63)), self._width)
        return Errand(Job(Searched(trial.graph, trial.orbits.sizes, True), plan), steps, streams)

    def _is_wanted(self, trial: CodeTrial) -> bool:
        if trial.move in (AGAIN, REFINE) and trial.source:
            return trial.size >= trial.source.worth / self._relatives[trial.relative].share - 1e-6
        return self.memory.leaders.would_take_core(trial.size * self._relatives[trial.relative].share)

    def _leader_of(self, trial: CodeTrial) -> CodeLeader:
        assert trial.group and trial.code is not None
        generators, worth = trial.group.generators, trial.size * self._relatives[trial.relative].share
        core = trial.core_generators if trial.core_generators is not None and not len(generators) else generators
        ancestor = trial.source if trial.move in (AGAIN, REFINE) else None
        lineage = ancestor.lineage if ancestor else self.memory.new_lineage()
        return CodeLeader(generators, trial.code, core, trial.group.order, trial.relative, worth, lineage)

    def _learn_of_a_group(self, trial: CodeTrial, paying_worth: float) -> None:
        memory, worth = self.memory, trial.size * self._relatives[trial.relative].share
        for name, arm in trial.arms.items():
            memory.bandits[name].learn(arm, min(worth / max(paying_worth, 1), 1) ** TUNING.sharpness, trial.work)
        if trial.source:
            trial.source.changes += 1
        if trial.code is not None:
            memory.leaders.enter_core(replace(self._leader_of(trial), shape=trial.shape, good_orbits=trial.good_orbits))

    def _learn_of_a_search_again(self, trial: CodeTrial) -> None:
        assert trial.source
        leader = trial.source
        leader.searches += 1
        leader.repeats += 1
        if trial.code is not None and trial.size >= len(leader.code):
            if trial.size > len(leader.code):
                leader.repeats = leader.refinements = 0
            leader.code, leader.worth = trial.code, trial.size * self._relatives[trial.relative].share
            self.memory.leaders.enter_core(leader)

    def _learn_of_a_refinement(self, trial: CodeTrial) -> None:
        assert trial.source
        source = trial.source
        source.refinements += 1
        if trial.code is None or trial.size < source.worth:
            return
        found = self._leader_of(trial)
        if source is self.memory.best:
            self.memory.best = found
        elif trial.size > source.worth or source.relative:
            self.memory.leaders.enter_refined(found)
        elif not source.shape and found.order == source.order:
            source.code, source.generators = found.code, found.generators

    def _learn(self, trials: list[CodeTrial]) -> None:
        paying_worth = self.memory.leaders.paying_worth
        for trial in trials:
            self.memory.move_work[trial.move] += trial.work
            self.memory.move_counts[trial.move] += 1
            if trial.move == AGAIN:
                self._learn_of_a_search_again(trial)
            elif trial.move == REFINE:
                self._learn_of_a_refinement(trial)
            else:
                self._learn_of_a_group(trial, paying_worth)

    def _keep_the_best(self, dice: Dice) -> None:
        memory = self.memory
        leader = max(memory.leaders.cores[:1] + memory.leaders.refined[:1], key=lambda each: each.worth)
        if memory.best and leader.worth <= memory.best.worth:
            return
        leader, _ = self._brought_home(leader, GroupMaker(dice))
        code, core = leader.code, leader.core_generators
        if len(self._required):
            code, symmetry = pinning.pinned(self._home, code, self._required, dice)
            core = pinning.conjugates(core, symmetry)
        if memory.best is None or len(code) > memory.best.worth:
            memory.best = CodeLeader(core[:0], code, core, 1, 0, len(code), leader.lineage)

    def _begin(self, start: np.ndarray | None, dice: Dice) -> None:
        nothing, memory = WordGroup.trivial(self._home.points).generators, self.memory
        for code in [constructions.first_code(self._home), *([] if start is None else [start])]:
            memory.leaders.enter_refined(CodeLeader(nothing, code, nothing, 1, 0, len(code), memory.new_lineage()))
        if start is not None:
            memory.best = CodeLeader(nothing, start, nothing, 1, 0, len(start), memory.lineages)

    def round(self, start: np.ndarray | None) -> Generator[Pause, None, tuple[int, int]]:
        """Return its steps and its work. What it learns is kept only at its end, so it may be dropped."""
        memory, dice = self.memory, np.random.default_rng([self._seed, self.memory.rounds])
        trials = self._planned(dice) if memory.rounds else []
        yield from self._on_all_cores(self._listing, trials)
        sightings = self._leave_out_repeats(trials)
        searched = [trial for trial in trials if trial.orbits]
        yield from self._on_all_cores(lambda trial: trial.build(self._space_of(trial)), searched)
        errands: Sequence[Errand] = list(map(self._errand, searched))
        yield errands

        for trial, errand in zip(searched, errands, strict=True):
            trial.size = len(trial.fixed) + errand.best
        wanted = [(trial, errand) for trial, errand in zip(searched, errands, strict=True) if self._is_wanted(trial)]
        self._setting.cpu.map(lambda pair: pair[0].expand(self._space_of(pair[0]), pair[1].best_clique()), wanted)
        yield None

        if not memory.rounds:
            self._begin(start, dice)
        memory.rounds += 1
        memory.sight(sightings)
        self._learn(trials)
        self._keep_the_best(dice)
        work = TUNING.python_work + sum(trial.work for trial in trials)
        return self._width * sum(errand.position for errand in errands), work
