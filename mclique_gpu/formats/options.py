"""What the user says of a file or a table."""

from __future__ import annotations

import codecs
import csv
import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from numbers import Integral
from typing import Any

from mclique_gpu.errors import InputError
from mclique_gpu.support.declarations import Options, option
from mclique_gpu.support.files import PathLike
from mclique_gpu.support.validation import finite_number, switch, unknown

TABLE_FORMATS = ("edges", "matrix", "adjacency-list", "sif", "two-rows")
FORMATS = (
    *("dimacs", "dimacs-binary", *TABLE_FORMATS, "matrix-market", "metis", "graph6"),
    *("gml", "graphml", "gexf", "pajek", "dot", "json"),
)
_ALIASES = {
    **dict.fromkeys(["edgelist", "edge-list", "snap", "csv", "tsv"], "edges"),
    **{"pace": "dimacs", "mtx": "matrix-market", "sparse6": "graph6", "adjlist": "adjacency-list"},
    **{"graphviz": "dot", "node-link": "json", "xgmml": "gexf"},
}


def _format(_: str, value: Any) -> str | None:
    name = None if value == "auto" else _ALIASES.get(str(value).lower(), str(value).lower())
    if name is not None and name not in FORMATS:
        raise unknown("format", value, FORMATS)
    return name


def _encoding(_: str, value: Any) -> str:
    with suppress(LookupError, TypeError, ValueError):
        if isinstance(codecs.decode(b"", value), str):
            return value
    raise InputError(f"unknown encoding {value!r}; name one such as utf-8, cp1251 or shift_jis")


def _words(name: str, value: Any) -> list[str]:
    with suppress(csv.Error, TypeError):
        given = next(csv.reader([value], skipinitialspace=True), []) if isinstance(value, str) else list(value)
        if all(isinstance(each, str | Integral) for each in given):
            return [str(each).strip() for each in given]
    raise InputError(f"{name} must be names or numbers, split by commas or in a list, not {value!r}")


def _columns(name: str, value: Any) -> list[str]:
    if not 2 <= len(set(columns := _words(name, value))) == len(columns) <= 3:
        raise InputError(f"{name} must be two different columns and perhaps one of values, as in A,B, not {value!r}")
    return columns


def _points(name: str, value: Any) -> list[str]:
    if not 1 <= len(set(columns := _words(name, value))) == len(columns):
        raise InputError(f"{name} must be different columns, as in X,Y, not {value!r}")
    return columns


def _vertices(name: str, value: Any) -> Any:
    if not isinstance(value, os.PathLike | Iterable):
        raise InputError(f"{name} must be a file or a list of labels, not {value!r}")
    return os.fspath(value) if isinstance(value, str | os.PathLike) else list(value)


def any_number(name: str, value: Any) -> float:
    if (number := finite_number(value)) is None or abs(number) > 1e308:
        raise InputError(f"{name} must be a finite number, not {value!r}")
    return number


@dataclass(frozen=True, kw_only=True)
class ReadingOptions(Options):
    """None leaves it to the content."""

    format: str | None = option(None, "NAME", f"By default recognised: {', '.join(FORMATS)}.", _format)
    encoding: str | None = option(None, "NAME", "The code page of a file that is not Unicode.", _encoding)
    header: bool | None = option(None, "", "Whether an edge list's first row is a heading or counts.", switch)
    comments: bool | None = option(None, "", "Whether rows that begin with #, % or // are comments.", switch)
    columns: str | Sequence[str | int] | None = option(
        None, "A,B[,VALUE]", "The columns that hold a table's edges, by name or by number from 1.", _columns
    )
    above: float | None = option(None, "X", "Make edges only of the pairs whose value is above this.", any_number)
    below: float | None = option(None, "X", "Make edges only of the pairs whose value is below this.", any_number)
    absolute: bool = option(False, "", "Compare the values without their signs.", switch)
    missing: str | Sequence[str] | None = option(
        None, "WORDS", "The words that stand for an empty cell; NA, NaN, a dash and the like by default.", _words
    )
    member: str | None = option(
        None, "NAME", "The file of an archive, sheet or variable that holds the graph.", lambda _, value: str(value)
    )

    mutual: bool = option(False, "", "Make edges only of the arcs that go both ways.", switch)
    vertices: PathLike | Sequence[Any] | None = option(
        None, "FILE", "The list of all vertices, also those with no edge. From Python also the labels.", _vertices
    )
    points: str | Sequence[str | int] | None = option(
        None, "X,Y[,Z...]", "The columns of a table of points, whose distances the threshold compares.", _points
    )
    great_circle: bool = option(False, "", "The points are latitudes and longitudes; distances are kilometres.", switch)

    def __post_init__(self) -> None:
        if self.great_circle and len(self.points or ()) != 2:
            raise InputError("great-circle needs the columns of the latitude and the longitude, as in --points LAT,LON")
        if self.points and (self.columns or not self.has_threshold):
            raise InputError("points needs a distance, as --below or --above, and takes the place of --columns")
        if self.absolute and not self.has_threshold:
            raise InputError("absolute needs a threshold: pass --above or --below")
        if self.above is not None and self.below is not None and self.above >= self.below:
            raise InputError(
                f"no value is above {self.above} and below {self.below}; for both signs, use --above with --absolute"
            )

    @property
    def has_threshold(self) -> bool:
        return self.above is not None or self.below is not None
