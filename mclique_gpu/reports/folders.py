"""Reads the folders of one or more batches into one set of series.

Runs are pooled only where they are alike. What differs is kept apart, under a name that says which folder it is from.
"""

import json
import os
from collections.abc import Callable, Hashable, Sequence
from pathlib import Path

from mclique_gpu.errors import InputError
from mclique_gpu.reports import tables
from mclique_gpu.reports.series import Series, Statistics
from mclique_gpu.storage import records

_LIMITS = "seconds", "steps", "target"  # The other settings say what is asked of a graph.


class _Names:
    """Gives each distinct thing the name that it came with, unless another has that name."""

    def __init__(self) -> None:
        self._given: dict[Hashable, str] = {}
        self._taken: set[str] = set()

    def of(self, identity: Hashable, name: str, folder: str) -> str:
        if identity not in self._given:
            while name in self._taken:
                name = f"{name} [{folder}]"
            self._given[identity] = name
            self._taken.add(name)
        return self._given[identity]


class _Joining:
    def __init__(self) -> None:
        self.statistics = Statistics()
        self._graphs, self._variants = _Names(), _Names()
        self._seeds: dict[tuple[str, str], dict[Hashable, int]] = {}  # Runs with one seed are one run.

    def add_folder(self, folder: Path, title: str, warn: Callable[[str], None]) -> None:
        settings, first_place = records.stored_settings(folder) or {}, self.statistics.next_place
        names: dict[tuple[str, str], tuple[str, str]] = {}
        release = None
        for record in records.read(folder, warn):
            release = release or records.release_of(record)
            own = record["graph"], record["variant"]
            if own not in names:
                names[own] = self._names(record, settings | {"release": release}, title)
            record["graph"], record["variant"] = names[own]
            seeds = self._seeds.setdefault(names[own], {})
            record["run"] = seeds.setdefault(record.get("seed", (folder, record["run"])), len(seeds))
            if type(record.get("place")) is int:
                record["place"] += first_place
            self.statistics.add(record, [record])

    def _names(self, record: records.Record, of_folder: records.Record, title: str) -> tuple[str, str]:
        settings = record["settings"]
        question = {name: value for name, value in settings.items() if name not in _LIMITS and value is not None}
        content = record["graph_digest"], of_folder.get("weights' content"), json.dumps(question, sort_keys=True)
        graph = self._graphs.of((os.path.basename(record["graph"]), content), record["graph"], title)
        limits = [settings.get("seconds"), settings.get("steps"), of_folder.get("replicas"), of_folder["release"]]
        variant = self._variants.of((record["variant"], json.dumps(limits)), record["variant"], title)
        if self.statistics.has_another_target(graph, variant, settings["target"]):
            variant = self._variants.of((variant, title), variant, title)
        return graph, variant


def series_of(folders: Sequence[Path], warn: Callable[[str], None]) -> list[Series]:
    for folder in folders:
        if not (folder / records.RESULTS).is_file():
            raise InputError(f"{folder} is not the folder of a batch: it has no {records.RESULTS}")
    if len(folders) == 1:
        statistics = Statistics()
        for record in records.read(folders[0], warn):
            statistics.add(record, [record])
        return statistics.series()
    joining, titles = _Joining(), tables.titles(str(folder.resolve()) for folder in folders)
    for folder in folders:
        joining.add_folder(folder, titles[str(folder.resolve())], warn)
    return joining.statistics.series()
