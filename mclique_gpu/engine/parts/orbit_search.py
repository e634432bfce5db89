"""The search among symmetric cliques. Each round searches several quotients, and extends the best that they give."""

from collections import Counter, defaultdict
from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from mclique_gpu.engine.errands import Errand
from mclique_gpu.engine.parts import quotient_errands
from mclique_gpu.engine.parts.part import Pause, Setting
from mclique_gpu.engine.streams import streams_of
from mclique_gpu.graph import bitsets
from mclique_gpu.graph.adjacency import Matrix
from mclique_gpu.problems.symmetry import subgroups
from mclique_gpu.problems.symmetry.groups import Group
from mclique_gpu.problems.symmetry.quotients import CliqueOrbits, Quotient, Quotients, Shape
from mclique_gpu.problems.symmetry.standings import Bandit, Leader, Standings, is_worth_a_search
from mclique_gpu.problems.symmetry.subgroups import CHANGES, DESCENTS, RECIPES, Dice, Subgroup
from mclique_gpu.support.declarations import tuned
from mclique_gpu.support.named_arrays import Arrays, under

_LEADERS_COUNTS = "shape", "weight", "searches", "repeats", "work"


@dataclass(frozen=True)
class Tuning:
    stirs: int = tuned(3, "random elements", "They keep one round's draws apart from the last one's.")
    parents: int = tuned(4, "subgroups in a round", "Each is drawn on a thread of its own.")
    recipes: int = tuned(4, "subgroups of a parent", "They share the cost of going down to the parent.")
    changed: int = tuned(6, "leaders in a round", "A small change to a good subgroup often gives a better one.")
    census: int = tuned(48, "elements", "Their powers of prime order give the small subgroups that recipes miss.")
    product_work: int = tuned(30_000, "work", "Python takes this long for a product of permutations.")
    image_work: int = tuned(2, "work", "Each vertex makes such a product this much longer.")
    fewest_orbits: int = tuned(64, "orbits", "A smaller quotient gets the same steps, since setting up costs more.")
    orbit_steps: int = tuned(4, "steps for each orbit", "A first search has only to tell good subgroups from bad.")
    listed_orbit_steps: int = tuned(8, "steps for each orbit", "A step on lists does less.")
    doublings: int = tuned(4, "doublings of those steps", "Beyond them, a fresh start is the better bet.")
    doublings_on_lists: int = tuned(2, "doublings of those steps", "The search on lists settles sooner.")
    step_work: int = tuned(150, "work", "A weighted step on a quotient takes this long, beside its blocks.")
    block_work: int = tuned(30, "work", "Each block of a row makes that step this much longer.")
    list_step_work: int = tuned(70, "work", "A step on lists does not depend on the quotient's width.")
    launch_work: int = tuned(10**7, "work", "Building a leader's quotient again takes about this long.")
    least_work_again: int = tuned(2 * 10**8, "work", "Leaders need long searches, however quick the new trials were.")
    early_rounds: int = tuned(2, "rounds", "After them the leaders are worth twice as much work as the new trials.")
    extending_share: float = tuned(
        1 / 10, "share of a round", "Many best cliques are symmetric but for a few vertices."
    )
    quotients_at_once: int = tuned(16, "quotients", "About so many share a run's replicas.")
    fewest_replicas: int = tuned(2, "replicas of a quotient", "Work is counted for these; a card runs more at once.")
    most_replicas: int = tuned(256, "replicas of a quotient", "More would rarely find a better clique.")
    most_replicas_on_lists: int = tuned(8, "replicas of a quotient", "Each keeps several numbers for every orbit.")
    cards_haste: int = tuned(64, "times fewer steps", "A card extends a clique with all the replicas of a run.")
    most_extenders: int = tuned(16, "replicas", "They all start from one clique, so more would repeat each other.")


TUNING = Tuning()


class Round(NamedTuple):
    clique: np.ndarray  # its best
    steps: int
    work: int


