"""The job: the one record that tells a kernel where everything is. Each search declares the fields of its own."""

from collections.abc import Callable, Iterable, KeysView, Mapping
from functools import cache, cached_property
from importlib import import_module
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from cpu_fallback import layout


class Field(NamedTuple):
    """An integer, or with `item` the address of an array."""

    name: str
    item: np.dtype | None = None
    strided: bool = False  # The array has a part for each group, and the field has their stride too.


Fields = tuple[Field, ...]


class Declared(Fields):
    """A search's fields. They key several caches, and hashing them anew would slow a small graph's solve."""

    @cached_property
    def _hash(self) -> int:
        return super().__hash__()

    def __hash__(self) -> int:
        return self._hash


# An integer or an array, a job, a record of another type, or a number that is compiled in.
Argument = Field | Fields | np.dtype | int


class Variant(NamedTuple):
    """A kernel for one kind of arguments. Each is compiled on its own."""

    name: str  # as module.function
    arguments: tuple[Argument, ...]

    def function(self) -> Any:
        module, _, name = self.name.rpartition(".")
        return getattr(import_module(module), name)


def integers(*names: str) -> Fields:
    return tuple(map(Field, names))


def arrays(*names: str, item: Any = np.int64) -> Fields:
    """All groups share these."""
    return tuple(Field(name, np.dtype(item)) for name in names)


def workspaces(*names: str, item: Any = np.int64) -> Fields:
    """Each group or explorer has a part. Only the host knows its size, and a kernel finds it with `part_of`."""
    return tuple(Field(name, np.dtype(item), True) for name in names)


# Every job begins with what the thread loop needs.
DISPATCH = (
    *integers("blocks", "group_size", "run_size", "replica_count"),
    *integers("job_table", "job_bytes", "job_count"),  # the address of all the jobs that share a launch
    *arrays("runs", item=layout.RUN),
)
# The job of a local search goes on with these.
REPLICAS = (
    *DISPATCH,
    *integers("vertices", "high_planes", "weighted"),
    *arrays("non_neighbours"),  # a row of zeros, the complement's rows, and a row of the padding
    *arrays("weights", "sets"),
    *arrays("replicas", item=layout.REPLICA),
    *arrays("counters", item=layout.COUNTERS),
    *arrays("queue"),  # for each waiting run: its replicas' first random states, and then its job
    *arrays("first_run", item=layout.RUN),  # for each job: a new run's row
    *arrays("resets", item=layout.RESET),  # up to one of no words
    *arrays("events", item=layout.EVENT),
    *arrays("event_cliques"),
)


@cache
def record_of(fields: Fields) -> np.dtype:
    return np.dtype([(each.name, np.int64, (2,) if each.strided else ()) for each in fields])


def require_fit(field: Field, array: Any) -> None:
    """A kernel has only an address, so it would misread any other array."""
    if array.dtype != field.item:
        raise TypeError(f"{field.name} must be an array of {field.item}, not of {array.dtype}")
    if isinstance(array, np.ndarray) and not array.flags.c_contiguous:
        raise TypeError(f"{field.name} must be a contiguous array")


def _word(field: Field | None, value: Any, address_of: Callable[[Any], int]) -> Any:
    """A workspace's value is its address and stride, and an array that is not used is None."""
    if field and value is not None and field.item is not None and not field.strided:
        require_fit(field, value)
        return address_of(value)
    return value or 0


def _words(fields: Mapping[str, Field], values: Mapping[str, Any], address_of: Callable[[Any], int]) -> dict[str, Any]:
    return {name: _word(fields.get(name), value, address_of) for name, value in values.items()}


def _require_same(given: KeysView[str], declared: KeysView[str]) -> None:
    if given != declared:
        raise KeyError(f"these job fields are either not declared or not given: {', '.join(sorted(given ^ declared))}")


def table_of(
    fields: Fields, common: Mapping[str, Any], of_each: Iterable[Mapping[str, Any]], address_of: Callable[[Any], int]
) -> np.ndarray:
    """Return an array of jobs, from the values that they have in common and those of each."""
    by_name = {field.name: field for field in fields}
    common_words, rows = _words(by_name, common, address_of), []
    for values in of_each:
        words = common_words | _words(by_name, values, address_of)
        _require_same(words.keys(), by_name.keys())
        rows.append(itemgetter(*by_name)(words))
    return np.array(rows, record_of(fields))


def job_of(fields: Fields, values: Mapping[str, Any], address_of: Callable[[Any], int]) -> np.ndarray:
    """Return an array of one job."""
    return table_of(fields, {}, [values], address_of)


class PartJob:
    """Some of this job's fields are given once, and the others anew for each use."""

    def __init__(self, fields: Fields, address_of: Callable[[Any], int]) -> None:
        self.record = np.zeros(1, record_of(fields))
        self._words, self._address_of = self.record.view(np.int64).data, address_of
        offsets: Any = self.record.dtype.fields
        self._open = {field.name: (field, offsets[field.name][1] // 8) for field in fields}

    def _set(self, values: Mapping[str, Any]) -> None:
        for name, value in values.items():
            field, place = self._open[name]
            if field.strided:
                self._words[place], self._words[place + 1] = value
            else:
                self._words[place] = int(_word(field, value, self._address_of))

    def fix(self, values: Mapping[str, Any]) -> None:
        self._set(values)
        for name in values:
            del self._open[name]

    def completed(self, values: Mapping[str, Any]) -> np.ndarray:
        """Return its record, with these values for all the fields that are not fixed."""
        _require_same(values.keys(), self._open.keys())
        self._set(values)
        return self.record
