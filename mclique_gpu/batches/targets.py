"""The targets of a batch's graphs."""

import os
from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import Any

from mclique_gpu.errors import InputError, named
from mclique_gpu.formats import number_list
from mclique_gpu.formats.decoding import read_text
from mclique_gpu.options import check_target
from mclique_gpu.support.text import short_name

# A name matches with or without its folder and endings. The closest spelling counts.
_SPELLINGS: tuple[Callable[[str], str], ...] = (
    os.path.normpath,
    os.path.basename,
    lambda name: short_name(name).casefold(),
)


def _refuse(doubt: str) -> None:
    raise InputError(doubt)


class Targets:
    def __init__(self, given: Any) -> None:
        """They are given as a file or as a mapping."""
        self.origin = "targets"
        if isinstance(given, str | os.PathLike):
            self.origin = os.fspath(given)
            with named(self.origin):
                given = number_list.read(read_text(given), number_list.TARGETS, _refuse)
        if not isinstance(given, Mapping):
            raise InputError(f"{self.origin} must give a graph's name with each target")
        self._values = defaultdict[tuple[object, str], set[Any]](set)
        for name, value in given.items():
            for spelled in _SPELLINGS:
                self._values[spelled, spelled(str(name))].add(value)

    def of(self, graph: str) -> int | float | None:
        for spelled in _SPELLINGS:
            if values := self._values.get((spelled, spelled(graph))):
                if len(values) > 1:
                    raise InputError(f"{self.origin} has several targets that could be for {graph}")
                return check_target(f"the target of {graph}", *values)
        return None
