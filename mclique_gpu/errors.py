"""The exceptions that users meet."""

from __future__ import annotations

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mclique_gpu.result import Result


class InputError(ValueError):
    """A graph, an option or a device cannot be used. The message is one line that names the cause.

    Example:
        >>> from mclique_gpu import InputError, solve
        >>> try:
        ...     solve("keller4", threads=0)
        ... except InputError as error:
        ...     print(error)
        threads must be a whole number from 1 to 4,096, not 0
    """


class CardFailure(InputError):
    """A card is full, taken or failing. If that ended a search, `result` holds the best answer so far."""

    result: Result | None = None

    def __init__(self, cause: str, remedy: str = "") -> None:
        super().__init__(cause, remedy)
        self.cause, self.remedy = cause, remedy

    def __str__(self) -> str:
        return f"{self.cause}: {f'{self.remedy} or ' if self.remedy else ''}use --device cpu"


class SearchInterrupted(KeyboardInterrupt):
    """Ctrl-C ended a search. It is a `KeyboardInterrupt`, so a program that ignores it stops as usual.

    Attributes:
        result: The best answer so far, checked like any other.

    Example:
        >>> from mclique_gpu import SearchInterrupted, solve
        >>> try:
        ...     result = solve("keller4")
        ... except SearchInterrupted as interruption:
        ...     result = interruption.result
        >>> result.size
        11
    """

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result

    def __str__(self) -> str:
        return f"interrupted with an answer of {self.result.size} vertices, kept as `.result`"


def missing_extra(purpose: str, package: str, extra: str) -> InputError:
    return InputError(f'{purpose} needs {package}: in a clone, install it with pip install ".[{extra}]"')


def cause_of(error: Exception) -> str:
    """Return one line for an InputError or an OSError."""
    if not isinstance(error, OSError) or error.filename is None:
        return str(error)
    if error.errno == errno.EACCES and os.path.isdir(error.filename) and os.name == "nt":  # Windows says only that.
        return f"{error.filename}: it is a directory, or may not be used"
    return f"{error.filename}: {error.strerror}"


@contextmanager
def named(name: str) -> Iterator[None]:
    """Errors within begin with the name of the file that they are about."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