@dataclass
class Trial:
    subgroup: Subgroup
    work: int
    arms: dict[str, int] = field(default_factory=dict)  # by bandit: those that chose it
    source: Leader | None = None  # which it is a change of, or with no arms the same as
    orbits: CliqueOrbits | None = None

    @property
    def repeated(self) -> Leader | None:
        return None if self.arms else self.source


class OrbitSearch:
    def __init__(self, setting: Setting, generators: np.ndarray, seed: int) -> None:
        self._setting, self._seed, self._cpu = setting, seed, setting.cpu
        self._searched = searched = setting.prepared.for_replicas
        self._quotients = setting.shared(Quotients, lambda: Quotients(searched.graph, searched.weights))
        most = TUNING.most_replicas_on_lists if self._quotients.on_lists else TUNING.most_replicas
        self._width = min(max(setting.replicas // TUNING.quotients_at_once, TUNING.fewest_replicas), most)
        # A card's replicas are many and slow, so there a search is wide where on a CPU it would be long.
        self._is_wide = setting.is_card_sized and isinstance(searched.graph, Matrix) and not self._quotients.on_lists
        self._on_the_host = setting.is_card_sized and not self._is_wide
        if self._on_the_host:
            self._width = TUNING.fewest_replicas
        self.rounds = 0
        self.standings = Standings()
        self.group = Group(generators)
        self.group.random(np.random.default_rng(seed))
        self.bandits = {
            "descent": Bandit(len(DESCENTS)),
            "recipe": Bandit(len(RECIPES)),
            "change": Bandit(len(CHANGES)),
        }

    def _with_orbits(
        self, subgroup: Subgroup, products: int, arms: dict[str, int], source: Leader | None = None
    ) -> Trial:
        orbits, work = self._quotients.clique_orbits(subgroup.generators)
        work += products * (TUNING.product_work + TUNING.image_work * subgroup.generators.shape[1])
        return Trial(subgroup, work, arms, source, orbits)

    def _drawn(self, group: Group, dice: Dice) -> list[Trial]:
        (descent,) = self.bandits["descent"].choose(1, dice)
        recipes = self.bandits["recipe"].choose(TUNING.recipes, dice)
        found, products = subgroups.drawn(group, DESCENTS[descent], [list(RECIPES)[each] for each in recipes], dice)
        pairs = zip(found, recipes, strict=True)
        return [
            self._with_orbits(each, products // len(found), {"descent": descent, "recipe": recipe})
            for each, recipe in pairs
        ]

    def _changed(self, group: Group, dice: Dice) -> Trial:
        (change,) = self.bandits["change"].choose(1, dice)
        leader = self.standings.to_change(dice)
        subgroup, products = subgroups.changed(group, leader.subgroup, CHANGES[change], dice)
        return self._with_orbits(subgroup, products, {"change": change}, leader)

    def _doublings(self, leader: Leader) -> int:
        """Return how often the steps of its next search are doubled."""
        if self._is_wide:
            return 0
        return min(leader.searches, TUNING.doublings_on_lists if self._quotients.on_lists else TUNING.doublings)

    def _steps(self, size: int, doublings: int) -> int:
        """Quotients of about the same size get the same steps, so that they end together."""
        rounded = 2 ** (max(size, TUNING.fewest_orbits) - 1).bit_length()
        return rounded * (TUNING.listed_orbit_steps if self._quotients.on_lists else TUNING.orbit_steps) << doublings

    def _search_work(self, size: int, steps: int) -> int:
        on_a_matrix = TUNING.step_work + TUNING.block_work * bitsets.block_count(size)
        return TUNING.fewest_replicas * steps * (TUNING.list_step_work if self._quotients.on_lists else on_a_matrix)

    def _new_trials(self, group: Group, sightings: Counter[Shape], dice: Dice) -> list[Trial]:
        for _ in range(TUNING.stirs):
            group.random(dice)
        by_parent = self._cpu.map(partial(self._drawn, group), dice.spawn(TUNING.parents))
        trials = [trial for some in by_parent for trial in some]
        if self.standings.leaders:
            trials += self._cpu.map(partial(self._changed, group), dice.spawn(TUNING.changed))
        if self.rounds & (self.rounds + 1) == 0:  # ever more rarely
            found, products = subgroups.of_prime_orders(group, TUNING.census, dice)
            trials += self._cpu.map(lambda each: self._with_orbits(each, products // len(found), {}), found)
        for trial in trials:
            if trial.orbits and not is_worth_a_search(sightings, trial.orbits.shape, bool(trial.source)):
                trial.orbits = None
        return trials

    def _trials_again(self, new: list[Trial]) -> list[Trial]:
        work = max(sum(trial.work for trial in new), TUNING.least_work_again)
        if self.rounds >= TUNING.early_rounds:
            work *= 2
        trials = []
        for leader in self.standings.to_search_again():
            if work > 0:
                size = leader.shape.orbits
                work -= self._search_work(size, self._steps(size, self._doublings(leader))) + TUNING.launch_work
                trials.append(self._with_orbits(leader.subgroup, 0, {}, leader))
        return trials

    def _placed(self, errands: list[Errand]) -> list[Errand]:
        for errand in errands:
            errand.on_the_host = self._on_the_host
        return errands

    def _search(
        self, trials: list[Trial], dice: Dice
    ) -> Generator[Sequence[Errand], None, tuple[list[np.ndarray], int]]:
        """Return each trial's best clique, lifted, and the steps of all."""
        all_orbits = [trial.orbits for trial in trials if trial.orbits]
        if self._is_wide:
            built = self._quotients.unbuilt(self._searched, all_orbits)
        else:
            built = self._cpu.map(self._quotients.of, all_orbits)
        quotients = [quotient for quotient, _ in built]
        most_steps = self._steps(max((len(each.weights) for each in quotients), default=0), 0)
        alike = defaultdict[tuple[int, int], list[int]](list)
        for place, (trial, (quotient, work)) in enumerate(zip(trials, built, strict=True)):
            doublings = self._doublings(trial.repeated) if trial.repeated else 0
            steps = self._steps(len(quotient.weights), doublings)
            alike[most_steps if self._is_wide else steps, doublings].append(place)
            trial.work += work + self._search_work(len(quotient.weights), steps)
        errands_for = quotient_errands.on_lists if self._quotients.on_lists else quotient_errands.on_matrices
        searches = []
        for (steps, _), places in alike.items():
            found = [quotients[place] for place in places]
            starts = [self._start(trials[place], quotients[place]) for place in places]
            searches.append(errands_for(found, starts, self._width, steps, int(dice.integers(2**63))))
        yield self._placed([errand for search in searches for errand in search.errands])

        chosen: dict[int, np.ndarray] = {}
        for places, search in zip(alike.values(), searches, strict=True):
            chosen |= zip(places, search.cliques(), strict=True)
        lifted = self._cpu.map(lambda place: self._quotients.lifted(quotients[place], chosen[place]), range(len(built)))
        for trial, (_, work) in zip(trials, lifted, strict=True):
            trial.work += work
        all_steps = self._width * sum(steps * len(places) for (steps, _), places in alike.items())
        return [clique for clique, _ in lifted], all_steps

    def _extend(
        self, clique: np.ndarray, work: int, dice: Dice
    ) -> Generator[Sequence[Errand], None, tuple[np.ndarray, int]]:
        """Go on from a clique with no symmetry. Returns the better of the two, and the steps."""
        searched, count = self._searched, min(self._width, TUNING.most_extenders)
        steps = work // (TUNING.fewest_replicas * self._setting.step_work) + 1
        if self._is_wide:
            count, steps = self._setting.replicas, steps // TUNING.cards_haste + 1
        if len(clique):
            flags, seed = np.isin(np.arange(len(searched.weights)), clique), int(dice.integers(2**63))
            if self._is_wide:
                errand = quotient_errands.extending_on_a_card(searched, flags, count, steps, seed)
            else:
                job = self._setting.shared("extenders", lambda: quotient_errands.extending_job(searched, count))
                errand = Errand(job, steps, streams_of(seed, count), flags)
            yield self._placed([errand])
            if errand.best > searched.weights[clique].sum():
                clique = np.flatnonzero(errand.best_clique())
        return clique, steps * count

    def _start(self, trial: Trial, quotient: Quotient) -> np.ndarray:
        """A changed subgroup starts from what it can keep of its leader's clique."""
        return quotient.orbits.within(trial.source.clique if trial.source and trial.arms else np.zeros(0, np.int64))

    def _learn(self, trial: Trial, clique: np.ndarray) -> bool:
        """Did it pay?"""
        weight, source = int(self._searched.weights[clique].sum()), trial.source
        if source and trial.repeated:
            source.work += trial.work
            self.standings.searched_again(source, clique, weight)
            return False
        assert trial.orbits
        entered = self.standings.enter(Leader(trial.subgroup, trial.orbits.shape, clique, weight, work=trial.work))
        return weight > source.weight if source else entered

    def round(self) -> Generator[Pause, None, Round]:
        """All that a round learns is kept only at its end, so it may be dropped and begun again."""
        dice = np.random.default_rng([self._seed, self.rounds])
        group, sightings = self.group.copy(), self.standings.sightings.copy()
        new = self._new_trials(group, sightings, dice)
        yield []  # The clock can be looked at.
        trials = new + self._trials_again(new)
        searched = [trial for trial in trials if trial.orbits]
        cliques, steps = yield from self._search(searched, dice)
        work = sum(trial.work for trial in trials)
        best = max(cliques, key=lambda clique: self._searched.weights[clique].sum(), default=np.zeros(0, np.int64))
        best, more_steps = yield from self._extend(best, int(work * TUNING.extending_share), dice)
        yield None

        self.rounds += 1
        self.group, self.standings.sightings = group, sightings
        paid = {id(trial): self._learn(trial, clique) for trial, clique in zip(searched, cliques, strict=True)}
        for trial in new:
            for name, arm in trial.arms.items():
                self.bandits[name].learn(arm, paid.get(id(trial), False), trial.work)
        return Round(best, steps + more_steps, int(work * (1 + TUNING.extending_share)))

    def images(self, clique: np.ndarray, count: int) -> Iterator[np.ndarray]:
        """Yield the clique, and then what so many random symmetries make of it."""
        group, dice = self.group.copy(), np.random.default_rng(self._seed)
        yield clique
        yield from (group.random(dice)[clique] for _ in range(count))

    def saved(self) -> tuple[dict[str, Any], Arrays]:
        """Return its counters and its arrays, as they stood after its last whole round."""
        leaders = self.standings.leaders
        arrays = {"pool": np.array(self.group.pool)}
        arrays |= {f"bandit/{name}": bandit.totals for name, bandit in self.bandits.items()}
        for place, leader in enumerate(leaders):
            arrays |= under(f"leader/{place}", leader.subgroup._asdict() | {"clique": leader.clique})
        counters = {
            "rounds": self.rounds,
            "sightings": list(self.standings.sightings.items()),
            "leaders": [[getattr(leader, name) for name in _LEADERS_COUNTS] for leader in leaders],
        }
        return counters, arrays

    def restore(self, counters: dict[str, Any], arrays: Arrays) -> None:
        self.rounds = counters["rounds"]
        self.group = Group(arrays["pool"], mixed=True)
        self.standings.sightings = Counter({Shape(*shape): count for shape, count in counters["sightings"]})
        for name, bandit in self.bandits.items():
            bandit.totals = arrays[f"bandit/{name}"]
        for place, (shape, *counts) in enumerate(counters["leaders"]):
            generators, parent, clique = (arrays[f"leader/{place}/{name}"] for name in (*Subgroup._fields, "clique"))
            self.standings.leaders.append(Leader(Subgroup(generators, parent), Shape(*shape), clique, *counts))
