"""One trial of the search among codes: a group, the orbits that it offers, and the graph that they make."""

from collections.abc import Generator
from dataclasses import dataclass, field

import numpy as np

from mclique_gpu.engine.parts.part import tuned
from mclique_gpu.graph import bitsets
from mclique_gpu.graph.adjacency import Matrix
from mclique_gpu.graph.words import WordSpace
from mclique_gpu.problems.codes import groups, orbits
from mclique_gpu.problems.codes.groups import GroupMaker, WordGroup
from mclique_gpu.problems.codes.leaders import CodeLeader
from mclique_gpu.problems.codes.orbits import Nearness, WordOrbits


@dataclass(frozen=True)
class Tuning:
    most_orbits: int = tuned(4096, "orbits of a quotient", "Building a larger one takes longer than searching it.")
    most_building_work: int = tuned(10**8, "work", "A large group's quotient gets fewer orbits, to stay within this.")
    most_met: int = tuned(12, "times the orbits of a quotient", "A smaller share would tell little about the group.")
    near_orbits: tuple[int, ...] = tuned((512, 1024, 2048, 4096), "orbits", "Few suit a tight code, many a loose one.")
    free_share: float = tuned(1 / 4, "share of those", "Each of the code's own orbits needs a few that may replace it.")
    most_barred: int = tuned(2, "orbits", "Without them, the search must find another code, and so moves on a plateau.")
    word_work: int = tuned(25, "work for each point", "NumPy takes this long to move a word and find its rank.")


TUNING = Tuning()

Instalments = Generator[int, None, None]


@dataclass(eq=False)
class CodeTrial:
    move: str
    maker: GroupMaker
    relative: int = 0
    arms: dict[str, int] = field(default_factory=dict)  # by bandit: those that chose its group
    source: CodeLeader | None = None
    group: WordGroup | None = None
    core_generators: np.ndarray | None = None  # as a leader has them, if its own group is trivial
    orbits: WordOrbits | None = None  # There are none if it is not worth a search.
    good_orbits: int = 0
    shape: int = 0
    fixed: np.ndarray = field(default_factory=lambda: np.zeros(0, np.int64))  # ranks that go with every clique
    first_orbits: int = 0  # So many make the clique that its search starts from.
    graph: Matrix | None = None
    work: int = 0
    size: int = 0  # of the code that it found
    code: np.ndarray | None = None  # if that is wanted

    def most_orbits(self, space: WordSpace, wanted: int | None = None) -> int:
        assert self.group
        wanted = wanted or TUNING.most_orbits
        while wanted > 512 and orbits.quotient_work(space, self.group.order, wanted) > TUNING.most_building_work:
            wanted -= 512
        return wanted

    def list_afresh(self, space: WordSpace, gives_up: bool) -> Instalments:
        assert self.group
        most = self.most_orbits(space)
        most_met = TUNING.most_met * most if gives_up else space.word_count
        listed = yield from orbits.good_orbits(space, self.group, most, self.maker.dice, most_met=most_met)
        if listed and len(listed.orbits.sizes):
            self.orbits, self.good_orbits = listed.orbits, listed.good_count
            self.shape = hash((self.relative, self.group.order, listed.good_count, listed.shape))

    def _free_orbits(self, space: WordSpace, words: np.ndarray, orbit_of: np.ndarray, most: int) -> np.ndarray:
        """Choose those of the words that are nearest to a random one, since those can trade places."""
        dice, centre = self.maker.dice, np.zeros(space.points)
        centre[words[dice.integers(len(words))]] = 1 + dice.random(space.size) / 2
        nearness = np.zeros(orbit_of.max() + 1)
        np.maximum.at(nearness, orbit_of, centre[words].sum(axis=1) + dice.random(len(words)) / 4)
        return np.argsort(-nearness, kind="stable")[:most]

    def list_near(self, space: WordSpace, code: np.ndarray, required: np.ndarray) -> Instalments:
        """Free a part of a code that the group keeps, and list the orbits that come nearest to fitting the code."""
        assert self.group
        dice = self.maker.dice
        most = self.most_orbits(space, int(dice.choice(TUNING.near_orbits)))
        words, orbit_of, own = orbits.split_into_orbits(space, self.group, code)
        free = self._free_orbits(space, words, orbit_of, int(TUNING.free_share * most))
        free = free[~np.isin(free, orbit_of[code.searchsorted(required)])]
        is_free = np.isin(orbit_of, free)
        self.fixed = code[~is_free]
        yield 4 * groups.CALL_WORK + TUNING.word_work * words.size * (1 + len(self.group.generators))
        near = Nearness(np.concatenate([words[~is_free], words[is_free]]), len(self.fixed), int(dice.integers(1, 3)))
        listed = yield from orbits.good_orbits(space, self.group, most, dice, near)
        assert listed
        others = listed.orbits.only(np.flatnonzero(~np.isin(space.ranks_of(listed.orbits.words), code)))
        if len(others.sizes):
            free = dice.permutation(free)[dice.integers(TUNING.most_barred + 1) * dice.integers(2) :]
            self.orbits = own.only(free).joined(others.only(np.arange(min(len(others.sizes), most - len(free)))))
            self.first_orbits = len(free)

    def build(self, space: WordSpace) -> Instalments:
        if self.group and self.orbits:
            self.graph = yield from orbits.quotient(space, self.group, self.orbits.words)

    @property
    def blocks(self) -> int:
        assert self.orbits
        return bitsets.block_count(len(self.orbits.sizes))

    def expand(self, space: WordSpace, chosen: np.ndarray) -> None:
        """Make its code from the flagged orbits."""
        assert self.group and self.orbits
        words = self.orbits.words[chosen]
        self.code = np.sort(np.concatenate([self.fixed, orbits.code_of(space, self.group, words)]))
        self.work += groups.CALL_WORK + TUNING.word_work * words.size * self.group.order
