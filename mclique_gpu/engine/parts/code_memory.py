"""All that the search among codes keeps from round to round, and its form in a checkpoint."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

from mclique_gpu.engine.parts.part import tuned
from mclique_gpu.problems.codes.leaders import CodeLeader, Leaders
from mclique_gpu.problems.symmetry.standings import Bandit
from mclique_gpu.support.named_arrays import Arrays, under, within


@dataclass(frozen=True)
class Tuning:
    most_shapes: int = tuned(2**17, "shapes", "Beyond so many, those that came only once are forgotten.")


TUNING = Tuning()

_ARRAYS = "generators", "code", "core_generators"
_NUMBERS = [each.name for each in fields(CodeLeader) if each.name not in _ARRAYS]


class Memory:
    def __init__(self, arm_counts: dict[str, int], moves: Sequence[str]) -> None:
        self.rounds = self.lineages = 0
        self.leaders = Leaders()
        self.best: CodeLeader | None = None  # It is at home, has no symmetry, and holds the required words.
        self.sightings = Counter[int]()  # by shape
        self.bandits = {name: Bandit(count) for name, count in arm_counts.items()}
        self.move_work, self.move_counts = dict.fromkeys(moves, 0), dict.fromkeys(moves, 0)

    def new_lineage(self) -> int:
        self.lineages += 1
        return self.lineages

    def sight(self, shapes: Counter[int]) -> None:
        self.sightings.update(shapes)
        if len(self.sightings) > TUNING.most_shapes:
            self.sightings = Counter({shape: count for shape, count in self.sightings.items() if count > 1})

    def _lists(self) -> dict[str, list[CodeLeader]]:
        return {"cores": self.leaders.cores, "refined": self.leaders.refined, "best": [self.best] if self.best else []}

    def saved(self) -> tuple[dict[str, Any], Arrays]:
        counters = {name: getattr(self, name) for name in ("rounds", "lineages", "move_work", "move_counts")}
        counters["sightings"] = list(self.sightings.items())
        arrays = {f"bandit/{name}": bandit.totals for name, bandit in self.bandits.items()}
        for kind, leaders in self._lists().items():
            counters[kind] = [{name: getattr(leader, name) for name in _NUMBERS} for leader in leaders]
            for place, leader in enumerate(leaders):
                arrays |= under(f"{kind}/{place}", {name: getattr(leader, name) for name in _ARRAYS})
        return counters, arrays

    def restore(self, counters: dict[str, Any], arrays: Arrays) -> None:
        def leaders_of(kind: str) -> list[CodeLeader]:
            numbered = enumerate(counters[kind])
            return [CodeLeader(**numbers | within(f"{kind}/{place}", arrays)) for place, numbers in numbered]

        self.rounds, self.lineages = counters["rounds"], counters["lineages"]
        self.move_work, self.move_counts = dict(counters["move_work"]), dict(counters["move_counts"])
        self.sightings = Counter(dict(counters["sightings"]))
        for name, bandit in self.bandits.items():
            bandit.totals = arrays[f"bandit/{name}"]
        self.leaders.cores, self.leaders.refined = leaders_of("cores"), leaders_of("refined")
        self.best = next(iter(leaders_of("best")), None)
